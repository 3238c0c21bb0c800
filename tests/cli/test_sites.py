import json
from pathlib import Path

import pytest

from hetgame import load_scenario, solve
from hetgame.cli import main

REAL = Path(__file__).parents[3] / "shared" / "sites"
TABLE = "lon,lat,kind\n8.0,0.1,Süd\n8.0,0.1,Süd\n8.1,0.1,Nord\n8.0,0.2,Nord\n,,Nord\n"


def describe(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["sites", *map(str, arguments), "--json"])
    assert ended.value.code == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [TABLE, "Sites\n\n" + TABLE.replace(",", ";").replace(".", ",")])
def test_spreadsheet_forms_give_the_same_sites(tmp_path, capsys, text, encoding):
    (tmp_path / "s.csv").write_text(text, encoding=encoding)
    found = describe(capsys, tmp_path / "s.csv", "--tier-column", "kind")
    assert (found["rows"], found["sites"], found["labels"]) == (5, 3, {"Nord": 2, "Süd": 1})
    # A tenth of a degree at the equator, on the WGS 84 ellipsoid.
    assert (found["width_km"], found["height_km"]) == pytest.approx((11.132, 11.057), abs=2e-3)


def test_a_design_measures_density_and_reports_skipped_rows(tmp_path):
    (tmp_path / "s.csv").write_text(TABLE, encoding="utf-8")
    tier = {"name": "all", "layout": "sites", "power_dbm": 40}
    design = solve(load_scenario("paper", {"tiers": [tier], "sites.file": tmp_path / "s.csv"}))
    assert design.scenario.densities_per_km2 == pytest.approx(3 / (11.132 * 11.057 / 2), rel=1e-3)
    assert any("line 6" in warning for warning in design.warnings)


@pytest.mark.skipif(not REAL.is_dir(), reason="the real site registers are not beside the project")
@pytest.mark.parametrize(
    ("name", "rows", "sites"),
    [
        ("bakom_5g_zurich.geojson", 786, 786),
        ("ofcom_sitefinder_cambridgeshire.csv", 1368, 538),
        ("opencellid_luxembourg_city.csv", 3380, 2884),
        ("paris_antennes_relais.csv", 2014, 2014),
        ("eua_optus_melbourne_cbd.csv", 125, 125),
    ],
)
def test_real_registers_load_as_they_are(capsys, name, rows, sites):
    found = describe(capsys, REAL / name)
    assert (found["rows"], found["sites"]) == (rows, sites)
