"""What a drop's users hear from one tier: its cells laid out for the compiled loop, and run."""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.cells import Cells
from hetgame.radio.channel.buildings import FLOORS, whereabouts
from hetgame.radio.channel.draws import site_keys, user_keys
from hetgame.radio.channel.models import path_loss_of
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.gain_tables import BEARINGS, build_tables, row_at, sum_beyond
from hetgame.radio.links.general.kernel import STRONGEST, Heard, Masts, People, Reach, receive
from hetgame.radio.links.tree import build_tree, node_moments
from hetgame.radio.placement import Placement
from hetgame.theory import Array

_MOST_HEIGHTS = 32  # with more than these, heights are rounded to 4%
_FAR_RADII = 2.5  # how far an endless plane has sites, over the radius of the exact ones
_STEADY_SITES = 24
_MATE_BITS = (4, 8)
_MATES_DRAWN = 0.5  # for each site that the first pass draws
_MOST_COVERED = 50_000  # sites within reach of the second pass
_SLIGHT = 0.02
_GROUP = (64, 0.3)  # the most users in a group, and its longest side over the exact sites' radius


def hear(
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
    of sight is rare beyond them, a second pass draws the user's nearest mates (see `reception`).
    """
    tier = _Tier(placement, drop, index, cells, steady, exact_sites)
    keys, rural = user_keys(drop.users, drop.salt), path_loss_of(placement, index).rural
    indoor_share = 0 if steady else placement.radio.indoor_share
    where = whereabouts(keys, indoor_share, placement.carriers_ghz[index], rural)
    people, count = People(keys, where.floor, where.depth_m), len(keys)
    others = np.zeros((count, STRONGEST + 2), np.float32)
    heard = Heard(np.zeros(count, np.int32), np.zeros(count), np.zeros(count), others)

    los = tier.tables.gains.los
    if not (bits := 0 if steady else tier.mate_bits()):
        tier.reach(people, heard, (los, 1 - los))
    else:
        mates = 2.0**-bits  # the share of sites that are a user's mates
        strangers = np.maximum(los - mates, 0), 1 - np.maximum(los, mates)
        tier.reach(people, heard, strangers, skipped_bits=bits)
        among_mates = np.minimum(los / mates, 1)
        tier.reach(people, heard, (among_mates, 1 - among_mates), shared_bits=bits)
    heard.signal[:] *= 10 ** (-where.loss_db / 10)
    return heard


class _Tier:
    """A tier's masts: the cells of one site at one height."""

    def __init__(
        self,
        placement: Placement,
        drop: Drop,
        index: int,
        cells: Cells,
        steady: bool,
        exact_sites: int | None,
    ) -> None:
        sites, (heights, height) = drop.stations[index], _height_rows(cells.height_m)
        self.drop, self.tables = drop, placement.once(build_tables, index, heights, steady)
        usual, sector = int(np.median(height)), ~np.isnan(cells.azimuth_deg)
        density = float(placement.densities_per_km2[index])
        self.exact = exact_sites or (
            _STEADY_SITES if steady else self.tables.exact_sites(usual, density)
        )
        left, right, bottom, top = drop.extent
        area_km2 = (right - left) * (top - bottom)
        self.radius_m = 1000 * math.sqrt(self.exact * area_km2 / (math.pi * len(sites)))
        self.all_exact = drop.period_km is None and len(sites) <= 3 * self.exact

        first = np.flatnonzero(np.diff(cells.site, prepend=-1) | np.diff(height, prepend=-1))
        self.points = sites[cells.site[first]]
        self.columns = np.array(
            [height[first], first, np.append(first[1:], len(height))], np.uint64
        )
        self.power = 10 ** (cells.power_dbm / 10)
        self.azimuth = np.nan_to_num(cells.azimuth_deg % 360 * BEARINGS / 360, nan=-1)
        # A far mast counts by its power, and by how it carries beside the tier's usual one.
        self.means = self.tables.means[usual, int(sector.mean() > 0.5)]
        at = row_at(1.5 * self.radius_m)
        carry = self.tables.means[height, sector * 1, 1, 0, at] / self.means[1, 0, at]
        self.weight = np.add.reduceat(self.power * carry, first)
        self.weight_per_m2 = self.weight.sum() / len(sites) * density / 1e6

    def _mates_radius_m(self, bits: int) -> float:
        """How far the drawn mates reach, or with no bits the drawn sites."""
        return self.radius_m * (2**bits * _MATES_DRAWN if bits else 1) ** 0.5

    def mate_bits(self) -> int:
        """How many bits a user's mates share with it; 0 where no second pass is needed.

        Each bit doubles the area that the pass covers. There are enough once the mean power of the
        line-of-sight links beyond it is slight beside a user's usual interference.
        """
        los = self.tables.gains.los
        rarity = los[:, row_at(2 * self.radius_m)].max()
        if self.all_exact or rarity > 1 / 4:
            return 0
        usual = sum_beyond(self.means[1], self.radius_m * (2 / self.exact) ** 0.5)
        most = int(np.clip(-np.log2(max(2 * rarity, self.exact / _MOST_COVERED)), *_MATE_BITS))
        for bits in (0, *range(_MATE_BITS[0], most)):
            left = sum_beyond(los * self.means[0], self._mates_radius_m(bits))
            if (left <= _SLIGHT * usual).all():
                return bits
        return most

    def reach(
        self,
        people: People,
        heard: Heard,
        chances: tuple[Array, Array],
        skipped_bits: int = 0,
        shared_bits: int = 0,
    ) -> None:
        """Add the links whose keys begin with `shared_bits` equal bits, but not `skipped_bits`.

        `chances` are those of a far link being counted with line of sight, and without.
        """
        drop, radius = self.drop, self._mates_radius_m(shared_bits)
        mean = chances[0] * self.means[0] + chances[1] * self.means[1]
        points, mast, beyond = self.points, np.arange(len(self.points)), np.zeros(len(mean))
        if drop.period_km is not None:
            limit = _FAR_RADII * radius
            points, mast = _tiled(points, drop.period_km, limit / 1000)
            beyond = sum_beyond(mean, limit) * self.weight_per_m2 / 2**shared_bits
        keys, users, points = site_keys(points, drop.salt), 1000 * drop.users, 1000 * points
        span = np.ptp([f(xy) for xy in (users, points) for f in (np.min, np.max)]) + 1
        if drop.period_km is None:
            limit = 1.5 * span
            radius = limit if self.all_exact else radius
        if shared_bits:  # each set of mates is moved out of the others' range, so one loop serves
            apart, shift = 4 * (span + limit), np.uint64(64 - shared_bits)
            users[:, 0] += apart * (people.key >> shift)
            points[:, 0] += apart * (keys >> shift)
        sites = build_tree(points, 8)
        mast = mast[sites.order]
        height, first, last = (column[mast] for column in self.columns)
        weight = np.append(0, np.cumsum(self.weight[mast]))
        masts = Masts(keys[sites.order], height, first, last, weight, self.power, self.azimuth)
        skipped = np.uint64(1 << 64 - skipped_bits if skipped_bits else 0)
        exact = int(self.exact * (_MATES_DRAWN if shared_bits else 1))
        exact = len(points) if self.all_exact else exact
        receive(
            build_tree(users, _GROUP[0], _GROUP[1] * min(radius, limit)),
            people,
            sites,
            node_moments(sites),
            masts,
            self.tables.gains,
            Reach(skipped, exact, float(radius), float(limit), mean, beyond),
            np.empty(len(points), np.uint64),
            np.empty((2, STRONGEST + FLOORS + 3)),
            heard,
        )


def _height_rows(heights_m: Array) -> tuple[tuple[float, ...], NDArray[np.intp]]:
    """The distinct heights, and which of them each cell has."""
    if len(np.unique(heights_m)) > _MOST_HEIGHTS:
        heights_m = 1.04 ** np.rint(np.log(heights_m) / np.log(1.04))
    distinct, rows = np.unique(heights_m, return_inverse=True)
    return tuple(distinct.tolist()), rows


def _tiled(points: Array, period_km: float, margin_km: float) -> tuple[Array, NDArray[np.intp]]:
    """The copies of a periodic square's points within a margin of it, and which point each is."""
    shifts = period_km * np.arange(-math.ceil(margin_km / period_km), margin_km / period_km + 1)
    which = np.arange(len(points))
    for axis in np.eye(2):
        points = (points + shifts[:, None, None] * axis).reshape(-1, 2)
        inside = np.abs(points @ axis - period_km / 2) <= period_km / 2 + margin_km
        points, which = points[inside], np.tile(which, len(shifts))[inside]
    return points, which
