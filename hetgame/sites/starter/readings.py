"""What was understood of each column in use: its meaning, its unit and its values."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hetgame.scenario.sites import Sites, names_in
from hetgame.sites.columns import frequencies
from hetgame.sites.columns.column import KEYS, Column
from hetgame.sites.columns.measures import MEASURES, amount, units_of
from hetgame.sites.columns.names import PURPOSES
from hetgame.sites.columns.technologies import with_width_units
from hetgame.sites.network.attributes import Attributes
from hetgame.sites.projection import in_degrees
from hetgame.sites.reading.rows import SiteRows

_OUR_UNITS = {"power": "dBm", "height": "m", "gain": "dBi"}
_POWERS = {
    "eirp": "radiated power (EIRP)",
    "erp": "ERP, taken to EIRP",
    "reference": PURPOSES["reference_power"].meaning,
}
_MOST_EXAMPLES = 4


@dataclass(frozen=True)
class ColumnReading:
    """What was understood of the `columns` that a `key` of `[sites]` names.

    `file_unit` is that of the file's numbers. `least` and `most` are in `unit`, as the cells get
    them. A column of words has a count of its `distinct` values and some `examples` instead.
    `gaps` counts the rows without a usable value.
    """

    key: str
    columns: tuple[str, ...]
    meaning: str
    file_unit: str | None = None
    unit: str | None = None
    least: float | None = None
    most: float | None = None
    distinct: int | None = None
    examples: tuple[str, ...] = ()
    gaps: int = 0


def column_readings(rows: SiteRows, attributes: Attributes, sites: Sites) -> list[ColumnReading]:
    """One reading for each key in use. `sites` must state all that was guessed."""
    found = list(_coordinates(rows))
    if sites.tier_column:
        found.append(_of_words("tier", sites, rows.labels))
    for key in KEYS:
        if key in MEASURES and key in rows.columns:
            found.append(_of_measure(key, rows, attributes, sites))
        elif key == "frequency" and key in rows.columns:
            found.append(_of_frequencies(rows, attributes, sites))
        elif getattr(sites, f"{key}_column"):
            found.append(_of_words(key, sites, _words_of(key, rows, sites)))
    return found


def _coordinates(rows: SiteRows) -> Iterator[ColumnReading]:
    degrees = in_degrees(rows.crs)
    meanings = ("longitude", "latitude") if degrees else ("easting", "northing")
    unit = "degrees" if degrees else rows.crs
    names = rows.coordinate_columns
    for axis, key in enumerate(("x_column", "y_column")):
        own = (names[axis],) if len(names) == 2 else tuple(names)
        yield _of_numbers(key, own, meanings[axis], unit, unit, rows.points[:, axis])


def _of_measure(key: str, rows: SiteRows, attributes: Attributes, sites: Sites) -> ColumnReading:
    columns = rows.columns[key]
    values = getattr(attributes.cells, MEASURES[key].field)
    meaning = PURPOSES[key].meaning
    if key == "bandwidth":
        return _of_widths(columns[0], rows, values, sites)
    if key == "power":
        meaning = _POWERS.get(str(sites.power_kind), meaning)
    elif key == "azimuth":
        values = values[~attributes.cells.all_round]
    elif key == "tilt":
        meaning += ", summed" if len(columns) > 1 else ""
        meaning += ", with its sign turned" if sites.downtilt == "negative" else ""
    units = sorted({unit for column in columns for unit in units_of(key, column, sites)})
    names = names_in(getattr(sites, f"{key}_column"))
    our_unit = _OUR_UNITS.get(key, "degrees")
    return _of_numbers(f"{key}_column", names, meaning, ", ".join(units), our_unit, values)


def _of_widths(column: Column, rows: SiteRows, mhz: np.ndarray, sites: Sites) -> ColumnReading:
    read = with_width_units(column, rows.technologies(sites), sites)
    rewritten = read.cells != column.cells
    units = units_of("bandwidth", column.take(~rewritten), sites)
    for cell, width in set(zip(column.cells[rewritten], mhz[rewritten], strict=True)):
        units.add("MHz" if amount("bandwidth", cell, sites.decimal)[0] == width else "blocks")
    meaning = PURPOSES["bandwidth"].meaning
    file_unit = ", ".join(sorted(units))
    return _of_numbers("bandwidth_column", (column.name,), meaning, file_unit, "MHz", mhz)


def _of_frequencies(rows: SiteRows, attributes: Attributes, sites: Sites) -> ColumnReading:
    name, _, cells = rows.columns["frequency"][0]
    are_bare = set(map(frequencies.is_bare, set(cells.tolist()) - {""}))
    unit = sites.frequency_unit or frequencies.unit_in_name(name)
    units = [str(unit) if is_bare else "labels" for is_bare in sorted(are_bare)]
    mhz = 1000 * attributes.cells.carrier_ghz
    meaning = PURPOSES["frequency"].meaning
    return _of_numbers("frequency_column", (name,), meaning, ", ".join(units), "MHz", mhz.round(3))


def _of_numbers(
    key: str, names: tuple[str, ...], meaning: str, file_unit: str, unit: str, values: np.ndarray
) -> ColumnReading:
    known = values[np.isfinite(values)]
    least, most = (float(known.min()), float(known.max())) if len(known) else (None, None)
    gaps = len(values) - len(known)
    return ColumnReading(key, names, meaning, file_unit or None, unit, least, most, gaps=gaps)


def _words_of(key: str, rows: SiteRows, sites: Sites) -> np.ndarray:
    """The cells of a column that was named, or that was found and then settled."""
    name = getattr(sites, f"{key}_column")
    hinted = (each for each in rows.hints.get(key, ()) if name in (each.name, str(each.place + 1)))
    return (rows.column(key) or next(hinted)).cells


def _of_words(key: str, sites: Sites, cells: np.ndarray) -> ColumnReading:
    values = [value for value in dict.fromkeys(cells.tolist()) if value]
    return ColumnReading(
        key=f"{key}_column",
        columns=names_in(getattr(sites, f"{key}_column")),
        meaning=PURPOSES[key].meaning,
        distinct=len(values),
        examples=tuple(values[:_MOST_EXAMPLES]),
        gaps=int((cells == "").sum()),
    )
