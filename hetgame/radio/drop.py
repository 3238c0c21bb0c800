"""One random placement of a scenario's stations and users."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hetgame.errors import require_count
from hetgame.radio.channel.buildings import whereabouts
from hetgame.radio.channel.draws import user_keys
from hetgame.radio.channel.models import path_loss_of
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
    The `salt` keys the channel's draws, and `facing_deg` turns the sectors of a tier on a grid.
    """

    stations: tuple[Array, ...]
    users: Array
    sampled: NDArray[np.bool_]
    extent: tuple[float, float, float, float]
    period_km: float | None
    salt: int = 0
    facing_deg: Mapping[int, float] = field(default_factory=dict)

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
    source = np.random.SeedSequence(seed, spawn_key=(index,))
    user_rng, *tier_rngs = map(np.random.default_rng, source.spawn(1 + len(scenario.tiers)))
    draw = _in_square if scenario.sites is None else _among_sites
    drop = draw(scenario, tier_rngs, user_rng if with_users else None)
    grids = (k for k, t in enumerate(scenario.tiers) if t.layout == "hex" and t.sectors > 1)
    facing = {k: _towards_a_neighbour(drop.stations[k]) for k in grids}
    drop = replace(drop, salt=int(source.generate_state(1, np.uint64)[0]) >> 1, facing_deg=facing)
    return replace(drop, sampled=drop.sampled & _clear_of_sites(scenario, drop))


def _towards_a_neighbour(sites: Array) -> float:
    """The bearing from a grid's middle site to its nearest neighbour."""
    if len(sites) < 2:
        return 0.0
    offsets = sites - sites[np.linalg.norm(sites - sites.mean(axis=0), axis=1).argmin()]
    east, north = offsets[np.linalg.norm(offsets, axis=1).argsort()[1]]
    return float(np.degrees(np.arctan2(east, north)))


def _clear_of_sites(scenario: Placement, drop: Drop) -> NDArray[np.bool_]:
    """Which users have each tier's `min_distance_m` of open ground between them and its sites."""
    clear, period = np.ones(len(drop.users), bool), drop.period_km
    for k, (tier, sites) in enumerate(zip(scenario.tiers, drop.stations, strict=True)):
        if tier.min_distance_m and len(sites):
            away_km = KDTree(sites % period if period else sites, boxsize=period).query(drop.users)[
                0
            ]
            keys, rural = user_keys(drop.users, drop.salt), path_loss_of(scenario, k).rural
            where = whereabouts(keys, scenario.radio.indoor_share, scenario.carriers_ghz[k], rural)
            clear &= 1000 * away_km - where.depth_m >= tier.min_distance_m
    return clear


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
        users = layout.user_points(user_rng, scenario.user_density_per_km2)
    else:
        users = layout.users
    return Drop(tuple(stations), users, layout.sampled(users), layout.extent, None)
