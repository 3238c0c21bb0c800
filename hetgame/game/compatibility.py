"""Which parts of a game go together. The records in `hetgame.records` say where each works."""

import inspect
from collections.abc import Mapping

from hetgame import records
from hetgame.errors import InputError, require_choice
from hetgame.game.agents import UserAgent
from hetgame.game.base_game import Game
from hetgame.game.dynamics import DYNAMICS, Dynamics
from hetgame.game.local import LocalGame, checked_switching_cost
from hetgame.game.pricing import PRICINGS, Pricing, pricing_policy
from hetgame.game.traffic import local_game_of
from hetgame.scenario import Scenario

GAMES: dict[str, type[Game]] = {name: record.load() for name, record in records.GAMES.items()}


def game_class(game: str | type[Game], world: Scenario) -> type[Game]:
    """The game of a name in a scenario, or a class of the user's own, if it works there."""
    if not (isinstance(game, type) and issubclass(game, Game)):
        game = GAMES[require_choice("game", str(game), GAMES)]
    if inspect.isabstract(game):
        lacking = ", ".join(sorted(game.__abstractmethods__))
        raise InputError(f"game: {game.__name__} lacks the methods {lacking}")
    _require_working("game", _built_on(game, GAMES), world, game)
    return local_game_of(world) if game is LocalGame else game


def check_pricing(world: Scenario, game: type[Game], pricing: Pricing) -> None:
    """Refuse a pricing policy that does not work in this game."""
    _require_working("pricing", _built_on(type(pricing), PRICINGS), world, game)


def check_parts(
    world: Scenario,
    game: type[Game],
    dynamics: Dynamics,
    pricing: Pricing,
    user_class: type[UserAgent],
    switching_cost: float | None,
) -> None:
    """Refuse, before any work, what has no meaning together, at the start or after an event."""
    is_another_class = isinstance(user_class, type) and not issubclass(user_class, UserAgent)
    if is_another_class or not callable(user_class):
        raise InputError(f"user_class: give a subclass of UserAgent, not {user_class!r:.80}")
    _require_working("dynamics", _built_on(type(dynamics), DYNAMICS), world, game)
    check_pricing(world, game, pricing)
    for event in world.events:
        if event.pricing:
            check_pricing(world, game, pricing_policy(event.pricing))
    if checked_switching_cost(switching_cost) and not issubclass(game, LocalGame):
        raise InputError(
            "switching_cost: has a meaning only with the game 'local', whose users have positions"
        )
    has_own_step = getattr(user_class, "step", UserAgent.step) is not UserAgent.step
    if has_own_step and not dynamics.steps_users:
        raise InputError(
            f"user_class: {dynamics.name} users follow their own rule and would never call its "
            "step; use the dynamics 'simultaneous'"
        )


def _built_on(part: type, named: Mapping[str, type]) -> str:
    """The name of the nearest of the `named` classes that a part is or inherits from, if any."""
    names = {cls: name for name, cls in named.items()}
    return next((names[base] for base in part.__mro__ if base in names), "")


def _require_working(option: str, name: str, world: Scenario, game: type[Game]) -> None:
    records.require_working(
        option,
        name,
        game=_built_on(game, GAMES) or "average",  # a user's own game has no drop either
        traffic=world.traffic is not None,
        mobility=world.mobility is not None,
    )
