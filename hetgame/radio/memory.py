"""The limit on a drop's size, checked before anything is allocated."""

from hetgame.errors import InputError
from hetgame.radio.link_makers import link_maker
from hetgame.radio.placement import place
from hetgame.scenario import Scenario

MEMORY_LIMIT_BYTES = 4e9
_BYTES_PER_USER = 100
_BYTES_PER_STATION = 300


def mean_users(scenario: Scenario) -> float:
    """How many users a drop has on average.

    >>> mean_users(hetgame.load_scenario("paper", {"area.side_km": 2}))
    400.0
    """
    return place(scenario).drawn_users


def require_memory(scenario: Scenario, *, with_users: bool = True) -> float:
    """The bytes that one drop and its link table need; refuses more than `MEMORY_LIMIT_BYTES`.

    >>> print(f"{require_memory(hetgame.load_scenario('paper')) / 1e6:.1f} MB")
    2.7 MB
    """
    placement = place(scenario)
    users = placement.drawn_users if with_users else 0.0
    if placement.layout is None:
        area_km2 = placement.area.side_km**2
        area_key = "area.side_km"
        stations = 0.0
    else:
        left, right, bottom, top = placement.layout.extent
        area_km2 = (right - left) * (top - bottom)
        area_key = "the area of the sites"
        stations = sum(map(len, placement.layout.stations.values()))
    for tier in placement.tiers:
        if tier.layout != "sites":
            stations += (tier.density_per_km2 or 0) * area_km2
    per_user = _BYTES_PER_USER + link_maker(placement).bytes_per_link * len(placement.tiers)
    need = users * per_user + stations * _BYTES_PER_STATION
    if need > MEMORY_LIMIT_BYTES:
        raise InputError(
            f"a drop of {users:,.0f} users and {stations:,.0f} stations needs about "
            f"{need / 1e9:,.1f} GB of memory, and the limit is {MEMORY_LIMIT_BYTES / 1e9:g} GB; "
            f"lower {area_key}, user_density_per_km2 or a tier's density_per_km2"
        )
    return need
