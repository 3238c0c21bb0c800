"""The keys that let a scenario be fitted to counters, and those that give it the fitted demand."""

from typing import Any

from hetgame.radio import Placement, place
from hetgame.records import METHODS
from hetgame.results import Note, code_of
from hetgame.scenario import Scenario
from hetgame.wording import figure

_USUAL_DEMAND_MBPS = 0.1  # of a subscriber in the busy hour
_SUBSCRIBERS_PER_CELL = (30, 300)  # fewer make the load lumpy, and more only take time
_TOO_FEW_PER_CELL = 10


def ready_for_counters(given: Placement, notes: list[str]) -> tuple[Placement, dict[str, Any]]:
    """The network as it runs, with traffic and with users for all its cells; and those keys."""
    changes: dict[str, Any] = {}
    if given.traffic is None:
        changes["traffic.demand_mbps"] = _USUAL_DEMAND_MBPS
    if "nobody-beyond" in map(code_of, given.notes):
        changes["sites.users_beyond"] = True
        notes.append(Note("Sites stand beyond the boundary, so sites.users_beyond was set."))
    method = given.choice("method")
    if METHODS[method].simulates:
        changes |= {"defaults.method": "max-power", "defaults.objective": None}
        notes.append(
            Note(
                f"Counters come from the network as it runs, so the method is now max-power, and "
                f'not {method}. If the real cells have a bias, give it with the method "fixed".'
            )
        )
    if not changes:
        return given, changes
    return place(given.written.changed(changes), like=given), changes


def mean_demand_mbps(scenario: Scenario) -> float:
    """What a subscriber offers on average, over all groups."""
    assert scenario.traffic is not None
    usual = scenario.traffic.demand_mbps
    more = (group.share * ((group.demand_mbps or usual) - usual) for group in scenario.groups)
    return usual + sum(more)


def demand_keys(
    given: Placement, traffic_mbps: float, cells: int, is_assumed: bool, notes: list[str]
) -> dict[str, Any]:
    """The keys under which the covered area has so much traffic.

    Counters tell only the product of the subscribers and their demand. So the subscribers stay,
    unless they are unknown, and groups keep their multiple of the demand.
    """
    assert given.layout is not None
    density = given.user_density_per_km2
    if given.traffic is None or "user_density_per_km2" in given.written.assumed_keys:
        least, most = (count * cells for count in _SUBSCRIBERS_PER_CELL)
        wanted = min(max(traffic_mbps / _USUAL_DEMAND_MBPS, least), most)
        density = _rounded(wanted / given.layout.area_km2)
        notes.append(
            Note(
                f"The traffic is shared by {figure(wanted)} subscribers. Counters do not tell "
                "their number, so a demand for each means little; their sum is what was fitted."
            )
        )
    subscribers = density * given.layout.area_km2
    if subscribers < _TOO_FEW_PER_CELL * cells:
        notes.append(
            f"The scenario has only {figure(subscribers / cells, 2)} subscribers for each cell, so "
            "a cell's load varies widely between drops. Raise user_density_per_km2, and calibrate "
            "again."
        )
    keys: dict[str, Any] = {"user_density_per_km2": density}
    demand_mbps = traffic_mbps / subscribers
    if given.traffic is not None:
        factor = demand_mbps / mean_demand_mbps(given)
        demand_mbps = factor * given.traffic.demand_mbps
        for number, group in enumerate(given.groups, 1):
            if group.demand_mbps:
                keys[f"groups.{number}.demand_mbps"] = _rounded(factor * group.demand_mbps)
    keys["traffic.demand_mbps"] = _rounded(demand_mbps)
    if is_assumed:
        keys["traffic.placeholders.demand_mbps"] = _rounded(demand_mbps)
    return keys


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
