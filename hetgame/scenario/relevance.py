"""Whether a setting counts in a run. The commands, sweeps and app all ask `ScenarioUse.reads`.

A setting counts unless it has a need that the run does not meet. One that some records list as
read needs one of those parts in use. `NEEDS` adds the few needs that no record can state. A new
key needs no entry: without one, it counts.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hetgame.options import ASSOCIATION, OPTIONS
from hetgame.records import METHODS, PARTS, PATH_LOSSES, Method, Record, alternatives, readers
from hetgame.scenario.base import Section
from hetgame.scenario.network import Scenario


@dataclass(frozen=True)
class ScenarioUse:
    """What is done with a scenario. A run of several `methods` has no use for the option's one."""

    scenario: Scenario
    options: Mapping[str, Any] = field(default_factory=dict)
    plays: bool = False
    simulates: bool = False
    shows_design: bool = False
    fits: bool = False  # surcharges, by playing the local game on drops
    methods: Sequence[str] = ()
    finds_capacity: bool = False
    assesses: bool = False  # any real sites, and so tries every association on them
    shows_map: bool = False  # of a drop, whatever the game
    any_parts: bool = False  # it stands for every choice of method, game, rule and the like

    @classmethod
    def widest(cls, scenario: Scenario) -> "ScenarioUse":
        """A run that reads whatever some command can read of the scenario."""
        return cls(scenario, plays=True, simulates=True, shows_design=True, any_parts=True)

    def __getitem__(self, option: str) -> Any:
        """An option's value: as given, or else the scenario's choice if the run reads it."""
        if option in self.options:
            return self.options[option]
        is_stated = getattr(self.scenario.defaults, option, None) is not None
        if is_stated and not self.reads(option):
            return OPTIONS[option].default
        return self.scenario.choice(option)

    def reads(self, setting: str) -> bool:
        """Whether an option, or a dotted key as `--set` takes it, can have an effect."""
        keys = keys_named(self.scenario, setting)
        return not keys or any(not key.unmet(self) for key in keys)

    def choices(self, option: str) -> list[Any]:
        """What the run uses for an option that picks a part: names, or parts of the user's own."""
        if self.any_parts:
            return list(PARTS[option])
        if option == "method" and self.methods:
            return list(self.methods)
        chosen = [self[option]]
        if option == "pricing":
            events = self.scenario.events
            chosen += [event.pricing for event in events if event.pricing]
            chosen += [event.surcharge for event in events if event.surcharge is not None]
        return chosen

    def part_reads(self, option: str, setting: str) -> bool:
        """Whether the part in use for an option reads a setting. One without a record may."""
        records = [_record(option, choice) for choice in self.choices(option)]
        return any(record is None or setting in record.reads for record in records)

    def designs_by(self, *methods: str) -> bool:
        """Whether the run uses any of these methods."""
        return any(method in methods for method in self.choices("method"))

    @property
    def method_records(self) -> list[Method]:
        """The records of the methods in use."""
        return [record for name, record in METHODS.items() if self.designs_by(name)]

    @property
    def associations(self) -> Sequence[str]:
        """Those by which the users of simulated drops join their cells."""
        traffic = self.scenario.traffic
        if not self.simulates:
            return ()
        if traffic is None:
            return ("bias",)
        chosen = self["association"] or traffic.association
        if isinstance(chosen, tuple) and len(chosen) > 1:
            return chosen
        if self.any_parts or (self.assesses and self.scenario.sites is not None):
            return ASSOCIATION.choices
        return (chosen,) if isinstance(chosen, str) else tuple(chosen)

    @property
    def draws(self) -> bool:
        """Whether stations and users get positions, as they may in a game of the user's own."""
        if self.simulates or self.fits or self.shows_map:
            return True
        if self.plays and self["game"] != "average":
            return True
        return any(method.simulates for method in self.method_records)


def _record(option: str, choice: Any) -> Record | None:
    return PARTS[option].get(choice) if isinstance(choice, str) else None


@dataclass(frozen=True)
class Need:
    """What a setting needs in order to count: in words, and as a test of a run and its table.

    If it is `noted`, placing the scenario or starting the game speaks of it too.
    """

    words: str
    met: Callable[[ScenarioUse, Any], object]
    noted: bool = False

    def __or__(self, other: "Need") -> "Need":
        def either(run: ScenarioUse, table: Any) -> object:
            return self.met(run, table) or other.met(run, table)

        return Need(f"{self.words}, or {other.words}", either)


