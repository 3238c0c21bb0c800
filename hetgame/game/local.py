"""The local game: a user of a drop picks the tier whose nearest station pays it best."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.errors import InputError
from hetgame.game.payoff import MAX_AGENTS, Game
from hetgame.scenario import Scenario
from hetgame.theory import Array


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
                "the drop; change area.side_km or user_density_per_km2 instead"
            )
        self.check(world, world)
        self._seed, self._draws = seed, 0
        self._take(radio.draw_drop(world, seed))
        self._tier = np.zeros(len(self.drop.users), dtype=np.intp)

    @classmethod
    def check(cls, world: Scenario, before: Scenario) -> None:
        users = world.user_density_per_km2 * world.area.side_km**2
        if world.sites is not None:
            from hetgame.radio.sites import site_layout  # slow to import

            layout = site_layout(before)
            users = world.user_density_per_km2 * layout.area_km2
            if layout.users is not None:
                users = len(layout.users)
                if world.user_density_per_km2 != before.user_density_per_km2:
                    raise InputError("the user density cannot change: the users come from a file")
        if users > MAX_AGENTS:
            raise InputError(
                f"the local game would have about {users:,.0f} agents, above the memory limit of "
                f"{MAX_AGENTS:,}: lower area.side_km or user_density_per_km2"
            )

    def _take(self, drop: radio.Drop) -> None:
        if not drop.sampled.any() or not any(map(len, drop.stations)):
            raise InputError(
                "the local game's drop has no station or no sampled user: "
                "raise area.side_km or the densities"
            )
        self.drop, self.sampled, self._links = drop, drop.sampled, None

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
        return self._costs

    @costs.setter
    def costs(self, costs: Array) -> None:
        self._costs = self._rows[:, :, 2] = np.where(self.links.station < 0, np.inf, costs)

    def configure(self, world: Scenario, spectrum: Array) -> None:
        super().configure(world, spectrum)
        first = np.cumsum([0, *map(len, self.drop.stations)])
        self._stations = first[-1] + 1  # the last one stands in for an empty tier
        self._station = np.where(self.links.station < 0, first[-1], self.links.station + first[:-1])
        coverage = self.links.coverage_with_noise(world, spectrum)
        self._alone = spectrum * self.network.capacity * coverage
        # All that one user's step reads lies side by side: station, rate alone and cost by tier.
        self._rows = np.stack([self._station, self._alone, np.zeros_like(self._alone)], axis=2)
        stranded = self._own(self.links.station) < 0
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

    def _own(self, table: NDArray) -> NDArray:
        return table.take(np.arange(len(table)) * table.shape[1] + self._tier)

    def _selected(self, bias: Array, users: slice = slice(None)) -> NDArray[np.intp]:
        columns = ("station", "distance_km", "coverage")
        links = replace(self.links, **{name: getattr(self.links, name)[users] for name in columns})
        return radio.associate(self.world, links, bias)

    def _loads(self) -> NDArray[np.intp]:
        return np.bincount(self._own(self._station), minlength=self._stations)

    def place(self, bias: Array, users: slice) -> None:
        chosen = self._selected(bias, users).tolist()
        for user, tier in zip(range(len(self._tier))[users], chosen, strict=True):
            self.adopt(user, tier)

    def biases(self, users: slice) -> Array:
        return np.eye(len(self.spectrum))[self._tier[users]]

    def shares_of(self, user: int) -> Array:
        return np.eye(len(self.spectrum))[self._tier[user]]

    def show(self, profile: Array | None) -> None:
        self._live, self._load = profile is None, self._loads().tolist()

    def best_response(self, user: int) -> int:
        load, row = self._load, self._rows[user].tolist()
        best = held = self._tier.item(user)
        station, alone, cost = row[held]
        most = alone / load[int(station)] - cost
        for tier, (station, alone, cost) in enumerate(row):
            utility = alone / (load[int(station)] + 1) - cost
            if utility > most:  # a tie keeps the user where it is
                best, most = tier, utility
        return best

    def adopt(self, user: int, choice: int) -> None:
        held = self._tier.item(user)
        if choice == held:
            return
        if choice not in range(len(self.spectrum)) or self.links.station[user, choice] < 0:
            raise InputError(f"user {user}: give the index of a tier with stations, not {choice!r}")
        if self._live:
            self._load[self._station.item(user, held)] -= 1
            self._load[self._station.item(user, choice)] += 1
        self._tier[user] = choice

    def rates(self) -> Array:
        return self._own(self._alone) / self._loads()[self._own(self._station)]

    def gains(self) -> Array:
        joining = self._alone / (self._loads()[self._station] + 1) - self.costs
        held = self.rates() - self._own(self.costs)
        return np.maximum(np.maximum.reduce(list(joining.T)) - held, 0)

    def obedient(self, bias: Array) -> tuple[Array, Array]:
        """The sampled users' shares by tier, and their rates, if all users took `bias`."""
        tier = self._selected(bias)
        rates = radio.user_rates(self.world, self.links, self.spectrum, tier)[self.sampled]
        return np.bincount(tier[self.sampled], minlength=len(bias)) / len(rates), rates
