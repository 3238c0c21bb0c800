"""Public registers, which may not be distributed. They are looked for beside the project."""

from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame import radio

REAL = Path(__file__).parents[3] / "shared" / "sites"
pytestmark = pytest.mark.skipif(
    not REAL.is_dir(), reason="the registers are not beside the project"
)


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
@pytest.mark.parametrize("exponent", [2.5, 4])
def test_they_load_as_they_are_and_coverage_is_that_of_all_pairs(name, rows, sites, exponent):
    survey = hetgame.survey_sites(hetgame.Sites(file=REAL / name))
    assert (survey.rows, survey.sites) == (rows, sites)
    changes = {"user_density_per_km2": 3000 / survey.area_km2, "path_loss_exponent": exponent}
    scenario = hetgame.starter_scenario(survey, changes)
    drop = radio.draw_drop(scenario, 1)
    distance = np.sort(np.linalg.norm(drop.users[:, None] - drop.stations[0], axis=2))
    exact = 1 / np.prod(1 + 0.2 * (distance[:, :1] / distance[:, 1:]) ** exponent, axis=1)
    assert radio.link_table(scenario, drop).coverage[:, 0] == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("uke_5g3600_poland.xlsx", {}, {"rows": 4922, "skipped": 0}),
        ("nsg_brighton_cells.csv", {"azimuth_column": "Azimuth"}, {"rows": 531, "sites": 87}),
        (
            "leipzig_sites.csv",
            {
                "where_has": {"operators": "Telekom"},
                "boundary_file": REAL / "leipzig_districts.geojson",
            },
            {"sites": 175, "area_km2": 297.8},
        ),
    ],
)
def test_awkward_registers_give_their_known_figures(name, keys, expected):
    found = hetgame.survey_sites(hetgame.Sites(file=REAL / name, **keys)).to_dict()
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=0.05)


def test_the_fair_objective_doubles_the_median_in_zurich_and_tuning_adds_little():
    source = hetgame.Sites(file=REAL / "bakom_5g_zurich.geojson", tier_column="powercode_de")
    changes = {"area.sample_side_km": 10}
    for name, power in {"Gross": 65, "Mittel": 57, "Klein": 47, "Sehr Klein": 37}.items():
        changes |= {f"tiers.{name}.power_dbm": power, f"tiers.{name}.spectrum_max": 0.5}
    zurich = hetgame.starter_scenario(hetgame.survey_sites(source), changes)
    both = hetgame.compare(zurich, methods=["ssaua", "fair", "tuned"], objective="fair", drops=20)
    _, ssaua, fair, tuned = both.methods
    assert tuned.rate_median_mbps >= 2 * ssaua.rate_median_mbps
    assert tuned.mean_rate_mbps >= 0.95 * ssaua.mean_rate_mbps
    assert tuned.rate_median_mbps == pytest.approx(fair.rate_median_mbps, rel=0.1)
