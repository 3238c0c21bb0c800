"""What users who move receive from one tier. It depends on a user's own place, and on no other's.

Each user has its own nearest sites drawn from their `fields`, and the others add their mean power.
Far links with line of sight are too rare for that, so a second pass hears a sample of the far
sites, the user's mates (see `link_draws`), with a chance of line of sight that is raised to match.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled
from hetgame.radio.channel.buildings import FLOORS
from hetgame.radio.channel.draws import site_keys
from hetgame.radio.links.general.far_field import Reach, far_power, gather, near_sites
from hetgame.radio.links.general.fields import Fields
from hetgame.radio.links.general.gain_tables import BLOCKED, DISTANCES_M, IN_SIGHT, Gains
from hetgame.radio.links.general.kernel import Masts, People, listen
from hetgame.radio.links.general.masts import TierMasts, set_mates_apart
from hetgame.radio.links.heard import SUM, WORKING_ROW, Heard, put_back, take_up
from hetgame.radio.links.tree import STATIONS_PER_LEAF, Tree, build_tree, node_moments
from hetgame.theory import Array

_FIRST_RADIUS = 1.1  # over that which holds the drawn sites on average, so that it mostly does
_SLACK = 1 + 1e-12  # so that rounding leaves the furthest drawn site inside its own radius
_SEAM_KM = 0.1  # over which a user takes on the mates that it will have beyond the seam
_NONE_SKIPPED = np.uint64(0)


def add_moving_links(
    tier: TierMasts,
    distances_m: tuple[float, float, float],
    bits: int,
    people: People,
    heard: Heard,
) -> None:
    """Fill in `heard`, with these correlation distances, and mates that share so many `bits`."""
    fields = Fields(distances_m, 1.0, 1.0, False)
    los = tier.tables.gains.los
    by_mean = los  # the chance of line of sight that no mate stands for
    if bits:
        among_mates = tier.drawn_radius_m(bits) >= DISTANCES_M
        by_mean = np.where(among_mates, np.maximum(los - 2.0**-bits, 0), los)
    reach = tier.reach(by_mean * tier.means[IN_SIGHT] + (1 - los) * tier.means[BLOCKED])

    points_km, mast = tier.within(reach.limit / 1000)
    sites = _laid_out(tier, 1000 * points_km, mast)
    drawn_m = np.empty(len(people.key))
    scratch = np.empty(len(mast), np.uint64), np.empty(WORKING_ROW), np.empty(1 + FLOORS)
    places = 1000 * tier.drop.users
    _hear_nearest(
        places, people, *sites, tier.tables.gains, fields, reach, *scratch, drawn_m, heard
    )
    if bits:
        sampled = fields._replace(sampled_share=2.0**-bits, only_in_sight=True)
        _add_mates(tier, sampled, bits, drawn_m, people, heard)


def _laid_out(tier: TierMasts, points: Array, mast: NDArray[np.intp]) -> tuple[Tree, Array, Masts]:
    """A tree of masts, and its moments. The periodic copies of a mast share its key and fields."""
    tree = build_tree(points, STATIONS_PER_LEAF)
    mast = mast[tree.order]
    keys = site_keys(tier.points, tier.drop.salt)[mast]
    return tree, node_moments(tree), tier.masts(mast, keys)


def _add_mates(
    tier: TierMasts, fields: Fields, bits: int, drawn_m: Array, people: People, heard: Heard
) -> None:
    drop = tier.drop
    radius_m = tier.drawn_radius_m(bits)
    users, places_km, weights = _on_both_sides(drop.users, drop.period_km)
    points_km, mast = tier.within(radius_m / 1000 + _SEAM_KM)
    places = 1000 * places_km
    points = 1000 * points_km
    keys = site_keys(points_km, drop.salt)
    set_mates_apart(places, people.key[users], points, keys, bits, radius_m)
    sites = _laid_out(tier, points, mast)
    listeners = users, places, weights, drawn_m[users]
    scratch = np.empty(len(mast), np.uint64), np.empty(WORKING_ROW)
    _hear_mates(*listeners, radius_m, people, *sites, tier.tables.gains, fields, *scratch, heard)


def _on_both_sides(
    places_km: Array, period_km: float | None
) -> tuple[NDArray[np.intp], Array, Array]:
    """Users, their places and weights. One who nears a seam also listens from beyond it.

    Each periodic copy of a site has mates of its own, so a user's mates change when it wraps round.
    The weights hand the chance of line of sight from the old ones to the new without a jump.
    """
    if period_km is None:
        return np.arange(len(places_km)), places_km, np.ones(len(places_km))
    beyond = np.maximum(1 - (period_km - places_km) / min(_SEAM_KM, period_km), 0)
    users, places, weights = [], [], []
    for crossed in product((False, True), repeat=2):
        weight = np.where(crossed, beyond, 1 - beyond).prod(axis=1)
        present = np.flatnonzero(weight > 0)
        users.append(present)
        places.append(places_km[present] - np.where(crossed, period_km, 0.0))
        weights.append(weight[present])
    return np.concatenate(users), np.concatenate(places), np.concatenate(weights)


@compiled
def _hear_nearest(
    places: Array,
    people: People,
    sites: Tree,
    nodes: Array,
    masts: Masts,
    gains: Gains,
    fields: Fields,
    reach: Reach,
    near: np.ndarray,
    top: Array,
    far: Array,
    drawn_m: Array,
    heard: Heard,
) -> None:
    """Draw just the `reach.exact` nearest sites of each user; `drawn_m` gets how far they reach."""
    for user in range(len(places)):
        x, y = places[user, 0], places[user, 1]
        radius, size = near_sites(
            x, y, _FIRST_RADIUS * reach.radius, 0.0, sites, nodes, reach, near
        )
        if size > reach.exact:
            radius = _SLACK * _distance_of_rank(x, y, sites, near[:size], reach.exact)
            size = _keep_between(x, y, -1.0, radius, sites, near[:size])
        drawn_m[user] = radius
        far_power(x, y, radius, sites, nodes, masts.weight, reach, far)
        take_up(heard, user, top)
        drawn = near[:size]
        listen((x, y), user, people, sites, masts, gains, fields, _NONE_SKIPPED, drawn, top, heard)
        top[SUM] += far[people.floor[user]]
        put_back(top, heard, user)


@compiled
def _hear_mates(
    users: np.ndarray,
    places: Array,
    weights: Array,
    drawn_m: Array,
    radius: float,
    people: People,
    sites: Tree,
    nodes: Array,
    masts: Masts,
    gains: Gains,
    fields: Fields,
    near: np.ndarray,
    top: Array,
    heard: Heard,
) -> None:
    """Add the mates in sight that lie beyond a user's drawn sites, and within the `radius`."""
    for row, user in enumerate(users):
        x, y = places[row, 0], places[row, 1]
        size = gather(x, y, radius, sites, nodes, near)
        mates = near[: _keep_between(x, y, drawn_m[row], radius, sites, near[:size])]
        own = Fields(fields.distances_m, fields.sampled_share, weights[row], True)
        take_up(heard, user, top)
        listen((x, y), user, people, sites, masts, gains, own, _NONE_SKIPPED, mates, top, heard)
        put_back(top, heard, user)


@compiled
def _distance_of_rank(x: float, y: float, sites: Tree, near: np.ndarray, rank: int) -> float:
    """How far the site of that rank, from 1, is among the `near` ones, of which few are further."""
    furthest = np.zeros(len(near) - rank + 1)  # squared distances, rising
    for j in near:
        squared = (sites.x[j] - x) ** 2 + (sites.y[j] - y) ** 2
        if squared > furthest[0]:
            at = 0
            while at + 1 < len(furthest) and furthest[at + 1] < squared:
                furthest[at] = furthest[at + 1]
                at += 1
            furthest[at] = squared
    return np.sqrt(furthest[0])


@compiled
def _keep_between(
    x: float, y: float, inner: float, outer: float, sites: Tree, near: np.ndarray
) -> int:
    """Bring to the front the `near` sites that lie in a ring; returns how many they are."""
    size = 0
    for j in near:
        if inner < np.sqrt((sites.x[j] - x) ** 2 + (sites.y[j] - y) ** 2) <= outer:
            near[size] = j
            size += 1
    return size
