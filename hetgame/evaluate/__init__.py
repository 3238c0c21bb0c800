"""Designs put to the test on random drops."""

from hetgame.evaluate.comparison import Comparison, MethodComparison, compare
from hetgame.evaluate.simulation import DEFAULT_DROPS, Simulation, TierSimulation, simulate

__all__ = [
    "DEFAULT_DROPS",
    "Comparison",
    "MethodComparison",
    "Simulation",
    "TierSimulation",
    "compare",
    "simulate",
]
