"""Ways of choosing spectrum and bias: one file for each, and one result type."""

from hetgame.design.baselines import max_power
from hetgame.design.methods import METHODS, OBJECTIVES, design_on, place_for, solve
from hetgame.design.result import Design, TierDesign, build_design, design_from_bias

__all__ = [
    "METHODS",
    "OBJECTIVES",
    "Design",
    "TierDesign",
    "build_design",
    "design_from_bias",
    "design_on",
    "max_power",
    "place_for",
    "solve",
]
