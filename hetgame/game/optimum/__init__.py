"""The best association of a drop's users, against which efficiency is measured."""

from hetgame.game.optimum.best_tiers import Best, Optimum, geometric_mean, known

__all__ = ["Best", "Optimum", "geometric_mean", "known"]