def _needs_by_records(kind: str) -> Iterator[Need]:
    """That a part is in use whose record reads a key."""
    for option in PARTS:
        if readers(PARTS[option], kind):
            yield _part_that_reads(option, kind)
    losses = readers(PATH_LOSSES, kind)
    if losses:
        quoted = [f'"{name}"' for name in losses]
        words = f"on a tier with path_loss = {alternatives(quoted)}"
        yield Need(words, lambda _, tier: tier.path_loss in losses)


def _part_that_reads(option: str, kind: str) -> Need:
    words = f"with {OPTIONS[option].flag} {alternatives(readers(PARTS[option], kind))}"
    if option == "method":
        return Need(words, lambda run, _: run.part_reads(option, kind))
    return Need(f"in a game {words}", lambda run, _: run.plays and run.part_reads(option, kind))


def _needs_of_option(name: str) -> Iterator[Need]:
    option = OPTIONS[name]
    if option.only_with is None:
        return
    owner, names = option.only_with

    def is_read(run: ScenarioUse, _: Any) -> bool:
        return any(option.counts_with({owner: choice}) for choice in run.choices(owner))

    is_refused = option.default is None  # since any value is then a change
    yield Need(f"with {OPTIONS[owner].flag} {alternatives(names)}", is_read, is_refused)


def _leaves_a_split_open(run: ScenarioUse, _: Any) -> bool:
    scenario = run.scenario
    if scenario.bands.shared and len(scenario.bands.low) == 1:
        return any(method.divides_shared_bands for method in run.method_records)
    if all(tier.spectrum_share is not None for tier in scenario.tiers):
        return not all("tiers.spectrum_share" in method.reads for method in run.method_records)
    return True


def _hears_noise(run: ScenarioUse, _: Any) -> bool:
    """The game on averages has none, but a temperature is relative to a rate that has."""
    return (
        run.shows_design or run.draws or (run.plays and run.part_reads("dynamics", "temperature"))
    )


def _powers_differ(run: ScenarioUse, _: Any) -> bool:
    """Otherwise a change of power scales the signal and all interference alike."""
    return len(run.scenario.tiers) > 1 or run.scenario.describes_cells


def _takes_the_networks_exponent(run: ScenarioUse, _: Any) -> bool:
    tiers = run.scenario.tiers
    if any(tier.is_power_law and not tier.path_loss_exponent for tier in tiers):
        return True
    return len(tiers) > 1 and (run.shows_design or run.plays)  # SPS needs one on any radio


def _sets_the_common_exponent(run: ScenarioUse, _: Any) -> bool:
    return all(tier.path_loss_exponent for tier in run.scenario.tiers)


def _feels_carrier(run: ScenarioUse, tier: Any) -> bool:
    tiers = run.scenario.tiers
    band = [other for other in tiers if other is tier or (tier.band and other.band == tier.band)]
    return run.scenario.radio.indoor_share > 0 or not all(other.is_power_law for other in band)


def _has_sectors(run: ScenarioUse, tier: Any) -> bool:
    return bool(tier.sectors > 1 or (tier.layout == "sites" and run.scenario.describes_cells))


def _samples_a_square(run: ScenarioUse, area: Any) -> bool:
    sites = run.scenario.sites
    return bool(area.edge == "crop" if sites is None else sites.margin_km is None)


def _takes_the_usual_loss(run: ScenarioUse, _: Any) -> bool:
    tiers = run.scenario.tiers
    return any(tier.is_power_law and tier.path_loss_at_1km_db is None for tier in tiers)


def _ranks_tiers_by_loss(run: ScenarioUse, _: Any) -> bool:
    return any(tier.path_loss_at_1km_db is not None for tier in run.scenario.tiers)


def _happens(run: ScenarioUse, event: Any) -> bool:
    return run["max_rounds"] is None or bool(event.round <= run["max_rounds"])


def _awaits_redesign(run: ScenarioUse, _: Any) -> bool:
    changes = [event for event in run.scenario.events if event.needs_new_design]
    return any(event.redesign_delay is None and _happens(run, event) for event in changes)


def _tells_groups_apart(run: ScenarioUse, _: Any) -> bool:
    scenario = run.scenario
    if run.plays or run.fits:
        return True
    return scenario.traffic is not None or (scenario.mobility is not None and run.shows_design)


def _obeys_the_bias(run: ScenarioUse, _: Any) -> bool:
    """Under the other associations, users start from the strongest signal and then choose."""
    return run.plays or run.shows_design or not run.associations or "bias" in run.associations


def _lets_users_choose(run: ScenarioUse, _: Any) -> bool:
    return run.plays or run.fits or any(name != "bias" for name in run.associations)


