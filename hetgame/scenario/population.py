"""Kinds of user, and scheduled changes of the world."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from hetgame.records import POLICIES
from hetgame.scenario.base import LARGEST_INTEGER, Decibels, Section, one_of, visible_line
from hetgame.scenario.usage import Demand, Speed

_CHANGES_OF_WORLD = ({"user_density_per_km2"}, {"demand_mbps"}, {"tier", "failed_share"})
_OPERATORS_ACTS = ({"pricing"}, {"tier", "surcharge"}, {"tier", "bias_db"}, {"restore_design"})


class Event(Section):
    """A change at a round's start: in the users, their demand, the stations, prices or design.

    After the first three, the operator designs again `redesign_delay` rounds later; by default,
    after the model's delay. The operator may change its `pricing`, or set a tier's `surcharge` or
    `bias_db` by hand. `restore_design` takes back every such bias. A new `speed_kmh` of the users
    takes no new design.

    >>> hetgame.Event(round=10, tier="pico", failed_share=0.5).tables()
    {'round': 10, 'tier': 'pico', 'failed_share': 0.5}
    """

    round: Annotated[int, Field(ge=1, le=LARGEST_INTEGER)]
    user_density_per_km2: Annotated[float, Field(ge=1e-6, le=1e9)] | None = None
    tier: str | None = None
    failed_share: Annotated[float, Field(gt=0, lt=1)] | None = None
    redesign_delay: Annotated[int, Field(ge=0, le=LARGEST_INTEGER)] | None = None
    pricing: str | None = None
    demand_mbps: Demand | None = None
    surcharge: Annotated[float, Field(ge=-1e9, le=1e9)] | None = None
    bias_db: Decibels | None = None
    restore_design: Literal[True] | None = None
    speed_kmh: Speed | None = None

    @property
    def needs_new_design(self) -> bool:
        """Whether it changes the network that the operator designed for."""
        return self._given - {"redesign_delay"} in _CHANGES_OF_WORLD

    @property
    def is_the_operators(self) -> bool:
        """Whether it changes the prices or the design, and leaves the world as it is."""
        return self._given in _OPERATORS_ACTS

    @property
    def _given(self) -> set[str]:
        return set(self.model_dump(exclude_none=True)) - {"round"}

    @field_validator("pricing")
    @classmethod
    def _a_policy(cls, name: str | None) -> str | None:
        return None if name is None else one_of(name, POLICIES)

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if not (self.needs_new_design or self.is_the_operators or self._given == {"speed_kmh"}):
            raise ValueError(
                "give either user_density_per_km2, or demand_mbps, or both tier and failed_share; "
                "or, without redesign_delay, tier and surcharge, tier and bias_db, restore_design, "
                "speed_kmh or pricing alone"
            )
        return self


class Group(Section):
    """A share of the users. Their utility is rate − `price_sensitivity` × surcharge.

    A sensitivity of 0 ignores prices; `behaviour = "fixed"` never changes its starting bias.
    Its own `demand_mbps` and `speed_kmh` replace those of `[traffic]` and `[mobility]`.

    >>> hetgame.Group(name="legacy", share=0.2, behaviour="fixed").price_sensitivity
    1.0
    """

    name: str
    share: Annotated[float, Field(gt=0, le=1)]
    price_sensitivity: Annotated[float, Field(ge=0, le=1e6)] = 1.0
    behaviour: Literal["selfish", "fixed"] = "selfish"
    demand_mbps: Demand | None = None
    speed_kmh: Speed | None = None

    @field_validator("name")
    @classmethod
    def _printable(cls, name: str) -> str:
        return visible_line(name)
