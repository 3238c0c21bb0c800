"""Which rows of a site file belong to a tier, and which of them are one site."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from hetgame.errors import InputError, counted, suggestion
from hetgame.sites.coordinates import Points, number
from hetgame.sites.reading.filters import same_value

CLOSE_M = 15  # about the scatter of the antennas on one roof


def select(
    labels: np.ndarray,
    name: str,
    wanted: Sequence[str] | None,
    span: Sequence[float] | None,
    decimal: str | None,
    key: str = "site_labels",
) -> np.ndarray:
    """The rows with a `wanted` label, or with a number in [low, high); with neither, all."""
    codes, known = pd.factorize(labels, sort=True)
    if span is not None:
        return np.array([span[0] <= number(label, decimal) < span[1] for label in known])[codes]
    chosen = np.full(len(known), wanted is None)
    for label in wanted or ():
        found = known == label
        if not found.any():
            found = np.array([same_value(cell, label) for cell in known])
        if not found.any():
            hint = suggestion(label, known[:50].tolist())
            raise InputError(f"tiers.{name}.{key}: no site is labelled {label!r}; {hint}")
        chosen |= found
    return chosen[codes]


def merge(points: Points, within_m: float) -> tuple[Points, np.ndarray]:
    """The sites, and each row's. Rows that a chain of steps `within_m` joins go to their mean."""
    points, row_site = np.unique(points, axis=0, return_inverse=True)
    row_site = row_site.ravel()
    if not within_m or not len(points):
        return points, row_site
    pairs = KDTree(points).query_pairs(within_m / 1000, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points),) * 2)
    site = connected_components(links, directed=False)[1].astype(np.intp)
    return pd.DataFrame(points).groupby(site).mean().to_numpy(copy=True), site[row_site]


def merged(points: Points, within_m: float) -> Points:
    """The sites alone of `merge`."""
    return merge(points, within_m)[0]


def onto_masts(stations: Points, masts: Points, within_m: float) -> Points:
    """The stations, each moved onto a mast that is near enough. A mast takes only its nearest."""
    if not (len(stations) and len(masts)):
        return stations
    distance, mast = KDTree(masts).query(stations)
    nearest_station = KDTree(stations).query(masts[mast])[1]
    moves = (distance <= within_m / 1000) & (nearest_station == np.arange(len(stations)))
    return np.where(moves[:, None], masts[mast], stations)


def close_sites(stations: Iterable[Points], merge_m: float) -> Iterator[str]:
    """A note on sites of one tier that may be sectors of one, unless a distance was chosen."""
    if merge_m:
        return
    extra = sum(len(own) - len(merged(own, CLOSE_M)) for own in stations)
    if extra:
        yield (
            f"{counted(extra, 'site', 'is', 'are')} within {CLOSE_M} m of another of the same "
            "tier. Such sites interfere with each other; if they are sectors of one, merge them: "
            f"--merge-m {CLOSE_M} (sites.merge_m)."
        )


def left_out(labels: np.ndarray, taken: np.ndarray) -> Iterator[str]:
    """A note on the rows that no tier takes."""
    if not taken.all():
        some = ", ".join(map(repr, sorted(set(labels[~taken]))[:5]))
        verbs = ("belongs to no tier and is", "belong to no tier and are")
        yield f"{counted((~taken).sum(), 'row', *verbs)} left out, such as {some}."


def lookalikes(labels: Iterable[str]) -> Iterator[str]:
    """A note on each set of labels that differ only in case, width or punctuation."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold()
        key = "".join(c for c in plain if c.isalnum()) if plain[:1].isalpha() else plain
        groups.setdefault(key, []).append(label)
    for group in [group for group in groups.values() if len(group) > 1][:5]:
        yield (
            f"The labels {', '.join(map(repr, group))} look alike and are kept apart; list them in "
            "one tier's site_labels to join them."
        )
