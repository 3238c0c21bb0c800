"""How a file marks an antenna that radiates all round."""

import re

import numpy as np
import pandas as pd

from hetgame.sites.columns.names import Pattern, named_places, says
from hetgame.sites.table import FirstRows

WIDEST_BEAM_DEG = 270
"""An antenna whose beam is wider than this counts as all-round."""

_MARK = re.compile(
    r"(?<![a-z])(omni(?![a-ce-z])|omnid|all.?round|non.?direction|rundstrahl|ungerichtet|rondstral|"
    r"dook[oó]ln)|全向|всенаправ|^(nd|0 ?- ?360°?)$",
    re.IGNORECASE,
)
_BEAM_FLAG = Pattern.of({"has": "directional", "only": "is antenna"})
YES = ("yes", "y", "true", "1", "1.0", "x", "ja", "oui", "si")
_NO = ("no", "n", "false", "0", "0.0", "nein", "non")
_MOST_CANDIDATES = 6


def is_all_round(cell: str) -> bool:
    """Whether a cell's text marks an all-round antenna."""
    return bool(_MARK.search(cell))


def marked_all_round(cells: np.ndarray, name: str = "") -> np.ndarray:
    """`is_all_round` for each cell of a column, whose `name` may ask it as a yes or a no."""
    answers: tuple[str, ...] = ()
    if says(name, "omni") or is_all_round(name):
        answers = YES
    elif _BEAM_FLAG.fits(name):
        answers = _NO
    codes, known = pd.factorize(cells)
    return np.array([is_all_round(cell) or cell.lower() in answers for cell in known], bool)[codes]


def antenna_type_columns(header: list[str], sample: FirstRows) -> list[int]:
    """The columns that may mark all-round antennas, by their first values or their names."""
    by_name = named_places(header, "antenna_type")
    by_value = [
        i
        for i in range(len(header))
        if any(re.fullmatch(r"omni\S*", row[i].strip(), re.IGNORECASE) for row in sample)
    ]
    return list(dict.fromkeys(by_value + by_name))[:_MOST_CANDIDATES]
