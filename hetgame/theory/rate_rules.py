"""From SINR to bit/s/Hz. Averaged over fading, every rule is a staircase of thresholds."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hetgame.scenario import Scenario

Array = NDArray[np.float64]

# LTE's 64QAM efficiencies, as in RaPlaT and ns-3, at thresholds in wide use for 10% block errors.
# fmt: off
CQI_THRESHOLD_DB = (-6.7, -4.7, -2.3, 0.2, 2.4, 4.3, 5.9, 8.1, 10.3, 11.7, 14.1, 16.3, 18.7, 21,
                    22.7)
CQI_EFFICIENCY = (0.1523, 0.2344, 0.377, 0.6016, 0.877, 1.1758, 1.4766, 1.9141, 2.4063, 2.7305,
                  3.3223, 3.9023, 4.5234, 5.1152, 5.5547)
# fmt: on
# The factor, the least SINR and the most bit/s/Hz of TR 36.942, Annex A.1, at second hand.
_ATTENUATED = (0.6, 0.1, 4.4)
_ATTENUATED_NODES = 12
_SHANNON_STEP = 0.8
_SHANNON_LOGS = np.arange(-12, 40, _SHANNON_STEP)  # ln SINR; the rate grows no further past 172 dB
_RARELY = 1e-3


@dataclass(frozen=True, eq=False)
class RateRule:
    """The mean efficiency is Σ `increments` × P(SINR ≥ `thresholds`), in bit/s/Hz.

    A smooth rule is `factor` × log₂(1 + SINR), and its steps are the nodes of a quadrature, good
    to 1e-4. A true staircase has no `factor`.
    """

    thresholds: Array
    increments: Array
    factor: float | None = None

    @property
    def most(self) -> float:
        """The highest efficiency."""
        return float(self.increments.sum())

    @property
    def least(self) -> float:
        """A link below this mean efficiency is unusable: it reaches no step 999 times in 1000."""
        return _RARELY * float(self.increments[0])

    def at(self, sinr: Array) -> Array:
        """The efficiency at a steady linear SINR."""
        if self.factor is None:
            steps = np.append(0, np.cumsum(self.increments))
            return steps[np.searchsorted(self.thresholds, sinr, side="right")]
        smooth = np.minimum(self.factor * np.log2(1 + sinr), self.most)
        return np.where(sinr >= self.thresholds[0], smooth, 0.0)


def rate_rule(scenario: Scenario) -> RateRule:
    """The scenario's rule, for one stream.

    >>> rule = rate_rule(hetgame.load_scenario("paper", {"radio.rate": "shannon"}))
    >>> rule.at(np.array([1, 3, 15])).tolist()
    [1.0, 2.0, 4.0]
    """
    radio = scenario.radio
    if radio.rate == "threshold":
        return threshold_rule(scenario.sir_threshold)
    if radio.rate == "cqi":
        levels = np.array(radio.cqi_threshold_db or CQI_THRESHOLD_DB)
        return RateRule(
            10 ** (levels / 10), np.diff(radio.cqi_efficiency or CQI_EFFICIENCY, prepend=0)
        )
    if radio.rate == "shannon":
        return _shannon_rule()
    return _attenuated_rule()


@cache
def _shannon_rule() -> RateRule:
    """The trapezoid rule in ln T for ∫ P(SINR ≥ T)/(1 + T) dT; the first node takes all below."""
    levels = np.exp(_SHANNON_LOGS)
    weights = _SHANNON_STEP * levels / (1 + levels)
    weights[0] /= -math.expm1(-_SHANNON_STEP)
    return RateRule(levels, weights / math.log(2), 1.0)


@cache
def _attenuated_rule() -> RateRule:
    """One step at the least SINR, and Gauss–Legendre nodes in ln T from there to the cap."""
    factor, least, most = _ATTENUATED
    low = math.log(least)
    high = math.log(2 ** (most / factor) - 1)
    nodes, weights = np.polynomial.legendre.leggauss(_ATTENUATED_NODES)
    levels = np.exp(low + (high - low) * (nodes + 1) / 2)
    weights *= levels / (1 + levels)
    first = factor * math.log2(1 + least)
    increments = np.append(first, (most - first) * weights / weights.sum())
    return RateRule(np.append(least, levels), increments, factor)


def threshold_rule(threshold: float) -> RateRule:
    """The paper's, from its Section III-D: log₂(1 + T) while the SINR is at least T."""
    return RateRule(np.array([threshold]), np.array([math.log2(1 + threshold)]))
