"""Which settings a run ignores, and what would make each of them count.

A setting counts unless `NEEDS` says otherwise. A key is written
without the name of its tier, event or group.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hetgame.options import METHOD, OPTIONS
from hetgame.scenario.base import Section
from hetgame.scenario.network import Scenario


@dataclass(frozen=True)
class Run:
    """What is done with a scenario. A run of several `methods` has no use for the option's one."""

    scenario: Scenario
    options: Mapping[str, Any] = field(default_factory=dict)
    plays: bool = False
    simulates: bool = False
    shows_design: bool = False
    fits: bool = False  # surcharges, by playing the local game on drops
    methods: Sequence[str] = ()

    @classmethod
    def widest(cls, scenario: Scenario) -> "Run":
        """A run that reads whatever some command can read of the scenario."""
        return cls(scenario, plays=True, simulates=True, shows_design=True, methods=METHOD.choices)

    def __getitem__(self, option: str) -> Any:
        if option in self.options:
            return self.options[option]
        stated = getattr(self.scenario.defaults, option, None)
        if stated is None or not self.reads(option):
            return OPTIONS[option].default if stated else self.scenario.choice(option)
        return stated

    def reads(self, option: str) -> bool:
        """Whether an option of the command has an effect."""
        return not _Key(option, ()).unmet(self)

    def designs_by(self, *methods: str) -> bool:
        """Whether the run uses any of these methods."""
        return any(method in methods for method in self.methods or [self["method"]])

    @property
    def draws(self) -> bool:
        """Whether stations and users get positions, as they may in a game of the user's own."""
        local = self.plays and self["game"] != "average"
        return self.simulates or self.fits or local or self.designs_by("tuned")


@dataclass(frozen=True)
class Need:
    """What a setting needs in order to count: in words, and as a test of a run and its table.

    If it is `noted`, placing the scenario says so too, in the result's warnings.
    """

    words: str
    met: Callable[[Run, Any], object]
    noted: bool = False


def _chooses_split(run: Run, _: Any) -> bool:
    if (bands := run.scenario.bands).shared and len(bands.low) == 1:
        return run.designs_by("ssaua", "exact")  # which plan a part of it for each tier
    shares_given = all(tier.spectrum_share is not None for tier in run.scenario.tiers)
    given = ["max-power", *["fixed"] * shares_given]
    return run.designs_by(*(method for method in METHOD.choices if method not in given))


def _hears_noise(run: Run, _: Any) -> bool:
    return run.shows_design or run.draws or not run.scenario.is_papers_radio


def _feels_power(run: Run, _: Any) -> bool:
    return len(run.scenario.tiers) > 1 or (run.scenario.has_noise and _hears_noise(run, _))


def _feels_walls(run: Run, _: Any) -> bool:
    """A wall weakens all of a user's links on one carrier alike."""
    scenario = run.scenario
    plain = all(tier.is_power_law and not tier.height_m for tier in scenario.tiers)
    level = all(tier.sectors == 1 and not tier.min_distance_m for tier in scenario.tiers)
    return scenario.has_noise or len(set(scenario.carriers_ghz)) > 1 or not (plain and level)


def _uses_exponent(run: Run, _: Any) -> bool:
    """Plans and SPS take it for tiers that have no power law."""
    tiers = run.scenario.tiers
    if any(tier.is_power_law and not tier.path_loss_exponent for tier in tiers):
        return True
    if all(tier.path_loss_exponent for tier in tiers) and len(set(run.scenario.exponents)) == 1:
        return False
    plans = run.designs_by("ssaua", "exact", "fair", "tuned") or run.shows_design or run.plays
    return len(tiers) > 1 and plans


def _feels_carrier(run: Run, tier: Any) -> bool:
    band = [t for t in run.scenario.tiers if t is tier or (t.band and t.band == tier.band)]
    return run.scenario.radio.indoor_share > 0 or not all(t.is_power_law for t in band)


def _has_sectors(run: Run, tier: Any) -> bool:
    sites = run.scenario.sites
    aimed = sites and (sites.azimuth_column or any(s.azimuths_deg for s in sites.add or ()))
    return bool(tier.sectors > 1 or (tier.layout == "sites" and aimed))


def _left_open(option: str) -> Need:
    return Need(f"without {OPTIONS[option].flag}", lambda run, _: option not in run.options)


def _samples_a_square(run: Run, area: Any) -> bool:
    sites = run.scenario.sites
    return bool(area.edge == "crop" if sites is None else sites.margin_km is None)


def _happens(run: Run, event: Any) -> bool:
    return run["max_rounds"] is None or bool(event.round <= run["max_rounds"])


def _sees_prices(run: Run, _: Any) -> bool:
    policies = (run["pricing"], *(event.pricing or "none" for event in run.scenario.events))
    return any(policy != "none" for policy in policies)


def _awaits_redesign(run: Run, _: Any) -> bool:
    waiting = (e for e in run.scenario.events if e.pricing is None and e.redesign_delay is None)
    return any(_happens(run, event) for event in waiting)


