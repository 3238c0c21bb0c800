"""The local game, whose users have places in a drop, and its compiled best responses."""

from hetgame.game.local.game import (
    EmptyDropError,
    LocalGame,
    checked_switching_cost,
    costs_within_reach,
)

__all__ = ["EmptyDropError", "LocalGame", "checked_switching_cost", "costs_within_reach"]
