"""The users who are free to move, as a Mesa agent set that plays their turns in compiled code."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from mesa.agent import AgentSet
from numpy.typing import NDArray

from hetgame.game.agents import UserAgent
from hetgame.game.shuffle import shuffled
from hetgame.game.subclassing import has_compiled_turns

# Taken at import, so that a later patch of the class shows.
_STEP = UserAgent.step
_BEST_RESPONSE = UserAgent.best_response
_ADOPT = UserAgent.adopt


class Movers(AgentSet):
    """`do("step")` and `shuffle_do("step")` give Mesa's result, but call no agent if they need not.

    A user keeps its choice in the game's arrays, so the game can take the turns for it. It does so
    if every user has the built-in rule and the game has `compiled_turns`. That is checked in each
    round, since an agent, a class or this set may have been changed.
    """

    def do(self, method: str | Callable[..., Any], *args: Any, **kwargs: Any) -> Self:
        """Call a method of each user, in order."""
        if method != "step" or args or kwargs or not self._play_compiled(shuffle=False):
            super().do(method, *args, **kwargs)
        return self

    def shuffle_do(self, method: str | Callable[..., Any], *args: Any, **kwargs: Any) -> Self:
        """Call a method of each user, in a random order."""
        if method != "step" or args or kwargs or not self._play_compiled(shuffle=True):
            super().shuffle_do(method, *args, **kwargs)
        return self

    def _play_compiled(self, shuffle: bool) -> bool:
        """Have the game take all turns. False if it cannot, and then nothing has happened."""
        first = next(iter(self), None)
        if not isinstance(first, UserAgent):
            return False
        if not (first.model.in_round and has_compiled_turns(first.game)):
            return False
        order = self._rows_of_plain_users()
        if order is None:
            return False
        if shuffle:
            order = shuffled(order, self.random)
        first.game.compiled_turns(order)
        return True

    def _rows_of_plain_users(self) -> NDArray[np.intp] | None:
        """Each user's row in the game; None if any user has a rule of its own."""
        rows = []
        try:
            for user in self:
                # Asking for `vars(user)` instead would make Python build a dict for each user.
                if (
                    user.step.__func__ is not _STEP
                    or user.best_response.__func__ is not _BEST_RESPONSE
                    or user.adopt.__func__ is not _ADOPT
                ):
                    return None
                rows.append(user.index)
        except AttributeError:  # something other than a method has taken a method's place
            return None
        return np.fromiter(rows, np.intp, len(rows))
