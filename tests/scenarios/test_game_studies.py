"""Each study of the game runs in quick mode, and shows what the findings say."""

from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import hetgame

FOLDER = Path(__file__).parents[2] / "scenarios"


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)


def game_convergence(data):
    reached = data.groupby(["dynamics", "agents"]).matches_design
    assert reached.all()["sequential", 100]
    assert not reached.any()["sequential", 10]
    assert not reached.any()["simultaneous", 100]


def game_anarchy(data):
    ratio = data.groupby("pricing").price_of_anarchy
    assert 1 <= ratio.min()["sps"] <= ratio.max()["sps"] < ratio.min()["none"]


def game_local_prices(data):
    miss = data.miss.abs().groupby(data.pricing).max()
    assert miss["adaptive"] < min(0.01, miss["sps"], miss["borrowed"])


def game_crowd(data):
    assert data.share_macro.iloc[-1] == pytest.approx(data.target_macro.iloc[-1], abs=1e-3)
    assert data.target_macro.iloc[-1] > 3 * data.target_macro.iloc[0]


def game_price_blind(data):
    miss = data.groupby("blind_percent").design_distance
    assert miss.max()[0] < 1e-3 < miss.min()[100]


def game_efficiency(data):
    paper = data[data.radio == "paper"].groupby("users").efficiency.mean()
    assert paper["obedient"] < paper["priced"] < 0.7 < paper["bandit"] < 0.99 < paper["selfish"]
    assert data[(data.radio == "urban") & (data.users == "selfish")].efficiency.min() > 0.99
    assert data[data.radio == "paper"].more_cells_factor.between(1.001, 1.2).all()


def game_learning(data):
    bandit = data[data.dynamics == "bandit"].groupby(["round", "radio"]).efficiency.mean()
    assert (bandit[40] > bandit[5]).all()
    switching = data.groupby("switching_cost").switching_percent.mean()
    assert switching[20] < 1 and switching[0] > 30


def game_traffic(data):
    efficiency = data.groupby("policy").efficiency.mean()
    unpriced = efficiency[["max-power", "ssaua", "none"]].max()
    assert unpriced < efficiency["airtime-tier"] < efficiency["airtime"] <= 1


def game_capacity(data):
    assert data.capacity_mbps.between(data.capacity_low_mbps, data.capacity_high_mbps).all()
    for _, rows in data.groupby("network"):
        capacity = rows.set_index("policy").capacity_mbps
        assert capacity["selfish"] > capacity["max-power"]
        baseline = rows[rows.gain.isna()].capacity_mbps.item()
        gains = rows.capacity_mbps / baseline - 1
        assert rows.gain.fillna(0).tolist() == pytest.approx(gains.tolist())


def game_mobility(data):
    assert data[data.pricing == "none"].efficiency.min() > 0.97
    macro = data.groupby(["handover_cost_mbit", "group"]).share_macro.mean()
    assert macro[100, "120 km/h"] > macro[0, "120 km/h"]


def game_adaptive(data):
    assert len(data) == 6 and data.reached.all() and (data.prices_tried > 1).any()


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("game_*.py")))
def test_quick_study(name, tmp_path):
    import_module("run_studies").main([name, "--quick", "--out", str(tmp_path)])
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    globals()[name](pd.read_csv(tmp_path / f"{name}.csv"))


def test_the_optimum_among_one_cell_a_tier_is_the_games_own():
    design = hetgame.solve(hetgame.load_scenario("paper", {"area.side_km": 2}))
    game = hetgame.play(design.scenario, design=design, game="local", seed=3)
    among_cells = import_module("game_efficiency").optimum_among_cells(design, 3, cells=1)
    assert among_cells == pytest.approx(game.optimum_geometric_mean_mbps, rel=2e-3)


def test_an_interval_is_students():
    data = pd.DataFrame({"point": 0, "value": [1.0, 4.0, 2.0, 8.0]})
    mean, margin = import_module("intervals").summary(data, "point", "value").loc[0]
    expected = stats.ttest_1samp(data.value, 0).confidence_interval()
    assert (mean - margin, mean + margin) == pytest.approx(expected)
