"""The local game under traffic: a user weighs its throughput against the price of its airtime."""

from collections.abc import Iterator, Sequence
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.errors import InputError, counted
from hetgame.game.base_game import Prospects
from hetgame.game.local import EmptyDropError, LocalGame
from hetgame.game.local.best_response import COST, Counts
from hetgame.game.population import Population
from hetgame.game.subclassing import compiles_turns
from hetgame.game.traffic.best_found import BestFound
from hetgame.game.traffic.unrest import is_stalled
from hetgame.radio.traffic import best_response
from hetgame.radio.traffic.airtime import felt_prices
from hetgame.radio.traffic.choices import AssociationOutcome
from hetgame.radio.traffic.coupling import UNSETTLED
from hetgame.radio.traffic.seats import Seats
from hetgame.radio.traffic.turns import LEAST_GAIN, Round, Terms
from hetgame.scenario import Scenario
from hetgame.theory import Array, rate_rule
from hetgame.wording import percent

_MOST_ROUNDS = 60  # without agents; users who rest at all do so in far fewer


class Shuffler(Protocol):
    """A source of orders of turns, such as a NumPy generator."""

    def permutation(self, users: Counts, /) -> Counts:
        """The users in a new order."""


@compiles_turns
class TrafficGame(LocalGame):
    """Utility x exp(−p t) − cost_k, in Mbit/s. It is "local" in a scenario with `[traffic]`.

    A user of demand d and peak rate c has the throughput x while it downloads, and takes the
    airtime t = min(d, x)/c. The price p of its cell is in log rate, so without surcharges it takes
    the tier with the highest ln x − p t.

    A user foresees its share of any cell exactly, and takes the interference as given: peak rates
    are those of the round's start. It moves only for more than the share `least_gain` of its
    priced rate. One who is refused has no rate, pays nothing, and is not `sampled`.
    On several bands the interference follows the moves within a round too.

    >>> town = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
    >>> game = hetgame.HetNetModel(town, method="max-power").game
    >>> game.name, len(game.load.utilisation) == len(game.airtime_prices)
    ('local', True)
    """

    tolerance = LEAST_GAIN
    repeats = True
    least_gain = tolerance

    felt_prices: Array
    _optimum: BestFound | None
    _has_unsettled_load = False  # under a bias, or in an earlier round of users who move

    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        super().__init__(world, agents, usual_agents, seed)
        self._own_demand_mbps = np.full(len(self._tier), np.nan)
        self._sensitivity = np.ones(len(self._tier))
        self.airtime_prices = np.empty(0)

    @classmethod
    def check(cls, world: Scenario, before: Scenario) -> None:
        if world.traffic is None:
            raise InputError(f"game: {cls.__name__} needs a scenario with [traffic]")
        cls._check_drop(world, before)

    def set_margins(self, switching_cost: float | None, tolerance: float) -> None:
        super().set_margins(switching_cost, tolerance)
        self.least_gain = min(self.least_gain, tolerance)

    # The network, and who offers what.

    def configure(self, world: Scenario, spectrum: Array) -> None:
        super().configure(world, spectrum)
        self.sampled = self.drop.sampled & self.service.admitted
        if not self.sampled.any():
            raise EmptyDropError(
                "every user of the local game's drop is refused: lower traffic.min_peak_mbps"
            )
        has_same_cells = len(self.airtime_prices) == self.links.cell_count
        self.charge_airtime(self.airtime_prices if has_same_cells else None)

    def _serve(self) -> None:
        self.service = self._service_under(self.spectrum)
        self._choices = self.service.choices
        self._optimum = BestFound(self._choices)
        self._solved: AssociationOutcome | None = None

    def _service_under(self, spectrum: Array) -> radio.Service:
        assert self.world.traffic is not None
        demand_mbps = np.nan_to_num(self._own_demand_mbps, nan=self.world.traffic.demand_mbps)
        return radio.Service(self.world, self.links, spectrum, demand_mbps=demand_mbps)

    def resize(self, world: Scenario, rng: np.random.Generator) -> NDArray[np.intp]:
        stay = super().resize(world, rng)
        self._own_demand_mbps = np.full(len(self._tier), np.nan)  # until the users are seated
        self._sensitivity = np.ones(len(self._tier))
        return stay

    def seat(self, population: Population) -> None:
        self._sensitivity = population.sensitivity
        by_group = np.array([group.demand_mbps or np.nan for group in population.groups])
        own_demand_mbps = by_group[population.member]
        if not np.array_equal(own_demand_mbps, self._own_demand_mbps, equal_nan=True):
            self._own_demand_mbps = own_demand_mbps
            self._serve()
            self.show(None)

    @property
    def outcome(self) -> AssociationOutcome:
        """What follows from the users' present tiers."""
        if self._solved is None or not np.array_equal(self._solved.tier, self._tier):
            self._solved = AssociationOutcome(self._choices, self._tier)
        return self._solved

    @property
    def load(self) -> radio.Load:
        """The cells' utilisations and the users' rates, under the present tiers."""
        return self.outcome.load

    # Prices.

    @LocalGame.costs.setter  # type: ignore[attr-defined]
    def costs(self, costs: Array) -> None:
        paid = np.where(self.service.admitted[:, None], costs, 0.0)
        LocalGame.costs.fset(self, paid)  # type: ignore[attr-defined]

    def charge_airtime(self, prices: Array | None) -> None:
        cells = self.links.cell_count
        prices = np.zeros(cells) if prices is None else np.array(prices, dtype=float)
        if prices.shape != (cells,) or not (np.isfinite(prices) & (prices >= 0)).all():
            raise InputError(
                f"airtime_prices: give {cells} finite prices of at least 0, one a cell"
            )
        self.airtime_prices = prices
        self.felt_prices = felt_prices(prices, self._choices.cell, self._sensitivity)

    def reprice_airtime(self, prices: Array | None) -> bool:
        if prices is None or np.array_equal(prices, self.airtime_prices):
            return False
        self.charge_airtime(prices)
        return True

    def by_tier(self, by_cell: Array) -> Array:
        """Each tier's mean of a figure, over its airtime; over its cells alike if all are idle."""
        tiers = len(self.spectrum)
        tier = self.links.tier_of_cell
        utilisation = self.load.utilisation
        is_idle = np.bincount(tier, utilisation, tiers) == 0
        weights = np.where(is_idle[tier], 1.0, utilisation)
        totals = np.bincount(tier, weights, tiers)
        return np.bincount(tier, weights * by_cell, tiers) / np.where(totals > 0, totals, 1)

    def priced(self, rates: Array) -> Array:
        return rates * self._share_kept(radio.on_own_tier(self.felt_prices, self._tier))

    def airtime_payments(self) -> Array:
        posted = self.airtime_prices[self.links.serving_cell(self._tier)]
        return self.load.throughput_mbps * (1 - self._share_kept(posted))

    def _share_kept(self, prices: Array) -> Array:
        load = self.load
        airtime = load.carried_mbps / np.where(load.peak_mbps > 0, load.peak_mbps, np.inf)
        return np.exp(-np.minimum(prices * airtime, best_response.HIGHEST_BILL))

    # Turns.

    def show(self, profile: Array | None) -> None:
        super().show(profile)
        self._live: Round | None = None
        self._frozen = None if profile is None else self.outcome.seats(np.asarray(profile, float))

    def _round(self) -> Round:
        """The turns since the last `show`. The first user to look fixes the interference."""
        if self._live is None:
            self._live = Round(self.outcome)
        return self._live

    def _seats(self) -> Seats:
        """As users see them."""
        return self._round().seats if self._frozen is None else self._frozen

    def _terms(self, seats: Seats) -> tuple[Seats, Array, Array, Counts, float]:
        return seats, self.felt_prices, self.rows[:, :, COST], self._tier, self.switching_cost

    def best_response(self, user: int) -> int:
        return best_response.best_tier(*self._terms(self._seats()), self.least_gain, user)

    def adopt(self, user: int, choice: int) -> None:
        held = self._tier[user]
        super().adopt(user, choice)
        if self._live is not None and choice != held:
            self._live.move(user, held, self._tier[user])

    def place(self, bias: Array, users: slice) -> None:
        self._live = None
        super().place(bias, users)

    def compiled_turns(self, order: Counts) -> None:
        if self._frozen is None:
            costs = self.rows[:, :, COST]
            terms = Terms(self.felt_prices, costs, self.switching_cost, self.least_gain)
            self._round().take_turns(terms, self._tier, order)
        else:
            seen = self._terms(self._frozen)
            best_response.take_turns(*seen, self.least_gain, order, False, np.inf)
        self._loads = self._count_loads()

    def prospects_of(self, user: int, shares: Array | None) -> Prospects:
        table = np.empty((len(Prospects._fields), len(self.spectrum)))
        best_response.fill_prospects(*self._terms(self._seats()), user, table)
        return Prospects(table[0], table[1])

    def come_to_rest(self, movers: Counts, rng: Shuffler, held: bool = False) -> bool:
        """Let the `movers` take turns, without agents, until none moves. False if some still do.

        The interference is solved again as in play, unless it is `held`.
        """
        take_turns = self.take_turns
        if held:
            self._round().hold()
            take_turns = self.compiled_turns
        moves: list[int] = []
        while len(moves) < _MOST_ROUNDS and not self.has_stalled(moves):
            before = self.tiers()
            take_turns(rng.permutation(movers))
            moves.append(int(np.count_nonzero(before != self._tier)))
            if not moves[-1]:
                return True
        return False

    def has_stalled(self, moves: Sequence[int]) -> bool:
        """Only on several bands, where each move takes interference from one to another."""
        return self._choices.has_several_bands and is_stalled(moves, len(self._tier))

    def copy(self) -> Self:
        twin = super().copy()
        twin._optimum = None  # what a twin finds must not change this game's efficiency
        return twin

    # What users get.

    def rates(self) -> Array:
        if self.users_move and not self.load.settled:
            self._has_unsettled_load = True
        return self._shown_to_optimum(self.load.throughput_mbps.copy())

    def _shown_to_optimum(self, rates: Array) -> Array:
        if self._optimum is not None:
            self._optimum.shown(rates)
        return rates

    def prospects(self) -> Array:
        """The rate that each user would get on each tier, with the interference as it is."""
        rates = np.empty(self.felt_prices.shape)
        best_response.fill_rates(self.outcome.seats(), rates)
        return rates

    def gains(self) -> Array:
        gains = np.empty(len(self._tier))
        best_response.fill_gains(*self._terms(self.outcome.seats()), gains)
        return gains

    def utilities(self, rates: Array) -> Array:
        return super().utilities(self.priced(rates))

    @property
    def rate_ceiling(self) -> float:
        most = float(self.world.rate_factors.max()) * rate_rule(self.world).most
        return 2 * most * float(self.service.width_mhz.max())

    @property
    def optimum(self) -> BestFound | None:
        """None for a subclass with rates of its own, of which the search says nothing."""
        return self._optimum if type(self).rates is TrafficGame.rates else None

    def load_under(self, bias: Array) -> radio.Load:
        """The load if all users took `bias`."""
        load = AssociationOutcome(self._choices, self.tiers_under(bias)).load
        if not load.settled:
            self._has_unsettled_load = True
        self._shown_to_optimum(load.throughput_mbps)
        return load

    def _rates_on(self, tier: Counts, service: radio.Service) -> Array:
        rates = super()._rates_on(tier, service)
        return self._shown_to_optimum(rates) if service is self.service else rates

    def unpriced(self, free: NDArray[np.bool_]) -> tuple[Array, bool]:
        """The rates after turns of the `free` from max power, without prices; and if they rest.

        That is another game than this one. A result's replay has this one's start and turns.
        """
        twin = self.copy()
        twin.costs = np.zeros(self.felt_prices.shape)
        twin.charge_airtime(None)
        twin.adopt_all(np.where(free, self.tiers_under(np.ones(len(self.spectrum))), self._tier))
        at_rest = twin.come_to_rest(np.flatnonzero(free), np.random.default_rng(self._seed))
        return twin.rates(), at_rest

    # Descriptions.

    @property
    def refused_share(self) -> float:
        """Of the users who count."""
        return float(1 - self.sampled.sum() / self.drop.sampled.sum())

    def readings(self) -> dict[str, float]:
        prices = self.by_tier(self.airtime_prices).tolist()
        return {
            **{
                f"airtime_price_{name}": p for name, p in zip(self.world.names, prices, strict=True)
            },
            "utilisation": self.load.mean_utilisation,
            "overloaded_share": self.load.overloaded_share,
            "refused_share": self.refused_share,
        }

    def snapshot(self, seed: int) -> radio.Snapshot:
        """The game's own drop, with each user's demand, and each station's `airtime_price`."""
        demand_mbps = self.service.demand_mbps
        snapshot = radio.Snapshot.of(
            self.world, self.drop, self.links, self.spectrum, self._tier, demand_mbps
        )
        snapshot.stations["airtime_price"] = self.airtime_prices
        return snapshot

    def cautions(self) -> Iterator[str]:
        yield from super().cautions()
        load = self.load
        if self._has_unsettled_load or not load.settled:
            yield UNSETTLED
        overloaded = np.count_nonzero(load.overloaded[load.inside])
        if overloaded:
            when = "the game's last round" if self.users_move else "the game"
            yield (
                f"In {when}, {counted(overloaded, 'cell', 'is', 'are')} overloaded, and "
                f"{percent(load.uncarried_share(self.sampled))} of the demand is not carried. "
                "The command capacity finds the demand that fits."
            )


def local_game_of(world: Scenario) -> type[LocalGame]:
    """The class that plays the game "local" in a scenario."""
    return LocalGame if world.traffic is None else TrafficGame
