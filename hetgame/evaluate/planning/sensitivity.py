"""How far the headline moves when each placeholder is set to either end of its plausible range.

The design stays as it is, and so do the users, unless they are what is varied. A trial may need new
links, so a crowded network under traffic is tried on some users who each stand for several.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hetgame import radio
from hetgame.design import Design
from hetgame.design.spectrum import split_around
from hetgame.errors import InputError
from hetgame.evaluate.planning.figures import Figures, figures_of
from hetgame.evaluate.planning.growth import Growth, grows, rough_headroom
from hetgame.evaluate.planning.ranges import End, Range, ranges_of, with_values
from hetgame.radio.threads import in_order
from hetgame.radio.traffic.sharing import throughput_mbps
from hetgame.results import Progress, Result
from hetgame.theory import Array

_ENOUGH_USERS = 20_000  # over all drops of a trial
_LEAST_USERS = 10_000  # of a drop in which each stands for several
_MOST_DROPS = 10
_USERS_PER_CELL = 100  # of the largest tier; with fewer, the cells' loads would be too uneven
_LEAST_RATE_MBPS = 1e-6  # stands for no rate in a ratio


@dataclass(frozen=True)
class Variation(Result):
    """The figures with a placeholder at the `low` and the `high` end of the range that was `tried`.

    `swing` is the factor between the highest and the lowest median, with the assumed one. Under
    traffic, `headrooms` has a rough `Growth.headroom` at each end.
    """

    key: str
    what: str
    tried: tuple[str, str]
    low: Figures
    high: Figures
    swing: float
    headrooms: tuple[float, float] | None = None


@dataclass(frozen=True)
class Sensitivity(Result):
    """The `variations`, with the widest swing first, and the figures and `headroom` as assumed.

    All rest on the same users of the first `drops`, of whom each `stands_for` so many. If no one
    assumption reverses the verdict on growth but all do at once, `together` is the headroom then.
    """

    as_assumed: Figures
    variations: tuple[Variation, ...]
    drops: int
    stands_for: int
    headroom: float | None = None
    together: float | None = None

    @property
    def headrooms(self) -> list[float]:
        """All that were found."""
        ends = (end for each in self.variations for end in each.headrooms or ())
        return [each for each in (self.headroom, self.together, *ends) if each is not None]


class _Variant(NamedTuple):
    """What the users of one network get, and under traffic its headroom."""

    figures: Figures
    headroom: float | None


class _Variants:
    """Variants of a design's network, on its `drops`.

    Its own `growth` rests on more users, so each headroom is scaled by what makes them agree on it.
    """

    def __init__(
        self,
        design: Design,
        growth: Growth | None,
        target_mbps: float,
        drops: radio.DropSet,
        stands_for: int,
    ) -> None:
        self._design = design
        self._growth = growth
        self._target_mbps = target_mbps
        self._drops = drops
        self._stands_for = stands_for
        as_planned = list(drops.each(lambda number: drops.served(number, design)))
        self._scale = 1.0
        self.as_assumed = self._searched(design.scenario, as_planned)
        rough = self.as_assumed.headroom
        if growth is not None and rough and 0 < growth.headroom * rough < math.inf:
            self._scale = growth.headroom / rough
            self.as_assumed = self.as_assumed._replace(headroom=growth.headroom)

    def of(self, network: radio.Placement, only_the_demand_differs: bool = False) -> _Variant:
        """One variant. Another demand leaves the limit in Mbit/s as it is, and needs no search."""
        scenario = self._design.scenario
        if network is scenario:
            return self.as_assumed
        served = list(self._served(network))
        if not only_the_demand_differs or self.as_assumed.headroom is None:
            return self._searched(network, served)
        assert scenario.traffic is not None and network.traffic is not None
        limit_mbps = self.as_assumed.headroom * scenario.traffic.demand_mbps
        return _Variant(self._figures(served), limit_mbps / network.traffic.demand_mbps)

    def _served(self, network: radio.Placement) -> Iterator[radio.ServedDrop]:
        design = self._design
        split = split_around(network, np.full(len(design.tiers), np.nan), design.spectrum_share)
        edited = self._drops.edited(network)
        for number in edited.numbers:
            (linked,) = edited.linked(number)
            yield linked.serve(split, design.bias)

    def _figures(self, served: Iterable[radio.ServedDrop]) -> Figures:
        outcomes = (sampled_rates(each, self._stands_for) for each in served)
        rate_mbps, refused = map(np.concatenate, zip(*outcomes, strict=True))
        figures = figures_of(rate_mbps, refused, self._target_mbps, len(self._drops))
        return replace(figures, users=self._stands_for * figures.users)

    def _searched(self, network: radio.Placement, served: list[radio.ServedDrop]) -> _Variant:
        figures = self._figures(served)
        if self._growth is None or network.traffic is None:
            return _Variant(figures, None)
        today_mbps = network.traffic.demand_mbps

        def share_at(factor: float) -> float:
            loaded = (each.at_demand(factor * today_mbps) for each in served)
            return self._figures(loaded).share_at_target

        guess = self._growth.demand_mbps / today_mbps / self._scale
        headroom = rough_headroom(share_at, figures.share_at_target, self._growth.share, guess)
        return _Variant(figures, self._scale * headroom)


def sensitivity(
    design: Design,
    growth: Growth | None,
    target_mbps: float,
    most_drops: int,
    seed: int,
    threads: int,
    progress: Progress | None = None,
) -> Sensitivity | None:
    """That of a design on real sites; None if nothing that it assumes has a range."""
    scenario = design.scenario
    ranges = list(ranges_of(scenario))
    if not ranges:
        return None
    stands_for = users_for_one(scenario)
    wanted = max(round(_ENOUGH_USERS * stands_for / max(scenario.mean_users, 1)), 1)
    count = min(wanted, most_drops, _MOST_DROPS)
    drops = radio.DropSet(
        [scenario], seed, range(count), threads=threads, kept=count, stands_for=stands_for
    )
    variants = _Variants(design, growth, target_mbps, drops, stands_for)

    def run(end: End) -> _Variant:
        return variants.of(end.network, end.value.key == "traffic.demand_mbps")

    ends = [end for each in ranges for end in (each.low, each.high)]
    found = list(in_order(run, ends, threads, progress))
    middle = variants.as_assumed
    variations = [
        _variation(each, middle, low, high)
        for each, low, high in zip(ranges, found[::2], found[1::2], strict=True)
    ]
    together = None
    if growth is not None:
        together = _together(scenario, variants, ranges, variations, grows(growth.headroom))
    variations.sort(key=lambda variation: -variation.swing)
    return Sensitivity(
        middle.figures, tuple(variations), count, stands_for, middle.headroom, together
    )


def _together(
    scenario: radio.Placement,
    variants: _Variants,
    ranges: list[Range],
    variations: list[Variation],
    has_room: bool,
) -> float | None:
    """The headroom with each assumption at the end that speaks against the verdict `has_room`.

    It is None unless that reverses the verdict, and no one assumption does.
    """
    values = []
    for tried, variation in zip(ranges, variations, strict=True):
        assert variation.headrooms is not None
        if any(grows(headroom) != has_room for headroom in variation.headrooms):
            return None
        low = variation.headrooms[0], variation.low.share_at_target
        high = variation.headrooms[1], variation.high.share_at_target
        worse, better = (tried.low, tried.high) if low < high else (tried.high, tried.low)
        values.append((worse if has_room else better).value)
    try:
        headroom = variants.of(with_values(scenario, values)).headroom
    except InputError:  # those ends do not go together
        return None
    return headroom if headroom is not None and grows(headroom) != has_room else None


def users_for_one(scenario: radio.Placement) -> int:
    """How many users one may stand for. Without traffic, each stands for itself."""
    if scenario.traffic is None:
        return 1
    drop = radio.draw_drop(scenario, seed=0, with_users=False)
    cells = max(len(radio.cells_of(scenario, drop, k).site) for k in range(len(scenario.tiers)))
    return max(int(scenario.drawn_users / max(_USERS_PER_CELL * cells, _LEAST_USERS)), 1)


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


def _variation(tried: Range, middle: _Variant, low: _Variant, high: _Variant) -> Variation:
    medians = [each.figures.rate_median_mbps for each in (middle, low, high)]
    floored = np.fmax(medians, _LEAST_RATE_MBPS)
    swing = float(floored.max() / floored.min())
    headrooms = None
    if low.headroom is not None and high.headroom is not None:
        headrooms = low.headroom, high.headroom
    words = tried.low.words, tried.high.words
    return Variation(tried.key, tried.what, words, low.figures, high.figures, swing, headrooms)