def _draws_at_random(run: ScenarioUse, _: Any) -> bool:
    scenario = run.scenario
    if run.part_reads("method", "seed") or run.fits:
        return True
    if run.draws and not scenario.identical_drops:
        return True
    if not run.plays:
        return False
    if "user_class" in run.options or _record("game", run["game"]) is None:
        return True
    if run.part_reads("pricing", "seed") or scenario.mobility is not None:
        return True
    if run["game"] != "average" and (scenario.groups or scenario.events):
        return True  # users are dealt to groups, and stations to failures
    starts_at_random = isinstance(run["start"], str) and run["start"] == "random"
    return len(scenario.tiers) > 1 and (starts_at_random or run.part_reads("dynamics", "seed"))


def _left_open(option: str) -> Need:
    return Need(f"without {OPTIONS[option].flag}", lambda run, _: option not in run.options)


# fmt: off
_DROPS = Need(
    "where drops are drawn: by simulate, compare, run, the local game or a method that simulates",
    lambda run, _: run.draws)
_GAME = Need("in a game: with play, run or --task play", lambda run, _: run.plays)
_RIVALS = Need("with more than one tier", lambda run, _: len(run.scenario.tiers) > 1)
_SIMULATED = Need("with simulate, compare, capacity or run", lambda run, _: run.simulates)
_SPLIT = Need("where a split between bands is left to choose", _leaves_a_split_open)
_UNLICENSED = Need("on a tier without spectrum_mhz", lambda _, tier: tier.spectrum_mhz is None)
_CLUSTER = Need('on a tier with layout = "cluster"', lambda _, tier: tier.layout == "cluster")
_CQI = Need('with radio.rate = "cqi"', lambda _, radio: radio.rate == "cqi")
_NO_SITES = Need("without [sites], whose file decides the area",
                 lambda run, _: run.scenario.sites is None)
_HEARD = Need("outside the game on averages", _hears_noise)
_NOISE = Need("with noise outside the game on averages",
              lambda run, _: run.scenario.has_noise and _hears_noise(run, _))

NEEDS: dict[str, tuple[Need, ...]] = {
    "user_density_per_km2": (
        Need("without sites.users_file",
             lambda _, top: not (top.sites and top.sites.users_file), noted=True),),
    "tiers.density_per_km2": (
        Need('on a tier whose layout is not "sites"',
             lambda _, tier: tier.layout != "sites", noted=True),),
    "tiers.power_dbm": (Need("beside cells of another power", _powers_differ) | _NOISE,),
    "tiers.extra_loss_db": (_RIVALS | _NOISE,),
    "tiers.spectrum_min": (_RIVALS, _UNLICENSED, _SPLIT),
    "tiers.spectrum_max": (_UNLICENSED, _SPLIT),
    "tiers.bias_db": (_RIVALS, Need("under the association bias", _obeys_the_bias)),
    "tiers.max_bias_db": (_RIVALS,),
    "tiers.cluster_size": (_CLUSTER, _DROPS),
    "tiers.cluster_radius_km": (_CLUSTER, _DROPS),
    "tiers.carrier_ghz": (
        Need("on a band with a path loss other than the power law, or with users indoors",
             _feels_carrier), _DROPS),
    "tiers.tilt_deg": (Need("on a tier with sectors = 3", _has_sectors), _DROPS),
    "area.side_km": (replace(_NO_SITES, noted=True), _DROPS),
    "area.edge": (_NO_SITES, _DROPS),
    "area.sample_side_km": (
        Need('with area.edge = "crop", or with [sites] and no sites.margin_km', _samples_a_square),
        _DROPS),
    "radio.streams": (
        Need("with a tier that has no streams of its own",
             lambda run, _: any(tier.streams is None for tier in run.scenario.tiers)),),
    "radio.cqi_threshold_db": (_CQI,),
    "radio.cqi_efficiency": (_CQI,),
    "noise.figure_db": (_HEARD,),
    "noise.path_loss_at_1km_db": (
        Need("with a power-law tier that has no path_loss_at_1km_db of its own",
             _takes_the_usual_loss),
        _HEARD | Need("beside a tier that has one", _ranks_tiers_by_loss)),
    "sites.margin_km": (_DROPS,),
    "sites.users_beyond": (_DROPS,),
    "sites.user_spread": (
        Need("without sites.demand_file or sites.users_file", lambda _, sites: sites.guesses_users),
        _DROPS),
    "sites.demand_file": (_DROPS,),
    "sites.demand_text": (_DROPS,),
    "events": (_GAME, Need("if --max-rounds lets the event's round come", _happens)),
    "groups": (Need(_GAME.words, _tells_groups_apart),),
    "groups.behaviour": (
        Need("in a game, or under the association selfish or priced", _lets_users_choose),),
    "traffic.association": (_SIMULATED, _RIVALS, _left_open("association")),
    "association": (_RIVALS,),
    "mobility": (
        Need("with play, run or solve", lambda run, _: run.plays or run.shows_design),),
    "mobility.round_s": (_GAME,),
    "mobility.handover_cost_mbit": (_GAME,),
    "defaults.method": (_left_open("method"),),
    "defaults.objective": (*_needs_of_option("objective"), _left_open("objective")),
    "defaults.game": (_GAME, _left_open("game")),
    "defaults.pricing": (_GAME, _left_open("pricing")),
    "seed": (
        Need("where something is random: drops whose positions no file fixes, a method that "
             "simulates, a game's order of moves or --start random", _draws_at_random),),
    "share": (Need("with capacity or --task capacity", lambda run, _: run.finds_capacity),),
    "redesign_delay": (
        Need("after an event that changes the users or the stations, and has no redesign_delay "
             "of its own", _awaits_redesign),),
}
"""By option, key or whole table. A key is written without its tier's, event's or group's name."""

