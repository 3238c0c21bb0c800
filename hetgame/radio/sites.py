"""The released import path of `hetgame.sites`."""

import sys
from importlib import import_module

from hetgame.radio.placement import place as measured
from hetgame.sites import (
    SiteLayout,
    Survey,
    input_files,
    site_layout,
    starter_scenario,
    survey_sites,
)

__all__ = [
    "SiteLayout",
    "Survey",
    "input_files",
    "measured",
    "site_layout",
    "starter_scenario",
    "survey_sites",
]

__path__: list[str] = []  # a package, whose modules are those of `hetgame.sites`
for _name in ("area", "coordinates", "layout", "reader", "starter", "survey", "table", "tiers"):
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = import_module(f"hetgame.sites.{_name}")
