"""Which of the model's cells each source of counters stands for.

Either file may name cells or whole sites. A *group* is some sources with the cells that they count,
so that its measured traffic is the sum of theirs.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hetgame.calibration.counters.export import Export, SourceIds
from hetgame.errors import InputError
from hetgame.radio import Placement
from hetgame.results import Note
from hetgame.scenario import Sites
from hetgame.sites.columns.names import named_places
from hetgame.sites.network.assembly import rows_of_cells, tier_rows
from hetgame.sites.reading.reader import read_sites
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.table import clean, name_for

Indices = NDArray[np.intp]
CellsById = Mapping[str, set[int]]

CELLS_PER_ENODEB = 256  # an ECI is this times the eNodeB's id, plus the cell's
_WIDEST_SITE_KM = 0.5
_CLEARLY_MORE = 1.5  # times
_SUFFIX = re.compile(r"-|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")


def folded(name: str) -> str:
    """An id without what spreadsheets and people vary: case, separators, and a number's zeros."""
    name = clean(name).lstrip("'").casefold()
    if re.fullmatch(r"\d{1,3}([,. ])\d{3}(\1\d{3})+", name):  # thousands were grouped
        name = re.sub(r"\D", "", name)
    whole = re.fullmatch(r"0*(\d+)(?:\.0+)?", name)
    return whole[1] if whole else re.sub(r"[-_ ./]+", "-", name)


