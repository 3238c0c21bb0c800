"""The local game, whose users have places in a drop, and its compiled best responses."""

from hetgame.game.local.costs import checked_switching_cost as checked_switching_cost
from hetgame.game.local.costs import costs_within_reach as costs_within_reach
from hetgame.game.local.game import EmptyDropError as EmptyDropError
from hetgame.game.local.game import LocalGame

__all__ = ["LocalGame"]
