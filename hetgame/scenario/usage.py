"""What users do over time: the traffic that they offer, and how they move."""

from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from hetgame.options import ASSOCIATION
from hetgame.scenario.base import Placeholders, Positive, Section, one_of

NO_TRAFFIC_TO_WEIGH = (
    "an association lets the load decide who joins which cell, so it needs traffic; set "
    "traffic.demand_mbps"
)

Demand = Annotated[float, Field(gt=0, le=1e9)]
Speed = Annotated[float, Field(ge=0, le=1e6)]


class Traffic(Section):
    """The `[traffic]` table. With it, a user is a subscriber who is present, active or not.

    Each offers `demand_mbps` on average. One whose peak rate is below `min_peak_mbps` is refused.
    In simulations, users join cells by the `association`: "bias", "selfish" or "priced".

    >>> hetgame.load_scenario("paper", {"traffic.demand_mbps": 0.2}).traffic.association
    'bias'
    """

    demand_mbps: Demand
    min_peak_mbps: Annotated[float, Field(ge=0, le=1e9)] | None = None
    placeholders: Placeholders = None
    association: str = "bias"

    @model_validator(mode="before")
    @classmethod
    def _association_needs_demand(cls, values: Any) -> Any:
        if isinstance(values, dict) and "association" in values and "demand_mbps" not in values:
            raise ValueError(NO_TRAFFIC_TO_WEIGH)
        return values

    @field_validator("association")
    @classmethod
    def _an_association(cls, name: str) -> str:
        return one_of(name.lower(), ASSOCIATION.choices)


class Mobility(Section):
    """The `[mobility]` table: how fast the users outdoors move, and what holds back a handover.

    >>> hetgame.load_scenario("paper", {"mobility.speed_kmh": 3}).mobility.round_s
    1.0
    """

    speed_kmh: Speed
    round_s: Positive = 1.0
    handover_cost_mbit: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    hysteresis_db: Annotated[float, Field(ge=0, le=300)] = 0.0
