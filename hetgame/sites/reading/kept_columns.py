"""The columns that are kept of a table: those that were named, and some that may tell more."""

from typing import NamedTuple

import numpy as np

from hetgame.scenario.sites import Sites, names_in
from hetgame.sites.columns.all_round import antenna_type_columns
from hetgame.sites.columns.column import KEYS, Column
from hetgame.sites.columns.indoor import class_columns
from hetgame.sites.columns.names import named_columns
from hetgame.sites.columns.operators import operator_columns
from hetgame.sites.columns.sectors import Columns, one_row_per_cell
from hetgame.sites.columns.technologies import technology_columns
from hetgame.sites.table import (
    FirstRows,
    Table,
)


def named_in(sites: Sites) -> dict[str, tuple[str, ...]]:
    """The names of the columns that a scenario gives, by key."""
    given = {key: names_in(getattr(sites, f"{key}_column")) for key in ("tier", *KEYS)}
    return {key: names for key, names in given.items() if names}


class CellRows(NamedTuple):
    """One row for each cell: the kept row that is its `origin`, its label, and its columns."""

    origin: np.ndarray
    labels: np.ndarray
    columns: Columns
    hints: Columns


class KeptColumns:
    """By key, the places of the columns that are `named`, and of those that are `hinting`."""

    def __init__(self, table: Table, sample: FirstRows, sites: Sites, with_hints: bool) -> None:
        self.header = table.header
        self.decimal = sites.decimal
        self.named = {key: list(map(table.column, names)) for key, names in named_in(sites).items()}
        self.hinting = _hinting_columns(table.header, sample, self.named) if with_hints else {}

    @property
    def places(self) -> set[int]:
        """Those of all the kept columns."""
        return {place for some in (*self.named.values(), *self.hinting.values()) for place in some}

    def by_cell(
        self,
        cells: dict[int, np.ndarray],
        kept: np.ndarray,
        has_decimal_commas: bool,
        notes: list[str],
    ) -> CellRows:
        """The `kept` rows of the `cells` at each place, with a row for each cell that they list."""
        columns = self._taken(self.named, cells, kept)
        labels = np.full(len(kept), "all", object)
        if "tier" in columns:
            labels = columns.pop("tier")[0].cells
        labels[labels == ""] = "(blank)"
        found_technology = self.hinting.get("technology")
        if found_technology:  # it may list a value for each of a row's carriers
            columns |= self._taken({"technology": found_technology}, cells, kept)
        origin, columns = one_row_per_cell(
            columns, len(kept), self.decimal, has_decimal_commas, notes
        )
        hints = self._taken(self.hinting, cells, kept[origin])
        if found_technology:
            hints["technology"] = columns.pop("technology")
        return CellRows(origin, labels[origin], columns, hints)

    def operators(self, cells: dict[int, np.ndarray], kept: np.ndarray) -> list[Column]:
        """The columns that may tell operators apart."""
        return [Column(self.header[i], i, cells[i][kept]) for i in self.hinting.get("operator", ())]

    def _taken(
        self, by_key: dict[str, list[int]], cells: dict[int, np.ndarray], rows: np.ndarray
    ) -> Columns:
        return {
            key: [Column(self.header[i], i, cells[i][rows]) for i in some]
            for key, some in by_key.items()
        }


def _hinting_columns(
    header: list[str], sample: FirstRows, named: dict[str, list[int]]
) -> dict[str, list[int]]:
    """The columns that may show a misreading: several operators, indoor cells, GSM, all-round."""
    hinting = {"operator": operator_columns(header, sample), "tier": class_columns(header, sample)}
    if "technology" not in named:
        hinting["technology"] = technology_columns(header, sample)
    if "azimuth" in named and "antenna_type" not in named:
        found = antenna_type_columns(header, sample)
        hinting["antenna_type"] = [i for i in found if i not in named["azimuth"]]
    if "azimuth" in named and "beamwidth" not in named:
        hinting["beamwidth"] = [group[0] for group in named_columns(header, "beamwidth")]
    return hinting
