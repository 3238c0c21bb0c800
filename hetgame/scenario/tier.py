"""One class of base station: where they stand, how they radiate, and what a design may do."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from hetgame.records import PATH_LOSSES, PathLossModel
from hetgame.scenario.base import (
    Decibels,
    Placeholders,
    Positive,
    Section,
    Share,
    one_of,
    shown,
    take_other_unit,
)
from hetgame.scenario.radio import Streams

POWER_LAW = "power-law"
SECTOR_GAIN_DB = 18.0
"""On the axis of a sector's untilted beam: ten elements of 8 dBi."""

Exponent = Annotated[float, Field(gt=2, le=20)]


class Tier(Section):
    """One class of base station. `power_w` may stand for `power_dbm`.

    >>> hetgame.Tier(name="pico", density_per_km2=5, power_w=1).power_dbm
    30.0
    """

    other_units: ClassVar[Mapping[str, str]] = {"power_w": "power_dbm"}

    name: str
    density_per_km2: Positive | None = None
    if TYPE_CHECKING:  # one of the two is needed
        power_dbm: float = ...  # type: ignore[assignment]
        power_w: float = ...  # type: ignore[assignment]
    else:
        power_dbm: Decibels
        power_w = property(lambda self: 10 ** ((self.power_dbm - 30) / 10))
    spectrum_min: Share = 0.0
    spectrum_max: Share = 1.0
    layout: Literal["poisson", "hex", "cluster", "sites"] = "poisson"
    spectrum_share: Share | None = None
    bias_db: Decibels | None = None
    cluster_size: Annotated[float, Field(gt=0, le=1e4)] = 5.0
    cluster_radius_km: Positive = 0.2
    if TYPE_CHECKING:  # lists will do
        site_labels: Sequence[str] | None = None
        site_range: Sequence[float] | None = None
    else:
        site_labels: tuple[str, ...] | None = None
        site_range: tuple[Annotated[float, Field(allow_inf_nan=True)], ...] | None = None
    band: str | None = None
    spectrum_mhz: Positive | None = None
    max_bias_db: Annotated[float, Field(ge=0, le=300)] | None = None
    path_loss: Any = POWER_LAW
    path_loss_exponent: Exponent | None = None
    path_loss_at_1km_db: Decibels | None = None
    shadowing_db: Annotated[float, Field(ge=0, le=16)] | None = None
    carrier_ghz: Annotated[float, Field(ge=0.01, le=300)] | None = None
    height_m: Annotated[float, Field(gt=1, le=1000)] | None = None
    sectors: int = 1
    tilt_deg: Annotated[float, Field(ge=-30, le=45)] = 12.0
    min_distance_m: Annotated[float, Field(ge=0, le=1000)] = 0.0
    downlink_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    streams: Streams | None = None
    extra_loss_db: Decibels = 0.0
    placeholders: Placeholders = None
    if TYPE_CHECKING:
        site_carriers: Sequence[str] | None = None
        site_ids: Sequence[str] | None = None
    else:
        site_carriers: tuple[str, ...] | None = None
        site_ids: tuple[str, ...] | None = None

    @property
    def path_loss_record(self) -> PathLossModel | None:
        """The record of a named path loss; None for one of the user's own."""
        return PATH_LOSSES[self.path_loss] if isinstance(self.path_loss, str) else None

    @property
    def is_3gpp(self) -> bool:
        """Whether the path loss is one of TR 38.901's."""
        return self.path_loss_record is not None and self.path_loss_record.is_3gpp

    @property
    def is_power_law(self) -> bool:
        """Whether the path loss is the power law."""
        return isinstance(self.path_loss, str) and self.path_loss == POWER_LAW

    @model_validator(mode="before")
    @classmethod
    def _watts(cls, values: Any) -> Any:
        values, watts = take_other_unit(values, "power_w", "power_dbm")
        if watts is not None:
            if watts <= 0:
                raise ValueError(f"power_w must be greater than 0, not {watts:g}")
            values["power_dbm"] = 30 + 10 * math.log10(watts)
        return values

    @field_validator("path_loss")
    @classmethod
    def _a_model(cls, model: Any) -> Any:
        if callable(model) and not isinstance(model, type):
            return model
        if not isinstance(model, str):
            raise ValueError(
                f"give a model's name, a function or a PathLoss object, not {shown(model)}"
            )
        return one_of(model.lower(), PATH_LOSSES)

    @field_validator("sectors")
    @classmethod
    def _one_or_three(cls, sectors: int) -> int:
        if sectors not in (1, 3):
            raise ValueError(f"must be 1 (omnidirectional) or 3, not {shown(sectors)}")
        return sectors

    @field_validator("band", mode="before")
    @classmethod
    def _band_as_text(cls, band: Any) -> Any:
        return str(band) if type(band) in (int, float) else band

    @field_validator("name", "band")
    @classmethod
    def _printable(cls, name: str | None) -> str | None:
        if name is None:
            return None
        if not name.strip() or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
            raise ValueError(f"must be visible text on one line, not {name!r}")
        return unicodedata.normalize("NFC", name)

    @field_validator("site_labels", "site_carriers", "site_ids", mode="before")
    @classmethod
    def _labels_as_text(cls, labels: Any) -> Any:
        return [str(label) for label in labels] if isinstance(labels, list | tuple) else labels

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spectrum_min > self.spectrum_max:
            raise ValueError(
                f"spectrum_min ({self.spectrum_min:g}) is above "
                f"spectrum_max ({self.spectrum_max:g})"
            )
        if self.layout != "sites" and self.density_per_km2 is None:
            raise ValueError("density_per_km2 is missing")
        selectors = [given for given in (self.site_labels, self.site_range) if given is not None]
        if selectors and self.layout != "sites":
            raise ValueError('site_labels and site_range need layout = "sites"')
        if (self.site_carriers or self.site_ids) and self.layout != "sites":
            raise ValueError('site_carriers and site_ids need layout = "sites"')
        if len(selectors) > 1:
            raise ValueError("give site_labels or site_range, not both")
        span = self.site_range
        if span is not None and not (len(span) == 2 and span[0] < span[1]):
            raise ValueError(f"site_range must be [low, high] with low < high, not {list(span)}")
        record = self.path_loss_record
        if record and record.carriers_ghz and self.carrier_ghz is not None:
            low, high = record.carriers_ghz
            if not low <= self.carrier_ghz <= high:
                raise ValueError(
                    f"carrier_ghz is {self.carrier_ghz:g}, and {self.path_loss} covers only "
                    f"{low:g} to {high:g} GHz"
                )
        return self
