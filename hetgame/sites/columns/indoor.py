"""Finding out that some of a file's cells are small or indoors, though no tier says so."""

import shlex
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hetgame.errors import counted
from hetgame.sites.columns.all_round import YES
from hetgame.sites.columns.cell_classes import cell_class
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.names import named_places
from hetgame.sites.table import FirstRows

_MOST_CANDIDATES = 4
_MOST_CLASSES = 12  # a column of more values is rather one of names
_MOST_PROPOSED = 6


def class_columns(header: list[str], sample: FirstRows) -> list[int]:
    """The columns that may tell classes of cell apart, by their first values or their names."""
    values = [{row[i] for row in sample} for i in range(len(header))]
    few = [i for i, own in enumerate(values) if len(own) <= _MOST_CLASSES]
    by_value = [i for i in few if any(map(cell_class, values[i]))]
    flags = [i for i in few if cell_class(header[i]) == "indoor"]
    by_name = [i for i in named_places(header, "tier") if i in few]
    return list(dict.fromkeys(by_value + flags + by_name))[:_MOST_CANDIDATES]


def tier_column(candidates: list[Column]) -> Column | None:
    """The first column with a few values, of which some name small cells and some do not."""
    for column in candidates:
        values = set(column.cells.tolist())
        if len(values) <= _MOST_PROPOSED:
            small = {value for value in values if cell_class(value) not in (None, "macro")}
            if small and small != values:
                return column
    return None


def indoor_warnings(candidates: list[Column], labels: np.ndarray) -> Iterator[str]:
    """A warning of rows that are marked as indoor, and share their tier's label with others."""
    for name, _, cells in candidates:
        codes, known = pd.factorize(cells)
        if len(known) > _MOST_CLASSES:
            continue
        by_value = [cell_class(cell) == "indoor" for cell in known]
        by_flag = [cell_class(name) == "indoor" and cell.lower() in YES for cell in known]
        indoor = np.array(by_value if any(by_value) else by_flag, bool)[codes]
        mixed = indoor & pd.Series(labels).isin(set(labels[~indoor])).to_numpy()
        if not mixed.any():
            continue
        outdoor = sorted(set(cells[~indoor]))
        keeping = " ".join(f"--where {shlex.quote(f'{name}={cell}')}" for cell in outdoor)
        power = "" if any(by_value) else ", and set its power_dbm"
        yield (
            f"{counted(mixed.sum(), 'row', 'is', 'are')} indoors, going by {name}, but read like "
            f"the masts. Give such cells a tier with --tier-column {shlex.quote(name)} "
            f"(sites.tier_column){power}, or leave them out with {keeping}."
        )
        return
