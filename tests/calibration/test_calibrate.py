"""The fit to counters, on a made-up truth, and the scenario and the folder that it gives."""

import json
import pickle
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import hetgame
from hetgame.calibration.agreement import agreement
from hetgame.calibration.counters.busy_hour import Loads
from hetgame.calibration.fitting import fitted_map, streams_factors
from hetgame.calibration.sectors import sectors_of
from hetgame.cli import main
from hetgame.report.content.counters import counters_answer
from hetgame.report.saving import file_names
from hetgame.scenario.ignored import ScenarioUse, ignored_settings

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "scenarios" / "calibration_truths.py"))
cell_loads = STUDY["cell_loads"]


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    return STUDY["made_up"](tmp_path_factory.mktemp("truth"), seed=3, masts=9)


@pytest.fixture(scope="module")
def result(truth):
    return hetgame.calibrate(truth.knows, counters=truth.counters)


def test_a_hidden_truth_is_recovered(truth, result):
    real, before, after = (
        cell_loads(scenario, seed=7, drops=drops)
        for scenario, drops in ((truth.real, 8), (truth.knows, 2), (result.scenario, 8))
    )
    assert (after - real)["utilisation"].abs().mean() < 0.035
    assert (before - real)["utilisation"].abs().mean() > 2 * 0.035
    assert after["throughput_mbps"].sum() == pytest.approx(real["throughput_mbps"].sum(), rel=0.03)
    hidden = [tier.streams for tier in truth.real.tiers]
    found = [tier.streams for tier in result.scenario.tiers]
    assert found == pytest.approx(hidden, rel=0.2)  # they also absorb the antennas' errors
    assert sum(found) == pytest.approx(sum(hidden), rel=0.1)


def test_errors_are_those_of_the_day_that_was_held_out(truth, result):
    fit = result.counters
    assert (fit.busy_hour, fit.held_out_days) == (20, ("2025-03-12",))
    rows = pd.read_csv(truth.counters)
    busy = rows[rows["Date Time"].str.endswith("20:00")]
    days = busy.pivot(index="Cell Name", columns="Date Time", values="DL PRB Utilization (%)") / 100
    repeated = (days.iloc[:, :2].mean(axis=1) - days.iloc[:, 2]).abs().mean()
    assert fit.repeated.utilisation_error == pytest.approx(repeated)
    after = fit.cells.set_index("id")["after_utilisation"]
    assert fit.after.utilisation_error == pytest.approx((after - days.iloc[:, 2]).abs().mean())
    assert fit.after.volume_error < fit.before.volume_error / 2


def test_only_the_fitted_placeholders_go(truth, result):
    gone = set(truth.knows.assumed_keys) - set(result.scenario.assumed_keys)
    assert gone == {"traffic.demand_mbps", "sites.user_spread", "radio.streams"}
    assert result.scenario.user_density_per_km2 == truth.knows.user_density_per_km2


def test_the_calibrated_scenario_has_no_key_that_would_be_warned_of(result):
    assert ignored_settings([ScenarioUse(result.scenario, simulates=True)]) == []


def test_the_answer_counts_the_cells_and_any_groups_of_them(result):
    fit = result.counters
    assert f"counters of {len(fit.cells)} cells, and" in counters_answer(fit)[0]
    by_mast = replace(fit, cells=fit.cells.head(4).assign(cells=3))
    assert "counters of 12 cells in 4 groups, and" in counters_answer(by_mast)[0]


