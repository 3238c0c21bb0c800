"""A scenario placed on the ground: its real stations, where its users fall, and its densities."""

from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from pydantic import PrivateAttr

from hetgame.errors import InputError, require_choice
from hetgame.options import ASSOCIATION
from hetgame.radio.channel.heights import height_notes
from hetgame.radio.channel.models import range_notes
from hetgame.results import Note
from hetgame.scenario import Area, Scenario, ScenarioSource, as_scenario
from hetgame.scenario.usage import NO_TRAFFIC_TO_WEIGH

if TYPE_CHECKING:
    from hetgame.sites import SiteLayout

Built = TypeVar("Built")
_MOST_BUILT = 200  # beside one for each tier; a search tries many antennas, each of about 1 MB
ALL_AT_ONCE = Note(
    "The scenario has no [traffic], so all its users download at the same time. For a busy hour, "
    "write it with hetgame sites --subscribers N.",
    code="all-at-once",
)


class Placement(Scenario):
    """A scenario with nothing left to measure. `place` makes one, and every part is handed it.

    It has a scenario's keys, with the densities that are really there. `written` is the scenario
    as the user gave it, `layout` the ground of a site file, and `notes` what placing it found.
    """

    _written: Scenario = PrivateAttr()
    _layout: Any = PrivateAttr(None)
    _notes: tuple[str, ...] = PrivateAttr(())
    _built: dict[Any, Any] = PrivateAttr(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return super().__hash__()

    @property
    def written(self) -> Scenario:
        """The scenario before anything was measured, and before any event."""
        return self._written

    @property
    def layout(self) -> "SiteLayout | None":
        """The real stations and the area that users fill; None in the simulated square."""
        return self._layout

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of any result should know about the files and the radio."""
        return self._notes

    @property
    def mean_users(self) -> float:
        """How many users the area has on average."""
        if self.layout is None:
            return self.user_density_per_km2 * self.area.side_km**2
        if self.layout.users is not None:
            return len(self.layout.users)
        return self.user_density_per_km2 * self.layout.area_km2

    @property
    def drawn_users(self) -> float:
        """How many users a drop has on average, with any who live beyond the boundary."""
        if self.layout is None or self.layout.beyond is None:
            return self.mean_users
        return self.mean_users + self.layout.beyond.mean_users(self.mean_users)

    def once(self, build: Callable[..., Built], *arguments: Hashable) -> Built:
        """`build(self, *arguments)`, kept so that all drops can share it, unless too many are."""
        key = (build, *arguments)
        built = self._built.get(key)
        if built is None:
            if len(self._built) >= _MOST_BUILT + len(self.tiers):
                self._built.clear()
            built = self._built[key] = build(self, *arguments)
        return built

    def with_user_density(self, per_km2: float) -> "Placement":
        """The same stations, with more or fewer users."""
        return self._after({"user_density_per_km2": per_km2}, self.layout)

    def with_traffic(self) -> "Placement":
        """The same network with `[traffic]`. If it had none, each user offers 1 Mbit/s."""
        if self.traffic is not None:
            return self
        return self._after({"traffic": {"demand_mbps": 1.0}}, self.layout)

    def with_demand(self, mbps: float) -> "Placement":
        """The same network, with another `traffic.demand_mbps`."""
        if self.traffic is None:
            raise InputError("demand_mbps: needs a [traffic] table; set traffic.demand_mbps too")
        return self._after({"traffic": self.traffic.tables() | {"demand_mbps": mbps}}, self.layout)

    def with_association(self, name: str | None) -> "Placement":
        """The same network under another `traffic.association`; with None, under its own."""
        if name is None:
            return self
        require_choice("association", name, ASSOCIATION.choices)
        if self.traffic is None:
            raise InputError(f"association: {NO_TRAFFIC_TO_WEIGH}")
        if name == self.traffic.association:
            return self
        keys = vars(self) | {"traffic": self.traffic.tables() | {"association": name}}
        written = self.written
        if written.traffic is not None:
            written = written.changed({"traffic.association": name})
        return _placed(keys, written, self.layout, self.notes)

    def with_failure(self, tier: str, share: float, seed: int) -> "Placement":
        """The network once a `share` of a tier's stations has failed.

        Of real sites, the `seed` picks the ones that fail, and `layout` has those that are left.
        """
        index = self.names.index(require_choice("tier", tier, self.names))
        layout = self.layout
        density = float(self.densities_per_km2[index]) * (1 - share)
        if layout is not None and tier in layout.stations:
            count = len(layout.stations[tier])
            order = np.random.default_rng([seed, index, count]).permutation(count)
            layout = layout.keeping(tier, order >= round(share * count))
            density = layout.density_per_km2(tier)
            if not density:
                raise InputError(
                    f"failed_share: {share:g} leaves {tier} no site in the covered area"
                )
        tiers = [each.tables() for each in self.tiers]
        tiers[index]["density_per_km2"] = density
        return self._after({"tiers": tiers}, layout)

    def _after(self, changes: dict[str, Any], layout: "SiteLayout | None") -> "Placement":
        return _placed(vars(self) | changes, self.written, layout, self.notes)


def _placed(
    keys: dict[str, Any], written: Scenario, layout: "SiteLayout | None", notes: tuple[str, ...]
) -> Placement:
    placement = Placement(**keys)
    placement._written = written
    placement._layout = layout
    found = (
        *placeholder_notes(written),
        *_lookalike_bands(written),
        *notes,
        *range_notes(placement),
        *height_notes(placement, layout),
    )
    if layout is not None and written.traffic is None:
        found = (*found, ALL_AT_ONCE)
    placement._notes = tuple(dict.fromkeys(found))
    return placement


def placeholder_notes(scenario: Scenario) -> Iterator[Note]:
    """That a scenario has placeholders, if it has any."""
    keys = scenario.assumed_keys
    if keys:
        yield Note(
            f"The result rests on placeholders: {', '.join(keys)}. Set each one; where its value "
            "is right as it is, delete it from the scenario's placeholders.",
            code="placeholders",
        )


def _lookalike_bands(scenario: Scenario) -> Iterator[str]:
    spellings: dict[str, list[str]] = {}
    for band in dict.fromkeys(tier.band for tier in scenario.tiers if tier.band):
        spellings.setdefault("".join(band.casefold().split()), []).append(repr(band))
    for bands in spellings.values():
        if len(bands) > 1:
            yield f"The bands {' and '.join(bands)} are separate. To share one, spell it one way."


def place(scenario: ScenarioSource, *, like: Placement | None = None) -> Placement:
    """Read a scenario's files and measure its densities. A placement is returned as it is.

    The `scenario` is a name, a file or a `Scenario`. The files are not read again if `like` was
    placed from the same ones, whatever the tiers, and the sites that are added, changed or removed.

    >>> place("urban").mean_users
    2500.0
    """
    scenario = as_scenario(scenario)
    if isinstance(scenario, Placement):
        return scenario
    if scenario.sites is None:
        return _placed(vars(scenario), scenario, None, ())
    from hetgame import sites  # its libraries are slow to import

    layout = None
    if like is not None and like.layout is not None:
        layout = like.layout.edited_for(scenario)
    return place_on(scenario, layout or sites.site_layout(scenario))


def place_on(scenario: Scenario, layout: "SiteLayout") -> Placement:
    """A scenario with `[sites]`, on a layout that has been read for it."""
    tiers = [tier.tables() for tier in scenario.tiers]
    for tier in tiers:
        if tier["name"] in layout.stations:
            tier["density_per_km2"] = layout.density_per_km2(tier["name"])
    _take_carriers(tiers, scenario, layout)
    keys = vars(scenario) | {"tiers": tiers}
    if layout.users is not None:
        keys["user_density_per_km2"] = len(layout.users) / layout.area_km2
    notes = (*layout.notes, *unused_keys(scenario, Scenario(**keys)))
    return _placed(keys, scenario, layout, notes)


def _take_carriers(tiers: list[dict[str, Any]], scenario: Scenario, layout: "SiteLayout") -> None:
    """Give each band that has no `carrier_ghz` the one that the site file has for its cells."""
    band_of = scenario.bands.of_tier
    settled = {band for tier, band in zip(tiers, band_of, strict=True) if "carrier_ghz" in tier}
    for tier, band in zip(tiers, band_of, strict=True):
        carrier_ghz = layout.carrier_ghz(tier["name"])
        if carrier_ghz is not None and band not in settled:
            tier["carrier_ghz"] = carrier_ghz
            settled.add(band)


def unused_keys(scenario: Scenario, as_measured: Scenario) -> list[str]:
    """A note on what a scenario with sites sets to no effect."""
    keys = [
        f"tiers.{given.name}.density_per_km2"
        for given, found in zip(scenario.tiers, as_measured.tiers, strict=True)
        if given.density_per_km2 not in (None, found.density_per_km2)
    ]
    if scenario.area.side_km != Area().side_km:
        keys.append("area.side_km")
    if not keys:
        return []
    return [f"The site file decides {' and '.join(keys)}, so the value given is not used."]
