"""A scenario as the numbers that the formulas take."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import hyp2f1

from hetgame.errors import InputError
from hetgame.scenario import Scenario

Array = NDArray[np.float64]


def interference_constant(threshold: float, exponent: float) -> float:
    """The paper's C = 2T/(γ−2) · ₂F₁(1, 1−2/γ; 2−2/γ; −T), for a linear SIR threshold T."""
    delta = 2 / exponent
    return float(2 * threshold / (exponent - 2) * hyp2f1(1, 1 - delta, 2 - delta, -threshold))


@dataclass(frozen=True, eq=False)
class Network:
    """The paper's parameters; arrays have one entry for each tier, in the scenario's order."""

    densities: Array  # λ, stations per km²
    powers: Array  # P, watts
    user_density: float  # μ, users per km²
    exponent: float  # γ
    threshold: float  # T, linear
    c: float  # C
    capacity: float  # S = W log2(1 + T), Mbit/s
    spectrum_min: Array
    spectrum_max: Array

    @classmethod
    def of(cls, scenario: Scenario) -> "Network":
        """The network of a scenario whose densities are known."""
        if np.isnan(scenario.densities_per_km2).any():
            raise InputError("the sites' densities are not measured yet: use solve(...).scenario")
        return cls(
            densities=scenario.densities_per_km2,
            powers=scenario.powers_w,
            user_density=scenario.user_density_per_km2,
            exponent=scenario.path_loss_exponent,
            threshold=scenario.sir_threshold,
            c=interference_constant(scenario.sir_threshold, scenario.path_loss_exponent),
            capacity=scenario.bandwidth_mhz * math.log2(1 + scenario.sir_threshold),
            spectrum_min=np.array([tier.spectrum_min for tier in scenario.tiers]),
            spectrum_max=np.array([tier.spectrum_max for tier in scenario.tiers]),
        )

    @property
    def loads(self) -> Array:
        """r = μ/λ: the users that a station would serve if everyone joined its tier."""
        return self.user_density / self.densities
