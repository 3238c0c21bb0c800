"""What every format is read into: a header and a stream of numbered rows of text."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal, NamedTuple

import shapely

from hetgame.errors import InputError, suggestion

Rows = Iterator[tuple[int, list[str]]]
MOST_COLUMNS = 16_384  # as in a spreadsheet
MOST_ROWS = 5_000_000  # that pass the filters, or that a format holds in memory


@dataclass(frozen=True)
class Wanted:
    """What a reader is after, so that a file with several sheets or layers gives the right one."""

    shapes: Literal["points", "areas", "any"] = "points"
    x_column: str | None = None
    y_column: str | None = None
    layer: str | None = None
    decimal: str | None = None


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
        header, name = self.header, clean(name)
        found = [i for i, cell in enumerate(header) if cell == name]
        found = found or [i for i, c in enumerate(header) if c.casefold() == name.casefold()]
        if len(found) > 1:
            raise InputError(f"several columns are named {name!r}; rename one, or give its number")
        if found:
            return found[0]
        if name in (numbers := column_numbers(len(header))):
            return numbers.index(name)
        if self.numbered:
            raise InputError(f"it has no header, so give {name!r} as a number, 1 to {len(header)}")
        raise InputError(f"no column is named {name!r}; {suggestion(name, header[:100])}")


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
    tables, failure = {}, InputError(f"it holds no {kind} that can be read")
    for name, read in reversed(list(parts.items())):
        try:
            tables[name] = read()
        except InputError as error:
            failure = error if len(parts) == 1 else InputError(f"{kind} {name!r}: {error}")
    if not tables:
        raise failure
    surest = max(table.sure for table in tables.values())
    names = [name for name in parts if name in tables and tables[name].sure == surest]
    if len(names) > 1:
        among = ", ".join(map(repr, names[:30]))
        raise InputError(f"choose a {kind} among {among} with --layer (sites.layer)")
    if len(parts) > 1:
        tables[names[0]].notes.append(
            f"The {kind} {names[0]!r} of {len(parts)} was read; --layer (sites.layer) sets that."
        )
    return tables[names[0]]


def clean(text: str) -> str:
    """A cell without stray or invisible spaces, and with one spelling of each accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u2060\ufeff]", "", text))
    return " ".join(text.replace("\0", " ").split())


def as_text(value: Any, decimal: str | None = None) -> str:
    """A typed value as a cell, with the decimal mark that the file's text is said to have."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).replace(".", ".,"[decimal == "comma"])
    return "" if value is None else str(value)


def whole(value: Any) -> Any:
    """900.0 as 900, for formats that store every number as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def column_numbers(width: int) -> list[str]:
    """The header of a table that has none."""
    return [str(n) for n in range(1, width + 1)]


def require_width(width: int) -> None:
    """Refuse more columns than any table of sites has."""
    if width > MOST_COLUMNS:
        raise InputError(f"it has more than {MOST_COLUMNS:,} columns, which is the limit")
