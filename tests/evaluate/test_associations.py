"""Who joins which cell under traffic: against brute force, the Mesa game and users' own choice."""

import numpy as np
import pandas as pd
import pytest

import hetgame
from hetgame import radio
from hetgame.radio.cells import cell_positions
from hetgame.radio.traffic import equilibrium, seats
from hetgame.radio.traffic.sharing import throughput_mbps

ALL = ["bias", "selfish", "priced"]
ANGLES = np.radians(np.arange(0, 360, 60))
MASTS_KM = np.vstack([[0, 0], 0.5 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])])


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Seven masts with a low and a high carrier, which may be turned aside or listed apart."""
    folder = tmp_path_factory.mktemp("towns")

    def make(demand_mbps, turn_deg=0, apart_km=0.0, high=(1.8, 20), **keys):
        rows = []
        for x, y in MASTS_KM:
            rows += [(x, y, "low", azimuth) for azimuth in (0, 120, 240)]
            rows += [(x + apart_km, y, "high", azimuth + turn_deg) for azimuth in (0, 120, 240)]
        file = folder / f"{turn_deg}-{apart_km}.csv"
        pd.DataFrame(rows, columns=["x_km", "y_km", "layer", "az"]).to_csv(file, index=False)
        masts = {"layout": "sites", "path_loss": "uma", "height_m": 25, "power_dbm": 46}
        tiers = [
            {"name": name, "site_labels": [name], "carrier_ghz": ghz, "spectrum_mhz": mhz, **masts}
            for name, (ghz, mhz) in (("low", (0.8, 10)), ("high", high))
        ]
        scenario = hetgame.Scenario(
            user_density_per_km2=1500,
            bandwidth_mhz=10 + high[1],
            tiers=tiers,
            sites={"file": file, "tier_column": "layer", "azimuth_column": "az", "margin_km": 0},
            radio={"rate": "attenuated", "indoor_share": 0.8},
            traffic={"demand_mbps": demand_mbps},
            defaults={"method": "max-power"},
        )
        return hetgame.place(scenario.changed(keys))

    return make


def served(scenario, association):
    design = hetgame.solve(scenario.with_association(association))
    return radio.DropSet([design.scenario], 1, range(1)).served(0, design)


@pytest.mark.parametrize(
    "form",
    [
        {"demand_mbps": 0.23, "turn_deg": 50},
        {"demand_mbps": 0.23, "turn_deg": 60},
        {"demand_mbps": 0.23, "apart_km": 0.04},
        {"demand_mbps": 0.7, "high": (3.5, 100)},
    ],
)
def test_the_load_picks_the_carrier_about_as_well_as_users_would(town, form):
    found = hetgame.compare(town(**form), association=ALL[:2], drops=3, target_mbps=2)
    obedient, selfish = found.methods
    assert selfish.share_at_target > 0.9
    assert obedient.share_at_target == pytest.approx(selfish.share_at_target, abs=0.04)
    assert obedient.rate_median_mbps > 0.8 * selfish.rate_median_mbps


def test_with_no_load_a_further_carrier_takes_hardly_anybody_below_the_target(town):
    drop = served(town(1e-4), "bias")
    alone = drop.service.rates(np.ones(len(drop.tier), int)).mbps
    assert 0.5 < np.mean(alone >= 50) < 0.95
    assert np.mean((alone >= 50) & (drop.rates.mbps < 50)) < 0.02


def test_the_bias_picks_the_mast_and_no_user_takes_a_wasteful_carrier(town):
    keys = {"tiers.low.bias_db": 0, "tiers.high.bias_db": 9, "defaults.method": "fixed"}
    drop = served(town(0.6, turn_deg=50, **keys), "bias")
    links = drop.linked.links
    cells = [radio.cells_of(drop.placement, drop.drop, k) for k in range(2)]
    places = cell_positions(drop.drop, cells)[links.cell]
    picked = (links.signal_mw * [1, 10**0.9]).argmax(axis=1)
    assert np.array_equal(radio.on_own_tier(places, drop.tier), radio.on_own_tier(places, picked))
    assert 0.1 < np.mean(drop.tier != picked) < 0.9

    on_one_mast = (places[:, 0] == places[:, 1]).all(axis=1)
    efficiency = drop.service.efficiency
    fastest = radio.on_own_tier(efficiency, (efficiency * [10, 20]).argmax(axis=1))
    ratio = (radio.on_own_tier(efficiency, drop.tier) / fastest)[on_one_mast & (fastest > 0)]
    assert 0.5 <= ratio.min() < 0.6


@pytest.mark.parametrize(
    ("apart_km", "high", "shared"),
    [
        (0.04, {"power_dbm": 37, "height_m": 15}, True),
        (0.06, {}, False),
        (0.04, {"height_m": 6}, False),
        (0.04, {"power_dbm": 30}, False),
        (0, {"power_dbm": 30, "height_m": 6}, True),
    ],
)
@pytest.mark.parametrize("traffic", [True, False])
def test_cells_some_tens_of_metres_apart_are_on_one_mast(town, apart_km, high, shared, traffic):
    changes = {f"tiers.high.{key}": value for key, value in high.items()}
    keys = town(0.1, apart_km=apart_km, **changes).written.tables()
    scenario = hetgame.Scenario(**keys | {"traffic": keys["traffic"] if traffic else None})
    pairs = radio.link_table(scenario, radio.draw_drop(scenario, 1, with_users=False)).carrier_pairs
    expected = 2 * 21 * (3 if traffic else 1)
    assert (0 if pairs is None else len(pairs)) == (expected if shared else 0)


@pytest.mark.parametrize("association", ALL[1:])
def test_the_restless_are_those_whom_brute_force_finds(town, association, monkeypatch):
    monkeypatch.setattr(equilibrium, "_FEW_MOVES", 1)  # so that many are left restless
    keys = {
        "user_density_per_km2": 400,
        "groups": [{"name": "all", "share": 1, "price_sensitivity": 0.6}],
    }
    scenario = town(2.2, turn_deg=50, **keys)
    drop = served(scenario, association)
    cell = drop.linked.links.cell
    demand = drop.service.demand_mbps
    utilisation = drop.rates.load.utilisation
    peak = drop.service.choices.peak_mbps(utilisation)
    assert drop.rates.load.overloaded.any()

    def priced_rate(user, choice):
        tier = drop.tier.copy()
        tier[user] = choice
        rate = throughput_mbps(radio.on_own_tier(cell, tier), radio.on_own_tier(peak, tier), demand)
        airtime = min(demand[user], rate[user]) / max(peak[user, choice], 1e-9)
        return rate[user] * np.exp(-0.6 * drop.equilibrium.prices[cell[user, choice]] * airtime)

    worth = np.array([[priced_rate(user, k) for k in range(2)] for user in drop.counted])
    forgone = 1 - radio.on_own_tier(worth, drop.tier[drop.counted]) / worth.max(axis=1)
    restless = forgone[forgone > 0.001]
    found = hetgame.simulate(scenario, association=association, drops=1)
    assert drop.equilibrium.prices.any() == (association == "priced")
    assert len(restless) > 0
    assert found.restless_share == pytest.approx(len(restless) / len(forgone))
    assert found.restless_gain == pytest.approx(restless.mean(), rel=0.01)


@pytest.mark.parametrize(("association", "pricing"), [("selfish", "none"), ("priced", "airtime")])
@pytest.mark.parametrize("bands", [1, 2])
def test_it_is_the_game_that_the_agents_play(town, association, pricing, bands):
    scenario = town(0.5, turn_deg=50)
    if bands == 1:
        scenario = hetgame.load_scenario("urban-traffic", {"area.side_km": 1.5})
    arguments = {"method": "max-power"}
    model = hetgame.HetNetModel(scenario, pricing=pricing, **arguments)
    for _ in range(35 if pricing == "airtime" else 10):
        model.step()
    played = model.snapshot().users
    settled, obedient = (
        hetgame.snapshot(scenario, association=name, **arguments).users
        for name in (association, "bias")
    )
    assert np.array_equal(played.x_km, settled.x_km)
    assert np.mean(played.tier != settled.tier) < 0.4 * np.mean(played.tier != obedient.tier)
    logs = [np.log(users.rate_mbps[~users.refused]).mean() for users in (played, settled)]
    assert logs[0] == pytest.approx(logs[1], abs=0.03)


def test_users_who_keep_their_bias_stay_where_it_puts_them(town):
    groups = [{"name": "old", "share": 1, "behaviour": "fixed"}]
    scenario = town(0.5, turn_deg=50, groups=groups)
    assert np.array_equal(served(scenario, "priced").tier, served(scenario, "bias").tier)


@pytest.mark.parametrize("association", ALL)
def test_users_choose_anew_at_each_demand_of_a_capacity(town, association):
    common = {"association": association, "drops": 2}
    found = hetgame.capacity(town(0.05, high=(3.5, 100)), target_mbps=2, **common)
    below, above = (
        hetgame.simulate(town(factor * found.demand_mbps, high=(3.5, 100)), target_mbps=2, **common)
        for factor in (0.9, 1.1)
    )
    assert below.share_at_target > 0.95 > above.share_at_target
    assert found.association == association and found.headroom > 5


def test_associations_are_set_against_the_first_on_the_same_users(town):
    scenario = town(0.5, turn_deg=50)
    common = {"drops": 3, "target_mbps": 10}
    first, last = hetgame.compare(scenario, association=["bias", "priced"], **common).methods
    alone = hetgame.simulate(scenario.written.changed({"traffic.association": "priced"}), **common)
    assert (last.method, last.association) == ("max-power/priced", "priced")
    assert last.mean_rate_mbps == alone.mean_rate_mbps
    assert last.change.share_at_target.value == pytest.approx(
        last.share_at_target - first.share_at_target
    )
    gain = last.rate_geometric_mean_mbps / first.rate_geometric_mean_mbps - 1
    assert last.change.geometric_mean_gain.value == pytest.approx(gain)
    assert gain > 0.05

    steered = hetgame.assess(scenario, **common).networks[0].steering
    assert [row.association for row in steered] == ALL
    assert [row.share_at_target for row in steered[::2]] == [
        first.share_at_target,
        last.share_at_target,
    ]


def test_the_share_and_the_geometric_mean_have_intervals_over_the_drops(town):
    scenario = town(0.5, **{"user_density_per_km2": 900})
    found = hetgame.simulate(scenario, drops=4, target_mbps=30)
    users = [hetgame.snapshot(scenario, drop=n).users.query("served") for n in range(4)]
    counts = np.array([len(each) for each in users])

    def margin(totals):
        residuals = totals - totals.sum() / counts.sum() * counts
        return 3.182446 * residuals.std(ddof=1) / 2 / counts.mean()

    at_target = np.array([(each.rate_mbps >= 30).sum() for each in users])
    logs = np.array([np.log(each.rate_mbps).sum() for each in users])
    assert np.ptp(found.share_at_target_ci95) / 2 == pytest.approx(margin(at_target), rel=1e-3)
    assert np.ptp(np.log(found.rate_geometric_mean_ci95_mbps)) / 2 == pytest.approx(margin(logs))


def test_seats_that_are_sorted_again_are_in_the_order_of_a_fresh_sort():
    rng = np.random.default_rng(1)
    cell = rng.integers(-1, 4, (300, 2))
    peak_mbps = rng.integers(0, 30, (300, 2)).astype(float)  # with many ties
    demand_mbps = rng.choice([0, 0.3, 2], 300)
    profile = np.eye(2)[rng.integers(0, 2, 300)]
    stale = seats.seats_of(cell, 4, rng.random((300, 2)), demand_mbps, profile).order
    fresh = seats.seats_of(cell, 4, peak_mbps, demand_mbps, profile)
    again = seats.seats_of(cell, 4, peak_mbps, demand_mbps, profile, stale)
    assert np.array_equal(again.order, fresh.order)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hetgame.simulate("paper", association="selfish"), "needs traffic"),
        (lambda: hetgame.capacity("urban", 2, association=ALL), "needs traffic"),
        (
            lambda: hetgame.load_scenario("paper", {"traffic.association": "priced"}),
            "needs traffic",
        ),
        (
            lambda: hetgame.compare("urban-traffic", association=["selfsh"]),
            "did you mean 'selfish'",
        ),
        (lambda: hetgame.snapshot("urban-traffic", association=3), "association: 3 is not known"),
        (lambda: hetgame.load_scenario("urban-traffic", {"traffic.association": "x"}), "priced"),
    ],
)
def test_a_wrong_association_is_refused_in_plain_words(call, message):
    with pytest.raises(hetgame.InputError, match=message):
        call()
