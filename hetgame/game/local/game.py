"""The local game: a user of a drop picks the tier whose cell pays it best."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game.base_game import FEW_USERS, Game, Prospects, require_room
from hetgame.game.local.best_response import (
    ALONE,
    CELL,
    COLUMNS,
    COST,
    Counts,
    best_tier,
    best_tier_against,
    fill_gains,
    fill_prospects,
    move,
    sharing_under,
    take_turns,
    take_turns_against,
)
from hetgame.game.local.costs import costs_within_reach
from hetgame.game.optimum import Optimum
from hetgame.game.subclassing import compiles_turns
from hetgame.results import Note
from hetgame.scenario import Scenario
from hetgame.theory import Array, rate_rule

_LEAST_DENSITY = 1e-6  # of users per km², that a scenario can have
_ROUNDING = 1e-9  # so that a link with just the least efficiency counts as serving

TARGETS_OF_THE_DROP = Note("The targets are the shares that the design's bias gives on this drop.")


class EmptyDropError(InputError):
    """A drop has no station, or no user who counts."""


@compiles_turns
class LocalGame(Game):
    """Utility (the rate that it would get alone)/(users in the cell, itself included) − cost_k.

    A choice is a tier's index. The bias that selects it is 1 for that tier and 0 for the rest.
    Leaving its tier costs a user `switching_cost`, in Mbit/s.

    `service` gives the rates of the `drop` under the spectrum split in force. `rows` holds the same
    links, with the costs, in the form that the compiled best responses read.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> game = hetgame.HetNetModel(town, game="local", pricing="none").game
    >>> game.best_response(user=0) == int(game.prospects()[0].argmax())
    True
    """

    name = "local"
    tolerance = 0.0
    share_tolerance = 0.01
    precision = 0.005
    mixed = False
    repeats = True

    world: radio.Placement
    switching_cost = 0.0
    drop_index = 0
    lasting_bias: Array | None = None
    """Where users move, the bias that each was last given. One who is not free keeps to it."""

    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        if agents is not None:
            raise InputError(
                "agents: has no meaning in the local game, which has one agent for each user of "
                "the drop; change user_density_per_km2 or the area instead"
            )
        self.world = radio.place(world)
        self.check(self.world, self.world)
        self._seed = seed
        self._crowds_drawn = 0
        self._use_drop(radio.draw_drop(self.world, seed, self.drop_index))
        self._tier = np.zeros(len(self.drop.users), dtype=np.intp)

    @classmethod
    def on_drop(cls, world: Scenario, spectrum: Array, seed: int, index: int) -> "LocalGame":
        """The game on another drop of the seed than its first, without agents."""
        game = cls.__new__(cls)
        game.drop_index = index
        cls.__init__(game, world, None, 0, seed)
        game.configure(world, spectrum)
        return game

    @classmethod
    def check(cls, world: Scenario, before: Scenario) -> None:
        if world.traffic is not None:
            raise InputError(
                f"game: {cls.__name__} knows nothing of [traffic]; give 'local', or a subclass of "
                "hetgame.game.TrafficGame"
            )
        cls._check_drop(world, before)

    @staticmethod
    def _check_drop(world: Scenario, before: Scenario) -> None:
        listed = world.sites is not None and world.sites.users_file
        if listed and world.user_density_per_km2 != before.user_density_per_km2:
            raise InputError("the user density cannot change: the users come from a file")
        setting = "user_density_per_km2, or area.side_km or sites.bounds"
        require_room(radio.mean_users(world), len(world.tiers), setting)
        radio.require_memory(world)

    def set_margins(self, switching_cost: float | None, tolerance: float) -> None:
        if switching_cost:
            self.switching_cost = float(switching_cost)

    def _use_drop(self, drop: radio.Drop) -> None:
        """Play on this drop from the next `configure` on."""
        if not drop.sampled.any() or not any(map(len, drop.stations)):
            raise EmptyDropError(
                "the local game's drop has no station or no sampled user: "
                "raise the densities or the area"
            )
        self.drop = drop
        self.sampled = drop.sampled
        self._links: radio.Links | None = None
        self._optimum: Optimum | None = None

    def relocate(self, drop: radio.Drop, links: radio.Links) -> None:
        """Take the same users in other places, on their tiers. The `costs` must be given again."""
        self._use_drop(drop)
        self._links = links
        self.configure(self.world, self.spectrum)

    @property
    def links(self) -> radio.Links:
        """The drop's users × tiers table."""
        if self._links is None:
            self._links = radio.link_table(self.world, self.drop)
        return self._links

    @property
    def profile(self) -> Array:  # type: ignore[override]
        return np.eye(len(self.spectrum)).take(self._tier, axis=0)

    @property
    def costs(self) -> Array:
        return self.rows[:, :, COST].copy()

    @costs.setter
    def costs(self, costs: Array) -> None:
        self.rows[:, :, COST] = costs_within_reach(costs, self.links.station >= 0)

    def configure(self, world: Scenario, spectrum: Array) -> None:
        world = radio.place(world, like=self.world)
        if world.layout is not self.world.layout:
            self._use_drop(radio.resampled(world, self.drop.on(world)))
        if self._optimum is not None and not np.array_equal(spectrum, self.spectrum):
            self._optimum = None
        super().configure(world, spectrum)
        self._serve()
        self._fill_rows()
        stranded = self.links.serving_cell(self._tier) < 0
        if stranded.any():
            self._tier[stranded] = self.tiers_under(np.ones(len(spectrum)))[stranded]
        self.show(None)

    def _serve(self) -> None:
        """Work out what the links carry under the split in force."""
        self.service = self._service_under(self.spectrum)
        if self._optimum is None:
            self._optimum = Optimum(self.links.cell, self.service.peak_mbps, self._servable())

    def _service_under(self, spectrum: Array) -> radio.Service:
        return radio.Service(self.world, self.links, spectrum)

    def _fill_rows(self) -> None:
        """Lay out the links for the compiled code, with no costs yet."""
        no_cell = self.links.cell_count  # one more cell stands for a tier without a station
        self.cell_count = no_cell + 1
        self.rows = np.zeros((*self.links.cell.shape, COLUMNS))
        self.rows[:, :, CELL] = np.where(self.links.cell < 0, no_cell, self.links.cell)
        self.rows[:, :, ALONE] = self.service.peak_mbps

    def _servable(self) -> NDArray[np.bool_]:
        """The users to whom some tier gives a rate that counts."""
        least_efficiency = self.world.rate_factors * rate_rule(self.world).least
        least_mbps = (1 - _ROUNDING) * least_efficiency * self.service.width_mhz
        peak_mbps = self.service.peak_mbps
        return np.count_nonzero((peak_mbps >= least_mbps) & (peak_mbps > 0), axis=1) > 0

    @property
    def optimum(self) -> Optimum | None:
        """None for a subclass with rates of its own, of which the optimum says nothing."""
        return self._optimum if type(self).rates is LocalGame.rates else None

    def tiers(self) -> Counts:
        return self._tier.copy()

    @property
    def rate_ceiling(self) -> float:
        usual = super().rate_ceiling
        best = float(self.service.peak_mbps.max())
        return usual if best <= usual else 2 * best

    def resize(self, world: Scenario, rng: np.random.Generator) -> NDArray[np.intp]:
        old = self.world.user_density_per_km2
        new = world.user_density_per_km2
        stay = np.flatnonzero(rng.random(len(self._tier)) < new / old)
        drop = self.drop.keeping_users(stay)
        if new - old >= _LEAST_DENSITY:
            self._crowds_drawn += 1
            crowd = self.world.with_user_density(new - old)
            drop = drop.joined_by(radio.draw_drop(crowd, self._seed, self._crowds_drawn))
            drop = radio.resampled(self.world, drop)
        self._use_drop(drop)
        self._tier = np.pad(self._tier[stay], (0, len(drop.users) - len(stay)))
        return stay

    def fail(self, tier: int, share: float, rng: np.random.Generator) -> None:
        """Remove stations at random. Of real sites, `configure` takes those that the world has."""
        if self.world.tiers[tier].layout != "sites":
            count = len(self.drop.stations[tier])
            kept = rng.permutation(count) >= round(share * count)
            self._use_drop(radio.resampled(self.world, self.drop.keeping_stations(tier, kept)))

    def _on_own_tier(self, column: int) -> Array:
        """Each user's entry of `rows` on its own tier. One flat index is quicker than three."""
        users, tiers, columns = self.rows.shape
        return self.rows.take((np.arange(users) * tiers + self._tier) * columns + column)

    def tiers_under(self, bias: Array, users: slice = slice(None)) -> NDArray[np.intp]:
        """The tiers that a bias selects for some users.

        One bias for all is the network's, which also spreads a sector's users over its carriers. A
        row for each user is that user's own choice.
        """
        if np.ndim(bias) == 1:
            return self.service.associate(bias)[users]
        return radio.associate(self.world, self.links.of_users(users), bias)

    def _count_loads(self) -> NDArray[np.intp]:
        return np.bincount(self._on_own_tier(CELL).astype(np.intp), minlength=self.cell_count)

    def place(self, bias: Array, users: slice) -> None:
        if self.lasting_bias is not None:
            self.lasting_bias[users] = bias
        chosen = self.tiers_under(bias, users).tolist()
        for user, tier in zip(range(len(self._tier))[users], chosen, strict=True):
            self.adopt(user, tier)

    def shares(self) -> Array:
        tiers = self._tier[self.sampled]
        return np.bincount(tiers, minlength=len(self.spectrum)) / len(tiers)

    def biases(self, users: slice) -> Array:
        return np.eye(len(self.spectrum))[self._tier[users]]

    def shares_of(self, user: int) -> Array:
        return np.eye(len(self.spectrum))[self._tier[user]]

    def show(self, profile: Array | None) -> None:
        self._loads = self._count_loads()
        self._shown_sharing = None
        if profile is not None:
            shown = np.ascontiguousarray(profile, dtype=float)
            if shown.shape != self.rows.shape[:2]:
                raise InputError(
                    f"profile: give a row of shares for each user, of shape {self.rows.shape[:2]}, "
                    f"not {shown.shape}"
                )
            self._shown_sharing = sharing_under(self.rows, shown, self.cell_count)

    def best_response(self, user: int) -> int:
        shown = self._shown_sharing
        if shown is None:
            return best_tier(self.rows, self._loads, self._tier, self.switching_cost, user)
        return best_tier_against(self.rows, shown, self._tier, self.switching_cost, user)

    def adopt(self, user: int, choice: int) -> None:
        whole = isinstance(choice, (int, np.integer))
        if not (whole and move(self.rows, self._loads, self._tier, user, choice)):
            raise InputError(f"user {user}: give the index of a tier with stations, not {choice!r}")

    def compiled_turns(self, order: Counts) -> None:
        shown = self._shown_sharing
        if shown is None:
            take_turns(self.rows, self._loads, self._tier, self.switching_cost, order)
        else:
            take_turns_against(
                self.rows, self._loads, shown, self._tier, self.switching_cost, order
            )

    def prospects_of(self, user: int, shares: Array | None) -> Prospects:
        table = np.empty((len(Prospects._fields), len(self.spectrum)))
        shown = self._shown_sharing
        held = self._tier[user]
        fill_prospects(self.rows, self._loads, shown, held, self.switching_cost, user, table)
        return Prospects(table[0], table[1])

    def adopt_all(self, tiers: Counts) -> None:
        """Move all users at once. One whose new tier has no station stays where it is."""
        self._tier[:] = np.where(self.empty_tiers()[tiers], self._tier, tiers)
        self.show(None)

    def rates(self) -> Array:
        return self.service.rates(self._tier).mbps

    def prospects(self) -> Array:
        """The rate that each user would get on each tier, if no other user moved."""
        joining = np.arange(len(self.spectrum)) != self._tier[:, None]
        present = self._count_loads()[self.rows[:, :, CELL].astype(np.intp)]
        return self.rows[:, :, ALONE] / np.where(joining, present + 1, present)

    def gains(self) -> Array:
        gains = np.empty(len(self._tier))
        fill_gains(self.rows, self._count_loads(), self._tier, self.switching_cost, gains)
        return gains

    def on_closed_tier(self) -> NDArray[np.bool_]:
        return np.isinf(self._on_own_tier(COST))

    def utilities(self, rates: Array) -> Array:
        return rates - self._on_own_tier(COST)

    def position(self, user: int) -> tuple[float, float]:
        x, y = self.drop.users[user].tolist()
        return x, y

    def snapshot(self, seed: int) -> radio.Snapshot:
        """The game's own drop, with each user on the tier that it chose."""
        return radio.Snapshot.of(self.world, self.drop, self.links, self.spectrum, self._tier)

    def empty_tiers(self) -> NDArray[np.bool_]:
        return np.all(self.links.station < 0, axis=0)

    def cautions(self) -> Iterator[str]:
        if not self._has_formulas and len(self.spectrum) > 1:
            yield TARGETS_OF_THE_DROP
        users = int(self.sampled.sum())
        if users < FEW_USERS:
            yield f"Only {users} users count in this drop, so shares are coarse: raise the area."

    @property
    def _has_formulas(self) -> bool:
        world = self.world
        return world.is_poisson and not world.beyond_formulas and world.traffic is None

    def aim(self, design: Design) -> Design:
        """Where the formulas do not hold, what the design's bias gives on this drop."""
        if self._has_formulas:
            return super().aim(design)
        tier, rates = self._outcome_under(design.bias, design.spectrum_share)
        tiers = []
        for k, plan in enumerate(design.tiers):
            own = rates[tier == k]
            rate = float(own.mean()) if own.size else plan.rate_mbps
            share = own.size / len(rates)
            tiers.append(replace(plan, association_share=share, rate_mbps=rate))
        mean = float(rates.mean()) if np.isnan(design.mean_rate_mbps) else design.mean_rate_mbps
        return replace(design, tiers=tuple(tiers), mean_rate_mbps=mean)

    def obedient(self, bias: Array) -> tuple[Array, Array]:
        """The sampled users' shares by tier, and their rates, if all users took `bias`."""
        tier, rates = self._outcome_under(bias, self.spectrum)
        return np.bincount(tier, minlength=len(bias)) / len(rates), rates

    def rates_under(self, bias: Array) -> Array:
        return self._rates_on(self.tiers_under(bias), self.service)

    def _rates_on(self, tier: Counts, service: radio.Service) -> Array:
        return service.rates(tier).mbps

    def _outcome_under(self, bias: Array, spectrum: Array) -> tuple[NDArray[np.intp], Array]:
        """Each sampled user's tier and rate, if all users took `bias`."""
        service = self.service
        if not np.array_equal(spectrum, self.spectrum):
            service = self._service_under(spectrum)
        tier = service.associate(bias)
        counted = self.drop.sampled & service.admitted
        return tier[counted], self._rates_on(tier, service)[counted]