def _draws_at_random(run: Run, _: Any) -> bool:
    scenario = run.scenario
    if run.designs_by("tuned") or run.fits or (run.draws and not scenario.identical_drops):
        return True
    own = "user_class" in run.options or not all(
        isinstance(run[part], str | list) for part in ("game", "pricing")
    )
    in_step = run["dynamics"] in ("simultaneous", "damped", "fictitious")
    dealt = run["game"] != "average" and bool(scenario.groups or scenario.events)
    chooses = len(scenario.tiers) > 1 and (not in_step or run["start"] == "random")
    return run.plays and (own or dealt or chooses)


_DROPS = Need(
    "where drops are drawn: by simulate, compare, run, the local game or --method tuned",
    lambda run, _: run.draws,
)
_GAME = Need("in a game: with play, run or --task play", lambda run, _: run.plays)
_CHOICES = Need(_GAME.words, lambda run, _: run.plays or run.fits)
_FIXED = Need("with --method fixed", lambda run, _: run.designs_by("fixed"))
_SPLIT = Need("with a method that chooses a split between bands, such as ssaua", _chooses_split)
_CLUSTER = Need('on a tier with layout = "cluster"', lambda _, tier: tier.layout == "cluster")
_RIVALS = Need("with more than one tier", lambda run, _: len(run.scenario.tiers) > 1)
_HAPPENS = Need("if --max-rounds lets the event's round come", _happens)
_TUNED = Need("with --method tuned", lambda run, _: run.designs_by("tuned"))
_NOISE = Need("outside the game on averages", _hears_noise)
_CQI = Need('with radio.rate = "cqi"', lambda _, radio: radio.rate == "cqi")
_UNLICENSED = Need("on a tier without spectrum_mhz", lambda _, tier: tier.spectrum_mhz is None)
_POWER_LAW = Need('on a tier with path_loss = "power-law"', lambda _, tier: tier.is_power_law)
_NO_SITES = "without [sites], whose file decides the area"

# fmt: off
NEEDS: dict[str, tuple[Need, ...]] = {
    "user_density_per_km2": (
        Need("without sites.users_file", lambda _, s: not (s.sites and s.sites.users_file), True),),
    "tiers.density_per_km2": (
        Need('on a tier whose layout is not "sites"', lambda _, t: t.layout != "sites", True),),
    "tiers.power_dbm": (
        Need("with more than one tier, or with noise outside the game on averages", _feels_power),),
    "path_loss_exponent": (
        Need("with a power-law tier that has no path_loss_exponent of its own", _uses_exponent),),
    "tiers.path_loss_exponent": (_POWER_LAW,),
    "radio.indoor_share": (
        Need("with noise, or with a path loss other than the power law", _feels_walls),),
    "tiers.spectrum_min": (_RIVALS, _UNLICENSED, _SPLIT),
    "tiers.spectrum_max": (_UNLICENSED, _SPLIT),
    "tiers.spectrum_share": (_FIXED,),
    "tiers.bias_db": (_RIVALS, _FIXED),
    "tiers.cluster_size": (_CLUSTER, _DROPS),
    "tiers.cluster_radius_km": (_CLUSTER, _DROPS),
    "area.side_km": (Need(_NO_SITES, lambda run, _: not run.scenario.sites, True), _DROPS),
    "area.edge": (Need(_NO_SITES, lambda run, _: not run.scenario.sites), _DROPS),
    "area.sample_side_km": (
        Need('with area.edge = "crop", or with [sites] and no sites.margin_km', _samples_a_square),
        _DROPS),
    "tiers.max_bias_db": (
        _RIVALS,
        Need("with a method that chooses the bias, such as tuned",
             lambda run, _: run.designs_by("ssaua", "exact", "fair", "tuned"))),
    "tiers.path_loss_at_1km_db": (_POWER_LAW,),
    "tiers.carrier_ghz": (
        Need("on a band with a path loss other than the power law, or with users indoors",
             _feels_carrier), _DROPS),
    "tiers.tilt_deg": (Need("on a tier with sectors = 3", _has_sectors), _DROPS),
    "radio.cqi_threshold_db": (_CQI,),
    "radio.cqi_efficiency": (_CQI,),
    "noise.figure_db": (_NOISE,),
    "noise.path_loss_at_1km_db": (
        Need("with a power-law tier that has no path_loss_at_1km_db of its own", lambda run, _: any(
            t.is_power_law and t.path_loss_at_1km_db is None for t in run.scenario.tiers)), _NOISE),
    "defaults.method": (_left_open("method"),),
    "defaults.objective": (_TUNED, _left_open("objective")),
    "defaults.game": (_GAME, _left_open("game")),
    "defaults.pricing": (_GAME, _left_open("pricing")),
    "sites.margin_km": (_DROPS,),
    **{f"sites.demand_{key}": (_DROPS,) for key in (
        "file", "column", "x_column", "y_column", "crs", "layer", "spread_m", "is_density")},
    "events.round": (_GAME, _HAPPENS),
    **{f"events.{key}": (_GAME, _HAPPENS) for key in (
        "user_density_per_km2", "tier", "failed_share", "redesign_delay", "pricing")},
    "groups.name": (_GAME,),
    **{f"groups.{key}": (_CHOICES,) for key in ("share", "behaviour")},
    "groups.price_sensitivity": (_CHOICES, Need("with a --pricing other than none", _sees_prices)),

    "objective": (_TUNED,),
    "seed": (
        Need("where something is random: drops whose positions no file fixes, --method tuned, "
             "a game's order of moves or --start random", _draws_at_random),),
    "redesign_delay": (
        Need("after an event that changes the users or the stations, and has no redesign_delay "
             "of its own", _awaits_redesign),),
}
# fmt: on


