"""A tier's cells, laid out for the compiled loops, and how far out their links are drawn."""

import math

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.cells import Cells
from hetgame.radio.channel.draws import Keys
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.antennas import TierAntennas
from hetgame.radio.links.general.far_field import Reach
from hetgame.radio.links.general.gain_tables import BLOCKED, IN_SIGHT, row_at, sum_beyond
from hetgame.radio.links.general.kernel import Masts
from hetgame.radio.links.general.link_draws import FEWEST_MATE_BITS, MOST_MATE_BITS
from hetgame.radio.placement import Placement
from hetgame.theory import Array

_STEADY_SITES = 24  # that are drawn on a steady channel
_ALL_EXACT = 3  # a crop with at most so many times the exact sites has all of its links drawn
_FAR_RADII = 2.5  # how far an endless plane has sites, over the radius of the exact ones
_USUAL_FAR_RADII = 1.5  # where a far mast is compared with the tier's usual one
_DIAGONAL = 1.5  # a little more than a square's, over its side

_COMMON_SIGHT = 1 / 4  # a chance of line of sight at which a link's mean can stand in for it
MATES_DRAWN = 0.5  # for each site that the first pass draws
_MOST_COVERED = 50_000  # sites within reach of the second pass
_SLIGHT = 0.02  # of a user's usual interference
_MATES_APART = 4  # the distance between the sets of mates, over their width and reach


class TierMasts:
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
        self.drop = drop
        sites = drop.stations[index]
        density = float(placement.densities_per_km2[index])
        self.antennas = antennas = TierAntennas(placement, index, cells, steady)
        self.tables = antennas.tables
        height = antennas.height

        if exact_sites:
            self.exact = exact_sites
        elif steady:
            self.exact = _STEADY_SITES
        else:
            self.exact = self.tables.exact_sites(antennas.usual_height, density)
        left, right, bottom, top = drop.extent
        area_km2 = (right - left) * (top - bottom)
        self.radius_m = 1000 * math.sqrt(self.exact * area_km2 / (math.pi * len(sites)))
        self.all_exact = drop.period_km is None and len(sites) <= _ALL_EXACT * self.exact

        first = np.flatnonzero(np.diff(cells.site, prepend=-1) | np.diff(height, prepend=-1))
        self.points = sites[cells.site[first]]
        self.height = height[first].astype(np.uint64)
        self.first = first.astype(np.uint64)
        self.last = np.append(first[1:], len(height)).astype(np.uint64)

        # A far mast counts by its power, and by how it carries beside the tier's usual one.
        self.means = antennas.usual_means()
        at = row_at(_USUAL_FAR_RADII * self.radius_m)
        carry = antennas.means_at(at)[BLOCKED] / self.means[BLOCKED, 0, at]
        self.weight = np.add.reduceat(antennas.power_mw * carry, first)
        self.weight_per_m2 = self.weight.sum() / len(sites) * density / 1e6

    def drawn_radius_m(self, bits: int) -> float:
        """How far the drawn mates reach, or with no bits the drawn sites."""
        if bits == 0:
            return self.radius_m
        return self.radius_m * (2**bits * MATES_DRAWN) ** 0.5

    def mate_bits(self) -> int:
        """How many bits a user's mates share with it; 0 where no second pass is needed.

        Each bit doubles the area that the pass covers. There are enough once the mean power of the
        line-of-sight links beyond it is slight beside a user's usual interference.
        """
        los = self.tables.gains.los
        far_sight = los[:, row_at(2 * self.radius_m)].max()
        if self.all_exact or far_sight > _COMMON_SIGHT:
            return 0
        second_site_m = self.radius_m * (2 / self.exact) ** 0.5
        usual = sum_beyond(self.means[BLOCKED], second_site_m)
        least_mate_share = max(2 * far_sight, self.exact / _MOST_COVERED)
        most = int(np.clip(-np.log2(least_mate_share), FEWEST_MATE_BITS, MOST_MATE_BITS))
        for bits in (0, *range(FEWEST_MATE_BITS, most)):
            left = sum_beyond(los * self.means[IN_SIGHT], self.drawn_radius_m(bits))
            if (left <= _SLIGHT * usual).all():
                return bits
        return most

    def within(self, margin_km: float) -> tuple[Array, NDArray[np.intp]]:
        """The masts' places in km, with their periodic copies up to a margin, and which each is."""
        if self.drop.period_km is None:
            return self.points, np.arange(len(self.points))
        return _tiled(self.points, self.drop.period_km, margin_km)

    def reach(self, mean: Array, bits: int = 0) -> Reach:
        """How a pass counts the sites, or with `bits` the mates, if a far one has a `mean` gain."""
        radius = self.drawn_radius_m(bits)
        if self.drop.period_km is None:
            limit = _DIAGONAL * _span(1000 * self.drop.users, 1000 * self.points)
            beyond = np.zeros(len(mean))
        else:
            limit = _FAR_RADII * radius
            beyond = sum_beyond(mean, limit) * self.weight_per_m2 / 2**bits
        exact = self.exact
        if self.all_exact:
            exact = len(self.points)
            radius = limit
        if bits:
            exact = int(exact * MATES_DRAWN)
        return Reach(np.uint64(0), exact, float(radius), float(limit), mean, beyond)

    def masts(self, mast: NDArray[np.intp], keys: np.ndarray) -> Masts:
        """The masts of these numbers, in that order."""
        return Masts(
            key=keys,
            height=self.height[mast],
            first=self.first[mast],
            last=self.last[mast],
            weight=np.append(0, np.cumsum(self.weight[mast])),
            power=self.antennas.power_mw,
            azimuth=self.antennas.azimuth,
            beam=self.antennas.beam,
            width=self.antennas.width,
        )


def set_mates_apart(
    users: Array, user_keys: Keys, points: Array, keys: Keys, bits: int, reach_m: float
) -> None:
    """Move each set of mates, in metres, out of the others' range, so that one loop serves all."""
    apart = _MATES_APART * (_span(users, points) + reach_m)
    users[:, 0] += apart * (user_keys >> np.uint64(64 - bits))
    points[:, 0] += apart * (keys >> np.uint64(64 - bits))


def _span(users: Array, points: Array) -> float:
    """The side of a square that holds them all, and a metre more."""
    return float(max(users.max(), points.max()) - min(users.min(), points.min()) + 1)


def _tiled(points: Array, period_km: float, margin_km: float) -> tuple[Array, NDArray[np.intp]]:
    """The copies of a periodic square's points within a margin of it, and which point each is."""
    shifts = period_km * np.arange(-math.ceil(margin_km / period_km), margin_km / period_km + 1)
    which = np.arange(len(points))
    for axis in np.eye(2):
        points = (points + shifts[:, None, None] * axis).reshape(-1, 2)
        inside = np.abs(points @ axis - period_km / 2) <= period_km / 2 + margin_km
        points = points[inside]
        which = np.tile(which, len(shifts))[inside]
    return points, which
