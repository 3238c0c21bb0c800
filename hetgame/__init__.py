"""A game-theoretic, agent-based simulator of multi-tier cellular networks.

The method is from Wei Bao and Ben Liang, "Structured Spectrum Allocation and User Association in
Heterogeneous Cellular Networks" (2014). Names load on first use, so that solving a design does not
import Mesa, Numba or matplotlib.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "errors": ("InputError",),
    "scenario": ("Area", "Event", "Group", "Noise", "Scenario", "Sites", "Tier", "load_scenario"),
    "sites": ("Survey", "starter_scenario", "survey_sites"),
    "design": ("Design", "solve"),
    "game": ("GameResult", "HetNetModel", "OperatorAgent", "UserAgent", "play"),
    "evaluate": ("Comparison", "Simulation", "compare", "simulate"),
    "sweeps": ("sweep",),
    "report.sweeps": ("plot_sweep",),
}
_HOMES = {name: part for part, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hetgame' has no attribute {name!r}")
    return getattr(import_module(f"hetgame.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
