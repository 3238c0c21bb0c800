"""What every format is read into: a header and a stream of numbered rows of text."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, Literal, NamedTuple

import shapely

from hetgame.errors import InputError, counted, suggestion
from hetgame.files import well_formed
from hetgame.results import Note
from hetgame.sites.columns.names import named_places

Rows = Iterator[tuple[int, list[str]]]
FirstRows = list[list[str]]
"""The first rows of a table, by which its columns are judged."""
MOST_COLUMNS = 16_384  # as in a spreadsheet
MOST_ROWS = 5_000_000  # that pass the filters, or that a format holds in memory
_MOST_BLANK = 2**20  # a spreadsheet may export all of its rows
_MOST_MALFORMED_SHARE = 0.25  # with more, the rows that do fit may fit only by chance
_SAMPLE_ROWS = 200
_OF_ANTENNAS = ("azimuth", "height", "tilt", "power", "frequency")
# What parts a list, but not a name such as "AT&T", "1&1" or "Red, Inc."
_BETWEEN = re.compile(r"[;/|\n]|,(?! ?(?:inc|ltd|llc|s\.?a)\b)| & |\+(?=.)", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


class NoTableError(InputError):
    """Nothing in a file, or in a sheet, looks like positions. `names` may be its header."""

    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Wanted:
    """What a reader is after, so that a file with several sheets or layers gives the right one.

    `columns` are the names of the other columns that will be asked for. A table that has no
    positions is known by a row that `is_header`.
    """

    shapes: Literal["points", "areas", "any"] = "points"
    x_column: str | None = None
    y_column: str | None = None
    layer: str | None = None
    decimal: str | None = None
    columns: tuple[str, ...] = ()
    is_header: Callable[[list[str]], bool] | None = None


@dataclass
class Malformed:
    """The rows that could not be parted into the header's cells: how many, and the first."""

    count: int = 0
    first: str = ""
    first_line: float = math.inf

    def add(self, fault: str, line: int) -> None:
        """Count the row at a line. `fault` says where it is, and what is wrong with it."""
        self.count += 1
        if line < self.first_line:
            self.first = fault
            self.first_line = line


@dataclass
class Table:
    """Each row comes with the number of its `unit`: a line, a row, a record or a feature.

    Rows of features start with their point's x and y, and `outlines` has the lines and polygons,
    by number. `crs` is what the file states, and `assumed_crs` what its format prescribes.
    `sure` is 1 if names or geometries show that it holds what is wanted, and 0.5 if values hint so.
    """

    header: list[str]
    rows: Rows
    unit: str = "line"
    crs: str | None = None
    assumed_crs: str | None = None
    outlines: dict[int, shapely.Geometry] = field(default_factory=dict)
    sure: float = 1
    notes: list[str] = field(default_factory=list)
    malformed: Malformed = field(default_factory=Malformed)

    def __post_init__(self) -> None:
        require_width(len(self.header))

    @property
    def has_geometry(self) -> bool:
        """Whether positions come with the rows, and not from columns."""
        return self.unit == "feature"

    @property
    def numbered(self) -> bool:
        """Whether the file has no header, so that its columns go by their numbers."""
        return self.header == column_numbers(len(self.header))

    def column(self, name: str) -> int:
        """The index of the column with this name or, failing that, this number from 1."""
        header = self.header
        name = clean(name)
        found = [i for i, cell in enumerate(header) if cell == name]
        found = found or [i for i, cell in enumerate(header) if _folded(cell) == _folded(name)]
        if len(found) > 1:
            raise InputError(f"several columns are named {name!r}; rename one, or give its number")
        if found:
            return found[0]
        if name in column_numbers(len(header)):
            return int(name) - 1
        if self.numbered:
            raise InputError(f"it has no header, so give {name!r} as a number, 1 to {len(header)}")
        raise InputError(f"no column is named {name!r}; {suggestion(name, header[:100])}")


def _folded(name: str) -> str:
    """A name in one case, and with plain signs for those of full width."""
    return unicodedata.normalize("NFKC", name).casefold()


def name_for(header: list[str], column: int) -> str:
    """What to give for a column: its name, or its number if the name is missing or shared."""
    name = header[column]
    return name if name and header.count(name) == 1 else str(column + 1)


def sampled(table: Table) -> FirstRows:
    """The first rows that are not blank, as wide as the header. They are left to be read."""
    head = list(islice(table.rows, _SAMPLE_ROWS))
    table.rows = chain(head, table.rows)
    width = len(table.header)
    return [(row + [""] * width)[:width] for _, row in head if clean("".join(row))]


def filled_rows(table: Table) -> Rows:
    """The rows that are not blank, as wide as the header. Those that are wider are malformed."""
    width = len(table.header)
    blank_on_end = 0
    sound = 0
    for line, row in table.rows:
        starts_filled = row and row[0].isalnum()  # the usual case, which is quick to see
        if not (starts_filled or table.has_geometry or clean("".join(row))):
            blank_on_end += 1
            if blank_on_end > _MOST_BLANK:
                raise InputError(f"it has over {_MOST_BLANK:,} blank rows on end, the limit")
            continue
        blank_on_end = 0
        if len(row) != width:
            if any(map(str.strip, row[width:])):
                table.malformed.add(
                    f"{table.unit} {line} has more cells than the header; quote cells that hold a "
                    "comma",
                    line,
                )
                continue
            row += [""] * (width - len(row))
        sound += 1
        yield line, row
    _account_for_malformed(table, sound)


