"""A drop's cells and users as files for a spreadsheet or a GIS."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterator
from typing import Any

from pandas import DataFrame, Series
from pandas.api.types import is_float_dtype

from hetgame.files import csv_cell, well_formed
from hetgame.radio import Snapshot
from hetgame.results import Note, plain

MOST_USERS = 200_000
_DIGITS = 9  # a centimetre in longitude


def export_files(state: Snapshot) -> dict[str, bytes | str]:
    """CSV files by name, and GeoJSON too where the positions are on the Earth."""
    tables = {"cells": state.stations, "users": state.users.head(MOST_USERS)}
    files: dict[str, bytes | str] = {
        f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()
    }
    if "lon" in state.stations:
        files |= {f"{name}.geojson": geojson_text(rows) for name, rows in tables.items()}
    return files


def export_notes(state: Snapshot) -> Iterator[str]:
    """What the files leave out, and what their rates mean under traffic."""
    if "refused" in state.users:
        yield Note(
            "In the users' files, rate_mbps is the throughput while downloading, and 0 for a user "
            "who is refused. In the cells', throughput_mbps is the demand that is carried."
        )
    if not state.users["sampled"].all():
        yield Note(
            "In the users' files, those who are not sampled, such as any near or beyond the edge, "
            "load the cells but are not counted."
        )
    if len(state.users) > MOST_USERS:
        yield (
            f"The users' files have the first {MOST_USERS:,} of the drop's {len(state.users):,} "
            "users; hetgame.snapshot gives them all."
        )


def csv_bytes(rows: DataFrame) -> bytes:
    """Text stays text. A byte-order mark, where it is needed, tells Excel that this is UTF-8."""
    columns = (
        [f"{x:.{_DIGITS}g}" if x == x else "" for x in column.tolist()]
        if is_float_dtype(column)
        else _each_once(column, csv_cell)
        for _, column in rows.items()
    )
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([rows.columns, *zip(*columns, strict=True)])
    text = well_formed(file.getvalue())
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _each_once(column: Series, worded: Callable[[Any], Any]) -> list[Any]:
    """A column of few different values, with each worded only once."""
    values = column.tolist()
    words = {value: worded(value) for value in set(values)}
    return [words[value] for value in values]


def _json_texts(column: Series) -> list[str]:
    if not is_float_dtype(column):
        return _each_once(column, lambda value: json.dumps(plain(value)))
    return [f"{x:.6}" if math.isfinite(x) else "null" for x in column.tolist()]


def geojson_text(rows: DataFrame) -> str:
    """A point for each row. One template is several times quicker than dumping each feature."""
    rest = rows.drop(columns=["lon", "lat"])
    properties = ",".join(f'"{name}":%s' for name in rest.columns)
    point = '{"type":"Point","coordinates":[%r,%r]}'
    feature = f'{{"type":"Feature","geometry":{point},"properties":{{{properties}}}}}'
    places = (rows[name].round(7).tolist() for name in ("lon", "lat"))
    columns = (_json_texts(column) for _, column in rest.items())
    features = ",\n".join(feature % row for row in zip(*places, *columns, strict=True))
    return f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'
