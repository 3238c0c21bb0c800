"""Each figure of a result, against a value that is worked out here."""

import statistics
from collections import Counter

import numpy as np
import pytest

import hetgame
from hetgame import radio, theory
from hetgame.game import Dynamics


def assert_spread(outcome, rates):
    rates = list(map(float, rates))
    cuts = statistics.quantiles(rates, n=20, method="inclusive")
    assert outcome.mean_rate_mbps == pytest.approx(statistics.fmean(rates))
    assert outcome.rate_p5_mbps == pytest.approx(cuts[0])
    assert outcome.rate_median_mbps == pytest.approx(statistics.median(rates))
    jain = sum(rates) ** 2 / len(rates) / sum(rate**2 for rate in rates)
    assert outcome.jain_index == pytest.approx(jain)
    assert outcome.rates_mbps == pytest.approx(rates)


def biases(scenario, shares):
    return theory.bias_from_shares(theory.Network.of(scenario), shares)


def test_the_figures_on_averages(paper):
    scenario = paper(groups=[{"name": "old", "share": 0.25, "behaviour": "fixed"}])
    held, prices = np.random.default_rng(0).dirichlet([1, 1, 1], 40), np.array([0.1, 0.5, 0.2])
    design = hetgame.solve(scenario)
    model = hetgame.HetNetModel(
        scenario, agents=40, start=biases(scenario, held), pricing=prices, tolerance=1e-4, rng=7
    )
    result = model.result()
    c = 0.2**0.5 * np.arctan(0.2**0.5)  # the paper's C at γ = 4
    load = 1 + 100 / np.array([1, 5, 10]) * (held.sum(axis=0) - held) / 39
    rates = (design.spectrum_share * 200 * np.log2(1.2) / load * held / (1 + c * held)).sum(axis=1)
    assert_spread(result, rates)
    shares = held.mean(axis=0)
    assert result.revenue_mbps == pytest.approx(shares @ prices)
    assert result.design_distance == pytest.approx(abs(shares - design.association_share).max())
    rows = [(t.association_share, t.target_share, t.surcharge) for t in result.tiers]
    assert rows == pytest.approx(np.column_stack([shares, design.association_share, prices]))
    old = ~model.population.free
    for outcome, members in zip(result.groups, (old, ~old), strict=True):
        assert outcome.mean_rate_mbps == pytest.approx(rates[members].mean())
        assert outcome.mean_payment_mbps == pytest.approx((held @ prices)[members].mean())
    assert [(g.name, g.agents, g.free_to_move) for g in result.groups] == [
        ("old", 10, False),
        ("others", 30, True),
    ]
    assert (result.agents, result.fixed_agents, result.rounds, result.seed) == (40, 10, 0, 7)
    assert (result.game, result.dynamics, result.pricing) == ("average", "sequential", "fixed")
    assert (result.status, result.tolerance, result.obedient) == ("running", 1e-4, None)
    row = result.history.iloc[0]
    for figure, values in ("share", shares), ("bias", biases(scenario, shares)):
        assert row.filter(regex=f"^{figure}_").tolist() == pytest.approx(values)
    assert row.filter(regex="^target_").tolist() == pytest.approx(design.association_share)
    for figure in ("mean_rate_mbps", "revenue_mbps", "exploitability_mbps"):
        assert row[figure] == pytest.approx(getattr(result, figure))


def test_the_figures_of_the_local_game_count_the_sampled_users(paper, finish):
    model = finish(paper(100, 3, **{"area.edge": "crop"}), game="local")
    result, drop, design = model.result(), model.drop, model.design
    assert 0 < drop.sampled.sum() < result.agents == len(drop.users)
    links = radio.link_table(model.world, drop)
    alone = links.rates_alone(model.world, design.spectrum_share)
    nearest = [np.linalg.norm(drop.users[:, None] - s, axis=2).min(axis=1) for s in drop.stations]
    obeying = (model.world.powers_w * design.bias / np.transpose(nearest) ** 4).argmax(axis=1)
    played = [tier.association_share for tier in result.tiers]
    for outcome, shares, tiers in (
        (result.obedient, result.obedient.association_share, obeying),
        (result, played, model.biases().argmax(axis=1)),
    ):
        cells = [(tier, links.station[user, tier]) for user, tier in enumerate(tiers)]
        load = Counter(cells)
        rates = np.array([alone[user, cell[0]] / load[cell] for user, cell in enumerate(cells)])
        assert_spread(outcome, rates[drop.sampled])
        assert shares == pytest.approx([np.mean(tiers[drop.sampled] == k) for k in range(3)])
    assert result.revenue_mbps == pytest.approx(design.surcharge[tiers[drop.sampled]].mean())
    assert result.spectral_radius is None
    state = model.snapshot()
    assert state.users["rate_mbps"].to_numpy() == pytest.approx(rates)
    assert state.users["tier"].tolist() == [model.world.names[tier] for tier in tiers]
    assert list(zip(state.users.x_km, state.users.y_km, strict=True)) == [
        u.pos for u in model.users
    ]


def test_a_snapshot_on_averages_deals_the_agents_biases_to_drop_0(paper, finish):
    scenario = paper(100, 3)
    settled = finish(scenario, agents=100, rng=4).snapshot()
    assert settled.users.equals(hetgame.snapshot(scenario, seed=4).users)
    users = hetgame.HetNetModel(scenario, agents=3, start=np.eye(3)).snapshot().users
    assert users["tier"].tolist()[:6] == ["macro", "pico", "femto"] * 2


@pytest.mark.parametrize(
    ("together", "apart", "matches"),
    [(0.9e-4, 0, True), (1.1e-4, 0, False), (0, 0.9e-3, True), (0, 1.1e-3, False)],
)
def test_matching_the_design_binds_the_total_and_single_users(paper, together, apart, matches):
    target = hetgame.solve(paper()).association_share
    held = target + np.outer([together + apart, together - apart], [1, -1, 0])
    result = hetgame.HetNetModel(paper(), agents=2, start=biases(paper(), held)).result()
    assert result.matches_design == matches
    assert result.design_distance == pytest.approx(together, abs=1e-12)
    assert ("Single users' shares are up to 0.11 percentage points" in result.verdict) == (
        apart > 1e-3
    )


@pytest.mark.parametrize(("delay", "rounds"), [(0, 4), (2, 4), (7, 8)])
def test_recovery_is_counted_from_the_events_own_round(paper, delay, rounds):
    dense = hetgame.solve(paper(500))
    gaps = {3: 0.1, 4: 0.004, 5: 0.006, 6: 0.004}  # within 0.005 for good in the fourth round

    class Scripted(Dynamics):
        def play_round(self, model):
            gap = gaps.get(model.round, 0)
            model.game.profile[:] = dense.association_share + gap * np.array([-1, 1, 0])

    crowd = paper(events=[{"round": 3, "user_density_per_km2": 500, "redesign_delay": delay}])
    result = hetgame.play(crowd, agents=50, dynamics=Scripted())
    (event,) = result.events
    assert (event.round, event.redesign_round, event.rounds_to_recover) == (3, 3 + delay, rounds)
    assert result.rounds == max(7, 3 + delay)
    lost = sum(dense.mean_rate_mbps - result.history["mean_rate_mbps"][3 : 3 + rounds])
    assert event.rate_lost_mbps_rounds == pytest.approx(lost)


def test_a_result_keeps_its_scenario_out_of_the_json(paper):
    scenario = paper(events=[{"round": 1, "user_density_per_km2": 500}])
    result = hetgame.play(scenario, agents=20, max_rounds=2)
    assert result.scenario == scenario and "scenario" not in result.to_dict()
