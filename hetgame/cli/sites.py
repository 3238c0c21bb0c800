"""`hetgame sites`."""

import shlex
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hetgame.cli import options, output
from hetgame.cli.help_pages import SCENARIO, examples
from hetgame.errors import InputError, require_choice
from hetgame.files import check_writable, write_files
from hetgame.results import Note

if TYPE_CHECKING:
    from hetgame.scenario import Scenario
    from hetgame.sites import Survey

EXAMPLES = examples(
    (
        "Use all known columns, and write a scenario for the busy hour of 50,000 subscribers.",
        "hetgame sites cells.csv --auto --subscribers 50000 --out town.toml",
    ),
    ("Describe a file, propose columns, and map it.", "hetgame sites masts.csv --map masts.png"),
    (
        "Name a column that it does not find by itself.",
        "hetgame sites cells.csv --auto --azimuth-column Dir --out town.toml",
    ),
)

Text = str | None
Conditions = list[str] | None
Names = list[str] | None
_CONDITIONS = ("where", "where_has", "boundary_where")
_MANY_TIERS = 3
_OF_THE_SCENARIO = ("settings", "radio", "subscribers", "demand_mbps", "name")


def _option(panel: str, help: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=help, metavar=metavar, rich_help_panel=panel)


_plan = partial(_option, SCENARIO)
_read = partial(_option, "Reading the file")
_keep = partial(_option, "Rows and tiers")
_cell = partial(_option, "Cells")
_band = partial(_option, "Carriers")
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
        Path | None,
        options.output("Draw the sites to a .png, .svg or .pdf file.", "--map", metavar="FILE"),
    ] = None,
    out: Annotated[
        Path | None, options.output("Write a scenario to start from.", metavar="FILE")
    ] = None,
    radio: Annotated[Text, _plan("Its radio: real (the default) or paper.")] = None,
    settings: options.SetOption = None,
    force: Annotated[bool, options.output("Replace an existing scenario.", "--force")] = False,
    layer: Annotated[Text, _read("The sheet or layer to read.", "--layer", "--sheet")] = None,
    where_has: Annotated[
        Conditions, _keep("Keep rows that list this value among others.", metavar="COLUMN=VALUE")
    ] = None,
    id_column: Annotated[Text, _cell("The column that names sites or cells.")] = None,
    power_column: Annotated[Names, _cell("The column of each cell's power.")] = None,
    power_unit: Annotated[Text, _cell("dBm, dBW, W or kW.")] = None,
    power_kind: Annotated[
        Text, _cell("transmitter, eirp or erp if it is radiated, or reference for one subcarrier.")
    ] = None,
    height_column: Annotated[Names, _cell("The column of antenna heights above ground.")] = None,
    height_unit: Annotated[Text, _cell("m or ft.")] = None,
    azimuth_column: Annotated[
        Names, _cell("The column of degrees clockwise from north. Repeat it for numbered sectors.")
    ] = None,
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
    subscribers: Annotated[
        int | None,
        _plan("Spread this many users over the area, and write their traffic.", metavar="N"),
    ] = None,
    demand_mbps: Annotated[
        float | None, _plan("What a subscriber offers in the busy hour, on average.")
    ] = None,
    name: Annotated[Text, _plan("The network's name; by default the file's.")] = None,
    encoding: Annotated[Text, _read("Such as gbk or cp1250, if it is not Unicode.")] = None,
    pair_order: Annotated[Text, _read("lat-lon or lon-lat, for both in one column.")] = None,
    tilt_column: Annotated[
        Names, _cell("The column of degrees of downtilt. Several are summed.")
    ] = None,
    gain_column: Annotated[Names, _cell("The column of antenna gains, in dBi.")] = None,
    beamwidth_column: Annotated[
        Names, _cell("The column of horizontal beamwidths; 360 is all-round.")
    ] = None,
    antenna_type_column: Annotated[Text, _cell("The column that says omni for all-round.")] = None,
    frequency_column: Annotated[
        Text, _band("The column of frequencies, channel numbers, or bands such as L1800 or n78.")
    ] = None,
    frequency_unit: Annotated[
        Text, _band("Of bare numbers: Hz to GHz, EARFCN, NR-ARFCN, UARFCN, GSM-ARFCN or band.")
    ] = None,
    bandwidth_column: Annotated[Text, _band("The column of the carriers' widths.")] = None,
    bandwidth_unit: Annotated[Text, _band("Hz, kHz, MHz, or blocks for resource blocks.")] = None,
    boundary_encoding: Annotated[Text, _area("The boundary's encoding.")] = None,
    district_column: Annotated[Text, _area("The boundary's column of districts' names.")] = None,
    margin_km: Annotated[
        float | None, _area("Users this near the edge stay out of the figures.")
    ] = None,
    demand_pair_order: Annotated[Text, _user("Its order, for both in one column.")] = None,
    demand_encoding: Annotated[Text, _user("Its encoding.")] = None,
    demand_nodata: Annotated[float | None, _user("The weight that stands for no data.")] = None,
    downtilt: Annotated[Text, _cell("The sign of a downward tilt: positive or negative.")] = None,
    technology_column: Annotated[Text, _band("The column that says GSM, LTE or NR.")] = None,
    keep_gsm: Annotated[
        bool | None, _band("Whether rows of GSM and NB-IoT carry users.", "--keep-gsm/--drop-gsm")
    ] = None,
    auto: Annotated[
        bool, _plan("Use every column that would be proposed. Other options win.", "--auto")
    ] = False,
) -> None:
    """Describe a file of base-station sites, map it, and write a scenario for it."""
    from hetgame.report.maps.survey import survey_map
    from hetgame.report.style import figure_bytes, figure_kind
    from hetgame.sites import input_files
    from hetgame.sites.starter import scenario as starter

    inputs = [Path(path) for path in (file, boundary_file, demand_file) if path]
    _check_options(context, out, map_file, inputs)
    radio = require_choice("--radio", radio or "real", starter.RADIOS)
    starter.check_traffic(subscribers, demand_mbps)
    kind = figure_kind("--map", map_file) if map_file else ""
    survey = _survey(_source_keys(context.params), _numbers("--breaks", breaks), auto)

    files: dict[Path, bytes | str] = {}
    scenario = None
    if out:
        scenario = starter.starter_scenario(
            survey, settings or (), radio, subscribers, demand_mbps, name
        )
        files[out] = starter.starter_text(scenario, out.parent)
        inputs += input_files(scenario).values()
    if map_file:
        files[map_file] = figure_bytes(survey_map(survey), kind)
    write_files(files, inputs)
    output.show(survey, as_json)
    if files:
        options.tell(f"Wrote {' and '.join(map(str, files))}.")
    if out and scenario:
        _say_what_follows(scenario, shlex.quote(str(out)))
    elif not as_json:
        more = "--auto " if survey.proposed else ""
        options.tell(f"To plan this network, add {more}--subscribers N --out town.toml.")


