"""Which parts of a game go together."""

from collections.abc import Iterable

from hetgame.errors import InputError, require_choice
from hetgame.game.agents import UserAgent
from hetgame.game.average import AverageGame
from hetgame.game.dynamics import Dynamics
from hetgame.game.dynamics.bandit import Bandit
from hetgame.game.local import LocalGame, checked_switching_cost
from hetgame.game.payoff import Game
from hetgame.game.pricing import Pricing, pricing_policy
from hetgame.game.pricing.fitted import FittedPricing
from hetgame.scenario import Event

GAMES: dict[str, type[Game]] = {game.name: game for game in (AverageGame, LocalGame)}


def game_class(game: str | type[Game]) -> type[Game]:
    """The game of a name, or a class of the user's own."""
    if isinstance(game, type) and issubclass(game, Game):
        return game
    return GAMES[require_choice("game", str(game), GAMES)]


def check_pricing(game: type[Game], pricing: Pricing) -> None:
    """Refuse a pricing policy that has no meaning in `game`."""
    if isinstance(pricing, FittedPricing):
        _require_local(game, "pricing: 'fitted'")


def check_parts(
    game: type[Game],
    dynamics: Dynamics,
    pricing: Pricing,
    user_class: type[UserAgent],
    switching_cost: float | None,
    events: Iterable[Event],
) -> None:
    """Refuse, before any work, what has no meaning together."""
    if not callable(user_class):
        raise InputError(f"user_class: give a subclass of UserAgent, not {user_class!r:.80}")
    for policy in (pricing, *(pricing_policy(e.pricing) for e in events if e.pricing)):
        check_pricing(game, policy)
    if checked_switching_cost(switching_cost):
        _require_local(game, "switching_cost:")
    if isinstance(dynamics, Bandit):
        _require_local(game, "dynamics: 'bandit'")
        if getattr(user_class, "step", UserAgent.step) is not UserAgent.step:
            raise InputError(
                "user_class: bandit users follow their own rule and would never call its step; "
                "use the dynamics 'simultaneous'"
            )


def _require_local(game: type[Game], what: str) -> None:
    if not issubclass(game, LocalGame):
        raise InputError(
            f"{what} has a meaning only with the game 'local', whose users have positions"
        )
