"""One random placement of a scenario's stations and users."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hetgame.errors import InputError, require_count
from hetgame.radio.channel.buildings import whereabouts
from hetgame.radio.channel.draws import Keys, user_keys
from hetgame.radio.channel.models import path_loss_of
from hetgame.radio.layouts import poisson, tier_points, towards_a_neighbour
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

    Users who move have `origins`, where they set out. Their channel varies smoothly with place.
    """

    stations: tuple[Array, ...]
    users: Array
    sampled: NDArray[np.bool_]
    extent: tuple[float, float, float, float]
    period_km: float | None
    salt: int = 0
    facing_deg: Mapping[int, float] = field(default_factory=dict)
    origins: Array | None = None

    def __post_init__(self) -> None:
        if self.origins is not None and len(self.origins) != len(self.users):
            raise InputError("drop: other users need origins of their own, or origins=None")

    @property
    def user_keys(self) -> Keys:
        """What each user's own draws come from, such as its building. A user keeps it for life."""
        return user_keys(self.users if self.origins is None else self.origins, self.salt)

    def moved_to(self, positions_km: Array) -> "Drop":
        """The drop with the same users in other places; see `resampled`."""
        origins = self.users if self.origins is None else self.origins
        return replace(self, users=positions_km, origins=origins)

    def shortest(self, offsets_km: Array) -> Array:
        """Offsets between places, taken across the seam where that is shorter."""
        if self.period_km is None:
            return offsets_km
        return offsets_km - self.period_km * np.rint(offsets_km / self.period_km)

    def site_tree(self, tier: int) -> KDTree:
        """A tier's stations, ready to be searched for the nearest one, across the seam too."""
        sites = self.stations[tier]
        if self.period_km is None:
            return KDTree(sites)
        return KDTree(sites % self.period_km, boxsize=self.period_km)

    def keeping_users(self, stay: NDArray[np.intp]) -> "Drop":
        """The drop with only the users at these positions of `users`."""
        origins = None if self.origins is None else self.origins[stay]
        return replace(self, users=self.users[stay], sampled=self.sampled[stay], origins=origins)

    def joined_by(self, crowd: "Drop") -> "Drop":
        """The drop with the users of another drop added after its own; see `resampled`."""
        users = np.vstack([self.users, crowd.users])
        sampled = np.append(self.sampled, crowd.sampled)
        origins = None if self.origins is None else np.vstack([self.origins, crowd.users])
        return replace(self, users=users, sampled=sampled, origins=origins)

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

    >>> drop = draw_drop(hetgame.load_scenario("paper"), seed=1)
    >>> [len(stations) for stations in drop.stations]
    [102, 531, 1056]
    """
    seed = require_count("seed", seed, minimum=0)
    index = require_count("index", index, minimum=0)
    placement = place(scenario)
    require_memory(placement, with_users=with_users)
    source = np.random.SeedSequence(seed, spawn_key=(index,))
    user_rng, *tier_rngs = map(np.random.default_rng, source.spawn(1 + len(placement.tiers)))
    draw = _in_square if placement.layout is None else _among_sites
    drop = draw(placement, tier_rngs, user_rng if with_users else None)
    facing_deg = {
        k: towards_a_neighbour(drop.stations[k])
        for k, tier in enumerate(placement.tiers)
        if tier.layout == "hex" and tier.sectors > 1
    }
    salt = int(source.generate_state(1, np.uint64)[0]) >> 1
    return resampled(placement, replace(drop, salt=salt, facing_deg=facing_deg))


def resampled(placement: Placement, drop: Drop) -> Drop:
    """The drop with `sampled` decided anew, as it must be once its users or stations change.

    >>> town = hetgame.place(hetgame.load_scenario("paper", {"area.edge": "crop"}))
    >>> drop = draw_drop(town, seed=1)
    >>> moved = replace(drop, users=np.array([[5.0, 5.0], [0.1, 0.1]]))
    >>> resampled(town, moved).sampled.tolist()
    [True, False]
    """
    if placement.layout is None:
        area = placement.area
        inside = np.abs(drop.users - area.side_km / 2) <= area.sampled_side_km / 2
        sampled = inside[:, 0] & inside[:, 1]
    else:
        sampled = placement.layout.sampled(drop.users)
    for index, tier in enumerate(placement.tiers):
        if tier.min_distance_m and len(drop.stations[index]):
            sampled &= _open_ground_m(placement, drop, index) >= tier.min_distance_m
    return replace(drop, sampled=sampled)


def _open_ground_m(placement: Placement, drop: Drop, index: int) -> Array:
    """How far it is from each user's wall, or from the user outdoors, to a tier's nearest site."""
    away_km, _ = drop.site_tree(index).query(drop.users)
    where = whereabouts(
        drop.user_keys,
        placement.radio.indoor_share,
        placement.carriers_ghz[index],
        path_loss_of(placement, index).rural,
    )
    return 1000 * away_km - where.depth_m


def _in_square(
    placement: Placement, tier_rngs: list[Generator], user_rng: Generator | None
) -> Drop:
    side = placement.area.side_km
    periodic = placement.area.edge == "infinite"
    stations = tuple(
        tier_points(rng, tier, side, periodic)
        for rng, tier in zip(tier_rngs, placement.tiers, strict=True)
    )
    if user_rng is None:
        users = np.empty((0, 2))
    else:
        users = poisson(user_rng, placement.user_density_per_km2, side)
    everyone = np.ones(len(users), bool)
    return Drop(stations, users, everyone, (0.0, side, 0.0, side), side if periodic else None)


def _among_sites(
    placement: Placement, tier_rngs: list[Generator], user_rng: Generator | None
) -> Drop:
    layout = placement.layout
    assert layout is not None
    left, right, bottom, top = layout.extent
    stations = []
    for rng, tier in zip(tier_rngs, placement.tiers, strict=True):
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
    else:
        users = layout.user_points(user_rng, placement.user_density_per_km2)
    everyone = np.ones(len(users), bool)
    return Drop(tuple(stations), users, everyone, layout.extent, None)