def _account_for_malformed(table: Table, sound: int) -> None:
    count = table.malformed.count
    if count > _MOST_MALFORMED_SHARE * (count + sound):
        raise InputError(
            f"{table.malformed.first}. Of {count + sound:,} {table.unit}s, {count:,} cannot be read"
        )
    if count:
        skipped = counted(count, f"malformed {table.unit}")
        table.notes.append(f"Skipped {skipped}. The first: {table.malformed.first}.")


class Feature(NamedTuple):
    """A record with its (x, y) points, or else with a line or polygon."""

    values: Mapping[str, Any]
    points: Iterable[Any] = ()
    outline: shapely.Geometry | None = None

    @classmethod
    def of(cls, values: Mapping[str, Any], shape: shapely.Geometry | None) -> "Feature":
        """The feature for any geometry. The points of a collection go before its other parts."""
        if shape is None or shape.is_empty:
            return cls(values)
        if shape.geom_type == "Point":
            return cls(values, [(shape.x, shape.y)])
        parts = shapely.get_parts(shape)
        points = shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0]).tolist()
        return cls(values, points, shape if shapely.get_dimensions(shape) else None)


def feature_table(features: list[Feature], wanted: Wanted, **crs: Any) -> Table:
    """One row for each point, and one without a position for each feature that has none."""
    names = list(dict.fromkeys(chain.from_iterable(feature.values for feature in features)))

    def rows() -> Rows:
        for at, (values, points, _) in enumerate(features, 1):
            cells = [as_text(values.get(name), wanted.decimal) for name in names]
            for x, y in points or [(None, None)]:
                yield at, [as_text(x), as_text(y), *cells]

    outlines = {at: f.outline for at, f in enumerate(features, 1) if f.outline is not None}
    holds = {"points": any(feature.points for feature in features), "areas": bool(outlines)}
    header = ["geometry.x", "geometry.y", *map(clean, names)]
    sure = holds.get(wanted.shapes, any(holds.values()))
    return Table(header, rows(), "feature", outlines=outlines, sure=sure, **crs)


def choose(kind: str, parts: Mapping[str, Callable[[], Table]], wanted: Wanted) -> Table:
    """The sheet or layer that is named, or else the only one that holds what is wanted."""
    if wanted.layer is not None:
        named = [name for name in parts if clean(name).casefold() == clean(wanted.layer).casefold()]
        if not named:
            hint = suggestion(wanted.layer, list(parts)[:50])
            raise InputError(f"it has no {kind} named {wanted.layer!r}; {hint}")
        return parts[named[0]]()
    tables = {}
    headers: dict[str, Sequence[str]] = {}
    failure = InputError(f"it holds no {kind} that can be read")
    for name, read in reversed(list(parts.items())):
        try:
            tables[name] = read()
            headers[name] = tables[name].header
        except InputError as error:
            headers[name] = error.names if isinstance(error, NoTableError) else ()
            failure = error if len(parts) == 1 else InputError(f"{kind} {name!r}: {error}")
    if not tables:
        raise failure
    surest = max(table.sure for table in tables.values())
    names = [name for name in parts if name in tables and tables[name].sure == surest]
    if len(names) > 1:
        among = ", ".join(map(repr, names[:30]))
        raise InputError(f"choose a {kind} among {among} with --layer (sites.layer)")
    name = names[0]
    table = tables[name]
    if len(parts) > 1:
        text = f"The {kind} {name!r} of {len(parts)} was read; --layer (sites.layer) sets that."
        table.notes.append(Note(text, layer=clean(name)))
    if wanted.shapes == "points":
        others = {other: headers[other] for other in parts if other != name}
        table.notes += _unread_antennas(kind, name, table.header, others)
    return table


def _unread_antennas(
    kind: str, name: str, header: list[str], others: Mapping[str, Sequence[str]]
) -> Iterator[str]:
    """A warning of other sheets or layers that tell of the antennas what this one does not."""
    lacking = [key for key in _OF_ANTENNAS if not named_places(header, key)]
    holding = []
    for other, names in others.items():
        places = sorted({i for key in lacking for i in named_places(list(names), key)})
        if places:
            holding.append(f"{other!r} has {', '.join(names[i][:40] for i in places[:6])}")
    if holding:
        yield (
            f"Only the {kind} {name!r} was read, but {', and '.join(holding[:6])}. To use those, "
            "join them into one table with a row for each cell and its site's position, as a "
            "spreadsheet's XLOOKUP does."
        )


def clean(text: str) -> str:
    """A cell without stray or invisible spaces, and with one spelling of each accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", well_formed(_INVISIBLE.sub("", text)))
    return " ".join(text.replace("\0", " ").split())


def listed(cell: str) -> list[str]:
    """The values of a cell such as "Red, Blue" or "['Red', 'Blue']"."""
    return [clean(part).strip("[]{}'\" ") for part in _BETWEEN.split(cell)]


def as_text(value: Any, decimal: str | None = None) -> str:
    """A typed value as a cell, with the decimal mark that the file's text is said to have."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and decimal == "comma":
        return str(value).replace(".", ",")
    return str(value)


def whole(value: Any) -> Any:
    """A whole number as such, for formats that store every number as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def column_numbers(width: int) -> list[str]:
    """The header of a table that has none."""
    return [str(n) for n in range(1, width + 1)]


def require_width(width: int) -> None:
    """Refuse more columns than any table of sites has."""
    if width > MOST_COLUMNS:
        raise InputError(f"it has more than {MOST_COLUMNS:,} columns, which is the limit")