@dataclass(frozen=True)
class _Key:
    """A key of one table: its `kind` as in `NEEDS`, and its dotted `paths`, the usual one first."""

    kind: str
    paths: tuple[str, ...]
    table: Any = None
    chosen: bool = True  # it has a default, and differs from it

    def unmet(self, run: Run) -> list[Need]:
        return [need for need in NEEDS.get(self.kind, ()) if not need.met(run, self.table)]


def _keys(table: Section, kind: str = "", paths: tuple[str, ...] = ("",)) -> Iterator[_Key]:
    for name, declared in type(table).model_fields.items():
        value = getattr(table, name)
        if isinstance(value, Section):
            yield from _keys(value, f"{kind}{name}.", tuple(f"{path}{name}." for path in paths))
        elif isinstance(value, tuple) and value and isinstance(value[0], Section):
            for number, row in enumerate(value, 1):
                labels = (getattr(row, "name", number), number)
                inner = tuple(f"{path}{name}.{label}." for path in paths for label in labels)
                yield from _keys(row, f"{kind}{name}.", inner)
        elif kind + name in NEEDS:
            spellings = (name, *(unit for unit, own in table.other_units.items() if own == name))
            dotted = tuple(path + spelling for path in paths for spelling in spellings)
            chosen = not declared.is_required() and value != declared.default
            yield _Key(kind + name, dotted, table, chosen)


def _given_keys(run: Run, given: str) -> list[_Key]:
    """What a setting stands for: an option, a key, or the keys that it sets in a whole table."""
    if given in OPTIONS:
        return [_Key(given, (given,))]
    keys = list(_keys(run.scenario))
    named = [key for key in keys if given in key.paths]
    inside = [k for k in keys if k.chosen and any(p.startswith(f"{given}.") for p in k.paths)]
    kind = f"{given.partition('.')[0]}.{given.rpartition('.')[2]}"
    renamed = [replace(key, paths=(given,)) for key in keys if key.kind == kind]
    return named[:1] or inside or renamed


def _never_met(pairs: Iterable[tuple[Run, _Key]]) -> dict[str, tuple[_Key, list[Need]]]:
    """By path, the keys that count in none of the runs, with the fewest needs that one lacks."""
    nearest: dict[str, tuple[_Key, list[Need]]] = {}
    for run, key in pairs:
        unmet, path = key.unmet(run), key.paths[0]
        if path not in nearest or len(unmet) < len(nearest[path][1]):
            nearest[path] = key, unmet
    return {path: found for path, found in nearest.items() if found[1]}


def ignored_settings(
    runs: Sequence[Run], given: Iterable[str] = (), varied: Iterable[str] = ()
) -> list[str]:
    """Warnings for the keys and options, `given` or `varied`, that count in none of the `runs`.

    Other keys of the scenario get one only if no command at all would read them.
    """
    names: dict[tuple[str, str], list[str]] = {}
    told, varied = set(), list(varied)

    def tell(name: str, where: str, unmet: list[Need]) -> None:
        names.setdefault((where, "; and only ".join(n.words for n in unmet)), []).append(name)

    for setting in dict.fromkeys((*varied, *given)):
        found = _never_met((run, key) for run in runs for key in _given_keys(run, setting))
        for path, (key, unmet) in found.items():
            if path not in told and (setting in varied or not unmet[0].noted):
                whole = setting in key.paths or (
                    unmet in ([_GAME], [_CHOICES]) and "." not in setting
                )
                tell(setting if whole else path, "in this run", unmet)
            told.add(path)
    widest = (Run.widest(run.scenario) for run in runs)
    found = _never_met((run, key) for run in widest for key in _keys(run.scenario) if key.chosen)
    for path, (_, unmet) in found.items():
        if path not in told and not unmet[0].noted:
            tell(path, "on any command", unmet)
    return [_sentence([*dict.fromkeys(listed)], *why) for why, listed in names.items()]


def _sentence(names: list[str], where: str, needs: str) -> str:
    if len(names) == 1:
        return f"{names[0]} has no effect {where}. It counts only {needs}."
    return f"{', '.join(names)} have no effect {where}. They count only {needs}."
