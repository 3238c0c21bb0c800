"""Which cells stand for the network, on real sites whose area has an edge."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.cells import Cells, cell_positions
from hetgame.radio.drop import Drop
from hetgame.radio.placement import Placement
from hetgame.theory import Array

_MIDDLE_IN_SPACINGS = 1 / 3  # on a hexagonal grid, the middle of a sector is so far from its mast
_NOTABLE_SHARE = 1 / 4  # of the users of a usual cell


def peopled_cells(placement: Placement, drop: Drop, cells: Sequence[Cells]) -> NDArray[np.bool_]:
    """Those whose users are all in the drop. A cell beyond the boundary may have others."""
    positions_km = cell_positions(drop, cells)
    layout = placement.layout
    if layout is None or placement.sites is None or not placement.sites.boundary_file:
        return np.ones(len(positions_km), bool)
    inside = layout.contains(positions_km)
    if layout.beyond is None:
        return inside
    return inside | layout.is_well_peopled(_middles_km(drop, cells))


def counted_cells(
    placement: Placement, drop: Drop, cells: Sequence[Cells], station: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """Those that cover the counted ground, given each user's best `station` on each tier.

    A cell does so if it faces that ground, or if it is the best of its tier for a notable number of
    the counted users. Where its mast stands has no say, and nor has the association.
    """
    if placement.layout is None:
        return np.ones(sum(len(own.site) for own in cells), bool)
    facing = placement.layout.sampled(_middles_km(drop, cells))
    ends = np.cumsum([len(own.site) for own in cells])
    best_by_tier = station[placement.layout.sampled(drop.users)].T
    counted = []
    for best, faces in zip(best_by_tier, np.split(facing, ends[:-1]), strict=True):
        users = np.bincount(best[best >= 0], minlength=len(faces))
        usual = users.sum() / faces.sum() if faces.any() else users.max(initial=0)
        counted.append(faces | (users > _NOTABLE_SHARE * usual))
    return np.concatenate(counted)


def _middles_km(drop: Drop, cells: Sequence[Cells]) -> Array:
    """About the middle of the ground that each cell covers."""
    from hetgame.sites.ground.area import mast_spacings_km  # its libraries are slow to import

    middles = [np.empty((0, 2))]
    for masts, own in zip(drop.stations, cells, strict=True):
        if len(masts):
            ahead_km = _MIDDLE_IN_SPACINGS * mast_spacings_km(masts, masts)[own.site]
            angle = np.radians(own.azimuth_deg)
            offsets_km = ahead_km[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])
            middles.append(masts[own.site] + np.nan_to_num(offsets_km))
    return np.vstack(middles)
