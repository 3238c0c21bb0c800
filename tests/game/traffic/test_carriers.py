"""The game under traffic on sectors with two carriers, each on a band of its own."""

from pathlib import Path

import pytest

import hetgame

CELLS = Path(__file__).parents[3] / "scenarios" / "synthetic_cells.csv"


@pytest.fixture(scope="module")
def two_carriers():
    def tier(channel, carrier_ghz, spectrum_mhz):
        band = {"band": channel, "carrier_ghz": carrier_ghz, "spectrum_mhz": spectrum_mhz}
        masts = {"layout": "sites", "path_loss": "uma", "height_m": 25, "sectors": 3, "tilt_deg": 9}
        return {"name": channel, "site_carriers": [channel], "power_dbm": 46, **band, **masts}

    keys = {
        "user_density_per_km2": 70,
        "bandwidth_mhz": 30,
        "tiers": [tier("6300", 0.806, 10), tier("1300", 1.815, 20)],
        "sites": {"file": str(CELLS), "azimuth_column": "azimuth", "frequency_column": "earfcn"},
        "radio": {"rate": "attenuated", "indoor_share": 0.8},
        "traffic.demand_mbps": 1,
        "defaults": {"method": "max-power"},
    }
    return hetgame.load_scenario("paper", keys)


@pytest.mark.parametrize("pricing", ["none", "airtime"])
def test_users_do_not_rush_between_two_carriers(two_carriers, pricing):
    result = hetgame.play(two_carriers, pricing=pricing, max_rounds=12)
    assert result.history.switches.iloc[-1] < 0.03 * result.agents
    assert result.efficiency > 0.9


def test_users_who_keep_a_bias_change_carriers_only_if_they_move(two_carriers):
    keys = {"mobility.speed_kmh": 50, "groups": [{"name": "old", "share": 1, "behaviour": "fixed"}]}
    model = hetgame.HetNetModel(two_carriers.changed(keys), pricing="none")
    handovers = 0
    for _ in range(4):
        model.step()
        handovers += model.motion.handed_over.sum()
        assert not model.motion.handed_over[model.motion.km == 0].any()
    assert handovers > 0


def test_the_replay_without_prices_is_the_same_game_on_several_bands(two_carriers):
    free, equal = (
        hetgame.play(two_carriers, pricing=pricing, max_rounds=3) for pricing in ("none", [2, 2])
    )
    assert equal.unpriced_geometric_mean_mbps == free.geometric_mean_mbps


def test_a_large_drops_only_start_has_as_much_as_prices_give(two_carriers, monkeypatch):
    priced = hetgame.play(two_carriers, pricing="airtime", max_rounds=15)
    monkeypatch.setattr("hetgame.game.traffic.best_found._MOST_TURNS", 1)
    monkeypatch.setattr("hetgame.game.traffic.best_found._by_planner", lambda start, _: start)
    unplayed = hetgame.HetNetModel(two_carriers, pricing="none")
    assert unplayed.game.optimum.best.benchmark_mbps > 0.99 * priced.geometric_mean_mbps
