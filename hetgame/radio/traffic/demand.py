"""What each user offers, and whether the network admits it."""

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError
from hetgame.radio.channel.draws import uniform
from hetgame.radio.drop import Drop
from hetgame.scenario import Scenario
from hetgame.theory import Array

LEAST_EFFICIENCY = 0.05
"""The default floor for admission: the attenuated rate at about −10 dB.

It is in bit/s/Hz for each stream, while the downlink has the carrier.
"""
_MOST_MULTIPLE = 1e6
_GROUP = 100  # the number of a user's draw, clear of those for its building


def demands_mbps(scenario: Scenario, drop: Drop) -> Array | None:
    """What each user of a drop offers, or None without `[traffic]`.

    Users fall into the scenario's groups at random, and a group may have a demand of its own.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "traffic.demand_mbps": 0.5})
    >>> np.unique(demands_mbps(town, hetgame.radio.draw_drop(town, seed=1))).tolist()
    [0.5]
    """
    if scenario.traffic is None:
        return None
    usual = scenario.traffic.demand_mbps
    by_group = np.array([*(group.demand_mbps or usual for group in scenario.groups), usual])
    return by_group[group_numbers(scenario, drop)]


def group_numbers(scenario: Scenario, drop: Drop) -> NDArray[np.intp]:
    """Each user's place among the scenario's groups. Those left over come after the last."""
    edges = np.cumsum([group.share for group in scenario.groups])
    return np.searchsorted(edges, uniform(drop.user_keys, _GROUP))


def require_scalable(scenario: Scenario) -> None:
    """Refuse groups whose demand cannot be scaled with the usual one, from no load to any."""
    assert scenario.traffic is not None
    usual = scenario.traffic.demand_mbps
    for group in scenario.groups:
        own = group.demand_mbps or usual
        if max(own, usual) > _MOST_MULTIPLE * min(own, usual):
            raise InputError(
                f"groups.{group.name}.demand_mbps: {own:g} differs from traffic.demand_mbps "
                f"({usual:g}) over a million times, so the two cannot grow together"
            )


def admitted_users(scenario: Scenario, peak_mbps: Array, width_mhz: Array) -> NDArray[np.bool_]:
    """Those whose peak rate, with every cell on, reaches the floor on some tier.

    A user with almost no peak rate would fill a whole cell. Neither demand nor bias has a say.
    """
    reaches = (peak_mbps >= admission_floor_mbps(scenario, width_mhz)) & (peak_mbps > 0)
    return np.count_nonzero(reaches, axis=1) > 0


def admission_floor_mbps(scenario: Scenario, width_mhz: Array) -> float | Array:
    """The least peak rate that admits a user, on each tier of a scenario with traffic."""
    assert scenario.traffic is not None
    if scenario.traffic.min_peak_mbps is not None:
        return scenario.traffic.min_peak_mbps
    return LEAST_EFFICIENCY * scenario.rate_factors * width_mhz
