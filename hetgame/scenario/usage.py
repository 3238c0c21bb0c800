"""What users do over time: the traffic that they offer, and how they move."""

from typing import Annotated

from pydantic import Field

from hetgame.scenario.base import Placeholders, Positive, Section

Demand = Annotated[float, Field(gt=0, le=1e9)]
Speed = Annotated[float, Field(ge=0, le=1e6)]


class Traffic(Section):
    """The `[traffic]` table. With it, a user is a subscriber who is present, active or not.

    Each offers `demand_mbps` on average. One whose peak rate is below `min_peak_mbps` is refused.

    >>> hetgame.load_scenario("paper", {"traffic.demand_mbps": 0.2}).traffic
    Traffic(demand_mbps=0.2, min_peak_mbps=None, placeholders=None)
    """

    demand_mbps: Demand
    min_peak_mbps: Annotated[float, Field(ge=0, le=1e9)] | None = None
    placeholders: Placeholders = None


class Mobility(Section):
    """The `[mobility]` table: how fast the users outdoors move, and what holds back a handover.

    >>> hetgame.load_scenario("paper", {"mobility.speed_kmh": 3}).mobility.round_s
    1.0
    """

    speed_kmh: Speed
    round_s: Positive = 1.0
    handover_cost_mbit: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    hysteresis_db: Annotated[float, Field(ge=0, le=300)] = 0.0
