"""Designs put to the test on random drops."""

from hetgame.evaluate.capacities import Capacity, capacity
from hetgame.evaluate.comparison import Comparison, MethodComparison, compare
from hetgame.evaluate.simulation import (
    DEFAULT_DROPS,
    Percentiles,
    Simulation,
    TierSimulation,
    simulate,
)
from hetgame.evaluate.snapshots import snapshot

__all__ = [
    "DEFAULT_DROPS",
    "Capacity",
    "Comparison",
    "MethodComparison",
    "Percentiles",
    "Simulation",
    "TierSimulation",
    "capacity",
    "compare",
    "simulate",
    "snapshot",
]
