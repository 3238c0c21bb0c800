"""`hetgame sites`."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from hetgame.cli import options, work
from hetgame.cli.help_pages import examples
from hetgame.errors import InputError, require_choice
from hetgame.files import write_files

EXAMPLES = examples(
    ("Describe a file, and map it.", "hetgame sites masts.csv --map masts.png"),
    (
        "Write a scenario with a tier for each kind of site.",
        "hetgame sites masts.csv --tier-column kind --out city.toml",
    ),
)

Text = str | None
Conditions = list[str] | None
_CONDITIONS = ("where", "where_has", "boundary_where")


def _option(panel: str, help: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=help, metavar=metavar, rich_help_panel=panel)


_read = partial(_option, "Reading the file")
_keep = partial(_option, "Rows and tiers")
_cell = partial(_option, "Cells")
_area = partial(_option, "Area")
_user = partial(_option, "Demand")


def _numbers(option: str, text: str | None) -> list[float]:
    try:
        return [float(part) for part in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"{option} {text}: write numbers with commas between them") from None


def _conditions(key: str, given: Conditions) -> dict[str, list[str]] | None:
    kept: dict[str, list[str]] = {}
    for condition in given or ():
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--{key.replace('_', '-')} {condition}: write COLUMN=VALUE")
        kept.setdefault(column, []).append(value)
    return kept or None


def command(
    context: typer.Context,
    file: Annotated[
        str, typer.Argument(help="CSV, Excel, ODS, JSON, GeoJSON, KML, shapefile or GeoPackage.")
    ],
    tier_column: Annotated[Text, _keep("The column that tells tiers apart.")] = None,
    where: Annotated[
        Conditions, _keep("Keep these rows. Repeatable.", metavar="COLUMN=VALUE")
    ] = None,
    x_column: Annotated[
        Text, _read("The column of x or longitude, by name or number from 1.")
    ] = None,
    y_column: Annotated[Text, _read("The column of y or latitude.")] = None,
    crs: Annotated[Text, _read("Such as EPSG:27700, or m or km.")] = None,
    as_json: options.JsonOption = False,
    breaks: Annotated[
        Text, _keep("Cut the tier column's numbers into ranges.", metavar="A,B,…")
    ] = None,
    bounds: Annotated[
        Text, _keep("Keep this area, in the file's units.", metavar="W,S,E,N")
    ] = None,
    max_gap_km: Annotated[float | None, _area("Wider gaps between sites are not covered.")] = None,
    merge_m: Annotated[float, _keep("Merge a tier's rows this close, in metres.")] = 0,
    decimal: Annotated[Text, _read("The decimal mark: point or comma.")] = None,
    map_file: Annotated[
        Path | None, options.output("Draw the sites to a .png, .svg or .pdf file.", "--map")
    ] = None,
    out: Annotated[Path | None, options.output("Write a scenario to start from.")] = None,
    radio: Annotated[
        Text, options.output("That scenario's radio: real (the default) or paper.")
    ] = None,
    settings: options.SetOption = None,
    force: Annotated[bool, options.output("Replace an existing scenario.", "--force")] = False,
    layer: Annotated[Text, _read("The sheet or layer to read.", "--layer", "--sheet")] = None,
    where_has: Annotated[
        Conditions, _keep("Keep rows that list this value among others.", metavar="COLUMN=VALUE")
    ] = None,
    id_column: Annotated[Text, _cell("The column that names sites or cells.")] = None,
    power_column: Annotated[Text, _cell("The column of each cell's power.")] = None,
    power_unit: Annotated[Text, _cell("dBm, dBW, W or kW.")] = None,
    power_kind: Annotated[Text, _cell("transmitter, or eirp or erp for a radiated power.")] = None,
    height_column: Annotated[Text, _cell("The column of antenna heights above ground.")] = None,
    height_unit: Annotated[Text, _cell("m or ft.")] = None,
    azimuth_column: Annotated[Text, _cell("The column of degrees clockwise from north.")] = None,
    boundary_file: Annotated[
        Text, _area("Polygons that give the area.", "--boundary", metavar="FILE")
    ] = None,
    boundary_where: Annotated[
        Conditions, _area("Keep these polygons.", metavar="COLUMN=VALUE")
    ] = None,
    boundary_layer: Annotated[Text, _area("The boundary's layer.")] = None,
    boundary_crs: Annotated[Text, _area("The boundary's CRS.")] = None,
    demand_file: Annotated[
        Text,
        _user("Points, polygons or a GeoTIFF that place the users.", "--demand", metavar="FILE"),
    ] = None,
    demand_column: Annotated[Text, _user("The column of weights, such as people.")] = None,
    demand_is_density: Annotated[
        bool | None, _user("Whether weights are per km².", "--demand-is-density/--demand-is-count")
    ] = None,
    demand_spread_m: Annotated[
        float | None, _user("The side of a point's square, in metres.")
    ] = None,
    demand_x_column: Annotated[Text, _user("Its column of x or longitude.")] = None,
    demand_y_column: Annotated[Text, _user("Its column of y or latitude.")] = None,
    demand_layer: Annotated[Text, _user("Its sheet, layer or band.")] = None,
    demand_crs: Annotated[Text, _user("Its CRS.")] = None,
) -> None:
    """Describe a file of base-station sites, map it, and write a scenario for it."""
    from hetgame.report.style import figure_bytes, figure_kind
    from hetgame.report.survey import survey_map, survey_section
    from hetgame.scenario import Sites
    from hetgame.sites import starter, survey_sites

    if (settings or radio) and not out:
        flag = "--set" if settings else "--radio"
        raise InputError(f"{flag} changes the scenario that is written, so it needs --out")
    radio = require_choice("--radio", radio or "real", starter.RADIOS)
    for path, flag in ((out, "--out"), (map_file, "--map")):
        if path:
            work.check_writable(path, flag)
    others = [Path(name).resolve() for name in (file, boundary_file, demand_file, map_file) if name]
    if out and out.resolve() in others:
        raise InputError(f"--out {out}: name a file of its own, such as city.toml")
    if out and out.exists() and not force:
        raise InputError(f"{out}: exists already; name another file, or replace it with --force")
    flags = {param.name: param.opts[0].lstrip("-") for param in context.command.params}
    for key in (setting.partition("=")[0].strip() for setting in settings or ()):
        if key.startswith("sites.") and (name := key.split(".")[1]) in flags:
            raise InputError(f"--set {key}: use this command's own {flags[name]} option")
    kind = figure_kind("--map", map_file) if map_file else ""
    if len(edges := _numbers("--bounds", bounds)) not in (0, 4):
        raise InputError(f"--bounds {bounds}: write four numbers: west,south,east,north")
    keys = {key: value for key, value in context.params.items() if key in Sites.model_fields}
    keys |= {key: _conditions(key, keys[key]) for key in _CONDITIONS} | {"bounds": edges or None}
    source = Sites(**{key: value for key, value in keys.items() if value is not None})
    survey = survey_sites(source, _numbers("--breaks", breaks))

    files: dict[Path, bytes | str] = {}
    if out:
        scenario = starter.starter_scenario(survey, settings or (), radio)
        files[out] = starter.starter_text(scenario, out.parent)
    if map_file:
        files[map_file] = figure_bytes(survey_map(survey), kind)
    write_files(files)
    work.show(survey, survey.warnings, [survey_section(survey)], as_json)
    if files:
        options.tell(f"Wrote {' and '.join(map(str, files))}.")
    if out:
        if assumed := scenario.assumed_keys:
            options.warn([f"{starter.ASSUMED} The placeholders: {', '.join(assumed)}."])
        written = shlex.quote(str(out))
        if len(scenario.tiers) == 1:
            options.warn([starter.ONE_TIER])
            options.tell(f"Then, for its coverage and rates: hetgame simulate {written}")
        else:
            options.tell(f"Then: hetgame solve {written} --method tuned --objective fair")
