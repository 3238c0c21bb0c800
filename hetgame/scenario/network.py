"""The network: its tiers, its users' density, the channel and the simulated area."""

import math
import unicodedata
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import tomli_w
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, field_validator, model_validator

from hetgame.errors import suggestion
from hetgame.scenario.base import Section
from hetgame.scenario.overrides import Overrides, apply_overrides
from hetgame.scenario.population import Event, Group
from hetgame.scenario.sites import Sites

THERMAL_NOISE_DBM_PER_HZ = -174.0
SUM_TOLERANCE = 1e-9

Share = Annotated[float, Field(ge=0, le=1)]
Decibels = Annotated[float, Field(ge=-300, le=300)]
# The limits are far outside any real network, and keep every formula inside floating point.
Positive = Annotated[float, Field(ge=1e-6, le=1e9)]


def _take_other_unit(values: Any, key: str, field: str) -> tuple[Any, float | None]:
    """Remove `key`, which gives `field` in another unit, and return its number."""
    if not isinstance(values, Mapping) or key not in values:
        return values, None
    if field in values:
        raise ValueError(f"give {field} or {key}, not both")
    values = dict(values)
    number = values.pop(key)
    if isinstance(number, bool) or not isinstance(number, Real) or not math.isfinite(number):
        raise ValueError(f"{key} must be a finite number, not {number!r}")
    return values, float(number)


class Tier(Section):
    """One class of base station. `power_w` may stand for `power_dbm`."""

    other_units: ClassVar[Mapping[str, str]] = {"power_w": "power_dbm"}

    name: str
    density_per_km2: Positive | None = None
    power_dbm: Decibels
    spectrum_min: Share = 0.0
    spectrum_max: Share = 1.0
    layout: Literal["poisson", "hex", "cluster", "sites"] = "poisson"
    spectrum_share: Share | None = None
    bias_db: Decibels | None = None
    cluster_size: Annotated[float, Field(gt=0, le=1e4)] = 5.0
    cluster_radius_km: Positive = 0.2
    site_labels: tuple[str, ...] | None = None
    site_range: tuple[Annotated[float, Field(allow_inf_nan=True)], ...] | None = None

    @model_validator(mode="before")
    @classmethod
    def _watts(cls, values: Any) -> Any:
        values, watts = _take_other_unit(values, "power_w", "power_dbm")
        if watts is not None:
            if watts <= 0:
                raise ValueError(f"power_w must be greater than 0, not {watts:g}")
            values["power_dbm"] = 30 + 10 * math.log10(watts)
        return values

    @field_validator("name")
    @classmethod
    def _printable(cls, name: str) -> str:
        if not name.strip() or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
            raise ValueError(f"must be visible text on one line, not {name!r}")
        return unicodedata.normalize("NFC", name)

    @field_validator("site_labels", mode="before")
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
        selectors = (self.site_labels is not None) + (self.site_range is not None)
        if selectors and self.layout != "sites":
            raise ValueError('site_labels and site_range need layout = "sites"')
        if selectors > 1:
            raise ValueError("give site_labels or site_range, not both")
        span = self.site_range
        if span is not None and not (len(span) == 2 and span[0] < span[1]):
            raise ValueError(f"site_range must be [low, high] with low < high, not {list(span)}")
        return self


class Area(Section):
    """The simulated square. With `edge = "crop"` only its centre enters the statistics."""

    side_km: Positive = 10.0
    edge: Literal["infinite", "crop"] = "infinite"
    sample_side_km: Positive | None = None

    @property
    def sampled_side_km(self) -> float:
        """The side of the square whose users count: by default half of a cropped square's."""
        if self.edge == "infinite":
            return self.side_km
        return self.sample_side_km or self.side_km / 2

    @model_validator(mode="after")
    def _sample_fits(self) -> Self:
        if self.sampled_side_km > self.side_km:
            raise ValueError(
                f"sample_side_km ({self.sample_side_km:g}) is above side_km ({self.side_km:g})"
            )
        return self


class Noise(Section):
    """Thermal noise over each tier's own band, raised by the receiver's noise figure."""

    figure_db: Decibels = 9.0
    path_loss_at_1km_db: Decibels = 128.1


