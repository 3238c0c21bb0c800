"""The record of each method, game, rule, pricing policy and path loss that has a name.

A record says where the code is, what it reads and where it works. The options, their help, a
scenario's checks, the warnings and the app are derived from these tables. The code is imported
only when it is used, so reading a record costs nothing.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from pkgutil import resolve_name
from typing import Any, TypeVar

from hetgame.errors import InputError


@dataclass(frozen=True)
class Record:
    """One named part. Its `code` is "module:name", and its `summary` a phrase for the help.

    `reads` lists the options and the scenario keys that it reads and others of its kind do not. A
    key is written without its tier's or group's name, and a table stands for all its keys.
    `games` are the games in which it works; None stands for all of them. One that `needs_traffic`
    has no meaning without that table.

    >>> RULES["damped"].reads
    ('step',)
    >>> METHODS["ssaua"].load().__name__
    'ssaua'
    """

    name: str
    code: str
    summary: str
    _: KW_ONLY
    reads: tuple[str, ...] = ()
    games: tuple[str, ...] | None = None
    with_traffic: bool = True
    with_mobility: bool = True
    needs_traffic: bool = False

    def load(self) -> Any:
        """Import the function, class or object that the record describes."""
        return resolve_name(self.code)

    def works_in(self, game: str) -> bool:
        """Whether it has a meaning in the game of that name."""
        return self.games is None or game in self.games

    def works_with(self, traffic: bool, mobility: bool) -> bool:
        """Whether it takes a scenario that has, or has not, those two tables."""
        takes_traffic = self.with_traffic if traffic else not self.needs_traffic
        return takes_traffic and (self.with_mobility or not mobility)


@dataclass(frozen=True, kw_only=True)
class Method(Record):
    """A design method: a function of the scenario, and of the options that it `reads`.

    One that `simulates` plans on drops, and takes a `progress` too. One that plans `by_formulas`
    knows neither noise nor traffic, and its designs say so. One that `divides_shared_bands` plans
    as the paper does, as if each tier of a band had a part of it.
    """

    most_tiers: int | None = None
    simulates: bool = False
    by_formulas: bool = False
    divides_shared_bands: bool = False

    def takes(self, tiers: int) -> bool:
        """Whether it can design for that many tiers in a reasonable time."""
        return self.most_tiers is None or tiers <= self.most_tiers

    def require_tiers(self, tiers: int) -> None:
        """Refuse more tiers than it takes."""
        if not self.takes(tiers):
            able = [repr(m.name) for m in METHODS.values() if m.by_formulas and m.takes(tiers)]
            raise InputError(
                f"tiers: the method {self.name!r} takes at most {self.most_tiers}, and there are "
                f"{tiers}. Use {alternatives(able)}"
            )


@dataclass(frozen=True, kw_only=True)
class PathLossModel(Record):
    """A path loss: a `PathLoss`, a subclass that takes no arguments, or a plain function.

    A carrier outside `carriers_ghz` is refused. A station outside `heights_m`, or links beyond
    `longest_km`, get a warning. One that `brings_noise` has it without a `[noise]` table.
    """

    carriers_ghz: tuple[float, float] | None = None
    heights_m: tuple[float, float] | None = None
    longest_km: float | None = None
    brings_noise: bool = True
    is_3gpp: bool = False


Kind = TypeVar("Kind", bound=Record)


def _table(*records: Kind) -> dict[str, Kind]:
    """Records by name. The first is the default."""
    return {record.name: record for record in records}


def readers(table: Mapping[str, Record], setting: str) -> tuple[str, ...]:
    """The names in a table whose records read an option or a key."""
    return tuple(name for name, record in table.items() if setting in record.reads)


def alternatives(names: Iterable[str]) -> str:
    """Some names as they stand in a sentence."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def require_working(
    option: str,
    name: str,
    *,
    game: str | None = None,
    traffic: bool = False,
    mobility: bool = False,
) -> None:
    """Refuse the part of that name where its record says that it does not work.

    A part of the user's own has no record, and passes.
    """
    table = PATH_LOSSES if option.endswith("path_loss") else PARTS[option]
    record = table.get(name)
    if record is None:
        return
    if record.needs_traffic and not traffic:
        raise InputError(
            f"{option}: {name!r} needs a scenario with [traffic]; set traffic.demand_mbps"
        )
    if game is not None and not record.works_in(game):
        games = alternatives(map(repr, record.games or ()))
        raise InputError(f"{option}: {name!r} has a meaning only with the game {games}")
    if not record.works_with(traffic, mobility):
        key = "traffic" if traffic and not record.with_traffic else "mobility"
        working = [
            other.name
            for other in table.values()
            if other.works_with(traffic, mobility) and (game is None or other.works_in(game))
        ]
        raise InputError(
            f"{option}: {name!r} does not work with [{key}]; use {alternatives(working)}"
        )


