"""Every import path of a released version that has since moved, and the hook that serves it.

Paths leave out the leading "hetgame.". A line of the table has one of these forms:

    "old.module": "new.module"                 the module moved
    "old.module": ("new.one", "new.other")     its names are now spread over these
    "old.module:name": "new.module"            one name moved
    "old.module:name": "new.module:new_name"   one name moved, or was renamed

The old module may still exist, also as a package: the table then supplies only what it lacks.
Nothing is imported until a program asks for it.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

MOVED: dict[str, str | tuple[str, ...]] = {
    # app, cli, report and sweeps
    "app.elements:PlayPresser": "app.elements:Browser",
    "app.readout:YOURS": "game.steering:BY_HAND",
    "report.markup": "report.as_html",
    "report.page": "report.run",
    "report.tables": "report.terminal",
    "sweeps.inputs": "sweeps.input_files",
    "sweeps.parts": "sweeps.user_code",
    #
    # design and theory
    #
    # evaluate
    "evaluate.simulation:formula_error": "evaluate.cautions",
    "evaluate.changes": "evaluate.differences",
    #
    # game
    "game.changes": "game.events",
    "game.cycles": "game.dynamics.cycles",
    "game.fitting": "game.pricing.fitting",
    "game.learners": "game.dynamics.learners",
    "game.model:GAMES": "game.compatibility",
    "game.model:play": "game.run",
    "game.moves": "game.local.best_response",
    "game.moves:move": "_released",
    "game.parts": "game.compatibility",
    "game.parts:check_parts": "_released",
    "game.parts:check_pricing": "_released",
    "game.parts:game_class": "_released",
    "game.playing": "game.run",
    "game.price_search": "game.pricing.search",
    "game.trust": "game.subclassing",
    #
    # game: pricing, the optimum and the verdict
    "game.assignment": "game.optimum.min_cost_flow",
    "game.causes": "game.verdict.causes",
    "game.equilibrium": "game.verdict.certificate",
    "game.optimum": "game.optimum.best_tiers",
    "game.readings": "game.history_row",
    "game.standing": "game.verdict.state",
    "game.standing:Standing": "game.verdict.state:GameState",
    "game.verdict:percent": "wording",
    #
    # radio
    "radio.antenna": "radio.channel.antenna",
    "radio.buildings": "radio.channel.buildings",
    "radio.draws": "radio.channel.draws",
    "radio.fading": "radio.channel.fading",
    "radio.gain_tables": "radio.links.general.gain_tables",
    "radio.hearing": "radio.links.general.received_power",
    "radio.hearing:hear": "radio.links.general.received_power:received_power",
    "radio.kernel": ("radio.links.paper.kernel", "radio.links.paper.near_and_far"),
    "radio.links": ("radio.association", "radio.rates"),
    "radio.models": "radio.channel.models",
    "radio.outside": "radio.links.paper.endless_plane",
    "radio.paper_links:paper_links": "radio.links.paper.links:make_links",
    "radio.propagation": "radio.channel.path_loss",
    "radio.real_links": "radio.links.general.links",
    "radio.real_links:real_links": "radio.links.general.links:make_links",
    "radio.reception": "radio.links.general.kernel",
    "radio.service": "radio.rates",
    "radio.serving": "radio.coverage_map",
    "radio.tr38901": "radio.channel.tr38901",
    "radio.tree": "radio.links.tree",
    #
    # scenario and options
    "scenario.tier:TR_38901": "_released",
    "scenario.ignored": "scenario.relevance",
    "scenario.network:Decibels": "scenario.base",
    "scenario.network:SUM_TOLERANCE": "scenario.base",
    "scenario.network:Share": "scenario.base",
    #
    # sites
    "radio.sites": "sites",
    "radio.sites:measured": "radio.placement:place",
    "radio.sites.area": "sites.area",
    "radio.sites.coordinates": "sites.coordinates",
    "radio.sites.coordinates:in_degrees": "sites.projection",
    "radio.sites.coordinates:to_km": "_released",
    "radio.sites.layout": "sites.layout",
    "radio.sites.layout:measured": "radio.placement:place",
    "radio.sites.layout:unused_keys": "radio.placement",
    "radio.sites.reader": "sites.reader",
    "radio.sites.reader:same_value": "sites.filters",
    "radio.sites.starter": "sites.starter",
    "radio.sites.survey": "sites.survey",
    "radio.sites.table": "sites.table",
    "radio.sites.table:OPENCELLID": "sites.formats.delimited",
    "radio.sites.table:holds_position": "sites.coordinates",
    "radio.sites.table:open_table": "_released",
    "radio.sites.tiers": "sites.tiers",
    "radio.sites.area:Boundary": "sites.boundary",
    "radio.sites.reader:ATTRIBUTES": "sites.columns.column:KEYS",
    "radio.sites.reader:filled_rows": "sites.table",
    "sites.area:Boundary": "sites.boundary",
    "sites.attributes:likely_columns": "sites.columns.proposals",
    "sites.attributes:row_attributes": "_released",
    "sites.changes": "sites.edits",
    "sites.changes:tier_of": "_released",
    "sites.formats.gis": "sites.formats.raster",
    "sites.reader:ATTRIBUTES": "sites.columns.column:KEYS",
    "sites.reader:filled_rows": "sites.table",
}


# Released functions whose successors take other arguments.


# By model: its usual station height in metres, and the carriers in GHz that it covers.
TR_38901 = {"uma": (25.0, 0.5, 100.0), "umi": (10.0, 0.5, 100.0), "rma": (35.0, 0.5, 30.0)}


def to_km(points: Any, crs: str, centre: Any, centre_crs: str | None = None) -> Any:
    """Points in the system `crs`, as km east and north of `centre`."""
    from hetgame.sites.projection import Projection

    return Projection(crs, centre, centre_crs or crs).to_km(points)


def open_table(path: Path, x_column: str | None) -> tuple[list[str], Any, str | None]:
    """The header, the rows and the coordinate system of a file of sites."""
    from hetgame.sites.formats import opened, read_table
    from hetgame.sites.table import Wanted

    with opened(str(path)) as source:
        table = read_table(source, Wanted(x_column=x_column))
        return table.header, iter(list(table.rows)), table.crs or table.assumed_crs


def row_attributes(rows: Any, sites: Any) -> tuple[Any, list[str]]:
    """A cell for each row of a site file, and notes on what was assumed."""
    from hetgame.sites.attributes import read_attributes

    notes: list[str] = []
    return read_attributes(rows, sites, notes).cells, notes


def tier_of(site: Any, names: list[str]) -> str:
    """The tier that an added site joins."""
    from hetgame.sites.edits import tiers_of

    return tiers_of(site, names)[0]


def move(rows: Any, load: Any, tiers: Any, user: int, tier: int, live: bool) -> bool:
    """Put a user of the local game on a tier. The `load` follows only if it is `live`."""
    from hetgame.game.local import best_response

    return best_response.move(rows, load if live else load.copy(), tiers, user, tier)


def _released_world() -> Any:
    """A scenario with neither traffic nor movement, as all released ones were."""
    from hetgame.scenario import load_scenario

    return load_scenario("paper")


def game_class(game: Any) -> Any:
    """The game of a name, or a class of the user's own."""
    from hetgame.game import compatibility

    return compatibility.game_class(game, _released_world())


