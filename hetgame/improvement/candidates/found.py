"""Candidates where no file gives any: carriers that masts lack, and places near unmet demand."""

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.spatial import KDTree

from hetgame.improvement.candidates.network import Candidate, Estate
from hetgame.improvement.kinds import CARRIERS, SITES, SMALL_CELLS
from hetgame.scenario.sites import ONE_MAST_KM, AddedSite
from hetgame.sites.network.cells import ListedCells
from hetgame.theory import Array

_GRID_PLACES = (1.0, 30)  # for each mast, and at least
_CLUSTERS = (0.25, 6)  # the most in one run of k-means: for each mast, and at least
_SMALL_CLUSTERS = (0.5, 16)
_CLUSTER_STEP = 1.6  # from one run's number of clusters to the next
_USERS_PER_CLUSTER = 200  # that k-means looks at
_CLEAR_KM = 2 * ONE_MAST_KM  # of a new site from any mast, so that it is a mast of its own


def found_candidates(
    estate: Estate, kinds: Sequence[str], short_km: Array, seed: int
) -> Iterator[Candidate]:
    """Those of some `kinds`, given the places of users who fall short of the target."""
    rng = np.random.default_rng(seed)
    masts = int(estate.layout.contains(estate.masts_km).sum())
    if SITES in kinds:
        places = [*_centres(short_km, _so_many(_CLUSTERS, masts), rng)]
        places += _grid(estate, short_km, _so_many(_GRID_PLACES, masts))
        for place_km in _usable(estate, places, estate.large_tiers):
            site = AddedSite(id="Site", tier=estate.macro_tiers, **estate.position(place_km))
            yield Candidate(SITES, site)
    if CARRIERS in kinds:
        yield from _carriers(estate)
    if SMALL_CELLS in kinds:
        most = _so_many(_SMALL_CLUSTERS, masts)
        places = [*_centres(short_km, most, rng, fewest=most / _CLUSTER_STEP**2)]
        for place_km in _usable(estate, places, estate.today.names):
            site = AddedSite(id="Small", tier=estate.small_tier, **estate.position(place_km))
            yield Candidate(SMALL_CELLS, site)


def cluster_centres(users_km: Array, count: int, rng: np.random.Generator) -> Array:
    """The centres that k-means finds; fewer if there are fewer users."""
    users_km = rng.permutation(np.unique(users_km, axis=0))[: _USERS_PER_CLUSTER * max(count, 10)]
    if len(users_km) <= count:
        return users_km
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # an empty cluster keeps its start, which is a user
        return kmeans2(users_km, _spread_out(users_km, count, rng), minit="matrix")[0]


def _spread_out(users_km: Array, count: int, rng: np.random.Generator) -> Array:
    """The start of k-means++. SciPy's own takes a time that grows with the square of `count`."""
    starts = [users_km[0]]
    squares = np.full(len(users_km), np.inf)
    while len(starts) < count:
        squares = np.minimum(squares, ((users_km - starts[-1]) ** 2).sum(axis=1))
        starts.append(rng.choice(users_km, p=squares / squares.sum()))
    return np.array(starts)


def _so_many(rule: tuple[float, int], masts: int) -> int:
    for_each_mast, least = rule
    return max(round(for_each_mast * masts), least)


def _centres(
    short_km: Array, most: int, rng: np.random.Generator, fewest: float = 1
) -> Iterator[Array]:
    """Those of several numbers of clusters, since it is not known how many will be built."""
    steps = 1 + round(math.log(most / fewest, _CLUSTER_STEP))
    for count in np.unique(np.geomspace(fewest, most, steps).round().astype(int)):
        yield from cluster_centres(short_km, int(count), rng)


def _grid(estate: Estate, short_km: Array, count: int) -> list[Array]:
    """About `count` places: the mean of the users who fall short in each square of a grid."""
    side_km = math.sqrt(estate.layout.area_km2 / count)
    _, square = np.unique(np.floor(short_km / side_km), axis=0, return_inverse=True)
    users = np.bincount(square.ravel())
    sums_km = [np.bincount(square.ravel(), axis_km) for axis_km in short_km.T]
    return list(np.column_stack(sums_km) / users[:, None])


def _usable(estate: Estate, places: list[Array], tiers: tuple[str, ...]) -> Iterator[Array]:
    """The places inside the area that are clear of the sites of some tiers, and of each other."""
    if not places:
        return
    rounded = [AddedSite(id="any", **estate.position(place_km)) for place_km in places]
    inside = estate.layout.contains(np.array([estate.place_km(site) for site in rounded]))
    close = KDTree(places).query_ball_point(places, ONE_MAST_KM)
    taken = np.zeros(len(places), bool)
    for index, place_km in enumerate(places):
        is_clear = estate.distance_km(place_km, tiers) > _CLEAR_KM
        if inside[index] and is_clear and not taken[close[index]].any():
            taken[index] = True
            yield place_km


def _carriers(estate: Estate) -> Iterator[Candidate]:
    """Each band that a mast in the area lacks, with the directions and height of its antennas."""
    layout = estate.layout
    for mast_km in estate.masts_km[layout.contains(estate.masts_km)]:
        host = min(estate.large_tiers, key=lambda name: estate.distance_km(mast_km, (name,)))
        site = int(np.hypot(*(layout.stations[host] - mast_km).T).argmin())
        place_km = layout.stations[host][site]
        cells = layout.cells[host].take(layout.cells[host].site == site)
        for name in estate.macro_tiers:
            band = estate.band_of(name)
            on_band = tuple(each for each in estate.large_tiers if estate.band_of(each) == band)
            if estate.distance_km(place_km, on_band) > ONE_MAST_KM:
                keys = estate.position(place_km, exact=True) | _like(cells)
                label = f"{cells.id[0] or 'Mast'}-{name}"
                yield Candidate(CARRIERS, AddedSite(id=label, tier=name, **keys))


def _like(cells: ListedCells) -> dict[str, object]:
    """The keys of antennas that hang beside these."""
    azimuths_deg = np.unique(cells.azimuth_deg[np.isfinite(cells.azimuth_deg)] % 360)
    heights_m = cells.height_m[cells.height_m > 0]
    height_m = float(heights_m.max()) if len(heights_m) else None
    return {"azimuths_deg": tuple(azimuths_deg.tolist()), "height_m": height_m}
