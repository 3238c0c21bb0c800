"""`hetgame sites`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from hetgame.cli.options import JsonOption, warn
from hetgame.errors import InputError
from hetgame.files import write_files


def command(
    file: Annotated[Path, typer.Argument(help="CSV, TSV or GeoJSON, perhaps gzipped.")],
    tier_column: Annotated[str | None, typer.Option(help="The column of tier labels.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep such rows. Repeatable.")
    ] = None,
    bounds: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="Keep a box, in the file's coordinates.")
    ] = None,
    x_column: Annotated[str | None, typer.Option(help="Longitude or x.")] = None,
    y_column: Annotated[str | None, typer.Option(help="Latitude or y.")] = None,
    crs: Annotated[str | None, typer.Option(help="An EPSG code, or m or km.")] = None,
    map_file: Annotated[Path | None, typer.Option("--map", help="Draw a PNG map.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write a scenario to start from.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace existing files.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Describe a site file; draw its map; write a scenario for it."""
    from hetgame.radio.sites.survey import starter_scenario, survey
    from hetgame.scenario.sites import Sites

    for target in filter(None, (out, map_file)):
        if target.resolve() == file.resolve() or (target.exists() and not force):
            raise InputError(f"{target}: exists; name another file (--force replaces an output)")
    filters: dict[str, tuple[str, ...]] = {}
    for condition in where or ():
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write COLUMN=VALUE")
        filters[column] = (*filters.get(column, ()), value)
    sites = Sites(
        file=file,
        tier_column=tier_column,
        where=filters,
        bounds=bounds.split(",") if bounds else None,
        x_column=x_column,
        y_column=y_column,
        crs=crs,
    )
    found = survey(sites)
    outputs: dict[Path, bytes | str] = {}
    if out:
        relative = os.path.relpath(file.resolve(), out.resolve().parent)
        outputs[out] = starter_scenario(sites.model_copy(update={"file": relative}), found)
    if map_file:
        from hetgame.report.site_map import site_map_png

        outputs[map_file] = site_map_png(found.stations)
    write_files(outputs)
    warn(found.warnings)
    if as_json:
        print(found.to_json())
        return
    print(f"Columns      {str(found.columns)[1:-1]}")
    print(f"Coordinates  {str(found.coordinate_columns)[1:-1]} in {found.crs!r}")
    print(f"Rows         {found.rows} read, {found.filtered} more filtered out")
    print(f"Sites        {found.sites}, after merging {found.merged} co-located rows")
    print(f"Extent       {found.width_km:.2f} × {found.height_km:.2f} km")
    for label, count in found.labels.items():
        print(f"{count:>11}  {label!r}")
    if out:
        print(f"Wrote {out}. Its powers are placeholders: edit them, then: hetgame run {out}")
