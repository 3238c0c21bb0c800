"""The search, against brute force and against its own promises."""

from itertools import combinations

import numpy as np
import pytest

import hetgame
from hetgame import radio
from hetgame.improvement.drafts import Worth
from hetgame.improvement.kinds import USUAL_COSTS
from hetgame.improvement.workshop import Workshop

COSTS = (100, 100, 100, 60, 60, 45)


def at_demand(town, demand_mbps):
    return hetgame.place(town.written.changed({"traffic.demand_mbps": demand_mbps}), like=town)


def workshop(town, kinds, file=None, target_mbps=2):
    return Workshop(town, target_mbps, kinds, USUAL_COSTS, file, seed=1, threads=1)


def candidates(folder, seed):
    places = np.random.default_rng([seed, 1]).integers(100, 900, (len(COSTS), 2))
    rows = [f"N{k},{x},{y},{COSTS[k]}" for k, (x, y) in enumerate(places)]
    (folder / "new.csv").write_text("\n".join(["id,x,y,cost", *rows]))
    return folder / "new.csv"


def full_share(shop, plan, drops):
    """By linking and serving the edited scenario, as every other command does."""
    design = shop.check.design_after(plan)
    edited = drops.edited(design.scenario)
    served = [edited.served(number, design) for number in drops.numbers]
    return np.mean(np.concatenate([each.rates.mbps[each.counted] for each in served]) >= 2)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_budget_buys_95_percent_of_the_gain_of_an_exhaustive_search(town_writer, tmp_path, seed):
    town = at_demand(town_writer(tmp_path, seed=seed), 0.55)
    shop = workshop(town, ["sites"], candidates(tmp_path, seed))
    plan = shop.plan_for_budget(165)
    assert sum(each.cost for each in plan) <= 165

    searched = [drop.served.linked.number for drop in shop.draft().drops]
    drops = radio.DropSet([town], 1, range(searched[0], searched[-1] + 1))
    plans = [some for size in (2, 3) for some in combinations(shop.remedies, size)]
    affordable = [some for some in plans if sum(each.cost for each in some) <= 165]
    before = full_share(shop, (), drops)
    gains = [full_share(shop, some, drops) - before for some in affordable]
    assert min(gains) < 0.8 * max(gains)  # so that the choice matters
    assert full_share(shop, plan, drops) - before >= 0.95 * max(gains)


def test_a_goal_gets_the_cheapest_plan_that_reaches_it(town, tmp_path):
    shop = workshop(at_demand(town, 0.4), ["sites"], candidates(tmp_path, 0))
    plans = [some for size in (1, 2) for some in combinations(shop.remedies, size)]
    shares = {some: shop.check.share(some) for some in plans}
    goal = max(shares[some] for some in plans if len(some) == 1) + 0.05
    least = min(sum(each.cost for each in some) for some in plans if shares[some] >= goal)
    plan = shop.plan_for_goal(goal)
    assert shop.check.share(plan) >= goal
    assert sum(each.cost for each in plan) == least


def test_no_retilt_gains_by_refusing_users(town):
    strict = hetgame.place(town.written.changed({"traffic.min_peak_mbps": 4}), like=town)
    shop = workshop(strict, ["tilts"])
    today = shop.draft()
    prospects = [today.prospect(remedy, 4, rounds=1) for remedy in shop.remedies]
    assert any(each.gain > 1 and each.admitted < 0 for each in prospects)  # which tempts the search
    plan = shop.plan_for_budget(4)
    assert plan and len({each.refit.removed for each in plan}) == len(plan)
    assert shop.check.refused_share(plan) <= shop.check.refused_share(()) + 0.0002


def test_the_worth_of_a_refused_a_content_and_a_lavish_user(town):
    served = workshop(town, []).draft().drops[0].served
    served.drop.sampled[3:] = False
    served.rates.mbps[:3] = [0, 6, 6000]
    logarithms = np.log(0.005 / 2.005 * 2 / 4 * 2000 / 2002)
    assert Worth(3, 4).of(served) == pytest.approx(logarithms + 4 * (0 + 8 / 9 + 1), rel=1e-5)
