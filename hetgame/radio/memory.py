"""The limit on a drop's size, checked before anything is allocated."""

from hetgame.errors import InputError
from hetgame.radio.placement import place
from hetgame.scenario import Scenario

MEMORY_LIMIT_BYTES = 4e9
_BYTES_PER_USER = 100
_BYTES_PER_LINK = 40
_BYTES_PER_REAL_LINK = 200  # on any radio but the paper's
_BYTES_PER_STATION = 300


def mean_users(scenario: Scenario) -> float:
    """How many users a drop has on average."""
    return place(scenario).mean_users


def require_memory(scenario: Scenario, *, with_users: bool = True) -> float:
    """The bytes that one drop and its link table need; refuses more than `MEMORY_LIMIT_BYTES`."""
    scenario = place(scenario)
    area_km2, area_key = scenario.area.side_km**2, "area.side_km"
    users = scenario.mean_users * with_users
    stations = 0.0
    if (layout := scenario.layout) is not None:
        left, right, bottom, top = layout.extent
        area_km2, area_key = (right - left) * (top - bottom), "the area of the sites"
        stations = sum(map(len, layout.stations.values()))
    for tier in scenario.tiers:
        if tier.layout != "sites":
            stations += (tier.density_per_km2 or 0) * area_km2
    per_link = _BYTES_PER_LINK if scenario.is_papers_radio else _BYTES_PER_REAL_LINK
    need = users * (_BYTES_PER_USER + per_link * len(scenario.tiers))
    need += stations * _BYTES_PER_STATION
    if need > MEMORY_LIMIT_BYTES:
        raise InputError(
            f"a drop of {users:,.0f} users and {stations:,.0f} stations needs about "
            f"{need / 1e9:,.1f} GB of memory, and the limit is {MEMORY_LIMIT_BYTES / 1e9:g} GB; "
            f"lower {area_key}, user_density_per_km2 or a tier's density_per_km2"
        )
    return need
