"""Point patterns in the square [0, side]², as (n, 2) arrays in km.

A `periodic` pattern joins up with its own copies, so that the square can tile the plane.
"""

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hetgame.scenario import Tier
from hetgame.theory import Array

_CLUSTER_REACH = 5  # standard deviations; 4e-6 of a cluster lies further out
_GRID_TURNS = 600  # the angles that are tried, over the 60° after which a grid repeats
_TIE = 1e-9  # figures this close are equal but for rounding, which differs between processors
_COUNT_DIGITS = 12
_GRID_DECIMALS = 9  # of a km
_BEARING_DECIMALS = 4  # of a degree
_FIRST_BEARING_DEG = 269.0  # just short of west, so that rounding cannot pass due west over


def tier_points(rng: Generator, tier: Tier, side_km: float, periodic: bool) -> Array:
    """The stations of a tier that does not come from a site file."""
    density = tier.density_per_km2 or 0.0
    if tier.layout == "hex":
        return hexagonal(rng, density, side_km, periodic)
    if tier.layout == "cluster":
        return thomas(rng, density, side_km, periodic, tier.cluster_size, tier.cluster_radius_km)
    return poisson(rng, density, side_km)


def poisson(rng: Generator, density_per_km2: float, side_km: float) -> Array:
    """A homogeneous Poisson process."""
    return rng.uniform(0, side_km, (rng.poisson(density_per_km2 * side_km**2), 2))


def thomas(
    rng: Generator,
    density_per_km2: float,
    side_km: float,
    periodic: bool,
    size: float,
    radius_km: float,
) -> Array:
    """Poisson clusters of `size` points on average, Gaussian with `radius_km` along each axis."""
    # Clusters centred outside reach in, so a cropped square is cut from a larger periodic one.
    # The margin stops at one side: clusters wider than that look Poisson within the square.
    period = side_km if periodic else side_km + min(_CLUSTER_REACH * radius_km, side_km)
    count = rng.poisson(density_per_km2 / size * period**2 * -np.expm1(-size))
    # Only clusters with a member are drawn: the first arrives at `first`, then the rest.
    first = -np.log1p(rng.random(count) * np.expm1(-size))
    members = 1 + rng.poisson(np.maximum(size - first, 0))
    centres = np.repeat(rng.uniform(0, period, (count, 2)), members, axis=0)
    points = rng.normal(centres, radius_km) % period
    return points[(points <= side_km).all(axis=1)]


def hexagonal(rng: Generator, density_per_km2: float, side_km: float, periodic: bool) -> Array:
    """The centres of a hexagonal grid at a random offset.

    They are rounded to a micrometre. A grid is full of equal distances, and so every later choice
    among those falls the same way on every processor.
    """
    count = float(f"{density_per_km2 * side_km**2:.{_COUNT_DIGITS}g}")
    to_grid = _grid_matrix(count, periodic)
    corners = to_grid @ np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    ranges = [np.arange(np.floor(row.min()) - 1, row.max() + 1) for row in corners]
    grid = np.stack(np.meshgrid(*ranges)).reshape(2, -1) + rng.random((2, 1))
    points = np.linalg.solve(to_grid, grid).T.astype(float)
    inside = ((points >= 0) & (points < 1)).all(axis=1)
    return np.round(side_km * points[inside], _GRID_DECIMALS)


def towards_a_neighbour(sites: Array) -> float:
    """The bearing in degrees from a grid's middle site to a nearest neighbour.

    Of equally near ones, it takes the first clockwise from west.
    """
    if len(sites) < 2:
        return 0.0
    margin_km = 10 * 10.0**-_GRID_DECIMALS
    off_centre = np.linalg.norm(sites - sites.mean(axis=0), axis=1)
    middle = _least(off_centre, margin_km)[0]
    offsets = np.delete(sites, middle, axis=0) - sites[middle]
    east, north = offsets[_least(np.linalg.norm(offsets, axis=1), margin_km)].T
    bearings = np.degrees(np.arctan2(east, north))
    first = np.argmin((bearings - _FIRST_BEARING_DEG) % 360)
    return round(float(bearings[first]), _BEARING_DECIMALS)


def _least(values: Array, margin: float) -> NDArray[np.intp]:
    """Where the values are within a margin of their minimum, in rising order of position."""
    return np.flatnonzero(values <= values.min() + margin)


@lru_cache(maxsize=64)
def _grid_matrix(count: float, periodic: bool) -> Array:
    """The map from the unit square to the coordinates of a grid with `count` points in it.

    The grid is periodic if the map is whole numbers. No hexagonal grid fits a square exactly, so
    it is turned to the first angle at which rounding changes its shape and density least.
    """
    exact = np.sqrt(count * np.sqrt(3) / 2) * np.array([[1, -(3**-0.5)], [0, 2 * 3**-0.5]])
    if not periodic or count < 1:
        return exact
    angles = np.linspace(0, np.pi / 3, _GRID_TURNS)
    cos, sin = np.cos(angles), np.sin(angles)
    fitted = np.round(exact @ np.array([[cos, -sin], [sin, cos]]).transpose(2, 0, 1))
    stretch = np.linalg.svd(np.linalg.solve(exact, fitted), compute_uv=False)
    misfit = stretch[:, 0] - stretch[:, 1] + 2 * np.abs(stretch.prod(axis=1) - 1)
    return fitted[_least(misfit, _TIE)[0]]
