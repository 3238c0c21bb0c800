"""Surcharges that give selfish users the design's shares on the average drop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from numbers import Real

import numpy as np
from scipy.special import stdtrit

from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game.local import EmptyDropError, LocalGame
from hetgame.game.local.best_response import CELL, COST, take_turns
from hetgame.game.population import Population, surcharge_costs
from hetgame.game.pricing.search import PriceSearch
from hetgame.options import SEED
from hetgame.radio import Placement, on_own_tier, place
from hetgame.results import DEFAULT_SEED, Result
from hetgame.scenario import ScenarioSource
from hetgame.theory import Array

FIRST_DROP = 2_000_000  # so that no game, simulation or tuning with the same seed meets these
_DROPS = (16, 400)  # to fit on, and as many again to test on
_MOST_USERS = {"paper": 1_500_000, "real": 80_000}  # in all the fitting drops, by the radio's cost
_USERS_A_DROP = 500  # as many as take the time that a drop takes however few it has
_STANDARD_ERROR = 0.0015  # of a mean share, that the number of drops aims at
_PRECISION = 0.001
_MOST_TRIES = 60
_MOST_ROUNDS = 200


@dataclass(frozen=True)
class TierFit(Result):
    """A tier's fitted surcharge in Mbit/s, and its shares as means over the fresh drops.

    `miss` is the selfish users' share less the target, and `spread` its standard deviation from
    drop to drop.
    """

    name: str
    surcharge: float
    target_share: float
    association_share: float = math.nan
    miss: float = math.nan
    miss_ci95: tuple[float, float] = (math.nan, math.nan)
    spread: float = math.nan


@dataclass(frozen=True)
class PriceFit(Result):
    """Fitted surcharges. `miss` and `spread` are the tiers' largest; NaN without fresh drops."""

    tiers: tuple[TierFit, ...]
    fitting_drops: int
    fresh_drops: int = 0
    miss: float = math.nan
    spread: float = math.nan
    warnings: tuple[str, ...] = ()

    @property
    def surcharge(self) -> Array:
        """The surcharges by tier, in Mbit/s."""
        return np.array([tier.surcharge for tier in self.tiers])


def checked_switching_cost(cost: float | None) -> float:
    """The cost in Mbit/s, which is 0 if none is given."""
    if cost is None:
        return 0.0
    if isinstance(cost, bool) or not (isinstance(cost, Real) and 0 <= cost < math.inf):
        raise InputError(f"switching_cost: must be a finite number of at least 0, not {cost!r}")
    return float(cost)


def fit_surcharges(
    design: Design,
    *,
    scenario: ScenarioSource | None = None,
    seed: int = DEFAULT_SEED,
    switching_cost: float | None = None,
) -> PriceFit:
    """Fit surcharges for a design on some drops, and test them on as many fresh ones.

    On each drop the local game is played in turns from max power, with the scenario's groups. The
    `scenario` is by default the design's own.
    """
    if not isinstance(design, Design):
        raise InputError(f"design: give what solve returns, not {design!r:.80}")
    world = design.scenario if scenario is None else place(scenario, like=design.scenario)
    if world.names != design.scenario.names:
        raise InputError(f"design: its tiers {design.scenario.names} are not {world.names}")
    drops = _trials(world, design, SEED.check(seed), checked_switching_cost(switching_cost))
    if len(world.tiers) == 1:
        return PriceFit((TierFit(world.names[0], 0.0, 1.0),), 0)
    affordable = _MOST_USERS["paper" if world.is_papers_radio else "real"] / (
        world.mean_users + _USERS_A_DROP
    )
    most = 1 if world.identical_drops else int(np.clip(affordable, 4, _DROPS[1]))
    trials = list(islice(drops, min(_DROPS[0], most)))
    prices = _fitted(trials, world)
    if len(trials) < most:
        spread = np.std([trial.miss(prices) for trial in trials], axis=0, ddof=1).max()
        # So few drops can understate the spread, hence the factor.
        if (more := min(math.ceil(1.5 * (spread / _STANDARD_ERROR) ** 2), most) - len(trials)) > 0:
            trials += islice(drops, more)
            prices = _fitted(trials, world)
    if world.identical_drops:
        tiers = map(TierFit, world.names, prices.tolist(), trials[0].target.tolist())
        doubt = "Files fix every position, so there are no fresh drops to test the surcharges on."
        return PriceFit(tuple(tiers), 1, warnings=(doubt,))
    count = len(trials)
    del trials  # to make room for the fresh drops
    fresh = np.array([(trial.target, trial.miss(prices)) for trial in islice(drops, count)])
    return _tested(world, prices, fresh[:, 0].mean(axis=0), fresh[:, 1])


