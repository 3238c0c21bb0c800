"""The paper's game on averages, and its compiled best responses."""

from hetgame.game.average.game import AverageGame

__all__ = ["AverageGame"]
