"""The best association of a drop's users, against which efficiency is measured."""

from hetgame.game.optimum.best_tiers import ALWAYS_SOLVED, MOST_USERS, Best, Optimum, known

__all__ = ["ALWAYS_SOLVED", "MOST_USERS", "Best", "Optimum", "known"]
