"""Revision rules: who moves when in a round, and what they see.

Each rule has a file here, and a record in `hetgame.records.RULES`.
"""

from typing import Any

from hetgame.errors import require_choice
from hetgame.game.base_game import Game
from hetgame.game.dynamics.bandit import Bandit
from hetgame.game.dynamics.base import Dynamics, RuleContext, Unrest
from hetgame.game.dynamics.damped import Damped
from hetgame.game.dynamics.fictitious import Fictitious
from hetgame.game.dynamics.logit import Logit
from hetgame.game.dynamics.sequential import Sequential
from hetgame.game.dynamics.simultaneous import Simultaneous
from hetgame.options import require_meaning
from hetgame.records import RULES

__all__ = [
    "DYNAMICS",
    "Bandit",
    "Damped",
    "Dynamics",
    "Fictitious",
    "Logit",
    "RuleContext",
    "Sequential",
    "Simultaneous",
    "Unrest",
]

DYNAMICS: dict[str, type[Dynamics]] = {name: record.load() for name, record in RULES.items()}


def revision_rule(dynamics: str | Dynamics, game: type[Game], **options: Any) -> Dynamics:
    """The rule for a name and the options that are not None, if it has a meaning in `game`."""
    if not isinstance(dynamics, Dynamics):
        require_choice("dynamics", dynamics, DYNAMICS)
    require_meaning({"dynamics": dynamics, **options})
    if not isinstance(dynamics, Dynamics):
        given = {name: value for name, value in options.items() if value is not None}
        dynamics = DYNAMICS[dynamics](**given)
    if dynamics.mixes:
        game.check_averaging(dynamics.name)
    return dynamics
