"""The local game: a user of a drop picks the tier whose nearest station pays it best."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.compiled import compiled, inlined
from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game.payoff import MAX_AGENTS, Game
from hetgame.scenario import Scenario
from hetgame.theory import Array

# What a user's step reads lies side by side in `rows` (users, tiers, 3): the nearest station,
# the rate that the user would get there alone, and the cost.
_STATION, _ALONE, _COST = range(3)
Counts = NDArray[np.intp]


@inlined
def _utility(rows: Array, load: Counts, user: int, tier: int, held: int) -> float:
    sharing = load[int(rows[user, tier, _STATION])] + (tier != held)
    return rows[user, tier, _ALONE] / sharing - rows[user, tier, _COST]


@compiled
def _best_tier(rows: Array, load: Counts, tiers: Counts, user: int) -> int:
    best = held = tiers[user]
    most = _utility(rows, load, user, held, held)
    for tier in range(rows.shape[1]):
        utility = _utility(rows, load, user, tier, held)
        if utility > most:  # a tie keeps the user where it is
            best, most = tier, utility
    return best


@compiled
def _move(rows: Array, load: Counts, tiers: Counts, user: int, tier: int, live: bool) -> bool:
    if not 0 <= tier < rows.shape[1] or rows[user, tier, _STATION] == len(load) - 1:
        return False
    if live:
        load[int(rows[user, tiers[user], _STATION])] -= 1
        load[int(rows[user, tier, _STATION])] += 1
    tiers[user] = tier
    return True


@compiled
def _gains(rows: Array, load: Counts, tiers: Counts, out: Array) -> None:
    for user, held in enumerate(tiers):
        best = _best_tier(rows, load, tiers, user)
        out[user] = _utility(rows, load, user, best, held) - _utility(rows, load, user, held, held)


class LocalGame(Game):
    """Utility η_k S · coverage/(users on the station, itself included) − cost_k.

    A choice is a tier's index. The bias that selects it is 1 for that tier and 0 for the rest.
    """

    name = "local"
    tolerance = 0.0
    share_tolerance = 0.01
    precision = 0.005
    mixed = False

    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        if agents is not None:
            raise InputError(
                "agents: has no meaning in the local game, which has one agent for each user of "
                "the drop; change user_density_per_km2 or the area instead"
            )
        self.check(world, world)
        self._seed, self._draws = seed, 0
        self._take(radio.draw_drop(world, seed))
        self._tier = np.zeros(len(self.drop.users), dtype=np.intp)

    @classmethod
    def check(cls, world: Scenario, before: Scenario) -> None:
        listed = world.sites is not None and world.sites.users_file
        if listed and world.user_density_per_km2 != before.user_density_per_km2:
            raise InputError("the user density cannot change: the users come from a file")
        if (users := radio.mean_users(world)) > MAX_AGENTS:
            raise InputError(
                f"the local game would have about {users:,.0f} agents, above the memory limit of "
                f"{MAX_AGENTS:,}: lower user_density_per_km2, or area.side_km or sites.bounds"
            )

    def _take(self, drop: radio.Drop) -> None:
        if not drop.sampled.any() or not any(map(len, drop.stations)):
            raise InputError(
                "the local game's drop has no station or no sampled user: "
                "raise the densities or the area"
            )
        self.drop, self.sampled = drop, drop.sampled
        self._links: radio.Links | None = None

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
        return self._rows[:, :, _COST].copy()

    @costs.setter
    def costs(self, costs: Array) -> None:
        self._rows[:, :, _COST] = np.where(self.links.station < 0, np.inf, costs)

    def configure(self, world: Scenario, spectrum: Array) -> None:
        super().configure(world, spectrum)
        first = np.cumsum([0, *map(len, self.drop.stations)])
        self._stations = first[-1] + 1  # the last one stands in for an empty tier
        station = np.where(self.links.station < 0, first[-1], self.links.station + first[:-1])
        alone = spectrum * self.network.capacity * self.links.coverage_with_noise(world, spectrum)
        self._rows = np.ascontiguousarray(np.stack([station, alone, np.zeros_like(alone)], axis=2))
        stranded = self._own(_STATION) == first[-1]
        if stranded.any():
            self._tier[stranded] = self._selected(np.ones(len(spectrum)))[stranded]
        self.show(None)

    def resize(self, world: Scenario, rng: np.random.Generator) -> NDArray[np.intp]:
        old, new = self.world.user_density_per_km2, world.user_density_per_km2
        stay = np.flatnonzero(rng.random(len(self._tier)) < new / old)
        users, sampled = self.drop.users[stay], self.sampled[stay]
        if new > old:
            self._draws += 1
            extra = world.model_copy(update={"user_density_per_km2": new - old})
            crowd = radio.draw_drop(extra, self._seed, self._draws)
            users, sampled = np.vstack([users, crowd.users]), np.append(sampled, crowd.sampled)
        self._take(replace(self.drop, users=users, sampled=sampled))
        self._tier = np.pad(self._tier[stay], (0, len(users) - len(stay)))
        return stay

    def fail(self, tier: int, share: float, rng: np.random.Generator) -> None:
        stations = list(self.drop.stations)
        count = len(stations[tier])
        stations[tier] = stations[tier][rng.permutation(count) >= round(share * count)]
        self._take(replace(self.drop, stations=tuple(stations)))

    def _own(self, column: int) -> Array:
        users, tiers, columns = self._rows.shape
        return self._rows.take((np.arange(users) * tiers + self._tier) * columns + column)

    def _selected(self, bias: Array, users: slice = slice(None)) -> NDArray[np.intp]:
        columns = ("station", "distance_km", "coverage")
        links = replace(self.links, **{name: getattr(self.links, name)[users] for name in columns})
        return radio.associate(self.world, links, bias)

    def _loads(self) -> NDArray[np.intp]:
        return np.bincount(self._own(_STATION).astype(np.intp), minlength=self._stations)

    def place(self, bias: Array, users: slice) -> None:
        chosen = self._selected(bias, users).tolist()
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
        self._live, self._load = profile is None, self._loads()

    def best_response(self, user: int) -> int:
        return _best_tier(self._rows, self._load, self._tier, user)

    def adopt(self, user: int, choice: int) -> None:
        whole = isinstance(choice, (int, np.integer))
        if not (whole and _move(self._rows, self._load, self._tier, user, choice, self._live)):
            raise InputError(f"user {user}: give the index of a tier with stations, not {choice!r}")

    def rates(self) -> Array:
        return self._own(_ALONE) / self._loads()[self._own(_STATION).astype(np.intp)]

    def gains(self) -> Array:
        gains = np.empty(len(self._tier))
        _gains(self._rows, self._loads(), self._tier, gains)
        return gains

    def aim(self, design: Design) -> Design:
        """Where the formulas do not hold, what the design's bias gives on this drop."""
        if self.world.is_poisson:
            return design
        tier, rates = self._following(design.bias, design.spectrum_share)
        tiers = []
        for k, plan in enumerate(design.tiers):
            own = rates[tier == k]
            rate = float(own.mean()) if own.size else plan.rate_mbps
            share = own.size / len(rates)
            tiers.append(replace(plan, association_share=share, rate_mbps=rate))
        return replace(design, tiers=tuple(tiers))

    def obedient(self, bias: Array) -> tuple[Array, Array]:
        """The sampled users' shares by tier, and their rates, if all users took `bias`."""
        tier, rates = self._following(bias, self.spectrum)
        return np.bincount(tier, minlength=len(bias)) / len(rates), rates

    def _following(self, bias: Array, spectrum: Array) -> tuple[NDArray[np.intp], Array]:
        """Each sampled user's tier and rate, if all users took `bias`."""
        tier = self._selected(bias)
        rates = radio.user_rates(self.world, self.links, spectrum, tier)
        return tier[self.sampled], rates[self.sampled]
