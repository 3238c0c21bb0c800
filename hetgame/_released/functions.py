"""Released functions whose successors take other arguments."""

from pathlib import Path
from typing import Any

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
    from hetgame.sites.network.attributes import read_attributes

    notes: list[str] = []
    return read_attributes(rows, sites, notes).cells, notes


def tier_of(site: Any, names: list[str]) -> str:
    """The tier that an added site joins."""
    from hetgame.sites.network.edits import tiers_of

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
