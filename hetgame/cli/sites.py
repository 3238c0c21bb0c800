"""`hetgame sites`."""

import json
from typing import Annotated

import typer

from hetgame.cli.options import JsonOption, warn
from hetgame.errors import InputError


def command(
    file: Annotated[str, typer.Argument(help="A CSV, TSV or GeoJSON file, perhaps gzipped.")],
    tier_column: Annotated[str | None, typer.Option(help="The column of tier labels.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep these rows. Repeatable.")
    ] = None,
    x_column: Annotated[str | None, typer.Option(help="The column of x or longitude.")] = None,
    y_column: Annotated[str | None, typer.Option(help="The column of y or latitude.")] = None,
    crs: Annotated[str | None, typer.Option(help="Such as EPSG:27700, or m or km.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Describe a file of base-station sites."""
    import numpy as np

    from hetgame.radio.sites.reader import read_sites
    from hetgame.scenario import Sites

    kept: dict[str, list[str]] = {}
    for condition in where or []:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write COLUMN=VALUE")
        kept.setdefault(column, []).append(value)
    columns = {"tier_column": tier_column, "x_column": x_column, "y_column": y_column}
    rows = read_sites(Sites.model_validate({"file": file, "where": kept, "crs": crs, **columns}))
    km = rows.km()
    labels = {
        label: len(np.unique(km[rows.labels == label], axis=0))
        for label in np.unique(rows.labels).tolist()
    }
    width, height = np.ptp(km, axis=0).tolist()
    sites = sum(labels.values())
    warn(rows.notes)
    if as_json:
        found = {"rows": rows.rows, "sites": sites, "labels": labels}
        print(json.dumps({**found, "width_km": width, "height_km": height}, indent=2))
        return
    print(f"Coordinates: {', '.join(map(repr, rows.coordinate_columns))}, as {rows.crs!r}")
    print(f"Extent: {width:.3g} × {height:.3g} km")
    print(f"Rows: {rows.rows:,}, after {rows.filtered:,} were filtered out")
    print(f"Sites: {sites:,}, after {len(km) - sites:,} rows merged by position and label")
    for label, count in labels.items():
        print(f"  {label!r}: {count:,}")