def check_pricing(game: Any, pricing: Any) -> None:
    """Refuse a pricing policy that has no meaning in `game`."""
    from hetgame.game import compatibility

    compatibility.check_pricing(_released_world(), game, pricing)


def check_parts(
    game: Any, dynamics: Any, pricing: Any, user_class: Any, switching_cost: Any, events: Any
) -> None:
    """Refuse what has no meaning together, at the start or after one of the `events`."""
    from hetgame.game import compatibility

    world = _released_world().model_copy(update={"events": tuple(events)})
    compatibility.check_parts(world, game, dynamics, pricing, user_class, switching_cost)


# The hook.

_TABLE = {f"hetgame.{old}": new for old, new in MOVED.items()}
_OLD_MODULES = {old.partition(":")[0] for old in _TABLE}
_OLD_PACKAGES = {module.rpartition(".")[0] for module in _OLD_MODULES}


def _homes(module: str) -> list[str]:
    """The modules that have taken over the names of an old one."""
    homes = _TABLE.get(module, ())
    if isinstance(homes, str):
        homes = (homes,)
    return [f"hetgame.{home}" for home in homes]


def _single_names(module: str) -> list[str]:
    """The names of an old module that have a line of their own."""
    return [old.partition(":")[2] for old in _TABLE if old.startswith(f"{module}:")]


def _all_names(module: str) -> list[str]:
    """What `import *` takes from a module that no longer exists."""
    names = set(_single_names(module))
    for home in map(import_module, _homes(module)):
        public = [name for name in vars(home) if not name.startswith("_")]
        names.update(getattr(home, "__all__", public))
    return sorted(names)


def _look_up(module: ModuleType, name: str) -> Any:
    """What `module` had under `name` when it was released."""
    path = module.__name__
    if f"{path}:{name}" in _TABLE:
        home, _, new_name = str(_TABLE[f"{path}:{name}"]).partition(":")
        return getattr(import_module(f"hetgame.{home}"), new_name or name)
    if f"{path}.{name}" in _OLD_MODULES:
        return import_module(f"{path}.{name}")
    # Python asks a package for a submodule before it imports it. Importing the homes at that
    # moment could close a circle of imports.
    is_submodule = PathFinder.find_spec(name, vars(module).get("__path__", [])) is not None
    if not is_submodule and not name.startswith("__"):
        for heir in map(import_module, _homes(path)):
            if heir is not module and hasattr(heir, name):
                return getattr(heir, name)
    raise AttributeError(f"module {path!r} has no attribute {name!r}")


def _add_old_names(module: ModuleType) -> None:
    """Let `module` fall back on the table for a name that it lacks."""
    own_look_up = vars(module).get("__getattr__")

    def look_up(name: str) -> Any:
        if own_look_up is not None:
            try:
                return own_look_up(name)
            except AttributeError:
                pass
        return _look_up(module, name)

    vars(module)["__getattr__"] = look_up


class _Loader:
    """Loads a module of the table: by its own loader if it still exists, or else as a stand-in."""

    def __init__(self, own_loader: Any = None) -> None:
        self.own_loader = own_loader

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("own_loader"), name)  # its source, its data files

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__
        if self.own_loader is not None:
            self.own_loader.exec_module(module)
        elif len(_homes(path)) == 1 and not _single_names(path) and path not in _OLD_PACKAGES:
            sys.modules[path] = import_module(_homes(path)[0])  # the very same module
            return
        else:
            vars(module)["__all__"] = _all_names(path)
            vars(module)["__dir__"] = lambda: _all_names(path)
        _add_old_names(module)


class _Finder:
    """Steps in for the modules that the table mentions, and for the packages that held them."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == "hetgame" or name not in _OLD_MODULES | _OLD_PACKAGES:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # without an origin, it is a leftover folder
            loader: Any = _Loader()
            return ModuleSpec(name, loader, is_package=name in _OLD_PACKAGES)
        spec.loader = _Loader(spec.loader)
        return spec


def install() -> None:
    """Make the old paths importable. The package calls this once, when it is imported."""
    sys.meta_path.insert(0, _Finder())
    _add_old_names(sys.modules["hetgame"])