def _check_options(
    context: typer.Context, out: Path | None, map_file: Path | None, inputs: list[Path]
) -> None:
    """Refuse, before any file is read, options that contradict each other or could lose a file."""
    given = context.params
    flags = {param.name: param.opts[0] for param in context.command.params}
    for key in _OF_THE_SCENARIO:
        if given[key] not in (None, (), []) and not out:
            raise InputError(
                f"{flags[key]} changes the scenario that is written, so it needs --out"
            )
    for path, flag in ((out, "--out"), (map_file, "--map")):
        if path:
            check_writable(path, flag, inputs)
    if out and map_file and out.resolve() == map_file.resolve():
        raise InputError(f"--out {out}: name a file of its own, such as city.toml")
    if out and out.exists() and not given["force"]:
        raise InputError(f"{out}: exists already; name another file, or replace it with --force")
    for setting in given["settings"] or ():
        key = setting.partition("=")[0].strip()
        table, _, rest = key.partition(".")
        name = rest.partition(".")[0]
        if table == "sites" and name in flags and name != "margin_km":  # no survey reads that
            raise InputError(
                f"--set {key}: use this command's own {flags[name].lstrip('-')} option"
            )


def _source_keys(given: dict[str, Any]) -> dict[str, Any]:
    """The keys of `[sites]` that the options give."""
    from hetgame.scenario import Sites

    edges = _numbers("--bounds", given["bounds"])
    if len(edges) not in (0, 4):
        raise InputError(f"--bounds {given['bounds']}: write four numbers: west,south,east,north")
    keys = {key: value for key, value in given.items() if key in Sites.model_fields}
    keys |= {key: _conditions(key, keys[key]) for key in _CONDITIONS}
    keys["bounds"] = edges
    return {key: value for key, value in keys.items() if value not in (None, (), [])}


def _survey(keys: dict[str, Any], breaks: list[float], auto: bool) -> "Survey":
    from hetgame.scenario.sites import COLUMN_OF, Sites
    from hetgame.sites import survey_sites
    from hetgame.sites.starter.auto import with_proposed_columns

    if not auto:
        return survey_sites(Sites(**keys), breaks)
    waiting = {key: keys[key] for key in COLUMN_OF if key in keys and COLUMN_OF[key] not in keys}
    given = Sites(**{key: value for key, value in keys.items() if key not in waiting})
    return with_proposed_columns(partial(survey_sites, breaks=breaks), given, waiting)


def _in_short(scenario: "Scenario") -> list[str]:
    """The placeholders' keys. One that each of many tiers has is named once."""
    keys = scenario.assumed_keys
    shared = []
    for key in scenario.tiers[0].placeholders or ():
        of_each = [f"tiers.{name}.{key}" for name in scenario.names]
        if len(of_each) >= _MANY_TIERS and set(of_each) <= set(keys):
            keys = [other for other in keys if other not in of_each]
            shared.append(key)
    return [*keys, f"and each tier's {', '.join(shared)}"] if shared else keys


def _say_what_follows(scenario: "Scenario", written: str) -> None:
    from hetgame.sites.starter import scenario as starter

    if scenario.assumed_keys:
        listed = ", ".join(_in_short(scenario))
        options.warn([Note(f"{starter.ASSUMED} The placeholders: {listed}.")])
    if scenario.traffic is not None:
        options.tell(f"Then, for the report: hetgame run {written}")
        return
    options.tell(
        "For the busy hour, add --subscribers N. Without it, all users download at the same time."
    )
    if len(scenario.tiers) == 1:
        options.warn([Note(starter.ONE_TIER)])
    if len(scenario.tiers) == 1 or scenario.defaults.method == "max-power":
        options.tell(f"Then, for its coverage and rates: hetgame simulate {written}")
    else:
        options.tell(f"Then: hetgame solve {written} --method tuned --objective fair")
