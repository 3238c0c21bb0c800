"""A column that was kept from a site file, and the numbered columns that belong together."""

import re
from typing import NamedTuple

import numpy as np

from hetgame.sites.columns.names import words_in

KEYS = (
    "id",
    "technology",
    "frequency",
    "bandwidth",
    "azimuth",
    "height",
    "power",
    "tilt",
    "gain",
    "beamwidth",
    "antenna_type",
)
"""What a column can give for a cell. `[sites]` has a key KEY_column for each."""

_SECTOR_MARK = re.compile(r"(?<!\d)0?\d(?!\d)|\b([a-d]|i{1,3}|alpha|beta|gamma)\b")


class Column(NamedTuple):
    """Its name, its place in the header from 0, and its cell in each row that was kept."""

    name: str
    place: int
    cells: np.ndarray

    def take(self, chosen: np.ndarray) -> "Column":
        """The column of some rows."""
        return self._replace(cells=self.cells[chosen])


def option_for(key: str) -> str:
    """The option that names a key's column."""
    return f"--{key.replace('_', '-')}-column"


def stem(name: str) -> str:
    """A column's name without the number or letter of its sector."""
    worded = " ".join(word.text for word in words_in(name))
    return " ".join(_SECTOR_MARK.sub(" ", worded).split())


def siblings(header: list[str], place: int) -> list[int]:
    """The places of the columns that differ from one only by their sector, with its own.

    >>> siblings(["Site", "Az1", "Tilt1", "Az2"], 1)
    [1, 3]
    """
    own = stem(header[place])
    if not any(map(str.isalpha, own)):
        return [place]
    return [i for i, name in enumerate(header) if stem(name) == own]
