"""`hetgame sites`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hetgame.cli import options, work
from hetgame.errors import InputError
from hetgame.files import write_files

Column = str | None


def _numbers(option: str, text: str | None) -> list[float]:
    try:
        return [float(part) for part in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"{option} {text}: write numbers with commas between them") from None


def _conditions(where: list[str]) -> dict[str, list[str]]:
    kept: dict[str, list[str]] = {}
    for condition in where:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write COLUMN=VALUE")
        kept.setdefault(column, []).append(value)
    return kept


def command(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="A CSV, TSV or GeoJSON file, perhaps gzipped.")],
    tier_column: Annotated[Column, typer.Option(help="The column that tells tiers apart.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep these rows. Repeatable.")
    ] = None,
    x_column: Annotated[Column, typer.Option(help="The column of x or longitude.")] = None,
    y_column: Annotated[Column, typer.Option(help="The column of y or latitude.")] = None,
    crs: Annotated[str | None, typer.Option(help="Such as EPSG:27700, or m or km.")] = None,
    as_json: options.JsonOption = False,
    breaks: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="Cut the tier column's numbers into ranges.")
    ] = None,
    bounds: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="Keep this area, in the file's units.")
    ] = None,
    max_gap_km: Annotated[
        float | None, typer.Option(help="Wider gaps between sites are not covered.")
    ] = None,
    merge_m: Annotated[float, typer.Option(help="Merge a tier's rows this close, in metres.")] = 0,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: point or comma.")] = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", help="Draw the sites to a .png, .svg or .pdf file.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write a scenario to start from.")] = None,
    settings: options.SetOption = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing scenario.")] = False,
) -> None:
    """Describe a file of base-station sites, map it, and write a scenario for it."""
    from hetgame.report.style import figure_bytes, figure_kind
    from hetgame.report.survey import survey_map, survey_section
    from hetgame.scenario import Sites
    from hetgame.sites import starter, survey_sites

    if settings and not out:
        raise InputError("--set changes the scenario that is written, so it needs --out")
    if out and (out.resolve() == Path(file).resolve() or out == map_file):
        raise InputError(f"--out {out}: name a file of its own, such as city.toml")
    if out and out.exists() and not force:
        raise InputError(f"{out}: exists already; name another file, or replace it with --force")
    for key in (setting.partition("=")[0].strip() for setting in settings or ()):
        if key.startswith("sites.") and (name := key.split(".")[1]) in context.params:
            raise InputError(f"--set {key}: use this command's own {name.replace('_', '-')} option")
    kind = figure_kind("--map", map_file) if map_file else ""
    if len(edges := _numbers("--bounds", bounds)) not in (0, 4):
        raise InputError(f"--bounds {bounds}: write four numbers: west,south,east,north")
    keys = {key: value for key, value in context.params.items() if key in Sites.model_fields}
    keys.update(where=_conditions(where or []), bounds=edges or None)
    survey = survey_sites(Sites(**keys), _numbers("--breaks", breaks))

    files: dict[Path, bytes | str] = {}
    if out:
        scenario = starter.starter_scenario(survey, settings or ())
        files[out] = starter.starter_text(scenario, out.parent)
    if map_file:
        files[map_file] = figure_bytes(survey_map(survey), kind)
    write_files(files)
    work.show(survey, survey.warnings, [survey_section(survey)], as_json)
    if files:
        options.tell(f"Wrote {' and '.join(map(str, files))}.")
    if out:
        powers = ", ".join(f"{tier.name} {tier.power_dbm:g}" for tier in scenario.tiers)
        options.warn([f"{starter.ASSUMED} The powers in dBm: {powers}."])
        options.tell(f"Then: hetgame solve {shlex.quote(str(out))} --method tuned --objective fair")
