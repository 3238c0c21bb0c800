"""Which rows `where` and `where_has` keep, and what they may have missed."""

import shlex
from collections.abc import Iterator, Mapping

from hetgame.errors import counted, suggestion
from hetgame.sites.coordinates import number
from hetgame.sites.table import Table, clean, listed

OUT, LISTED, IN = range(3)
"""Verdicts on a row. LISTED rows are left out, though they list a wanted value among others."""

_VALUES_KEPT = 2000  # of a filtered column, which may be a million identifiers


def same_value(cell: str, wanted: str) -> bool:
    """Equal as text or as numbers: a spreadsheet turns 01 into 1, and 900 into 900.0."""
    cell = clean(cell)
    wanted = clean(wanted)
    return cell == wanted or (cell[-1:].isdigit() and number(cell) == number(wanted))


class Condition:
    """One filtered column. It remembers its verdict on each value, for speed and for hints."""

    def __init__(self, table: Table, name: str, values: tuple[str, ...], in_lists: bool) -> None:
        self.name = name
        self.column = table.column(name)
        self.values = values
        self.in_lists = in_lists
        self.verdicts: dict[str, int] = {}
        self.missed = 0

    def verdict(self, row: list[str]) -> int:
        """OUT, LISTED or IN."""
        cell = row[self.column]
        verdict = self.verdicts.get(cell)
        if verdict is None:
            verdict = IN if any(same_value(cell, value) for value in self.values) else OUT
            if verdict == OUT and not cell.isalnum() and self._among(listed(cell)):
                verdict = IN if self.in_lists else LISTED
            if verdict == IN or len(self.verdicts) < _VALUES_KEPT:
                self.verdicts[cell] = verdict
        return verdict

    def _among(self, cells: list[str]) -> bool:
        return any(same_value(cell, value) for cell in cells for value in self.values)

    def doubts(self) -> Iterator[str]:
        """Notes on values that no row has, and on rows that were nearly kept."""
        if self.missed:
            options = " ".join(
                f"--where-has {shlex.quote(f'{self.name}={v}')}" for v in self.values
            )
            listing = counted(self.missed, "more row", "lists", "list")
            yield (
                f"{listing} {' or '.join(self.values)} among others in {self.name}. Such rows are "
                f"left out; to keep them, give {options} (sites.where_has) in place of --where."
            )
        seen = sorted(set(map(clean, self.verdicts)))
        if self.in_lists or self.missed:
            seen = sorted({*seen, *(part for cell in seen for part in listed(cell))})
        if not seen:
            return
        option = "--where-has (sites.where_has)" if self.in_lists else "--where (sites.where)"
        for value in self.values:
            if not any(same_value(cell, value) for cell in seen):
                hint = suggestion(value, seen[:30])
                yield f"{option}: no row has {self.name} = {value!r}; {hint}"
                continue
            alike = [c for c in seen if c.casefold() == value.casefold() and c not in self.values]
            if alike and value in seen:
                yield f"Rows with {self.name} = {alike[0]!r} are left out; --where can add them."


def conditions(
    table: Table,
    where: Mapping[str, tuple[str, ...]] | None,
    where_has: Mapping[str, tuple[str, ...]] | None = None,
) -> list[Condition]:
    """A row is kept if all of these hold."""
    return [
        Condition(table, name, values, in_lists)
        for in_lists, given in ((False, where), (True, where_has))
        for name, values in (given or {}).items()
    ]