class Scenario(Section):
    """A whole network. `sir_threshold_db` may stand for the linear `sir_threshold`."""

    other_units: ClassVar[Mapping[str, str]] = {"sir_threshold_db": "sir_threshold"}

    user_density_per_km2: Positive
    bandwidth_mhz: Positive
    sir_threshold: Annotated[float, Field(ge=1e-6, le=1e6)]
    path_loss_exponent: Annotated[float, Field(gt=2, le=20)]
    tiers: tuple[Tier, ...]
    area: Area = Area()
    noise: Noise | None = None
    sites: Sites | None = None
    events: tuple[Event, ...] = ()
    groups: tuple[Group, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _decibels(cls, values: Any) -> Any:
        values, decibels = _take_other_unit(values, "sir_threshold_db", "sir_threshold")
        if decibels is not None:
            if abs(decibels) > 60:
                raise ValueError(f"sir_threshold_db must be within ±60 dB, not {decibels:g}")
            values["sir_threshold"] = 10 ** (decibels / 10)
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.tiers:
            raise ValueError("tiers: there must be at least one")
        for name in self.names:
            if self.names.count(name) > 1:
                raise ValueError(f"tiers: duplicate name {name!r}; each tier needs its own")
        low = sum(tier.spectrum_min for tier in self.tiers)
        high = sum(tier.spectrum_max for tier in self.tiers)
        if low > 1 + SUM_TOLERANCE:
            raise ValueError(f"tiers: spectrum_min sums to {low:g}, so the shares cannot sum to 1")
        if high < 1 - SUM_TOLERANCE:
            raise ValueError(f"tiers: spectrum_max sums to {high:g}, so the shares cannot sum to 1")
        from_file = [tier.name for tier in self.tiers if tier.layout == "sites"]
        if from_file and self.sites is None:
            raise ValueError(f'tiers.{from_file[0]}.layout: "sites" needs a [sites] table')
        if self.sites is not None and not from_file:
            raise ValueError('sites: no tier has layout = "sites", so the file would go unused')
        for number, event in enumerate(self.events, 1):
            if event.tier is not None and event.tier not in self.names:
                hint = suggestion(event.tier, self.names)
                raise ValueError(f"events.{number}.tier: no tier is named {event.tier!r}; {hint}")
        return self

    @property
    def names(self) -> tuple[str, ...]:
        """The tiers' names, in the scenario's order."""
        return tuple(tier.name for tier in self.tiers)

    @property
    def densities_per_km2(self) -> NDArray[np.float64]:
        """λ by tier; NaN for a tier of real sites that has not been measured yet."""
        return np.array([tier.density_per_km2 for tier in self.tiers], dtype=float)

    @property
    def powers_w(self) -> NDArray[np.float64]:
        """P by tier."""
        return 10 ** ((np.array([tier.power_dbm for tier in self.tiers]) - 30) / 10)

    @property
    def is_poisson(self) -> bool:
        """Whether every tier is laid out as the formulas assume."""
        return all(tier.layout == "poisson" for tier in self.tiers)

    @property
    def fixed_positions(self) -> bool:
        """Whether files place every station and user, so that all drops are the same."""
        listed = self.sites is not None and self.sites.users_file is not None
        return listed and all(tier.layout == "sites" for tier in self.tiers)

    def noise_over_power(self, spectrum_share: ArrayLike) -> NDArray[np.float64]:
        """Noise in each tier's band over the power received 1 km from one of its stations."""
        if self.noise is None:
            return np.zeros(len(self.tiers))
        level_db = THERMAL_NOISE_DBM_PER_HZ + self.noise.figure_db + self.noise.path_loss_at_1km_db
        band_hz = np.asarray(spectrum_share, dtype=float) * self.bandwidth_mhz * 1e6
        return 10 ** ((level_db - 30) / 10) * band_hz / self.powers_w

    def changed(self, overrides: Overrides) -> "Scenario":
        """A validated copy with dotted keys changed: `{"tiers.macro.power_dbm": 49}`."""
        return Scenario(**apply_overrides(self.model_dump(exclude_none=True), overrides))

    def to_toml(self) -> str:
        """A scenario file that loads as this scenario."""
        tables = self.model_dump(exclude_defaults=True, exclude_none=True)
        return tomli_w.dumps(_paths_as_text(tables))


def _paths_as_text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _paths_as_text(item) for key, item in value.items()}
    return str(value) if hasattr(value, "__fspath__") else value