_READ_ELSEWHERE = {
    "sir_threshold": Need(
        'with radio.rate = "threshold", or where coverage is shown',
        lambda run, top: top.radio.rate == "threshold" or run.simulates or run.shows_design),
    "path_loss_exponent": Need(
        "with a power-law tier that has no path_loss_exponent of its own",
        _takes_the_networks_exponent),
    "tiers.path_loss_exponent": Need("if every tier has one", _sets_the_common_exponent),
    "groups.price_sensitivity": Need(
        "where solve fits prices, or under the association priced",
        lambda run, _: run.fits or "priced" in run.associations),
}
"""Keys that records list, and that also count without any of those parts."""
# fmt: on


def needs_of(kind: str) -> list[Need]:
    """All that an option or a key needs in order to count."""
    own = NEEDS.get(kind, ())
    if kind in OPTIONS:
        return [*own, *_needs_of_option(kind)]
    of_table = NEEDS.get(kind.rpartition(".")[0], ())
    by_records = list(_needs_by_records(kind))
    if kind in _READ_ELSEWHERE:
        by_records = [need | _READ_ELSEWHERE[kind] for need in by_records]
    return [*of_table, *own, *by_records]


@dataclass(frozen=True)
class SettingKey:
    """An option, or a key of one `table`: its `kind`, and its dotted `paths`, the usual first."""

    kind: str
    paths: tuple[str, ...]
    table: Any = None
    chosen: bool = True  # it has a default, and differs from it

    def unmet(self, run: ScenarioUse) -> list[Need]:
        """What it needs and the run lacks."""
        return [need for need in needs_of(self.kind) if not need.met(run, self.table)]


def keys_of(table: Section, kind: str = "", paths: tuple[str, ...] = ("",)) -> Iterator[SettingKey]:
    """Every key of a table, and of the tables inside it."""
    for name, declared in type(table).model_fields.items():
        value = getattr(table, name)
        if isinstance(value, Section):
            inner = tuple(f"{path}{name}." for path in paths)
            yield from keys_of(value, f"{kind}{name}.", inner)
        elif isinstance(value, tuple) and value and isinstance(value[0], Section):
            for number, row in enumerate(value, 1):
                labels = (getattr(row, "name", number), number)
                inner = tuple(f"{path}{name}.{label}." for path in paths for label in labels)
                yield from keys_of(row, f"{kind}{name}.", inner)
        else:
            other_units = [unit for unit, own in table.other_units.items() if own == name]
            dotted = tuple(path + spelling for path in paths for spelling in (name, *other_units))
            chosen = value not in (None, ()) and not declared.is_required()
            yield SettingKey(kind + name, dotted, table, chosen and value != declared.default)


def keys_named(scenario: Scenario, setting: str) -> list[SettingKey]:
    """What a setting stands for: an option, a key, or the keys that it sets in a whole table."""
    if setting in OPTIONS:
        return [SettingKey(setting, (setting,))]
    keys = list(keys_of(scenario))
    for key in keys:
        if setting in key.paths:
            return [key]
    inside = [key for key in keys if any(path.startswith(f"{setting}.") for path in key.paths)]
    if inside:
        return [key for key in inside if key.chosen]
    # Its tier or group has been renamed since.
    kind = f"{setting.partition('.')[0]}.{setting.rpartition('.')[2]}"
    return [replace(key, paths=(setting,)) for key in keys if key.kind == kind]
