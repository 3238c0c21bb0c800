"""One random placement of a scenario's stations and users."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hetgame.errors import require_count
from hetgame.radio.layouts import poisson, tier_points
from hetgame.radio.memory import require_memory
from hetgame.radio.placement import Placement, place
from hetgame.scenario import Scenario
from hetgame.theory import Array


@dataclass(frozen=True, eq=False)
class Drop:
    """Positions as (n, 2) arrays in km: each tier's `stations`, and the `users`.

    All users load their stations, but only the `sampled` ones enter statistics. `extent` is
    (left, right, bottom, top). With a `period_km` the square wraps around and has no edge.
    """

    stations: tuple[Array, ...]
    users: Array
    sampled: NDArray[np.bool_]
    extent: tuple[float, float, float, float]
    period_km: float | None

    def keeping_users(self, stay: NDArray[np.intp]) -> "Drop":
        """The drop with only the users at these positions of `users`."""
        return replace(self, users=self.users[stay], sampled=self.sampled[stay])

    def joined_by(self, crowd: "Drop") -> "Drop":
        """The drop with the users of another drop added after its own."""
        users = np.vstack([self.users, crowd.users])
        return replace(self, users=users, sampled=np.append(self.sampled, crowd.sampled))

    def keeping_stations(self, tier: int, kept: NDArray[np.bool_]) -> "Drop":
        """The drop with only the `kept` stations of a tier."""
        stations = list(self.stations)
        stations[tier] = stations[tier][kept]
        return replace(self, stations=tuple(stations))

    def on(self, placement: Placement) -> "Drop":
        """The drop with the real sites of another placement, such as one after a failure."""
        real = placement.layout.stations if placement.layout else {}
        pairs = zip(placement.names, self.stations, strict=True)
        return replace(self, stations=tuple(real.get(name, own) for name, own in pairs))


def draw_drop(scenario: Scenario, seed: int, index: int = 0, *, with_users: bool = True) -> Drop:
    """Drop number `index` of a seed.

    The users and each tier have a random stream of their own, so changing one moves no other.
    """
    seed, index = require_count("seed", seed, minimum=0), require_count("index", index, minimum=0)
    require_memory(scenario := place(scenario), with_users=with_users)
    streams = np.random.SeedSequence(seed, spawn_key=(index,)).spawn(1 + len(scenario.tiers))
    user_rng, *tier_rngs = map(np.random.default_rng, streams)
    draw = _in_square if scenario.sites is None else _among_sites
    return draw(scenario, tier_rngs, user_rng if with_users else None)


def _in_square(scenario: Placement, tier_rngs: list[Generator], user_rng: Generator | None) -> Drop:
    side, periodic = scenario.area.side_km, scenario.area.edge == "infinite"
    stations = tuple(
        tier_points(rng, tier, side, periodic)
        for rng, tier in zip(tier_rngs, scenario.tiers, strict=True)
    )
    users = poisson(user_rng, scenario.user_density_per_km2, side) if user_rng else np.empty((0, 2))
    inside = np.abs(users - side / 2) <= scenario.area.sampled_side_km / 2
    sampled = inside[:, 0] & inside[:, 1]
    return Drop(stations, users, sampled, (0.0, side, 0.0, side), side if periodic else None)


def _among_sites(
    scenario: Placement, tier_rngs: list[Generator], user_rng: Generator | None
) -> Drop:
    layout = scenario.layout
    assert layout is not None
    left, right, bottom, top = layout.extent
    stations = []
    for rng, tier in zip(tier_rngs, scenario.tiers, strict=True):
        if tier.layout == "sites":
            stations.append(layout.stations[tier.name])
        elif tier.layout == "poisson":
            stations.append(layout.uniform_points(rng, tier.density_per_km2 or 0.0))
        else:
            points = tier_points(rng, tier, max(right - left, top - bottom), periodic=False)
            points += (left, bottom)
            stations.append(points[layout.contains(points)])
    if user_rng is None:
        users = np.empty((0, 2))
    elif layout.users is None:
        users = layout.uniform_points(user_rng, scenario.user_density_per_km2)
    else:
        users = layout.users
    return Drop(tuple(stations), users, layout.sampled(users), layout.extent, None)
