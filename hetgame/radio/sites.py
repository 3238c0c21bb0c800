"""The released import path of `hetgame.sites`."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from hetgame.radio.placement import place as measured
from hetgame.radio.placement import unused_keys
from hetgame.sites import (
    SiteLayout,
    Survey,
    input_files,
    site_layout,
    starter_scenario,
    survey_sites,
)
from hetgame.sites.coordinates import Points, holds_position
from hetgame.sites.filters import same_value
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.delimited import OPENCELLID
from hetgame.sites.projection import Projection, in_degrees
from hetgame.sites.table import Rows, Wanted

__all__ = [
    "SiteLayout",
    "Survey",
    "input_files",
    "measured",
    "site_layout",
    "starter_scenario",
    "survey_sites",
]


def _to_km(points: Points, crs: str, centre: Points, centre_crs: str | None = None) -> Points:
    return Projection(crs, centre, centre_crs or crs).to_km(points)


def _open_table(path: Path, x_column: str | None) -> tuple[list[str], Rows, str | None]:
    with opened(str(path)) as source:
        table = read_table(source, Wanted(x_column=x_column))
        return table.header, iter(list(table.rows)), table.crs or table.assumed_crs


_MOVED: dict[str, dict[str, Any]] = {  # what a module had when it was released
    "coordinates": {"in_degrees": in_degrees, "to_km": _to_km},
    "layout": {"measured": measured, "unused_keys": unused_keys},
    "reader": {"same_value": same_value},
    "table": {
        "OPENCELLID": OPENCELLID,
        "holds_position": holds_position,
        "open_table": _open_table,
    },
}
__path__: list[str] = []  # a package, whose modules are those of `hetgame.sites`
for _name in ("area", "coordinates", "layout", "reader", "starter", "survey", "table", "tiers"):
    _module = import_module(f"hetgame.sites.{_name}")
    if _name in _MOVED:
        _names, _module = vars(_module) | _MOVED[_name], ModuleType(_name)
        vars(_module).update(_names)
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = _module