SPECTRUM_LIMITS = ("tiers.spectrum_min", "tiers.spectrum_max")
PLANNING = (*SPECTRUM_LIMITS, "tiers.max_bias_db", "path_loss_exponent")
"""What a method reads that chooses both the split and the bias."""
_PRICES = ("groups.price_sensitivity",)

# fmt: off
METHODS = _table(
    Method("ssaua", "hetgame.design.ssaua:ssaua", "the paper's",
           reads=(*PLANNING, "sir_threshold"), by_formulas=True, divides_shared_bands=True),
    Method("exact", "hetgame.design.exact:exact", "the best mean rate on the paper's model",
           reads=(*PLANNING, "sir_threshold"), by_formulas=True, divides_shared_bands=True,
           most_tiers=12),
    Method("fair", "hetgame.design.fair:fair", "proportionally fair",
           reads=PLANNING, by_formulas=True, most_tiers=64),
    Method("max-power", "hetgame.design.baselines:max_power", "no bias"),
    Method("fixed", "hetgame.design.baselines:fixed", "the scenario's own bias and split",
           reads=(*SPECTRUM_LIMITS, "tiers.bias_db", "tiers.spectrum_share")),
    Method("tuned", "hetgame.design.tuned:tuned", "searched for on simulated drops",
           reads=(*PLANNING, "sir_threshold", "objective", "seed"), simulates=True,
           divides_shared_bands=True, most_tiers=32),
)

GAMES = _table(
    Record("average", "hetgame.game.average:AverageGame", "the paper's",
           reads=("agents",), with_traffic=False, with_mobility=False),
    Record("local", "hetgame.game.local:LocalGame", "users have positions",
           reads=("switching_cost",)),
)

RULES = _table(
    Record("sequential", "hetgame.game.dynamics.sequential:Sequential", "one at a time",
           reads=("seed",)),
    Record("simultaneous", "hetgame.game.dynamics.simultaneous:Simultaneous", "all at once"),
    Record("damped", "hetgame.game.dynamics.damped:Damped", "all at once, part of the way",
           reads=("step",), games=("average",)),
    Record("fictitious", "hetgame.game.dynamics.fictitious:Fictitious",
           "against the mean of the past", games=("average",)),
    Record("logit", "hetgame.game.dynamics.logit:Logit", "with noise",
           reads=("temperature", "seed")),
    Record("bandit", "hetgame.game.dynamics.bandit:Bandit", "seeing only their own rate",
           reads=("seed",), games=("local",)),
)

POLICIES = _table(
    Record("sps", "hetgame.game.pricing.sps:SpsPricing", "the paper's formula", reads=_PRICES),
    Record("none", "hetgame.game.pricing.free:NoPricing", ""),
    Record("adaptive", "hetgame.game.pricing.adaptive:AdaptivePricing",
           "found by trial during play", reads=_PRICES),
    Record("fitted", "hetgame.game.pricing.fitted:FittedPricing", "found beforehand on other drops",
           reads=(*_PRICES, "seed"), games=("local",)),
    Record("airtime", "hetgame.game.pricing.airtime:AirtimePricing",
           "under traffic, a price of airtime in each cell",
           reads=_PRICES, games=("local",), needs_traffic=True),
    Record("airtime-tier", "hetgame.game.pricing.airtime:TierAirtimePricing", "one for each tier",
           reads=_PRICES, games=("local",), needs_traffic=True),
)

PATH_LOSSES = _table(
    PathLossModel("power-law", "hetgame.radio.channel.path_loss:PowerLaw", "the paper's",
                  reads=("tiers.path_loss_exponent", "tiers.path_loss_at_1km_db"),
                  brings_noise=False),
    PathLossModel("uma", "hetgame.radio.channel.tr38901:UMA", "urban macro", is_3gpp=True,
                  carriers_ghz=(0.5, 100), heights_m=(12, 60), longest_km=5),
    PathLossModel("umi", "hetgame.radio.channel.tr38901:UMI", "urban micro", is_3gpp=True,
                  carriers_ghz=(0.5, 100), heights_m=(3, 20), longest_km=5),
    PathLossModel("rma", "hetgame.radio.channel.tr38901:RMA", "rural macro", is_3gpp=True,
                  carriers_ghz=(0.5, 30), heights_m=(10, 150), longest_km=10),
)
# fmt: on

PARTS: dict[str, Mapping[str, Record]] = {
    "method": METHODS,
    "game": GAMES,
    "dynamics": RULES,
    "pricing": POLICIES,
}
"""Each option that picks a part of a run, with the table that it picks from."""