def test_a_pickle_and_a_moved_folder_give_the_same_network(result, tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    page = hetgame.write_report(pickle.loads(pickle.dumps(result)), tmp_path / "out")
    assert "no proof that it predicts a new site" in page.read_text("utf-8")
    assert {path.name for path in page.parent.glob("*.*")} <= set(file_names("calibrate"))
    moved = Path(shutil.move(tmp_path / "out", tmp_path / "elsewhere"))
    saved = hetgame.load_scenario(moved / "calibrated.toml")
    assert all(moved in path.parents for path in hetgame.sites.input_files(saved).values())
    assert cell_loads(saved, 1, 1).equals(cell_loads(result.scenario, 1, 1))


SHEET = "id,lon,lat\n" + "".join(f"S{k},{8 + k % 3 / 100},{47 + k // 3 / 150}\n" for k in range(9))
MBPS = [3, 4, 5, 6, 14, 5, 4, 3, 2]


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hetgame.calibration.trials._USERS_PER_DROP", (2000, 2000))
    Path("sheet.csv").write_text(SHEET)
    survey = hetgame.survey_sites(hetgame.Sites(file="sheet.csv", id_column="id"))
    return lambda **given: hetgame.starter_scenario(survey, radio="real", **given)


def test_daily_volumes_alone_give_traffic_to_a_scenario_without_any(town, capsys):
    Path("town.toml").write_text(town().to_toml())
    rows = [f"S{k},2025-03-14,{mbps * 3600 / 8 / 0.07}" for k, mbps in enumerate(MBPS)]
    Path("kpi.csv").write_text("\n".join(["Site,Date,DL Volume (MB)", *rows]))
    with pytest.raises(SystemExit, match="0"):
        main(["calibrate", "town.toml", "--counters", "kpi.csv", "--json"])
    printed = json.loads(capsys.readouterr().out)
    fit = printed["counters"]
    assert fit["subscribers"] * fit["demand_mbps"] == pytest.approx(sum(MBPS), rel=0.03)
    assert (fit["streams"], fit["repeated"]) == ({}, None)
    assert "traffic.demand_mbps" in printed["placeholders"]
    assert "user_density_per_km2" not in printed["placeholders"]
    assert "busy hour's share of them is a placeholder" in " ".join(printed["warnings"])


def test_groups_users_beyond_and_cells_that_are_full_or_odd(town):
    corners = "7.999 46.999, 8.015 46.999, 8.015 47.015, 7.999 47.015, 7.999 46.999"
    Path("west.csv").write_text(f'wkt\n"POLYGON (({corners}))"\n')
    heavy = {"name": "heavy", "share": 0.25, "demand_mbps": 0.5}
    changes = {"sites.boundary_file": "west.csv", "sites.max_gap_km": None, "groups": [heavy]}
    scenario = town(subscribers=2000).changed(changes)
    usage = [2 * mbps for mbps in MBPS]
    usage[3] = 95
    rows = [f"S{k},{mbps},{usage[k]}" for k, mbps in enumerate(MBPS)]
    Path("kpi.csv").write_text("\n".join(["Site,DL Traffic (Mbps),DL PRB usage", *rows]))
    result = hetgame.calibrate(scenario, counters="kpi.csv")
    calibrated = result.scenario
    assert calibrated.sites.users_beyond
    ratio = calibrated.groups[0].demand_mbps / calibrated.traffic.demand_mbps
    assert ratio == pytest.approx(5, rel=0.01)
    carried = cell_loads(calibrated, seed=1, drops=3)["throughput_mbps"]
    assert list(carried) == pytest.approx(MBPS, rel=0.25)
    assert carried.sum() == pytest.approx(sum(MBPS), rel=0.05)
    assert result.counters.full_cells == result.counters.unexplained_cells == ("S3",)
    assert {"full-cells", "unexplained-cells"} <= {getattr(w, "code", "") for w in result.warnings}


def test_what_cannot_be_calibrated(town):
    with pytest.raises(hetgame.InputError, match="give --counters FILE, --signal FILE, or both"):
        hetgame.calibrate(town())
    with pytest.raises(hetgame.InputError, match="only a scenario of real sites"):
        hetgame.calibrate("paper", counters="kpi.csv")
    with pytest.raises(hetgame.InputError, match="did you mean 'volume_unit'"):
        hetgame.calibrate(town(), counters="kpi.csv", volume_units="GB")


def test_the_map_solves_overlapping_cells_and_keeps_uncounted_ground_in_scale():
    shares = csr_array([[0.8, 0.1, 0], [0.1, 0.7, 0]])
    measured = shares @ np.array([2.0, 9.0, 0.0])
    mbps = fitted_map(shares, measured, np.array([1.0, 1.0, 4.0]), csr_array(np.eye(3)))
    assert mbps == pytest.approx([2, 9, 4 * 9 / 1.7], rel=1e-3)


def test_streams_follow_their_own_cells_that_are_not_full():
    measured = np.array([0.2, 0.4, 0.95, 0.3])
    implied = np.array([0.4, 0.5, 0.95, 0.15])
    factors = streams_factors(implied, measured, np.array([0, 0, 0, 1]), tiers=3)
    assert factors ** (1 / 0.8) == pytest.approx([0.9 / 0.6, 0.5, 1.05 / 0.9])


def test_the_carriers_of_a_sector_are_one_sum():
    cells = pd.DataFrame(
        {
            "x_km": [0, 0, 0, 0, 2],
            "y_km": 0,
            "tier": list("aaabb"),
            "azimuth_deg": [5, 50, 240, 350, 5],
        }
    )
    assert sectors_of(cells, np.arange(5)).tolist() == [0, 1, 2, 0, 3]


def test_agreement():
    predicted = Loads(np.array([2.0, 6, 4, 9]), np.array([0.2, 0.5, 0.1, 0.3]))
    measured = Loads(np.array([4.0, 3, 8, np.nan]), np.array([0.3, 0.2, np.nan, np.nan]))
    found = agreement(predicted, measured)
    assert (found.volume_error, found.utilisation_error) == pytest.approx((9 / 15, 0.2))
    assert (found.busiest_found, found.busiest) == (0, 1)


def test_throughput_falls_with_utilisation_nearly_as_in_a_real_network(truth):
    """The reference has its source, ansarith/lte-kpi-dashboard, and explains the ratio."""
    file = Path(__file__).parents[1] / "reference" / "throughput_by_utilisation.json"
    real = pd.DataFrame(json.loads(file.read_text())["rows"])
    state = hetgame.snapshot(truth.real.changed({"user_density_per_km2": 2000}))
    users = state.users[~state.users["refused"]]
    downloading = (users["demand_mbps"] / users["rate_mbps"]).groupby(users["station"]).sum()
    cells = state.stations.set_index("station").assign(downloading=downloading)
    cells = cells[cells["utilisation"].between(0.07, 0.74) & (cells["users"] >= 30)]
    ratio = cells["utilisation"] / cells["downloading"]  # V / downloading over V / utilisation
    gap = ratio / np.interp(cells["utilisation"], real["utilisation"], real["ratio"]) - 1
    assert len(gap) > 20
    assert -0.18 < gap.median() < -0.03
