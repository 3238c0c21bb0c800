"""Surcharges that give selfish users the design's shares on the average drop."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from hetgame.design import Design, place_for
from hetgame.game.local import EmptyDropError, LocalGame, checked_switching_cost, costs_within_reach
from hetgame.game.local.best_response import CELL, COST, Counts, take_turns
from hetgame.game.population import Population, surcharge_costs
from hetgame.game.pricing.search import PriceSearch
from hetgame.game.traffic import TrafficGame, local_game_of
from hetgame.options import SEED
from hetgame.radio import Placement, link_maker, on_own_tier
from hetgame.results import DEFAULT_SEED, Result
from hetgame.scenario import ScenarioSource
from hetgame.statistics import mean_margin
from hetgame.theory import Array
from hetgame.wording import figure, points

FIRST_DROP = 2_000_000  # so that no game, simulation or tuning with the same seed meets these
_DROPS = (16, 400)  # the first batch and the most: to fit on, and as many again to test on
_LEAST_DROPS = 4
_MOST_USERS = 80_000  # in all the fitting drops
_MOST_USERS_IF_QUICK = 1_500_000  # the same, where links cost little
_MOST_USERS_UNDER_TRAFFIC = 12_000  # the same, where rounds cost much
_USERS_A_DROP = 500  # as many as take the time that a drop takes however few it has
_STANDARD_ERROR = 0.0015  # of a mean share, that the number of drops aims at
_MORE_TO_BE_SAFE = 1.5  # times the drops that this takes, since a few can understate the spread
_MOST_EMPTY_DROPS = 100  # in a row
_PRECISION = 0.001
_MOST_TRIES = 60
_MOST_TRIES_UNDER_TRAFFIC = 15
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


def fit_surcharges(
    design: Design,
    *,
    scenario: ScenarioSource | None = None,
    seed: int = DEFAULT_SEED,
    switching_cost: float | None = None,
) -> PriceFit:
    """Fit surcharges for a design on some drops, and test them on as many fresh ones.

    The surcharges aim at the shares of the `design` in the `scenario`, by default the design's own.
    The `seed` draws the drops. On each, the local game is played in turns from max power, with the
    scenario's groups and with the `switching_cost`, in Mbit/s.

    The first 16 drops show how much drops differ, and more are added to bring the standard error of
    a mean share to 0.0015. There are 4 to 400, and within those limits they hold at most 1.5
    million users, or 80,000 on a radio other than the paper's. Under traffic they hold at most
    12,000, and at most 15 sets of prices are tried.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> fit = fit_surcharges(hetgame.solve(town))
    >>> fit.miss < 0.01 < fit.spread
    True
    """
    world = place_for(design, scenario)
    drops = _trials(world, design, SEED.check(seed), checked_switching_cost(switching_cost))
    if len(world.tiers) == 1:
        return PriceFit((TierFit(world.names[0], 0.0, 1.0),), 0)
    most = _most_drops(world)
    trials = list(itertools.islice(drops, min(_DROPS[0], most)))
    prices = _fitted(trials, world)
    if world.identical_drops:
        tiers = map(TierFit, world.names, prices.tolist(), trials[0].target.tolist())
        doubt = "Files fix every position, so there are no fresh drops to test the surcharges on."
        return PriceFit(tuple(tiers), 1, warnings=(doubt,))
    if len(trials) < most:
        missing = min(_drops_needed(trials, prices), most) - len(trials)
        if missing > 0:
            trials += itertools.islice(drops, missing)
            prices = _fitted(trials, world)
    count = len(trials)
    del trials  # to make room for the fresh drops
    return _tested(world, prices, itertools.islice(drops, count))


class _FittingDrop:
    """What it takes to play one drop again and again, with no agents."""

    def __init__(self, game: LocalGame, design: Design, seed: int, switching_cost: float) -> None:
        aim = game.aim(design)
        self.target = aim.association_share
        self.rates = np.nan_to_num([tier.rate_mbps for tier in aim.tiers])
        self._seed = (seed, game.drop_index)
        self._switching_cost = switching_cost
        self._rows = game.rows
        self._cells = game.cell_count
        self._has_station = game.links.station >= 0
        self._sampled = game.sampled
        self._start = game.tiers_under(np.ones(len(self.target)))
        population = Population(game.world)
        nobody = np.empty(0, np.intp)
        population.renew(nobody, len(self._start), np.random.default_rng(self._seed))
        game.seat(population)
        self._sensitivity = population.sensitivity
        self._movers = np.flatnonzero(population.free)

    def miss(self, prices: Array) -> Array:
        """The shares at which users come to rest under these prices, less the targets."""
        counted = self._resting_tiers(surcharge_costs(self._sensitivity, prices))[self._sampled]
        return np.bincount(counted, minlength=len(prices)) / len(counted) - self.target

    def _resting_tiers(self, costs: Array) -> Counts:
        rows = self._rows
        rows[:, :, COST] = costs_within_reach(costs, self._has_station)
        tiers = self._start.copy()
        cells = on_own_tier(rows[:, :, CELL], tiers).astype(np.intp)
        load = np.bincount(cells, minlength=self._cells)
        rng = np.random.default_rng(self._seed)
        for _ in range(_MOST_ROUNDS):
            order = rng.permutation(self._movers)
            moved = take_turns(rows, load, tiers, self._switching_cost, order)
            if not moved:
                break
        return tiers


class _FittingDropUnderTraffic(_FittingDrop):
    """It keeps the whole game, since each round needs the load solved again."""

    def __init__(self, game: LocalGame, design: Design, seed: int, switching_cost: float) -> None:
        super().__init__(game, design, seed, switching_cost)
        assert isinstance(game, TrafficGame)
        game.switching_cost = switching_cost
        self._game = game

    def _resting_tiers(self, costs: Array) -> Counts:
        game = self._game
        game.costs = costs
        game.adopt_all(self._start)
        game.come_to_rest(self._movers, np.random.default_rng(self._seed))
        return game.tiers()


def _trials(
    world: Placement, design: Design, seed: int, switching_cost: float
) -> Iterator[_FittingDrop]:
    """One drop after another, without those that have no station or no user to count."""
    empty_in_a_row = 0
    for index in itertools.count(FIRST_DROP):
        try:
            game = local_game_of(world).on_drop(world, design.spectrum_share, seed, index)
        except EmptyDropError:
            empty_in_a_row += 1
            if empty_in_a_row > _MOST_EMPTY_DROPS:
                raise
        else:
            empty_in_a_row = 0
            kind = _FittingDropUnderTraffic if isinstance(game, TrafficGame) else _FittingDrop
            yield kind(game, design, seed, switching_cost)


def _most_drops(world: Placement) -> int:
    """How many drops a fit can afford."""
    if world.identical_drops:
        return 1
    users = _MOST_USERS_IF_QUICK if link_maker(world).is_quick else _MOST_USERS
    if world.traffic is not None:
        users = _MOST_USERS_UNDER_TRAFFIC
    affordable = users / (world.mean_users + _USERS_A_DROP)
    return int(np.clip(affordable, _LEAST_DROPS, _DROPS[1]))


def _drops_needed(trials: list[_FittingDrop], prices: Array) -> int:
    """How many drops bring a mean share's standard error down, if they differ as these do."""
    spread = np.std([trial.miss(prices) for trial in trials], axis=0, ddof=1).max()
    return math.ceil(_MORE_TO_BE_SAFE * (spread / _STANDARD_ERROR) ** 2)


