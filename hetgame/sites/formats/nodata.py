"""Numbers that stand for "no data" among a demand file's weights, though it does not say so."""

import numpy as np

from hetgame.errors import counted
from hetgame.results import Note

_OPTION = "--demand-nodata (sites.demand_nodata)"
# The greatest values of the types of whole number and their neighbours, and runs of nines.
_USUAL = (
    *(2**bits - less for bits in (8, 15, 16, 31, 32) for less in (1, 2)),
    *(10**digits - 1 for digits in range(3, 10)),
)
_ABSURD = 1e18  # and up to the greatest float
_SURE_ALONE = 9999  # a single 255 or 999 may well be a count
_FAR_ABOVE = 4  # times the next greatest weight


def without_nodata(
    weights: np.ndarray, given: float | None, unit: str, notes: list[str]
) -> np.ndarray:
    """The weights with NaN for the `given` value, or else for one that is clearly such a code.

    That is a usual code which is the greatest weight, and far above all others.
    """
    if given is not None:
        with np.errstate(over="ignore"):
            return np.where(weights == weights.dtype.type(given), np.nan, weights)
    finite = weights[np.isfinite(weights)]
    greatest = finite.max(initial=0)
    if greatest < _ABSURD and greatest not in np.array(_USUAL, weights.dtype):
        return weights
    next_greatest = finite[finite < greatest].max(initial=0)
    coded = weights == greatest
    shown = f"{greatest:.10g}"
    holding = f"{counted(coded.sum(), unit, 'holds', 'hold')} {shown}"
    stands_apart = 0 < next_greatest < greatest / _FAR_ABOVE
    if stands_apart and (coded.sum() > 1 or greatest >= _SURE_ALONE):
        text = (
            f"{holding}, and no other over {next_greatest:.6g}, so it was taken for a no-data "
            f"value. If it is a weight, give 0 to {_OPTION}."
        )
        notes.append(Note(text, nodata=float(greatest)))
        return np.where(coded, np.nan, weights)
    if coded.sum() > 1 + (weights == next_greatest).sum() or next_greatest == 0:
        notes.append(
            f"{holding}, which counts as a weight but is often a no-data value. Give {shown} to "
            f"{_OPTION} if it is one, and otherwise 0."
        )
    return weights
