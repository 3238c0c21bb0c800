"""What a change does to the users near it, and to those of the whole network."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hetgame.evaluate.differences import BATCHES, Difference
from hetgame.evaluate.planning.figures import Figures, figures_of
from hetgame.evaluate.planning.network_tables import NetworkTables
from hetgame.results import Result
from hetgame.statistics import jackknife_margin
from hetgame.theory import Array

_NEIGHBOURS = 3  # near a mast is within its mean distance to so many others
_MOST_APART = 4  # so many changed masts get an effect each, and more get one together
_MOST_NEAR_SHARE = 0.7  # a change that is near more of the users than this is the whole network's
_ONE_MAST_KM = 0.001
# By how much two cells may differ in each of these, and yet be the same cell.
_SLACK = {
    "x_km": _ONE_MAST_KM,
    "y_km": _ONE_MAST_KM,
    "carrier_ghz": 0.001,
    "azimuth_deg": 0.01,
    "power_dbm": 0.01,
    "height_m": 0.01,
    "tilt_deg": 0.01,
    "gain_dbi": 0.01,
    "beamwidth_deg": 0.01,
}
_NO_VALUE = -1000  # for the azimuth, tilt and beamwidth of an all-round cell
_FIGURES = tuple(field.name for field in fields(Figures) if field.name != "users")


@dataclass(frozen=True)
class ChangedSite(Result):
    """A mast that is "added", "removed" or "changed". Users within `radius_km` are near it."""

    id: str
    kind: str
    x_km: float
    y_km: float
    radius_km: float


@dataclass(frozen=True)
class Effect(Result):
    """The users near some `sites`, or without any those of the whole network, in two scenarios.

    `change` has each figure's difference by name, with an interval that is jackknifed over batches
    of the `drops`. Users near a site count even if they are in the margin.
    """

    sites: tuple[ChangedSite, ...]
    before: Figures
    after: Figures
    change: dict[str, Difference]
    drops: int


def effects(before: NetworkTables, after: NetworkTables, target_mbps: float) -> Iterator[Effect]:
    """First the effect on the whole network, and then near each changed site that has users."""
    drops = min(before.drops, after.drops)
    ours, theirs = (sample.users[sample.users["drop"] < drops] for sample in (before, after))
    yield _effect((), ours[ours["sampled"]], theirs[theirs["sampled"]], target_mbps, drops)

    sites = changed_sites(before.cells, after.cells)
    groups = [(site,) for site in sites] if len(sites) <= _MOST_APART else [sites]
    for group in groups:
        was_near = _near(ours, group)
        if was_near.any() and (len(group) == 1 or was_near.mean() <= _MOST_NEAR_SHARE):
            yield _effect(group, ours[was_near], theirs[_near(theirs, group)], target_mbps, drops)


def changed_sites(before: pd.DataFrame, after: pd.DataFrame) -> tuple[ChangedSite, ...]:
    """The masts that have a cell in one table, but none like it in the other."""
    differing = pd.concat([_without_match(after, before), _without_match(before, after)])
    masts = [KDTree(cells[["x_km", "y_km"]].drop_duplicates()) for cells in (before, after)]
    found: list[ChangedSite] = []
    for (x_km, y_km), cells in differing.groupby(["x_km", "y_km"], sort=False):
        if any(np.hypot(site.x_km - x_km, site.y_km - y_km) <= 2 * _ONE_MAST_KM for site in found):
            continue
        was_there, is_there = (tree.query((x_km, y_km))[0] <= 2 * _ONE_MAST_KM for tree in masts)
        kind = "added"
        if was_there:
            kind = "changed" if is_there else "removed"
        away_km = masts[0].query((x_km, y_km), _NEIGHBOURS + 1)[0]
        away_km = away_km[np.isfinite(away_km) & (away_km > 2 * _ONE_MAST_KM)][:_NEIGHBOURS]
        radius_km = float(away_km.mean()) if len(away_km) else np.inf
        found.append(ChangedSite(str(cells["id"].iloc[0]), kind, x_km, y_km, radius_km))
    return tuple(found)


def _without_match(cells: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    ours, theirs = (
        table[list(_SLACK)].fillna(_NO_VALUE).to_numpy() / list(_SLACK.values())
        for table in (cells, others)
    )
    return cells[KDTree(theirs).query(ours, p=np.inf)[0] > 1]


def _near(users: pd.DataFrame, sites: tuple[ChangedSite, ...]) -> np.ndarray:
    """Which users are near any of the sites."""
    tree = KDTree(users[["x_km", "y_km"]].to_numpy(), balanced_tree=False, compact_nodes=False)
    near = np.zeros(len(users), bool)
    for site in sites:
        near[tree.query_ball_point((site.x_km, site.y_km), site.radius_km)] = True
    return near


def _effect(
    sites: tuple[ChangedSite, ...],
    ours: pd.DataFrame,
    theirs: pd.DataFrame,
    target_mbps: float,
    drops: int,
) -> Effect:
    def figures(users: pd.DataFrame, left_out: int | None) -> Figures:
        kept = users["drop"].to_numpy() % BATCHES != left_out
        rate_mbps = users["rate_mbps"].to_numpy()
        refused = users["refused"].to_numpy()
        return figures_of(rate_mbps[kept], refused[kept], target_mbps, drops)

    before, after = figures(ours, None), figures(theirs, None)
    batches = range(min(drops, BATCHES))
    estimates = [_differences(figures(ours, batch), figures(theirs, batch)) for batch in batches]
    margins = jackknife_margin(estimates).tolist()
    changes = map(Difference.around, _differences(before, after).tolist(), margins)
    return Effect(sites, before, after, dict(zip(_FIGURES, changes, strict=True)), drops)


def _differences(before: Figures, after: Figures) -> Array:
    return np.array([getattr(after, name) - getattr(before, name) for name in _FIGURES])
