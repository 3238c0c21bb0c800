"""How far the headline moves when each placeholder is set to either end of its plausible range.

The design stays as it is, and so do the users, unless they are what is varied. A trial may need new
links, so a crowded network under traffic is tried on some users who each stand for several.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.design.spectrum import split_around
from hetgame.errors import InputError
from hetgame.evaluate.planning.figures import Figures, figures_of
from hetgame.evaluate.planning.placeholders import Placeholder, placeholders_of
from hetgame.radio.placement import place_on
from hetgame.radio.threads import in_order
from hetgame.radio.traffic.sharing import throughput_mbps
from hetgame.results import Progress, Result
from hetgame.scenario.base import standing_placeholders
from hetgame.sites.network.assumptions import guessed_users
from hetgame.sites.network.loading import spread_as_in
from hetgame.theory import Array

_ENOUGH_USERS = 20_000  # over all drops of a trial
_MOST_DROPS = 10
_USERS_PER_CELL = 100  # of the largest tier; with fewer, the cells' loads would be too uneven
_LEAST_RATE_MBPS = 1e-6  # stands for no rate in a ratio


@dataclass(frozen=True)
class Variation(Result):
    """The figures with a placeholder at the `low` and the `high` end of the range that was `tried`.

    `swing` is the factor between the highest and the lowest median, with the assumed one.
    """

    key: str
    what: str
    tried: tuple[str, str]
    low: Figures
    high: Figures
    swing: float


@dataclass(frozen=True)
class Sensitivity(Result):
    """The `variations`, with the widest swing first, and the figures `as_assumed`.

    All rest on the same users of the first `drops`, of whom each `stands_for` so many.
    """

    as_assumed: Figures
    variations: tuple[Variation, ...]
    drops: int
    stands_for: int


class _Range(NamedTuple):
    """An assumption, its two ends in `words`, and the network at each."""

    key: str
    what: str
    words: tuple[str, str]
    low: radio.Placement
    high: radio.Placement


def sensitivity(
    design: Design,
    target_mbps: float,
    most_drops: int,
    seed: int,
    threads: int,
    progress: Progress | None = None,
) -> Sensitivity | None:
    """That of a design on real sites; None if nothing that it assumes has a range."""
    scenario = design.scenario
    ranges = list(_ranges(scenario))
    if not ranges:
        return None
    stands_for = users_for_one(scenario)
    wanted = math.ceil(_ENOUGH_USERS * stands_for / max(scenario.mean_users, 1))
    count = min(wanted, most_drops, _MOST_DROPS)
    drops = radio.DropSet(
        [scenario], seed, range(count), threads=threads, kept=count, stands_for=stands_for
    )
    as_planned = list(drops.each(lambda number: drops.served(number, design)))
    ends = (end for each in ranges for end in (each.low, each.high))
    trials = [scenario, *(end for end in ends if end is not scenario)]

    def run(trial: radio.Placement) -> Figures:
        split = split_around(trial, np.full(len(design.tiers), np.nan), design.spectrum_share)
        outcomes = []
        for number, served in enumerate(as_planned):
            if trial is not scenario:
                (linked,) = drops.edited(trial).linked(number)
                has_same_users = np.array_equal(linked.drop.users, served.drop.users)
                near = served if has_same_users and served.equilibrium else None
                served = linked.serve(split, design.bias, near)
            outcomes.append(sampled_rates(served, stands_for))
        rate_mbps, refused = map(np.concatenate, zip(*outcomes, strict=True))
        figures = figures_of(rate_mbps, refused, target_mbps, count)
        return replace(figures, users=stands_for * figures.users)

    found = dict(zip(map(id, trials), in_order(run, trials, threads, progress), strict=True))
    as_assumed = found[id(scenario)]
    variations = [
        _variation(each, as_assumed, found[id(each.low)], found[id(each.high)]) for each in ranges
    ]
    variations.sort(key=lambda variation: -variation.swing)
    return Sensitivity(as_assumed, tuple(variations), count, stands_for)


def users_for_one(scenario: radio.Placement) -> int:
    """How many users one may stand for. Without traffic, each stands for itself."""
    if scenario.traffic is None:
        return 1
    drop = radio.draw_drop(scenario, seed=0, with_users=False)
    cells = max(len(radio.cells_of(scenario, drop, k).site) for k in range(len(scenario.tiers)))
    return max(int(scenario.drawn_users / max(_USERS_PER_CELL * cells, _ENOUGH_USERS)), 1)


def sampled_rates(served: radio.ServedDrop, stands_for: int) -> tuple[Array, np.ndarray]:
    """The rates of a drop's sampled users, and who is refused.

    A user who offers the demand of several shares its cell as so many would.
    """
    rate_mbps = served.rates.mbps
    load = served.rates.load
    if load is not None and stands_for > 1:
        cell = served.cell.repeat(stands_for)
        peak_mbps = load.peak_mbps.repeat(stands_for)
        demand_mbps = load.demand_mbps.repeat(stands_for) / stands_for
        rate_mbps = throughput_mbps(cell, peak_mbps, demand_mbps)[::stands_for]
    sampled = served.drop.sampled
    return rate_mbps[sampled], ~served.service.admitted[sampled]


def _ranges(scenario: radio.Placement) -> Iterator[_Range]:
    """Each placeholder that has a range, and any guess of where the users are."""
    layout = scenario.layout
    assert layout is not None
    for placeholder in placeholders_of(scenario.written):
        ends = placeholder.ends()
        if ends is None:
            continue
        try:
            low, high = (place_on(end.set_in(scenario.written), layout) for end in ends)
        except InputError:  # the rest of the scenario leaves it no room, so it is not varied
            continue
        tried = _tried(placeholder, ends[0]), _tried(placeholder, ends[1])
        yield _Range(placeholder.key, placeholder.kind.what, tried, low, high)
    if layout.users_are_guessed:
        yield from _spreads(scenario)


def _spreads(scenario: radio.Placement) -> Iterator[_Range]:
    """Even users against those who follow the masts, unless the planner has settled on these."""
    layout, sites = scenario.layout, scenario.sites
    assert layout is not None and sites is not None
    if sites.user_spread == "masts" and "user_spread" not in standing_placeholders(sites):
        return
    changed = scenario.written.changed(
        {"sites.user_spread": "even" if layout.follows_masts else "masts"}
    )
    assert changed.sites is not None
    other_layout = spread_as_in(layout, changed.sites)
    if other_layout.follows_masts == layout.follows_masts:  # the masts are too few to follow
        return
    other = place_on(changed, other_layout)
    ends = (other, scenario) if layout.follows_masts else (scenario, other)
    guess = guessed_users(layout.follows_masts)
    yield _Range(guess.key, guess.what, ("an even spread", "one that follows the masts"), *ends)


def _variation(tried: _Range, middle: Figures, low: Figures, high: Figures) -> Variation:
    medians = np.fmax([each.rate_median_mbps for each in (middle, low, high)], _LEAST_RATE_MBPS)
    swing = float(medians.max() / medians.min())
    return Variation(tried.key, tried.what, tried.words, low, high, swing)


def _tried(assumed: Placeholder, end: Placeholder) -> str:
    """An end in words. Where the tiers differ in it, that is how far each is moved."""
    values = list(dict.fromkeys(map(assumed.worded, end.values.values())))
    if len(values) == 1:
        return values[0]
    before, after = (np.array(list(each.values.values())) for each in (assumed, end))
    if np.allclose(after - before, after[0] - before[0]):
        step = assumed.worded(float(abs(after[0] - before[0]))).replace("dBm", "dB")
        return f"{step} {'more' if after[0] > before[0] else 'less'}"
    if before.all() and np.allclose(after / before, after[0] / before[0]):
        return f"{after[0] / before[0]:g} times as much"
    return " / ".join(values)
