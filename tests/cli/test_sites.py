import json
import shutil
from pathlib import Path

import pytest

from hetgame import load_scenario, solve
from hetgame.cli import main
from hetgame.sites import site_layout

SYNTHETIC = Path(__file__).parents[2] / "scenarios" / "synthetic_sites.csv"
TABLE = "lon,lat,kind\n8.0,0.1,Süd\n8.0,0.1,Süd\n8.1,0.1,Nord\n8.0,0.2,Nord\n,,Nord\n"


def call(capsys, *arguments, status=0):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    printed = capsys.readouterr()
    assert ended.value.code == status, printed.err
    return printed


def describe(capsys, *arguments):
    return json.loads(call(capsys, "sites", *arguments, "--json").out)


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


@pytest.mark.parametrize("tiers", [["class"], ["power_dbm", "--breaks", "50"]])
def test_two_commands_lead_from_a_file_to_a_design(tmp_path, capsys, tiers, few_fitting_drops):
    (home := tmp_path / "town").mkdir()
    file = shutil.copy(SYNTHETIC, home)
    out = ["--out", home / "plans/town.toml", "--map", home / "map.png"]
    found = describe(
        capsys, file, "--tier-column", *tiers, *out, "--radio", "paper", "--set", "bandwidth_mhz=20"
    )
    assert sorted(found["labels"].values()) == [45, 130]
    assert (home / "map.png").read_bytes().startswith(b"\x89PNG")

    plan = home.rename(tmp_path / "moved") / "plans/town.toml"
    scenario = solve(load_scenario(plan)).scenario
    counts = scenario.densities_per_km2 * found["area_km2"]
    assert counts == pytest.approx(list(found["labels"].values()))
    assert scenario.powers_w[counts.argmin()] > scenario.powers_w[counts.argmax()]
    printed = call(capsys, "solve", plan, "--json")
    assert sum(t["spectrum_mhz"] for t in json.loads(printed.out)["tiers"]) == pytest.approx(20)
    assert "% from the paper's formula" in printed.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "old.toml"], "--force"),
        (["--out", "s.csv", "--force"], "s.csv"),
        (["--out", "a.png", "--map", "a.png"], "a file of its own"),
        (["--map", "map.csv"], ".png"),
        (["--bounds", "1,2,3"], "four numbers"),
        (["--bounds", "3,2,1,4"], "west, south, east, north"),
        (["--out", "new.toml", "--set", "sites.max_gap_km=1"], "own max-gap-km option"),
        (["--out", "new.toml", "--set", "sites.boundary_file=a"], "own boundary option"),
        (["--boundary", "old.toml", "--out", "old.toml", "--force"], "old.toml"),
        (["--demand-column", "n"], "needs demand_file"),
        (["--where-has", "Red"], "COLUMN=VALUE"),
        (["--subscribers", "9"], "needs --out"),
        (["--subscribers", "0", "--out", "new.toml"], "at least 1"),
        (["--demand-mbps", "1", "--out", "new.toml"], "needs --subscribers"),
        (["--breaks", "1"], "--tier-column"),
        (["--tier-column", "site", "--out", "new.toml", "--map", "map.png"], "too many"),
    ],
)
def test_bad_options_change_no_file(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SYNTHETIC, "s.csv")
    Path("old.toml").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cause in call(capsys, "sites", "s.csv", *arguments, status=2).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_column_of_decibels_gives_the_powers(tmp_path, capsys):
    (tmp_path / "s.csv").write_text("x_km,y_km,eirp_dbw\n0,0,16\n0,1,-6\n1,0,16\n")
    out = ["--out", tmp_path / "s.toml"]
    call(capsys, "sites", tmp_path / "s.csv", "--tier-column", "eirp_dbw", *out)
    assert [tier.power_dbm for tier in load_scenario(out[1]).tiers] == [24, 46]


def test_labels_stay_text(tmp_path, capsys):
    labels = ["[red]a", "$x^$", "\x1b[2Jb", "=1+1"]
    rows = (f"{n},{n * n},{label}" for n, label in enumerate(labels))
    (tmp_path / "s.csv").write_text("\n".join(["x_km,y_km,kind", *rows]))
    files = ["--map", tmp_path / "m.svg", "--out", tmp_path / "s.toml"]
    printed = call(capsys, "sites", tmp_path / "s.csv", "--tier-column", "kind", *files).out
    assert "[red]a" in printed and "\x1b[2J" not in printed
    assert len(solve(load_scenario(tmp_path / "s.toml"), "max-power").tiers) == 4


