"""The receiver's side of the radio: noise, fading, the rate rule and users indoors."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from hetgame.scenario.base import Decibels, Placeholders, Section, Share

_MOST_CQI_STEPS = 64

Streams = Annotated[float, Field(gt=0, le=1000)]


class Noise(Section):
    """Thermal noise over each band, raised by the receiver's noise figure.

    >>> hetgame.load_scenario("paper", {"noise.figure_db": 7}).noise
    Noise(figure_db=7.0, path_loss_at_1km_db=128.1)
    """

    figure_db: Decibels = 9.0
    path_loss_at_1km_db: Decibels = 128.1


class Radio(Section):
    """How SINR becomes a rate. The two `cqi_` lists replace LTE's table with one's own.

    `streams` is a plain factor on the efficiency, to allow for several antennas. A tier may have
    its own.

    >>> hetgame.Radio(rate="cqi", cqi_threshold_db=[0, 10], cqi_efficiency=[1, 3]).cqi_efficiency
    (1.0, 3.0)
    """

    rate: Literal["threshold", "shannon", "attenuated", "cqi"] = "threshold"
    fading: Literal["rayleigh", "none"] = "rayleigh"
    indoor_share: Share = 0.0
    streams: Streams = 1.0
    placeholders: Placeholders = None
    if TYPE_CHECKING:  # lists will do
        cqi_threshold_db: Sequence[float] | None = None
        cqi_efficiency: Sequence[float] | None = None
    else:
        cqi_threshold_db: tuple[Annotated[float, Field(ge=-60, le=60)], ...] | None = None
        cqi_efficiency: tuple[Annotated[float, Field(gt=0, le=100)], ...] | None = None

    @model_validator(mode="after")
    def _a_staircase(self) -> Self:
        levels, rates = self.cqi_threshold_db, self.cqi_efficiency
        if levels is None and rates is None:
            return self
        if not levels or not rates or len(levels) != len(rates) or len(levels) > _MOST_CQI_STEPS:
            raise ValueError(
                "cqi_threshold_db and cqi_efficiency must be equally long, with 1 to "
                f"{_MOST_CQI_STEPS} steps"
            )
        for key, values in (("cqi_threshold_db", levels), ("cqi_efficiency", rates)):
            for before, after in pairwise(values):
                if after <= before:
                    raise ValueError(f"{key} must rise, but {after:g} follows {before:g}")
        return self
