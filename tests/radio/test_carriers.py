"""Several bands on the same antennas."""

import numpy as np
import pytest

import hetgame
from hetgame import radio

MASTS = [(0.5 * (i % 3), 0.5 * (i // 3)) for i in range(9)]


def network(folder, *bands, turn_deg=0, **keys):
    """A tier for each band, given by its own keys. `masts` is how many of the nine carry it."""
    rows, tiers = ["x_km,y_km,band,azimuth"], []
    for number, band in enumerate(map(dict, bands)):
        for x, y in MASTS[: band.pop("masts", 9)]:
            rows += [f"{x},{y},b{number},{a + number * turn_deg}" for a in (0, 120, 240)]
        usual = {"power_dbm": 46, "path_loss": "uma", "carrier_ghz": 2, "spectrum_mhz": 20}
        label = {"name": f"b{number}", "site_labels": [f"b{number}"], "layout": "sites"}
        tiers.append(usual | label | band)
    (folder / "sites.csv").write_text("\n".join(rows))
    sites = {"file": folder / "sites.csv", "tier_column": "band", "azimuth_column": "azimuth"}
    scenario = hetgame.Scenario(
        user_density_per_km2=1500,
        bandwidth_mhz=sum(tier["spectrum_mhz"] for tier in tiers),
        radio={"rate": "attenuated"},
        sites=sites | {"margin_km": 0},
        tiers=tiers,
    )
    return hetgame.place(scenario.changed(keys))


def simulated(scenario, method="max-power"):
    return hetgame.simulate(scenario, method=method, drops=2)


@pytest.mark.parametrize("method", ["max-power", "ssaua", "fair"])
def test_two_equal_carriers_give_twice_the_rate_of_one(tmp_path, method):
    one, two = simulated(network(tmp_path, {})), simulated(network(tmp_path, {}, {}), method)
    assert two.mean_rate_mbps == pytest.approx(2 * one.mean_rate_mbps, rel=0.02)
    assert two.rate_median_mbps == pytest.approx(2 * one.rate_median_mbps, rel=0.03)


def test_two_equal_carriers_carry_twice_the_traffic_of_one(tmp_path):
    one = simulated(network(tmp_path, {}, traffic={"demand_mbps": 0.15}))
    two = simulated(network(tmp_path, {}, {}, traffic={"demand_mbps": 0.3}))
    assert [tier.utilisation for tier in two.tiers] == pytest.approx([one.utilisation] * 2, rel=0.1)


def test_carriers_get_users_by_their_widths_whichever_is_stronger(tmp_path):
    wide, narrow = {"carrier_ghz": 2.1}, {"carrier_ghz": 0.8, "spectrum_mhz": 10}
    result = simulated(network(tmp_path, wide, narrow, turn_deg=2))
    assert result.tiers[0].association_share == pytest.approx(2 / 3, abs=0.04)


def test_cells_that_face_different_ways_are_not_carriers(tmp_path):
    scenario = network(tmp_path, {}, {}, turn_deg=60)
    assert radio.link_table(scenario, radio.draw_drop(scenario, 1)).carrier_pairs is None


def test_carriers_whose_surveyed_azimuths_differ_still_share_by_their_widths(tmp_path):
    strong, weak = {"carrier_ghz": 0.8}, {"carrier_ghz": 2.6}
    result = simulated(network(tmp_path, strong, weak, turn_deg=30))
    assert result.tiers[1].association_share == pytest.approx(0.5, abs=0.1)


def test_users_keep_their_sector_stay_within_reach_and_no_move_is_fairer(tmp_path):
    short = {"carrier_ghz": 28, "power_dbm": 20, "spectrum_mhz": 100, "masts": 4}
    scenario = network(tmp_path, {}, short, user_density_per_km2=300, **{"radio.indoor_share": 0.5})
    drop = radio.draw_drop(scenario, 1)
    links = radio.link_table(scenario, drop)
    service = radio.Service(scenario, links, [1 / 6, 5 / 6])
    before, after = radio.associate(scenario, links, [1, 1]), service.associate([1, 1])
    assert not before.any() and 0.05 < after.mean() < 0.4
    cells = hetgame.Snapshot.of(scenario, drop, links, [1 / 6, 5 / 6], after).stations
    antennas = cells[["x_km", "y_km", "azimuth_deg"]].to_numpy()[links.cell]
    same_sector = (antennas[:, 0] == antennas[:, 1]).all(axis=1)
    reached = same_sector & (service.peak_mbps[:, 1] > 0)
    assert reached[after == 1].all() and (same_sector & ~reached).any()

    def fairness(tier):
        rates = service.rates(tier).mbps
        return np.log(rates[rates > 0]).sum()

    for user in np.flatnonzero(reached):
        moved = after.copy()
        moved[user] = 1 - moved[user]
        assert fairness(moved) <= fairness(after) + 1e-6


def test_classes_of_station_that_stand_near_each_other_are_no_carriers(tmp_path):
    rows = [f"{x + apart},{y},{name}" for x, y in MASTS for name, apart in (("a", 0), ("b", 0.03))]
    (tmp_path / "near.csv").write_text("\n".join(["x_km,y_km,class", *rows]))
    tiers = [
        {"name": name, "layout": "sites", "site_labels": [name], "power_dbm": 46} for name in "ab"
    ]
    sites = {"file": tmp_path / "near.csv", "tier_column": "class"}
    scenario = hetgame.load_scenario("paper", {"tiers": tiers, "sites": sites})
    assert radio.link_table(scenario, radio.draw_drop(scenario, 1)).carrier_pairs is None


def test_the_papers_radio_has_carriers_too(tmp_path):
    network(tmp_path, {}, {})
    tiers = [
        {"name": name, "layout": "sites", "site_labels": [name], "power_dbm": dbm}
        for name, dbm in (("b0", 46), ("b1", 40))
    ]
    sites = {"file": tmp_path / "sites.csv", "tier_column": "band"}
    scenario = hetgame.load_scenario("paper", {"tiers": tiers, "sites": sites})
    assert scenario.is_papers_radio
    assert simulated(scenario).tiers[0].association_share == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("keys", [{}, {"traffic": {"demand_mbps": 0.3}}], ids=["full", "traffic"])
def test_the_games_bias_for_all_spreads_users_and_a_users_own_does_not(tmp_path, keys):
    old = [{"name": "old", "share": 1, "behaviour": "fixed"}]
    scenario = network(tmp_path, {}, {}, user_density_per_km2=300, groups=old, **keys)
    model = hetgame.HetNetModel(scenario, method="max-power", pricing="none")
    result = model.result()
    shares = [(tier.association_share, tier.target_share) for tier in result.tiers]
    assert [*shares[0], *result.obedient.association_share] == pytest.approx([0.5] * 4, abs=0.05)
    for tier in (0, 1):
        model.users[0].bias = np.eye(2)[tier]
        assert model.game.tiers()[0] == tier