def test_cells_boundary_and_demand_reach_the_map_and_the_scenario(tmp_path, monkeypatch, capsys):
    (home := tmp_path / "town").mkdir()
    monkeypatch.chdir(home)
    Path("s.csv").write_text("A,1,1,10,30,0\nA,1,1,100,30,180\nB,3,2,1000,,90\nC,9,9,1,20,\n")
    Path("town.wkt").write_text("POLYGON ((0 0, 4 0, 4 3, 0 3, 0 0))")
    Path("people.csv").write_text("x_km,y_km,n\n1,1,30\n3,2,10\n20,20,5\n")
    arguments = (
        "sites s.csv --x-column 2 --y-column 3 --crs km --id-column 1 --power-column 4 "
        "--power-unit W --height-column 5 --height-unit ft --azimuth-column 6 --boundary town.wkt "
        "--demand people.csv --demand-column n --out s.toml --map s.svg --json"
    )
    printed = call(capsys, *arguments.split())
    found = json.loads(printed.out)
    counts = [found[key] for key in ("sites", "sites_inside", "cells", "area_km2", "demand_inside")]
    assert counts == pytest.approx([3, 2, 4, 12, 40])
    assert "nothing to design" in printed.err and "hetgame simulate s.toml" in printed.err
    for label in ("boundary", "Power (dBm)", "Height (m)", "azimuth", "Density of users"):
        assert label in Path("s.svg").read_text()

    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(home.rename(tmp_path / "moved") / "s.toml")
    layout = site_layout(scenario)
    assert scenario.tiers[0].power_dbm == 45  # the median of 30, 40, 50 and 60
    assert layout.cells["all"].power_dbm == pytest.approx([40, 50, 60, 30])
    assert layout.area_km2 == pytest.approx(12) and layout.demand is not None


def test_the_starter_is_on_a_real_radio_and_lists_what_it_assumes(tmp_path, capsys):
    out = ["--out", tmp_path / "s.toml", "--set", "tiers.macro.power_dbm=49"]
    said = call(capsys, "sites", SYNTHETIC, "--tier-column", "class", *out).err
    scenario = load_scenario(out[1])
    macro, small = scenario.tiers
    assert (macro.path_loss, macro.sectors, small.path_loss, small.sectors) == ("uma", 3, "umi", 1)
    assert scenario.has_noise and scenario.bands.shared and small.max_bias_db == 12
    assert (scenario.choice("method"), scenario.choice("objective")) == ("tuned", "fair")
    assert f"tiers.{small.name}.power_dbm" in said and "tiers.macro.power_dbm" not in said
    assert "--objective fair" in said
    assert "radio.indoor_share" in solve(scenario, "max-power").warnings[0]


def test_the_starter_takes_bands_heights_and_radiated_powers_from_the_file(tmp_path, capsys):
    rows = [f"{x},{y},{800 + 1000 * (x == y)},60,{30 + x}" for x in (0, 9, 20) for y in (0, 9, 20)]
    (tmp_path / "s.csv").write_text("\n".join(["x_km,y_km,mhz,dbm,h", *rows]))
    flags = (
        "--tier-column mhz --power-column dbm --power-kind eirp --height-column h --height-unit m"
    )
    call(capsys, "sites", tmp_path / "s.csv", *flags.split(), "--out", tmp_path / "s.toml")
    scenario = load_scenario(tmp_path / "s.toml")
    assert not scenario.bands.shared and scenario.user_density_per_km2 == 2
    assert {(t.path_loss, t.power_dbm, t.height_m) for t in scenario.tiers} == {("rma", 42, 39)}
    assert {tier.tilt_deg for tier in scenario.tiers} == {2}
    assert not any(key.endswith(("power_dbm", "height_m")) for key in scenario.assumed_keys)


def test_no_input_is_replaced_under_another_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("s.csv", "town.shp", "town.dbf", "users.csv"):
        Path(name).write_text(TABLE, "utf-8")
    Path("map.png").symlink_to("town.shp")
    for arguments in (
        ["--boundary", "town.shp", "--map", "map.png"],
        ["--boundary", "town.shp", "--out", "town.dbf", "--force"],
        ["--set", "sites.users_file=users.csv", "--margin-km=0", "--out=users.csv", "--force"],
    ):
        assert "replace" in call(capsys, "sites", "s.csv", *arguments, status=2).err
    assert {path.read_text("utf-8") for path in tmp_path.iterdir()} == {TABLE}


CASES = Path(__file__).parents[1] / "sites" / "cases"
SHEET = [CASES / "engineering_sheet.csv", "--azimuth-column", "Azimuth"]


@pytest.fixture
def written(tmp_path, capsys):
    """The scenario that `sites` writes, and what it says on standard error."""

    def write(*arguments):
        said = call(capsys, "sites", *arguments, "--out", tmp_path / "s.toml", "--force").err
        return load_scenario(tmp_path / "s.toml"), said

    return write


def bands(scenario):
    return [(tier.band, tier.carrier_ghz, tier.spectrum_mhz) for tier in scenario.tiers]


def test_each_carrier_gets_a_tier_and_a_band(written):
    columns = ["--frequency-column", "DL EARFCN", "--bandwidth-column", "Bandwidth (MHz)"]
    tilts = ["--tilt-column", "Electrical Tilt", "--tilt-column", "Mechanical Tilt"]
    scenario, said = written(*SHEET, *columns, *tilts)
    assert bands(scenario) == [("806 MHz", 0.806, 10), ("1815 MHz", 1.815, 20)]
    assert scenario.bandwidth_mhz == 30 and scenario.traffic is None
    assert [len(cells) for cells in site_layout(scenario).cells.values()] == [21, 21]
    assert not any(key.endswith(("hz", "tilt_deg")) for key in scenario.assumed_keys)
    assert "Warning" not in said and "--subscribers N" in said


