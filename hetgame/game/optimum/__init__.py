"""The best association of a drop's users, against which efficiency is measured."""

from hetgame.game.optimum.best_tiers import Best as Best
from hetgame.game.optimum.best_tiers import Optimum as Optimum
from hetgame.game.optimum.best_tiers import geometric_mean as geometric_mean
from hetgame.game.optimum.best_tiers import known as known