def _fitted(trials: list[_FittingDrop], world: Placement) -> Array:
    """The prices under which the mean shares of these drops come nearest to their mean target."""
    target = np.mean([trial.target for trial in trials], axis=0)
    rates = np.mean([trial.rates for trial in trials], axis=0)
    search = PriceSearch(target, rates, world.bandwidth_mhz)
    most_tries = _MOST_TRIES if world.traffic is None else _MOST_TRIES_UNDER_TRAFFIC
    while not search.ended and search.tries < most_tries:
        miss = np.mean([trial.miss(search.prices) for trial in trials], axis=0)
        if np.abs(miss).max() <= _PRECISION:
            return search.prices
        search.tell(target + miss)
    return search.best


def _tested(world: Placement, prices: Array, fresh: Iterable[_FittingDrop]) -> PriceFit:
    """How the prices fare on drops that they were not fitted to."""
    outcomes = np.array([(trial.target, trial.miss(prices)) for trial in fresh])
    count = len(outcomes)
    target = outcomes[:, 0].mean(axis=0)
    misses = outcomes[:, 1]
    miss = misses.mean(axis=0)
    margin = mean_margin(misses)
    spread = misses.std(axis=0, ddof=1)
    tiers = tuple(
        TierFit(
            name=name,
            surcharge=float(prices[k]),
            target_share=float(target[k]),
            association_share=float(target[k] + miss[k]),
            miss=float(miss[k]),
            miss_ci95=(float(miss[k] - margin[k]), float(miss[k] + margin[k])),
            spread=float(spread[k]),
        )
        for k, name in enumerate(world.names)
    )
    worst = int(np.abs(miss).argmax())
    largest_miss = float(abs(miss[worst]))
    warnings = []
    if largest_miss > LocalGame.share_tolerance:
        warnings.append(
            f"Over {count} fresh drops, the fitted surcharges leave the mean share of "
            f"{world.names[worst]} {points(largest_miss)} from its target, give or take "
            f"{figure(100 * margin[worst], 2)}."
        )
    return PriceFit(tiers, count, count, largest_miss, float(spread.max()), tuple(warnings))
