"""What a drop's users receive from one tier."""

import numpy as np

from hetgame.radio.cells import Cells
from hetgame.radio.channel.buildings import FLOORS, whereabouts
from hetgame.radio.channel.draws import site_keys
from hetgame.radio.channel.models import correlation_distances_m, path_loss_of
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.gain_tables import BLOCKED, IN_SIGHT
from hetgame.radio.links.general.kernel import People, receive
from hetgame.radio.links.general.masts import TierMasts, set_mates_apart
from hetgame.radio.links.general.moving import add_moving_links
from hetgame.radio.links.heard import WORKING_ROW, Heard, nothing_heard
from hetgame.radio.links.tree import STATIONS_PER_LEAF, build_tree, node_moments
from hetgame.radio.placement import Placement
from hetgame.theory import Array

_GROUP_USERS = 64
_GROUP_SIDE = 0.3  # at most, over the exact sites' radius


def received_power(
    placement: Placement,
    drop: Drop,
    index: int,
    cells: Cells,
    *,
    steady: bool = False,
    exact_sites: int | None = None,
) -> Heard:
    """The tier at `index`, which must have a site. A `steady` channel draws nothing.

    `exact_sites` is how many of a user's nearest sites are drawn; by default, enough. Where line
    of sight is rare beyond them, a second pass draws the user's nearest mates (see `link_draws`).
    """
    tier = TierMasts(placement, drop, index, cells, steady, exact_sites)
    keys = drop.user_keys
    indoor_share = 0 if steady else placement.radio.indoor_share
    rural = path_loss_of(placement, index).rural
    where = whereabouts(keys, indoor_share, placement.carriers_ghz[index], rural)
    people = People(keys, where.floor, where.depth_m)
    heard = nothing_heard(len(keys))
    heard.cells[:, 0] = 0  # a tier with a site has a cell even for a user who hears none

    los = tier.tables.gains.los
    bits = 0 if steady else tier.mate_bits()
    if drop.origins is not None and not steady:
        add_moving_links(tier, correlation_distances_m(placement, index), bits, people, heard)
    elif bits == 0:
        _add_links(tier, people, heard, (los, 1 - los))
    else:
        mates = 2.0**-bits  # the share of sites that are a user's mates
        strangers = np.maximum(los - mates, 0), 1 - np.maximum(los, mates)
        _add_links(tier, people, heard, strangers, skipped_bits=bits)
        among_mates = np.minimum(los / mates, 1)
        _add_links(tier, people, heard, (among_mates, 1 - among_mates), shared_bits=bits)
    heard.signal[:] *= 10 ** (-where.loss_db / 10)
    return heard


def _add_links(
    tier: TierMasts,
    people: People,
    heard: Heard,
    chances: tuple[Array, Array],
    skipped_bits: int = 0,
    shared_bits: int = 0,
) -> None:
    """Add the links whose keys begin with `shared_bits` equal bits, but not `skipped_bits`.

    `chances` are those of a far link being counted with line of sight, and without.
    """
    mean = chances[IN_SIGHT] * tier.means[IN_SIGHT] + chances[BLOCKED] * tier.means[BLOCKED]
    reach = tier.reach(mean, shared_bits)
    if skipped_bits:
        reach = reach._replace(skipped=np.uint64(2 ** (64 - skipped_bits)))
    points_km, mast = tier.within(reach.limit / 1000)
    keys = site_keys(points_km, tier.drop.salt)
    users = 1000 * tier.drop.users
    points = 1000 * points_km
    if shared_bits:
        set_mates_apart(users, people.key, points, keys, shared_bits, reach.limit)

    sites = build_tree(points, STATIONS_PER_LEAF)
    receive(
        build_tree(users, _GROUP_USERS, _GROUP_SIDE * min(reach.radius, reach.limit)),
        people,
        sites,
        node_moments(sites),
        tier.masts(mast[sites.order], keys[sites.order]),
        tier.tables.gains,
        reach,
        np.empty(len(points), np.uint64),
        np.empty(WORKING_ROW),
        np.empty(1 + FLOORS),
        heard,
    )
