"""The network: its tiers, its users' density, the channel and the simulated area."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
import tomli_w
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, PrivateAttr, field_validator, model_validator

from hetgame.errors import InputError, suggestion
from hetgame.options import OPTIONS
from hetgame.records import PARTS, require_working
from hetgame.scenario.bands import Bands, bands_of
from hetgame.scenario.base import (
    Placeholders,
    Positive,
    Section,
    shown,
    standing_placeholders,
    take_other_unit,
    visible_line,
)
from hetgame.scenario.defaults import Defaults
from hetgame.scenario.overrides import Overrides, apply_overrides
from hetgame.scenario.population import Event, Group
from hetgame.scenario.radio import Noise, Radio
from hetgame.scenario.sites import Sites, Text
from hetgame.scenario.tier import POWER_LAW, Exponent, Tier
from hetgame.scenario.usage import Mobility, Traffic

THERMAL_NOISE_DBM_PER_HZ = -174.0
MAX_TIERS = 200
"""The load-aware rate takes a time that grows with the square of the number of tiers."""
_WIDEST_THRESHOLD_DB = 60
_WITHOUT_AVERAGES = {"game": "local", "pricing": "fitted"}
_WITH_TRAFFIC = {"pricing": "airtime"}
_PAPERS_CHANNEL = {"sir_threshold": 0.2, "path_loss_exponent": 4.0}


class Area(Section):
    """The simulated square. With `edge = "crop"` only its centre enters the statistics.

    >>> hetgame.Area(side_km=10, edge="crop").sampled_side_km
    5.0
    """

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


class Scenario(Section):
    """A whole network. `sir_threshold_db` may stand for the linear `sir_threshold`.

    >>> tier = hetgame.Tier(name="macro", density_per_km2=1, power_dbm=46)
    >>> Scenario(user_density_per_km2=50, bandwidth_mhz=20, sir_threshold_db=0,
    ...          path_loss_exponent=4, tiers=[tier]).sir_threshold
    1.0
    """

    other_units: ClassVar[Mapping[str, str]] = {"sir_threshold_db": "sir_threshold"}

    user_density_per_km2: Positive
    bandwidth_mhz: Positive
    if TYPE_CHECKING:  # the channel's keys are needed only by a radio that uses them
        sir_threshold: float = ...  # type: ignore[assignment]
        sir_threshold_db: float = ...  # type: ignore[assignment]
        path_loss_exponent: float = ...  # type: ignore[assignment]
        tiers: Sequence[Tier]
    else:
        sir_threshold: Annotated[float, Field(ge=1e-6, le=1e6)]
        sir_threshold_db = property(lambda self: 10 * float(np.log10(self.sir_threshold)))
        path_loss_exponent: Exponent
        tiers: tuple[Tier, ...]
    area: Area = Area()
    noise: Noise | None = None
    sites: Sites | None = None
    if TYPE_CHECKING:  # lists will do
        events: Sequence[Event] = ()
        groups: Sequence[Group] = ()
    else:
        events: tuple[Event, ...] = ()
        groups: tuple[Group, ...] = ()
    radio: Radio = Radio()
    defaults: Defaults = Defaults()
    placeholders: Placeholders = None
    traffic: Traffic | None = None
    mobility: Mobility | None = None
    name: Text | None = None
    _source_file: Path | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _decibels(cls, given: Any) -> Any:
        values, decibels = take_other_unit(given, "sir_threshold_db", "sir_threshold")
        if decibels is not None:
            if abs(decibels) > _WIDEST_THRESHOLD_DB:
                raise ValueError(
                    f"sir_threshold_db must be within ±{_WIDEST_THRESHOLD_DB} dB, "
                    f"not {shown(given['sir_threshold_db'])}"
                )
            values["sir_threshold"] = 10 ** (decibels / 10)
        if isinstance(values, Mapping):
            return {key: _PAPERS_CHANNEL[key] for key in _needless(values)} | dict(values)
        return values

    @field_validator("name")
    @classmethod
    def _printable(cls, name: str | None) -> str | None:
        return None if name is None else visible_line(name)

    @field_validator("tiers", mode="before")
    @classmethod
    def _not_too_many(cls, tiers: Any) -> Any:
        if isinstance(tiers, list | tuple) and len(tiers) > MAX_TIERS:
            raise ValueError(f"there are {len(tiers):,}, and the limit is {MAX_TIERS}")
        return tiers

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.tiers:
            raise ValueError("tiers: there must be at least one")
        name, count = Counter(self.names).most_common(1)[0]
        if count > 1:
            raise ValueError(f"tiers: duplicate name {name!r}; each tier needs its own")
        for tier, carrier in zip(self.tiers, self.carriers_ghz, strict=True):
            record = tier.path_loss_record
            if record is None:
                continue
            require_working(f"tiers.{tier.name}.path_loss", record.name, **self.usage)
            if record.carriers_ghz and tier.carrier_ghz is None:  # check the one of its band
                Tier(**tier.tables() | {"carrier_ghz": carrier})
        from_file = [tier.name for tier in self.tiers if tier.layout == "sites"]
        if from_file and self.sites is None:
            raise ValueError(f'tiers.{from_file[0]}.layout: "sites" needs a [sites] table')
        if self.sites is not None and not from_file:
            raise ValueError('sites: no tier has layout = "sites", so the file would go unused')
        for number, event in enumerate(self.events, 1):
            if event.tier is not None and event.tier not in self.names:
                hint = suggestion(event.tier, self.names)
                raise ValueError(
                    f"events.{number}.tier: no tier is named {shown(event.tier)}; {hint}"
                )
        return self

    @model_validator(mode="after")
    def _has_the_tables_needed(self) -> Self:
        rows: dict[str, Event | Group] = {f"groups.{group.name}": group for group in self.groups}
        rows |= {f"events.{number}": event for number, event in enumerate(self.events, 1)}
        for place, row in rows.items():
            for key, table in (("demand_mbps", "traffic"), ("speed_kmh", "mobility")):
                if getattr(row, key, None) is not None and getattr(self, table) is None:
                    raise ValueError(
                        f"{place}.{key}: needs a [{table}] table; set {table}.{key} too"
                    )
        return self

    @property
    def source_file(self) -> Path | None:
        """The file that it was loaded from, if any. A changed copy keeps it."""
        return self._source_file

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
    def effective_powers_w(self) -> NDArray[np.float64]:
        """P less each tier's `extra_loss_db`: the power that would give its signal without it."""
        extra_loss_db = np.array([tier.extra_loss_db for tier in self.tiers])
        return self.powers_w * 10 ** (-extra_loss_db / 10)

    @property
    def bands(self) -> Bands:
        """Which tiers share a band, and the limits on each band."""
        return bands_of(self.tiers, self.bandwidth_mhz)

    @property
    def carriers_ghz(self) -> NDArray[np.float64]:
        """The carrier of each tier's band."""
        bands = self.bands
        return bands.carrier_ghz[bands.of_tier]

    @property
    def exponents(self) -> NDArray[np.float64]:
        """γ by tier, which only the power law uses."""
        return np.array([tier.path_loss_exponent or self.path_loss_exponent for tier in self.tiers])

    @property
    def losses_at_1km_db(self) -> NDArray[np.float64]:
        """The power law's intercept by tier."""
        usual = (self.noise or Noise()).path_loss_at_1km_db
        own = [tier.path_loss_at_1km_db if tier.is_power_law else None for tier in self.tiers]
        return np.array([usual if loss is None else loss for loss in own])

    @property
    def rate_factors(self) -> NDArray[np.float64]:
        """The factor on each tier's bit/s/Hz: its streams times its `downlink_share`."""
        streams = np.array([tier.streams or self.radio.streams for tier in self.tiers])
        return streams * [tier.downlink_share for tier in self.tiers]

    @property
    def max_bias_db(self) -> NDArray[np.float64]:
        """The most bias that each tier may have over the least favoured one."""
        return np.array([np.inf if t.max_bias_db is None else t.max_bias_db for t in self.tiers])

    @property
    def is_poisson(self) -> bool:
        """Whether every tier is laid out as the formulas assume."""
        return all(tier.layout == "poisson" for tier in self.tiers)

    @property
    def has_noise(self) -> bool:
        """Whether there is a `[noise]` table, or a path loss that brings noise with it."""
        records = [tier.path_loss_record for tier in self.tiers]
        return self.noise is not None or any(record and record.brings_noise for record in records)

    @property
    def usage(self) -> dict[str, Any]:
        """Whether there is `traffic`, and `mobility`, as a record is asked about them."""
        return {"traffic": self.traffic is not None, "mobility": self.mobility is not None}

    @property
    def has_random_channel(self) -> bool:
        """Whether a link may draw shadowing, line of sight or a wall, beside its fading."""
        steady = all(tier.is_power_law and not tier.shadowing_db for tier in self.tiers)
        return not steady or self.radio.indoor_share > 0

    @property
    def describes_cells(self) -> bool:
        """Whether real cells may have a power or an antenna of their own, beside their tier's."""
        return self.sites is not None and self.sites.describes_cells

    @property
    def beyond_formulas(self) -> tuple[str, ...]:
        """The parts of the radio that no closed form describes, in words; empty if none."""
        tiers = self.tiers
        others = [tier.path_loss for tier in tiers if not (tier.is_power_law or tier.is_3gpp)]
        parts = {
            "3GPP path loss": any(tier.is_3gpp for tier in tiers),
            **{f"the path loss {name}": True for name in others if isinstance(name, str)},
            "a path loss of your own": any(callable(tier.path_loss) for tier in tiers),
            "unequal path-loss exponents": all(tier.is_power_law for tier in tiers)
            and len(set(self.exponents)) > 1,
            "sectors": any(tier.sectors > 1 for tier in tiers),
            "antenna heights": any(tier.height_m and tier.is_power_law for tier in tiers),
            "users indoors": self.radio.indoor_share > 0,
            "a least distance": any(tier.min_distance_m for tier in tiers),
            "sites' own powers, heights or azimuths": self.describes_cells,
            "a channel without fading": self.radio.fading == "none",
        }
        return tuple(part for part, present in parts.items() if present)

    @property
    def follows_papers_formulas(self) -> bool:
        """Whether the paper's theorems speak of this radio, its noise and its layout aside.

        They do where the tiers have one power law, however that is written down.
        """
        return self._is_one_plain_power_law and self.traffic is None

    @property
    def is_papers_radio(self) -> bool:
        """Whether the radio is the paper's on the network's own power law, with or without noise.

        A tier's key that restates the network's value changes nothing.
        """
        usual_loss_db = (self.noise or Noise()).path_loss_at_1km_db
        return bool(
            self._is_one_plain_power_law
            and self.exponents[0] == self.path_loss_exponent
            and self.losses_at_1km_db[0] == usual_loss_db
        )

    @property
    def _is_one_plain_power_law(self) -> bool:
        """Whether it also has the threshold rate, no shadowing, and a band for each tier."""
        return (
            self.radio.rate == "threshold"
            and not any(tier.shadowing_db for tier in self.tiers)
            and len(set(self.losses_at_1km_db)) == 1
            and self.has_game_on_averages
        )

    @property
    def fixed_positions(self) -> bool:
        """Whether files place every station and user."""
        listed = self.sites is not None and self.sites.users_file is not None
        return listed and all(tier.layout == "sites" for tier in self.tiers)

    @property
    def identical_drops(self) -> bool:
        """Whether files fix the positions and the channel draws nothing, so all drops are one."""
        return self.fixed_positions and not self.has_random_channel

    @property
    def has_game_on_averages(self) -> bool:
        """Whether the formulas give a payoff: they describe the radio, and no band is shared."""
        return not (self.beyond_formulas or self.bands.shared)

    @property
    def assumed_keys(self) -> list[str]:
        """The dotted keys that still have a placeholder's value."""
        tables = {"": self, "radio.": self.radio} | {f"tiers.{t.name}.": t for t in self.tiers}
        if self.traffic is not None:
            tables["traffic."] = self.traffic
        if self.sites is not None:
            tables["sites."] = self.sites
        return [at + key for at, table in tables.items() for key in standing_placeholders(table)]

    @property
    def outgrows_sps(self) -> bool:
        """Whether there are tiers to price, on a layout or a radio that SPS's formula misses."""
        return len(self.tiers) > 1 and not (self.has_game_on_averages and self.is_poisson)

    def choice(self, option: str, given: Any = None) -> Any:
        """An option's value: that `given`, that in `defaults`, or the usual one for the scenario.

        >>> [hetgame.load_scenario(name).choice("game") for name in ("paper", "urban")]
        ['average', 'local']
        """
        if given is not None:
            return given
        stated = getattr(self.defaults, option, None)
        if stated is not None:
            return stated
        usual = OPTIONS[option].default
        if not self.has_game_on_averages:
            usual = _WITHOUT_AVERAGES.get(option, usual)
        if self.traffic is not None:
            usual = _WITH_TRAFFIC.get(option, usual)
        if option not in PARTS:
            return usual
        candidates = (PARTS[option][name] for name in (usual, *PARTS[option]))
        return next(record.name for record in candidates if record.works_with(**self.usage))

    def noise_w(self, spectrum_share: ArrayLike) -> NDArray[np.float64]:
        """The noise in each tier's band.

        >>> noise_w = hetgame.load_scenario("urban").noise_w([0.1, 0.1, 0.1])  # 20 MHz
        >>> round(30 + 10 * float(np.log10(noise_w[0])), 1)  # dBm
        -92.0
        """
        level_dbm = THERMAL_NOISE_DBM_PER_HZ + (self.noise or Noise()).figure_db
        band_hz = np.asarray(spectrum_share, dtype=float) * self.bandwidth_mhz * 1e6
        if not self.has_noise:
            return np.zeros_like(band_hz)
        return 10 ** ((level_dbm - 30) / 10) * band_hz

    def noise_over_power(self, spectrum_share: ArrayLike) -> NDArray[np.float64]:
        """Noise in each tier's band over the power that the power law gives 1 km from a station."""
        loss = 10 ** (self.losses_at_1km_db / 10)
        return self.noise_w(spectrum_share) * loss / self.effective_powers_w

    def changed(self, overrides: Overrides) -> "Scenario":
        """A validated copy with other values. The `overrides` are as in `load_scenario`.

        >>> hetgame.load_scenario("paper").changed({"area.side_km": 2}).area.side_km
        2.0
        """
        scenario = Scenario(**apply_overrides(self.tables(), overrides))
        scenario._source_file = self._source_file
        return scenario

    def to_toml(self, folder: str | os.PathLike[str] | None = None) -> str:
        """A scenario file that loads as this scenario.

        Give the `folder` that it will be saved in. Its paths are then relative to that, so that it
        can move together with its files.

        >>> print(hetgame.load_scenario("paper").to_toml())
        user_density_per_km2 = 100.0
        ...
        """
        for tier in self.tiers:
            if callable(tier.path_loss):
                raise InputError(f"tiers.{tier.name}.path_loss: a file cannot hold Python code")
        tables = self.model_dump(exclude_defaults=True, exclude_none=True)
        for tier, table in zip(self.tiers, tables["tiers"], strict=True):  # there, to be edited
            table |= {key: getattr(tier, key) for key in standing_placeholders(tier)}
        if folder is not None and self.sites is not None:
            for key in tables["sites"].keys() & Sites.file_keys:
                tables["sites"][key] = _relative(tables["sites"][key], folder)
        return tomli_w.dumps(_paths_as_text(tables))


def _needless(values: Mapping[str, Any]) -> list[str]:
    """The keys of the paper's channel that these raw tables can do without."""

    def read(table: Any, key: str) -> Any:
        return table.get(key) if isinstance(table, Mapping) else getattr(table, key, None)

    def differs(value: Any, usual: str) -> bool:
        return value.lower() != usual if isinstance(value, str) else value is not None

    tiers = values.get("tiers")
    own_loss = isinstance(tiers, list | tuple) and all(
        differs(read(tier, "path_loss"), POWER_LAW) or read(tier, "path_loss_exponent") is not None
        for tier in tiers
    )
    adaptive = differs(read(values.get("radio"), "rate"), "threshold")
    needless = {"sir_threshold": adaptive, "path_loss_exponent": own_loss}
    return [key for key in needless if needless[key]]


def _relative(path: str, folder: str | os.PathLike[str]) -> str:
    path = os.path.realpath(path)
    try:
        return Path(os.path.relpath(path, os.path.realpath(folder))).as_posix()
    except ValueError:  # it is on another drive
        return path


def _paths_as_text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _paths_as_text(item) for key, item in value.items()}
    return str(value) if hasattr(value, "__fspath__") else value