class _Trial:
    """What it takes to play one drop again and again, with no agents."""

    def __init__(self, game: LocalGame, design: Design, seed: int, switching_cost: float) -> None:
        aim, self._seed = game.aim(design), (seed, game.drop_index)
        self.target = aim.association_share
        self.rates = np.nan_to_num([tier.rate_mbps for tier in aim.tiers])
        self._rows, self._sampled, self._ceiling = game.rows, game.sampled, game.rate_ceiling
        self._empty, self._switching_cost = game.empty_tiers(), switching_cost
        self._start = game.tiers_under(np.ones(len(self.target)))
        population, rng = Population(game.world), np.random.default_rng(self._seed)
        population.renew(np.empty(0, np.intp), len(self._start), rng)
        self._sensitivity, self._free = population.sensitivity, np.flatnonzero(population.free)
        self._cells = game.cell_count

    def miss(self, prices: Array) -> Array:
        """The shares at which users come to rest under these prices, less the targets."""
        rows, tiers, rng = self._rows, self._start.copy(), np.random.default_rng(self._seed)
        rows[:, :, COST] = surcharge_costs(self._sensitivity, prices, self._ceiling)
        rows[:, self._empty, COST] = np.inf
        cells = on_own_tier(rows[:, :, CELL], tiers).astype(np.intp)
        load = np.bincount(cells, minlength=self._cells)
        for _ in range(_MOST_ROUNDS):
            if not take_turns(rows, load, tiers, self._switching_cost, rng.permutation(self._free)):
                break
        counted = tiers[self._sampled]
        return np.bincount(counted, minlength=len(prices)) / len(counted) - self.target


def _trials(world: Placement, design: Design, seed: int, switching_cost: float) -> Iterator[_Trial]:
    """One drop after another, without those that have no station or no user to count."""
    index, empty = FIRST_DROP, 0
    while True:
        try:
            game = LocalGame.on_drop(world, design.spectrum_share, seed, index)
        except EmptyDropError:
            if (empty := empty + 1) > 100:
                raise
        else:
            empty = 0
            yield _Trial(game, design, seed, switching_cost)
        index += 1


def _fitted(trials: list[_Trial], world: Placement) -> Array:
    target = np.mean([trial.target for trial in trials], axis=0)
    rates = np.mean([trial.rates for trial in trials], axis=0)
    search = PriceSearch(target, rates, world.bandwidth_mhz)
    while not search.ended and search.tries < _MOST_TRIES:
        miss = np.mean([trial.miss(search.prices) for trial in trials], axis=0)
        if np.abs(miss).max() <= _PRECISION:
            return search.prices
        search.tell(target + miss)
    return search.best


def _tested(world: Placement, prices: Array, target: Array, misses: Array) -> PriceFit:
    count, miss, spread = len(misses), misses.mean(axis=0), misses.std(axis=0, ddof=1)
    margin = stdtrit(count - 1, 0.975) * spread / math.sqrt(count)
    rows = np.column_stack([prices, target, miss, margin, spread]).tolist()
    tiers = tuple(
        TierFit(name, price, aim, aim + off, off, (off - half, off + half), deviation)
        for name, (price, aim, off, half, deviation) in zip(world.names, rows, strict=True)
    )
    worst, warnings = int(np.abs(miss).argmax()), []
    if abs(miss[worst]) > LocalGame.share_tolerance:
        warnings.append(
            f"Over {count} fresh drops, the fitted surcharges leave the mean share of "
            f"{world.names[worst]} {abs(miss[worst]):.2g} ± {margin[worst]:.2g} from its target."
        )
    largest = float(abs(miss[worst]))
    return PriceFit(tiers, count, count, largest, float(spread.max()), tuple(warnings))
