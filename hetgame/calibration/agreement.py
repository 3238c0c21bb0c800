"""Predictions beside the counters, and what to warn of."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from pandas import DataFrame

from hetgame.calibration.counters.busy_hour import Loads
from hetgame.calibration.fitting import FAR_OFF, FULL, STREAMS, far_apart
from hetgame.calibration.result import BUSIEST, Agreement
from hetgame.errors import counted
from hetgame.results import Message
from hetgame.theory import Array
from hetgame.wording import figure

_NOTABLE_TRAFFIC = 0.5  # of the mean sector's
_NOTABLE_UTILISATION = 0.2
_USUAL_STREAMS = (0.5, 4.0)
_MOST_NAMED = 5


def agreement(predicted: Loads, measured: Loads) -> Agreement:
    """The errors over the groups of which both know."""
    known = np.isfinite(predicted.mbps) & np.isfinite(measured.mbps)
    ours, theirs = predicted.mbps[known], measured.mbps[known]
    varies = len(ours) > 2 and np.ptp(ours) > 0 and np.ptp(theirs) > 0
    gaps = np.abs(predicted.utilisation - measured.utilisation)
    gaps = gaps[np.isfinite(gaps)]
    busiest = min(BUSIEST, math.ceil(len(ours) / 5))
    our_top, their_top = (np.argsort(-mbps, kind="stable")[:busiest] for mbps in (ours, theirs))
    total_mbps = theirs.sum()
    return Agreement(
        volume_correlation=float(np.corrcoef(ours, theirs)[0, 1]) if varies else math.nan,
        volume_error=float(np.abs(ours - theirs).sum() / total_mbps) if total_mbps else math.nan,
        utilisation_error=float(gaps.mean()) if len(gaps) else math.nan,
        busiest_found=len(np.intersect1d(our_top, their_top)),
        busiest=busiest,
    )


def unexplained(offered_mbps: Array, implied: Array, measured: Loads, sector: np.ndarray) -> Array:
    """Which groups no map explains: by their sector's traffic, or by the airtime for their own."""
    known = np.isfinite(measured.mbps)
    ours = np.bincount(sector, np.where(known, offered_mbps, 0.0)).astype(float)
    theirs = np.bincount(sector, np.where(known, measured.mbps, 0.0)).astype(float)
    by_traffic = far_apart(ours, theirs, _NOTABLE_TRAFFIC * theirs.mean())[sector]
    by_airtime = far_apart(np.minimum(implied, 1), measured.utilisation, _NOTABLE_UTILISATION)
    return known & (by_traffic | by_airtime)


def some_of(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(name[:40] for name in names[:_MOST_NAMED])
    more = len(names) - _MOST_NAMED
    return f"{shown} and {more:,} more" if more > 0 else shown


def fit_warnings(cells: DataFrame, streams: dict[str, float]) -> Iterator[str]:
    """Of full cells, of those that the model cannot explain, and of unlikely streams."""
    full = cells.loc[cells["full"], "id"].tolist()
    if full:
        yield Message(
            f"{counted(len(full), 'cell', 'is', 'are')} full, at a utilisation of {FULL:.0%} or "
            f"more: {some_of(full)}. The volume of a full cell hides the demand that it could not "
            "carry, so the real demand there is higher, and the room for growth less, than fitted.",
            code="full-cells",
        )
    odd = cells.loc[cells["unexplained"], "id"].tolist()
    if odd:
        yield Message(
            f"The model cannot explain {counted(len(odd), 'cell')}, whose traffic or utilisation "
            f"is off by more than a factor of {FAR_OFF:g}: {some_of(odd)}. Check the azimuth, "
            "position and id of each in the sheet.",
            code="unexplained-cells",
        )
    least, most = _USUAL_STREAMS
    unlikely = [
        f"{figure(own, 2)} on {name}" for name, own in streams.items() if not least <= own <= most
    ]
    if unlikely:
        yield (
            f"The fitted streams are unlikely: {some_of(unlikely)}. They make up for whatever else "
            "is wrong, so check the unit and period of the volumes, and the carriers' widths. "
            f"The fit keeps them between {STREAMS[0]:g} and {STREAMS[1]:g}."
        )
