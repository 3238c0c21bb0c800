"""The local game, whose users have places in a drop, and its compiled best responses."""

from hetgame.game.local.costs import checked_switching_cost, costs_within_reach
from hetgame.game.local.game import EmptyDropError, LocalGame

__all__ = ["EmptyDropError", "LocalGame", "checked_switching_cost", "costs_within_reach"]
