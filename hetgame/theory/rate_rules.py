"""From SINR to bit/s/Hz. Averaged over fading, every rule is a staircase of thresholds."""

import math
from dataclasses import dataclass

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
_ATTENUATED = (0.6, 0.1, 4.4)  # TR 36.942's factor, least SINR and most bit/s/Hz, at second hand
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
    """The scenario's rule."""
    radio = scenario.radio
    if radio.rate == "threshold":
        return threshold_rule(scenario.sir_threshold)
    if radio.rate == "cqi":
        levels = np.array(radio.cqi_threshold_db or CQI_THRESHOLD_DB)
        return RateRule(
            10 ** (levels / 10), np.diff(radio.cqi_efficiency or CQI_EFFICIENCY, prepend=0)
        )
    if radio.rate == "shannon":
        # The trapezoid rule in ln T for ∫ P(SINR ≥ T)/(1 + T) dT; the first node takes all below.
        levels = np.exp(_SHANNON_LOGS)
        weights = _SHANNON_STEP * levels / (1 + levels)
        weights[0] /= -math.expm1(-_SHANNON_STEP)
        return RateRule(levels, weights / math.log(2), 1.0)
    factor, least, most = _ATTENUATED
    low, high = math.log(least), math.log(2 ** (most / factor) - 1)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    levels = np.exp(low + (high - low) * (nodes + 1) / 2)
    weights *= levels / (1 + levels)
    first = factor * math.log2(1 + least)
    increments = np.append(first, (most - first) * weights / weights.sum())
    return RateRule(np.append(least, levels), increments, factor)


def threshold_rule(threshold: float) -> RateRule:
    """The paper's: log₂(1 + T) while the SINR is at least T."""
    return RateRule(np.array([threshold]), np.array([math.log2(1 + threshold)]))
