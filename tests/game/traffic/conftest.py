import pytest

import hetgame


@pytest.fixture
def city():
    """Makes a square kilometre of `urban-traffic`, loaded well but not overloaded."""

    def make(**changes):
        keys = {"area.side_km": 1, "user_density_per_km2": 120, "traffic.demand_mbps": 12}
        keys["defaults"] = {"method": "max-power"}
        return hetgame.load_scenario("urban-traffic", keys | changes)

    return make
