"""The simulation of the real radio against 3GPP's calibration and the closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest

import hetgame

REFERENCE = Path(__file__).parents[1] / "reference" / "tr38901_calibration.json"
CALIBRATION = json.loads(REFERENCE.read_text("utf-8"))
NAMES = ("macro", "pico", "femto")


def each(key, *values):
    return {f"tiers.{name}.{key}": value for name, value in zip(NAMES, values, strict=True)}


@pytest.mark.parametrize(("name", "case"), [("3gpp-uma", "UMa-6GHz"), ("3gpp-umi", "UMi-6GHz")])
def test_the_calibration_is_met_at_every_percentile(name, case):
    found = hetgame.simulate(name, drops=40).to_dict()["percentiles"]
    assert found["percent"] == CALIBRATION["percentiles"]
    for level, limit in (("coupling_gain_db", 1.5), ("sinr_db", 1), ("sir_db", 1)):
        assert found[level] == pytest.approx(CALIBRATION["cases"][case][level]["mean"], abs=limit)


def test_the_closed_forms_give_the_published_values():
    keys = each("band", "a", "a", "a") | each("bias_db", 0, 6, 10) | {"sir_threshold": 1}
    tiers = hetgame.solve(hetgame.load_scenario("paper", keys), "fixed").tiers
    assert [t.association_share for t in tiers] == pytest.approx([0.1367, 0.4312, 0.4322], abs=1e-4)
    assert [t.coverage for t in tiers] == pytest.approx([0.8003, 0.5575, 0.3884], abs=1e-4)
    assert [t.spectrum_share for t in tiers] == [1, 1, 1]
    alone = {"tiers": [{"name": "a", "density_per_km2": 1, "power_w": 1}], "radio.rate": "shannon"}
    (tier,) = hetgame.solve(hetgame.load_scenario("paper", alone)).tiers
    assert tier.spectral_efficiency * np.log(2) == pytest.approx(1.489, abs=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        each("band", "a", "a", "a") | each("shadowing_db", 8, 4, 6) | {"radio.rate": "shannon"},
        each("band", "a", "b", "a")
        | each("path_loss_at_1km_db", 128, 140, 135)
        | {"radio.rate": "cqi", "noise": {}, "path_loss_exponent": 3.2},
    ],
    ids=["one band, shadowing", "two bands, noise"],
)
def test_simulation_meets_the_closed_forms(keys):
    # Few users to a station, so that each says something new.
    dense = each("density_per_km2", 3, 5, 8) | each("power_dbm", 50, 44, 38)
    common = {"user_density_per_km2": 6, "area.side_km": 70, "sir_threshold": 1}
    scenario = hetgame.load_scenario("paper", dense | common | each("bias_db", 0, 6, 10) | keys)
    for tier in hetgame.simulate(scenario, method="fixed", drops=16).tiers:
        assert tier.association_share == pytest.approx(tier.predicted_association_share, abs=0.005)
        assert tier.coverage == pytest.approx(tier.predicted_coverage, abs=0.005)
        assert tier.spectral_efficiency == pytest.approx(
            tier.predicted_spectral_efficiency, rel=0.01
        )


def test_the_general_path_agrees_with_the_papers_on_the_papers_radio():
    paper = hetgame.load_scenario("paper", {"area.side_km": 4, "noise.path_loss_at_1km_db": 150})
    general = paper.changed({"tiers.macro.path_loss_exponent": 4 + 1e-9})
    assert paper.is_papers_radio and not general.is_papers_radio
    ours, theirs = (hetgame.snapshot(s, method="max-power").users for s in (general, paper))
    assert (ours.station == theirs.station).mean() > 0.998
    assert ours.coverage.to_numpy() == pytest.approx(theirs.coverage.to_numpy(), abs=0.01)
    assert ours.rate_mbps.mean() == pytest.approx(theirs.rate_mbps.mean(), rel=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {"tiers.macro.sectors": 3},
        {"tiers.macro.path_loss": "uma"},
        {"tiers.macro.path_loss_exponent": 3.5},
        {"tiers.macro.height_m": 30},
        {"radio.indoor_share": 0.5},
        {"radio.fading": "none"},
    ],
    ids=str,
)
def test_no_formula_is_shown_for_a_radio_that_it_does_not_describe(keys):
    scenario = hetgame.load_scenario("paper", {"area.side_km": 2} | keys)
    simulation = hetgame.simulate(scenario, drops=2)
    design, result = simulation.design.to_dict(), simulation.to_dict()
    assert result["predicted_mean_rate_mbps"] is result["load_aware_rate_mbps"] is None
    assert design["mean_rate_mbps"] is design["regime"] is None and not design["optimal"]
    for tier in result["tiers"]:
        assert tier["predicted_coverage"] is tier["predicted_spectral_efficiency"] is None
        assert (tier["predicted_association_share"] is None) == ("radio.fading" not in keys)
    assert any("plans on the paper's model" in warning for warning in design["warnings"])
    assert any("plans on the paper's model" in warning for warning in result["warnings"])


def test_every_figure_equals_that_of_the_snapshots():
    keys = {"area.side_km": 2, "radio.indoor_share": 0.8, "tiers.macro.carrier_ghz": 26}
    scenario = hetgame.load_scenario("urban", keys | {"tiers.macro.min_distance_m": 50})
    result = hetgame.simulate(scenario, method="max-power", drops=3, workers=3)
    assert (
        result.to_json()
        == hetgame.simulate(scenario, method="max-power", drops=3, workers=1).to_json()
    )
    states = [hetgame.snapshot(scenario, method="max-power", drop=index) for index in range(3)]
    users = np.concatenate([state.users[state.users.sampled].to_records() for state in states])
    rates = users["rate_mbps"]
    assert result.users == len(users) < sum(len(state.users) for state in states)
    assert (
        result.unserved_share == pytest.approx(np.mean(rates == 0)) and result.unserved_share > 0.05
    )
    assert result.rate_geometric_mean_mbps == pytest.approx(np.exp(np.log(rates[rates > 0]).mean()))
    for name in ("rate_mbps", "coupling_gain_db", "sinr_db", "sir_db"):
        expected = np.percentile(users[name], result.percentiles.percent, method="inverted_cdf")
        tolerance = {"rel": 1e-3} if name == "rate_mbps" else {"abs": 0.011}
        assert getattr(result.percentiles, name) == pytest.approx(expected, **tolerance)
    for tier in result.tiers:
        own = users[users["tier"] == tier.name]
        assert tier.spectral_efficiency == pytest.approx(own["spectral_efficiency"].mean())
    assert any("are not served" in warning for warning in result.warnings)

    users, stations = states[0].users, states[0].stations.set_index("station")
    assert (stations.tier == "macro").sum() % 3 == 0 and stations.users.sum() == len(users)
    cell = stations.loc[users.station]
    assert (cell.tier.to_numpy() == users.tier.to_numpy()).all()
    expected = 200 * users.spectral_efficiency.to_numpy() / cell.users.to_numpy()
    assert users.rate_mbps.to_numpy() == pytest.approx(expected)


def test_a_simulation_carries_the_warnings_of_its_scenario():
    keys = {"area.side_km": 1, "tiers.macro.height_m": 200, "placeholders.bandwidth_mhz": 200}
    scenario = hetgame.load_scenario("urban", keys | {"tiers.pico.band": "Mid"})
    said = " ".join(hetgame.simulate(scenario, method="max-power", drops=1).to_dict()["warnings"])
    assert "placeholders: bandwidth_mhz" in said and "height_m is 200" in said
    assert "'mid' and 'Mid' are separate" in said and "about 1 station of macro" in said
    assert "SPS" not in said
