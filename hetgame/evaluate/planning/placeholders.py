"""What is known of each kind of placeholder: its words, its plausible range, and how to move it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from hetgame.scenario import Scenario
from hetgame.scenario.base import standing_placeholders

Ends = Callable[[float], tuple[float, float]]
"""From a placeholder's value to the two ends of its plausible range."""


@dataclass(frozen=True)
class PlaceholderKind:
    """`what` a key is, and its `unit`. An `option` of the command `sites` gives it from a file."""

    what: str
    unit: str = ""
    ends: Ends | None = None
    option: str = ""


def _half_and_double(value: float) -> tuple[float, float]:
    return value / 2, 2 * value


def _within(low: float, high: float, down: float, up: float) -> Ends:
    """So far down and up, but not past the limits unless the value is."""
    return lambda value: (min(max(value - down, low), value), max(min(value + up, high), value))


KINDS = {
    "traffic.demand_mbps": PlaceholderKind(
        "The demand of a subscriber", "Mbit/s", _half_and_double, "--demand-mbps"
    ),
    "user_density_per_km2": PlaceholderKind(
        "The density of users", "per km²", _half_and_double, "--subscribers"
    ),
    "bandwidth_mhz": PlaceholderKind(
        "The bandwidth", "MHz", _half_and_double, "--bandwidth-column"
    ),
    "tiers.spectrum_mhz": PlaceholderKind(
        "The width of a carrier", "MHz", lambda mhz: (mhz / 2, 1.5 * mhz), "--bandwidth-column"
    ),
    "tiers.downlink_share": PlaceholderKind(
        "The downlink's share of the time (TDD)", "%", _within(0.2, 0.9, down=0.2, up=0.1)
    ),
    "tiers.carrier_ghz": PlaceholderKind(
        "The frequency", "GHz", lambda ghz: (min(ghz, 0.8), max(ghz, 3.5)), "--frequency-column"
    ),
    "tiers.power_dbm": PlaceholderKind(
        "The power of a cell", "dBm", lambda dbm: (dbm - 3, dbm + 3), "--power-column"
    ),
    "tiers.height_m": PlaceholderKind(
        "The antennas' height", "m", lambda m: (0.6 * m, 1.6 * m), "--height-column"
    ),
    "tiers.tilt_deg": PlaceholderKind(
        "The downtilt", "°", _within(0, 16, down=4, up=4), "--tilt-column"
    ),
    "radio.indoor_share": PlaceholderKind(
        "The share of users indoors", "%", _within(0, 1, down=0.3, up=0.1)
    ),
    "radio.streams": PlaceholderKind(
        "The number of streams (MIMO)", "", lambda streams: (streams, 2 * streams)
    ),
    "tiers.path_loss": PlaceholderKind("The model of path loss"),
}


@dataclass(frozen=True)
class Placeholder:
    """A `key` that is assumed, with its `values` by tier, or under "" if it is not a tier's."""

    key: str
    values: Mapping[str, Any]

    @property
    def kind(self) -> PlaceholderKind:
        """What is known of it, which for a key of the user's own choosing is only its name."""
        return KINDS.get(self.key, PlaceholderKind(self.key))

    def ends(self) -> tuple["Placeholder", "Placeholder"] | None:
        """It at either end of its plausible range, on all its tiers at once."""
        if self.kind.ends is None:
            return None
        lows, highs = zip(*map(self.kind.ends, self.values.values()), strict=True)
        low, high = (dict(zip(self.values, ends, strict=True)) for ends in (lows, highs))
        return Placeholder(self.key, low), Placeholder(self.key, high)

    def worded(self, value: Any) -> str:
        """One value with its unit."""
        unit = self.kind.unit
        if not isinstance(value, float | int):
            return str(value)
        if unit == "%":
            return f"{100 * value:.4g}%"
        return f"{value:.4g}°" if unit == "°" else f"{value:.4g} {unit}".rstrip()

    def set_in(self, scenario: Scenario) -> Scenario:
        """A scenario with these values. The whole bandwidth follows the carriers' widths."""
        table, _, name = self.key.partition(".")
        if table != "tiers":
            return scenario.changed({self.key: self.values[""]})
        tiers = [tier.tables() for tier in scenario.tiers]
        for tier in tiers:
            if tier["name"] in self.values:
                tier[name] = self.values[tier["name"]]
        more_mhz = _licensed_mhz(tiers) - _licensed_mhz([t.tables() for t in scenario.tiers])
        return scenario.changed(
            {"tiers": tiers, "bandwidth_mhz": scenario.bandwidth_mhz + more_mhz}
        )


def _licensed_mhz(tiers: list[dict[str, Any]]) -> float:
    licensed = (tier for tier in tiers if "spectrum_mhz" in tier)
    return sum({tier.get("band", id(tier)): tier["spectrum_mhz"] for tier in licensed}.values())


def placeholders_of(scenario: Scenario) -> Iterator[Placeholder]:
    """A scenario's placeholders, with one for each key that several tiers have."""
    for prefix, table in (
        ("traffic.", scenario.traffic),
        ("", scenario),
        ("radio.", scenario.radio),
    ):
        for name in standing_placeholders(table) if table is not None else ():
            yield Placeholder(prefix + name, {"": getattr(table, name)})
    by_key: dict[str, dict[str, Any]] = {}
    for tier in scenario.tiers:
        for name in standing_placeholders(tier):
            by_key.setdefault(f"tiers.{name}", {})[tier.name] = getattr(tier, name)
    for key, values in by_key.items():
        yield Placeholder(key, values)