def site_names(cell: str) -> list[str]:
    """What the site of a cell with a folded id may be called, from the longest name down.

    >>> site_names("m07-l18"), site_names("25601")
    (['m07-l', 'm07', 'm'], ['100', '2560'])
    """
    names = [cell[: found.start()] for found in _SUFFIX.finditer(cell)][::-1]
    if cell.isdecimal() and len(cell) < 20:
        names.append(str(int(cell) // CELLS_PER_ENODEB))
    if cell[-2:].isdecimal() and "-" not in cell:
        names.insert(0 if not cell.isdecimal() else len(names), cell[:-1])
    return [name for name in dict.fromkeys(names) if name]


class SheetIds:
    """The `cells` that each folded id of the site sheet went into."""

    def __init__(self, placement: Placement, cells: pd.DataFrame) -> None:
        layout = placement.layout
        assert placement.sites and layout and layout.sheet and layout.projection
        self._sites = placement.sites
        self._rows = layout.sheet.rows
        if not self._sites.id_column:
            likely = self._other_columns()
            hint = f', as in --set "sites.id_column={likely[0]}"' if likely else ""
            raise InputError(
                f"sites.id_column: counters are joined to the site sheet by its ids; name their "
                f"column{hint}"
            )
        self._km = cells[["x_km", "y_km"]].to_numpy()
        self._examples = [name for name in dict.fromkeys(cells["id"]) if name][:3]
        by_name = cells.groupby(["tier", "id"]).indices
        tiers = tier_rows(placement.written)
        self._cells_of_rows = [
            (row, by_name.get((tier, name), ()) if name else ())
            for row, tier, name in rows_of_cells(self._rows, layout.projection, self._sites, tiers)
        ]
        self.cells = self._by_id(self._rows)
        for (_, name), own in by_name.items():  # an added site has no row
            if name:
                self.cells[folded(name)].update(own.tolist())

    def knows(self, name: str) -> bool:
        """Whether the sheet has an id."""
        return folded(name) in self.cells

    def describe(self) -> str:
        """The column of ids and its first values, for a message."""
        return f"{self._sites.id_column!r} has {', '.join(map(repr, self._examples)) or 'none'}"

    def by_other_columns(self) -> Iterator[tuple[str, CellsById]]:
        """The same by each other column of the sheet that names cells or sites."""
        for name in self._other_columns():
            with suppress(InputError):
                rows = read_sites(Sites(**self._sites.tables() | {"id_column": name}))
                if len(rows.points) == len(self._rows.points):
                    yield name, self._by_id(rows)

    def by_site(self) -> CellsById:
        """The cells by each name that their site may have, if they stand together."""
        found: dict[str, set[int]] = defaultdict(set)
        for name, cells in self.cells.items():
            for site in site_names(name):
                found[site] |= cells
        return {site: cells for site, cells in found.items() if self.stand_together(cells)}

    def stand_together(self, cells: set[int]) -> bool:
        """Whether some cells could be those of one site."""
        return bool(np.ptp(self._km[list(cells)], axis=0).max() <= _WIDEST_SITE_KM)

    def _other_columns(self) -> list[str]:
        header = self._rows.header
        places = dict.fromkeys([*named_places(header, "id"), *named_places(header, "counted")])
        names = (name_for(header, place) for place in places)
        return [name for name in names if name != self._sites.id_column][:4]

    def _by_id(self, rows: SiteRows) -> dict[str, set[int]]:
        names = rows.columns["id"][0].cells
        found: dict[str, set[int]] = defaultdict(set)
        for row, cells in self._cells_of_rows:
            if len(cells) and folded(names[row]):
                found[folded(names[row])].update(map(int, cells))
        return found


@dataclass(frozen=True)
class Join:
    """The `sources` that matched, and the number of each one's group and of each cell's, or −1.

    `names` has a name for each group, and `unmatched` one for each source that has no cell.
    """

    sources: list[SourceIds]
    source_group: Indices
    cell_group: Indices
    names: list[str]
    unmatched: list[str]


@dataclass(frozen=True)
class _Way:
    """One way to match: how to `name` a source, where to look that up, and a `note` on it."""

    name: Callable[[SourceIds], str]
    known: CellsById
    note: str = ""
    by_stem: bool = False

    def key(self, source: SourceIds) -> str | None:
        name = folded(self.name(source))
        keys = [name, *site_names(name)] if self.by_stem else [name]
        return next((key for key in keys if key in self.known), None)

    def reach(self, sources: Iterable[SourceIds]) -> Indices:
        """How many sources it matches, and how many cells."""
        keys = [key for key in map(self.key, sources) if key]
        return np.array([len(keys), len({cell for key in keys for cell in self.known[key]})])


def join(export: Export, sheet: SheetIds, cell_count: int, notes: list[str]) -> Join:
    """Match in the strictest way, unless a looser one matches clearly more of both files."""
    sources = sorted(export.sources)
    best = None
    reached = np.zeros(2, int)
    for way in _ways(export, sheet):
        reach = way.reach(sources)
        if (reach > _CLEARLY_MORE * reached).all():
            best = way
            reached = reach
        if (_CLEARLY_MORE * reached >= (len(sources), cell_count)).any():
            break
    if best is None:
        column = export.columns.header[export.columns.ids[0]]
        some = ", ".join(repr(source[0][:40]) for source in sources[:3])
        raise InputError(
            f"{export.file}: no id matches the site sheet. The counters' {column!r} has {some}, "
            f"and the sheet's {sheet.describe()}; check --id-column and sites.id_column"
        )
    if best.note:
        notes.append(Note(best.note))
    keys = {source: best.key(source) for source in sources}
    matched = {source: key for source, key in keys.items() if key}
    unmatched = dict.fromkeys(best.name(source) for source in sources if source not in matched)
    pairs = [
        (cell_count + number, cell)
        for number, key in enumerate(matched.values())
        for cell in best.known[key]
    ]
    part = components(cell_count + len(matched), pairs)
    source_group, parts = pd.factorize(part[cell_count:])
    if len(matched) > _CLEARLY_MORE * len(parts):
        notes.append(
            f"The counters tell {len(matched):,} cells apart, but the sheet's ids only "
            f"{len(parts):,}, so their traffic was summed, and the map is coarser. Give the "
            "sheet's cells their azimuths and ids, with hetgame sites --id-column."
        )
    names: dict[int, dict[str, None]] = defaultdict(dict)
    for source, group in zip(matched, source_group, strict=True):
        names[group][best.name(source)] = None
    return Join(
        sources=list(matched),
        source_group=source_group,
        cell_group=pd.Index(parts).get_indexer(part[:cell_count]),
        names=[" + ".join(names[group]) for group in range(len(parts))],
        unmatched=list(unmatched),
    )


def _ways(export: Export, sheet: SheetIds) -> Iterator[_Way]:
    """From the strictest way down."""
    titles = [export.columns.header[place] for place in export.columns.ids]
    places = range(1 if export.options.id_column else len(titles))
    finest_first = sorted(places, key=lambda at: -len({ids[at] for ids in export.sources}))
    columns = {titles[at]: _column(at) for at in finest_first}
    for name in columns.values():
        yield _Way(name, sheet.cells)
    for site, cell in permutations(places, 2):
        note = f"Cells were matched by {titles[site]!r} and {titles[cell]!r} together."
        yield _Way(_pair(site, cell), sheet.cells, note)
        yield _Way(_eci(site, cell), sheet.cells, note)
    for other, known in sheet.by_other_columns():
        for title, name in columns.items():
            yield _Way(
                name, known, f"The counters' {title!r} was matched to the sheet's {other!r}."
            )
    by_site = sheet.by_site()
    for title, name in columns.items():
        note = f"The sheet's ids were taken for the sites of the cells in the counters' {title!r}."
        yield _Way(name, sheet.cells, note, by_stem=True)
        note = f"The counters' {title!r} was taken to name the sites of the sheet's cells."
        yield _Way(name, by_site, note)


def _column(place: int) -> Callable[[SourceIds], str]:
    return lambda ids: ids[place]


def _pair(site: int, cell: int) -> Callable[[SourceIds], str]:
    return lambda ids: f"{ids[site]}-{ids[cell]}"


def _eci(site: int, cell: int) -> Callable[[SourceIds], str]:
    def name(ids: SourceIds) -> str:
        if not re.fullmatch(r"\d{1,8} \d{1,3}", f"{ids[site]} {ids[cell]}"):
            return ""
        return str(CELLS_PER_ENODEB * int(ids[site]) + int(ids[cell]))

    return name


def components(count: int, pairs: Sequence[tuple[int, int]] | Indices) -> Indices:
    """For `count` things, the number of the part that some linked `pairs` put each of them in."""
    first, second = np.asarray(pairs, int).reshape(-1, 2).T
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]
