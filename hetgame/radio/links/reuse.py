"""The links of an edited network, with those of the tiers that did not change taken over."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hetgame.radio.cells import cells_of
from hetgame.radio.channel.models import path_loss_of
from hetgame.radio.drop import Drop
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links import Links, link_table
from hetgame.radio.placement import Placement
from hetgame.radio.sectors import carrier_pairs

if TYPE_CHECKING:
    from hetgame.radio.served_drop import LinkedDrop

# A tier's keys that act only once its links are made. Any other counts as a change.
_AFTER_THE_LINKS = {
    "name",
    "band",
    "bias_db",
    "max_bias_db",
    "spectrum_mhz",
    "spectrum_share",
    "spectrum_min",
    "spectrum_max",
    "downlink_share",
    "streams",
    "placeholders",
}


def relinked(placement: Placement, drop: Drop, like: "LinkedDrop") -> Links:
    """The link table of a drop. Tiers that are as in the drop that it is `like` are taken over."""
    unchanged = _unchanged_tiers(placement, drop, like.placement, like.drop)
    if not unchanged:
        return link_table(placement, drop)
    stations = [own[:0] if k in unchanged else own for k, own in enumerate(drop.stations)]
    changed = link_table(placement, replace(drop, stations=tuple(stations)))
    whole = changed.with_tiers(placement, unchanged, like.links)
    return replace(whole, carrier_pairs=carrier_pairs(placement, drop))


def _unchanged_tiers(placement: Placement, drop: Drop, before: Placement, was: Drop) -> list[int]:
    if not _same_users(drop, was) or not _same_ground(placement, before):
        return []
    return [
        k
        for k in range(min(len(placement.tiers), len(before.tiers)))
        if _channel(placement, k) == _channel(before, k)
        and _same_antennas(placement, drop, before, was, k)
    ]


def _same_users(drop: Drop, was: Drop) -> bool:
    same_draws = (drop.salt, drop.extent, drop.period_km) == (was.salt, was.extent, was.period_km)
    return same_draws and np.array_equal(drop.users, was.users)


def _same_ground(placement: Placement, before: Placement) -> bool:
    ours, theirs = placement.layout, before.layout
    if ours is None or theirs is None:
        return ours is theirs
    return ours.core is theirs.core and ours.beyond is theirs.beyond


def _channel(placement: Placement, index: int) -> tuple[Any, ...]:
    """All of a scenario that a tier's links depend on, its sites and antennas aside."""
    tier = placement.tiers[index]
    return (
        link_maker(placement),
        {key: value for key, value in vars(tier).items() if key not in _AFTER_THE_LINKS},
        vars(path_loss_of(placement, index)) if tier.is_power_law else None,
        placement.carriers_ghz[index],
        placement.radio.indoor_share,
        placement.sir_threshold,
    )


def _same_antennas(
    placement: Placement, drop: Drop, before: Placement, was: Drop, index: int
) -> bool:
    if not np.array_equal(drop.stations[index], was.stations[index]):
        return False
    ours, theirs = vars(cells_of(placement, drop, index)), vars(cells_of(before, was, index))
    return all(
        np.array_equal(ours[key], theirs[key], equal_nan=True) for key in ours.keys() - {"id"}
    )