@pytest.mark.parametrize(
    ("setting", "widths"),
    [
        ("radio.fading=none", [20, 20]),
        ("tiers.L1800.spectrum_mhz=15", [15, 20]),
        ("bandwidth_mhz=20", [10, 10]),
    ],
)
def test_a_tier_column_of_bands_gives_their_carriers(written, setting, widths):
    file = CASES / "two_bands_same_masts.csv"
    scenario, _ = written(file, "--tier-column", "band", "--set", setting)
    assert bands(scenario) == [("L1800", 1.8, widths[0]), ("L2100", 2.1, widths[1])]
    assert "tiers.L2100.spectrum_mhz" in scenario.assumed_keys


def test_classes_on_one_carrier_share_its_band(written, tmp_path):
    rows = ["0,0,macro,L800", "0,0,macro,L1800", "2,0,macro,L800", "0,2,small,L1800"]
    (tmp_path / "s.csv").write_text("\n".join(["x_km,y_km,class,band", *rows]))
    scenario, _ = written(tmp_path / "s.csv", "--tier-column=class", "--frequency-column=band")
    assert scenario.names == ("macro L800", "macro L1800", "small")
    assert scenario.bands.of_tier.tolist() == [0, 1, 1] and scenario.bandwidth_mhz == 30
    assert [len(own) for own in site_layout(scenario).stations.values()] == [2, 1, 1]


def test_subscribers_are_spread_over_the_area_with_their_traffic(written):
    scenario, said = written(*SHEET, "--subscribers", 5000)
    assert scenario.user_density_per_km2 * site_layout(scenario).area_km2 == pytest.approx(5000)
    assert "traffic.demand_mbps" in scenario.assumed_keys and "hetgame run" in said
    assert "user_density_per_km2" not in scenario.assumed_keys
    scenario, _ = written(*SHEET, "--subscribers", 5000, "--demand-mbps", 0.3, "--name", "Quay")
    assert (scenario.name, scenario.traffic.demand_mbps) == ("Quay", 0.3)
    assert "traffic.demand_mbps" not in scenario.assumed_keys


def test_what_was_guessed_is_a_note_and_is_written_down(written, tmp_path):
    rows = [f'Süd,"{at}",30,100,1300' for at in ("50.0, 10.0", "50.02, 10.0", "50.0, 10.02")]
    file = tmp_path / "north_quay.csv"
    file.write_text("\n".join(["kind,position,h,EIRP W,f", *rows]), encoding="cp1252")
    (tmp_path / "people.csv").write_text("lon,lat,residents\n10.005,50.005,9\n")
    columns = ["--height-column", "h", "--power-column", "EIRP W", "--frequency-column", "f"]
    scenario, said = written(file, *columns, "--demand", tmp_path / "people.csv")
    guessed = {
        "encoding": "cp1252",
        "pair_order": "lat-lon",
        "crs": "EPSG:4326",
        "height_unit": "m",
        "power_kind": "eirp",
        "frequency_unit": "EARFCN",
        "demand_column": "residents",
    }
    assert "Warning" not in said and all(f"(sites.{key})" in said for key in guessed)
    assert guessed.items() <= scenario.sites.tables().items()
    assert site_layout(scenario).notes == () and scenario.name == "North Quay"


def test_the_examples_have_two_carriers_and_districts(written):
    town = ["--boundary", SYNTHETIC.with_name("synthetic_districts.geojson")]
    sheet = SYNTHETIC.with_name("synthetic_cells.csv")
    scenario, said = written(sheet, "--frequency-column", "earfcn", *town)
    layout = site_layout(scenario)
    assert [len(own) for own in layout.stations.values()] == [16, 12] and "Warning" not in said
    assert len(layout.districts) == 5
    assert layout.districts.areas_km2.sum() == pytest.approx(layout.area_km2, 1e-4)


def test_the_proposed_options_can_be_copied_from_a_narrow_terminal(hetgame, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "40")
    (tmp_path / "masts.csv").write_text("x_km,y_km,Max Tx Power (dBm)\n0,0,46\n")
    assert "--power-column 'Max Tx Power (dBm)'\n" in hetgame("sites", "masts.csv").out


def test_the_screen_shows_what_was_understood_and_each_carriers_width(tmp_path, capsys):
    (tmp_path / "s.csv").write_text("x_km,y_km,EARFCN,Watts\n0,0,1300,20\n1,0,6300,40\n0,1,6300,\n")
    columns = ["--frequency-column", "EARFCN", "--power-column", "Watts"]
    shown = " ".join(call(capsys, "sites", tmp_path / "s.csv", *columns).out.split())
    assert "Watts transmitter's power W 43 to 46 dBm; 1 gap" in shown
    assert "806 to 1815 MHz" in shown and "10, assumed" in shown and "20, assumed" in shown


def test_a_name_may_have_a_no_break_space(written):
    assert written(SYNTHETIC, "--name", "Old\u00a0town")[0].name == "Old\u00a0town"
