"""A scenario as the numbers that the formulas take."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import hyp2f1

from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.theory.rate_rules import Array as Array
from hetgame.theory.rate_rules import RateRule, rate_rule, threshold_rule


def interference_constant(threshold: float, exponent: float) -> float:
    """The paper's C = 2T/(γ−2) · ₂F₁(1, 1−2/γ; 2−2/γ; −T), for a linear SIR threshold T.

    This is the closed form of the integral under equation (12). For γ = 4 it is √T arctan √T.

    >>> round(interference_constant(1, 4) / np.pi, 6)
    0.25
    """
    return float(interference_constants(np.asarray(threshold), exponent))


def interference_constants(thresholds: Array, exponent: float) -> Array:
    """C for an array of thresholds."""
    delta = 2 / exponent
    return 2 * thresholds / (exponent - 2) * hyp2f1(1, 1 - delta, 2 - delta, -thresholds)


@dataclass(frozen=True, eq=False)
class Network:
    """The formulas' parameters; arrays have one entry for each tier, in the scenario's order.

    The last four fields reach beyond the paper. Shadowing of σ nepers counts as a factor
    exp(σ²/γ) on a tier's power (Błaszczyszyn and Keeler), and an intercept of its own likewise.

    >>> Network.of(hetgame.load_scenario("paper")).loads.tolist()
    [100.0, 20.0, 10.0]
    """

    densities: Array  # λ, stations per km²
    powers: Array  # P, watts, less any extra loss
    user_density: float  # μ, users per km²
    exponent: float  # γ
    threshold: float  # T, linear
    c: float  # C
    capacity: float  # S = W log2(1 + T) times the highest of the tiers' rate factors, Mbit/s
    spectrum_min: Array  # of each tier's band
    spectrum_max: Array
    rate_rule: RateRule | None = None  # None: the paper's threshold
    bands: NDArray[np.intp] | None = None  # each tier's; None: a band for each tier
    boosts: Array | float = 1.0  # the factors that `powers` includes
    relative_capacity: Array | float = 1.0  # S_k/S, from each tier's streams and downlink share

    @classmethod
    def of(cls, scenario: Scenario) -> "Network":
        """The network of a scenario whose densities are known.

        Where the scenario has parts `beyond_formulas`, this is a stand-in without them.
        """
        if np.isnan(scenario.densities_per_km2).any():
            raise InputError("the sites' densities are not measured yet: use hetgame.place first")
        bands = scenario.bands
        exponents = set(scenario.exponents.tolist())
        exponent = exponents.pop() if len(exponents) == 1 else scenario.path_loss_exponent
        nepers = np.array([tier.shadowing_db or 0 for tier in scenario.tiers]) * math.log(10) / 10
        losses = scenario.losses_at_1km_db
        boosts = np.exp(nepers**2 / exponent)
        factors = scenario.rate_factors
        efficiency = float(factors.max()) * math.log2(1 + scenario.sir_threshold)
        return cls(
            densities=scenario.densities_per_km2,
            powers=scenario.effective_powers_w * 10 ** ((losses[0] - losses) / 10) * boosts,
            user_density=scenario.user_density_per_km2,
            exponent=exponent,
            threshold=scenario.sir_threshold,
            c=interference_constant(scenario.sir_threshold, exponent),
            capacity=scenario.bandwidth_mhz * efficiency,
            spectrum_min=bands.low[bands.of_tier],
            spectrum_max=bands.high[bands.of_tier],
            rate_rule=None if scenario.radio.rate == "threshold" else rate_rule(scenario),
            bands=bands.of_tier if bands.shared else None,
            boosts=boosts,
            relative_capacity=factors / factors.max(),
        )

    def as_in_the_paper(self) -> "Network":
        """The same tiers with the threshold rate, no shadowing, and a band for each."""
        return replace(self, powers=self.powers / self.boosts, rate_rule=None, bands=None, boosts=1)

    @property
    def capacities(self) -> Array | float:
        """S_k: what the whole bandwidth carries on each tier, in Mbit/s. In the paper all are S."""
        return self.capacity * self.relative_capacity

    @property
    def loads(self) -> Array:
        """r = μ/λ: the users that a station would serve if everyone joined its tier."""
        return self.user_density / self.densities

    @property
    def band_of_tier(self) -> NDArray[np.intp]:
        """Each tier's band, numbered from 0 as they first appear."""
        return np.arange(len(self.densities)) if self.bands is None else self.bands

    @cached_property
    def steps(self) -> tuple[Array, Array, Array]:
        """The rate rule's thresholds T_i, their C_i, and their weights w_i = Δe_i/log₂(1 + T)."""
        rule = self.rate_rule or threshold_rule(self.threshold)
        if self.rate_rule is None:
            return rule.thresholds, np.array([self.c]), np.ones(1)
        weights = rule.increments / math.log2(1 + self.threshold)
        return rule.thresholds, interference_constants(rule.thresholds, self.exponent), weights
