"""What the defaults cannot mend in an old pickle, by the name that a class has today.

A migration edits the stored values in place: it renames a field, drops one, or works out a new one.
It gets the values of every other version, and may get them twice, so it looks before it acts.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from hetgame.errors import InputError

Values = dict[str, Any]
Migration = Callable[[Values], None]

MIGRATIONS: dict[str, Migration] = {}


def migrates(name: str) -> Callable[[Migration], Migration]:
    """Enter a function as the migration of the class of this name, and of its subclasses."""

    def enter(migration: Migration) -> Migration:
        MIGRATIONS[name] = migration
        return migration

    return enter


# scenario/ and sites/


class _UnreadLayout:
    """The ground of a scenario whose site file is away. It is read when something needs it."""

    def __init__(self, scenario: Any) -> None:
        self._scenario = scenario

    def fits(self, scenario: Any) -> bool:
        return False

    @cached_property
    def _layout(self) -> Any:
        from hetgame.sites import site_layout

        return site_layout(self._scenario)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._layout, name)


def placed(scenario: Any) -> Any:
    """The placement of a scenario that the first version had only measured."""
    from hetgame.radio import Placement, place

    try:
        return place(scenario)
    except InputError:
        placement = Placement(**vars(scenario))
        placement._written = scenario
        placement._layout = _UnreadLayout(scenario)
        return placement


@migrates("Placement")
def _placement(values: Values) -> None:
    layout = values["_layout"]
    if layout is not None and not isinstance(layout, _UnreadLayout) and not layout.sectors:
        tiers = [tier for tier in values["tiers"] if tier.layout == "sites"]
        layout.sectors.update({tier.name: tier.sectors for tier in tiers})


@migrates("SiteLayout")
def _site_layout(values: Values) -> None:
    if "margin_km" not in values:
        is_square = False
        if values["recipe"] is not None:
            sites, _, side_km = values["recipe"]
            is_square = bool(side_km) and sites.margin_km is None
        measured_km = round(values["covered"].boundary.distance(values["core"]), 3)
        values["margin_km"] = None if is_square else measured_km


@migrates("Survey")
def _survey(values: Values) -> None:
    from hetgame.sites.starter.survey import LabelRows

    values.setdefault("groups", {label: LabelRows(label) for label in values["labels"]})


# design/


@migrates("Design")
def _design(values: Values) -> None:
    values["scenario"] = placed(values["scenario"])


# evaluate/


@migrates("LimitingCell")
def _limiting_cell(values: Values) -> None:
    if "drop" not in values:  # it was a `BusyCell`
        values["drop"] = 0
        if math.isnan(values["azimuth_deg"]):
            values["azimuth_deg"] = None


# game/


@migrates("GameResult")
def _game_result(values: Values) -> None:
    if values.get("optimum_geometric_mean_mbps") is not None:
        values.setdefault("optimum_kind", "exact" if values["optimum_exact"] else "upper bound")
