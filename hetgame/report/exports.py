"""A drop's cells and users as files for a spreadsheet or a GIS."""

import csv
import io
import json
from collections.abc import Iterator

import numpy as np
from pandas import DataFrame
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
        files |= {f"{name}.geojson": _geojson(rows) for name, rows in tables.items()}
    return files


def export_notes(state: Snapshot) -> Iterator[str]:
    """What the files leave out, and what their rates mean under traffic."""
    if "refused" in state.users:
        yield Note(
            "In the users' files, rate_mbps is the throughput while downloading, and 0 for a user "
            "who is refused. In the cells', throughput_mbps is the demand that is carried."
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
        else [csv_cell(value) for value in column.tolist()]
        for _, column in rows.items()
    )
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([rows.columns, *zip(*columns, strict=True)])
    text = well_formed(file.getvalue())
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _geojson(rows: DataFrame) -> str:
    places = rows[["lon", "lat"]].round(7).to_numpy().tolist()
    rest = rows.drop(columns=["lon", "lat"])
    columns = {
        name: plain(
            np.array([f"{x:.6g}" for x in column], float) if is_float_dtype(column) else column
        )
        for name, column in rest.items()
    }
    features = (
        json.dumps(
            {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": place},
                "properties": dict(zip(columns, values, strict=True)),
            },
            separators=(",", ":"),
        )
        for place, *values in zip(places, *columns.values(), strict=True)
    )
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"
