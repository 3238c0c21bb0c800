"""The design that every method returns, with its predictions and warnings."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hetgame import theory
from hetgame.radio import Placement, place
from hetgame.results import Result
from hetgame.scenario import Scenario
from hetgame.scenario.network import SUM_TOLERANCE
from hetgame.theory import Array, Network


@dataclass(frozen=True)
class TierDesign(Result):
    """One tier's part of a design. `bias_db` is relative to the least favoured used tier.

    An unused tier has bias 0 (−∞ dB) and an infinite surcharge; its coverage and rate are those
    of a first user next to a station.
    """

    name: str
    spectrum_share: float
    spectrum_mhz: float
    association_share: float
    bias: float
    bias_db: float
    surcharge: float
    coverage: float
    rate_mbps: float
    load_aware_rate_mbps: float


@dataclass(frozen=True)
class Tuning(Result):
    """A tuned design beside SSAUA, both simulated on fresh drops that tuning never saw.

    `gain` is relative: of the mean rate, or for "fair" of the geometric mean rate.
    `association_share` and `rate_mbps` by tier are simulated, where the design's are formulas.
    """

    objective: str
    tuning_drops: int
    fresh_drops: int
    gain: float
    gain_ci95: tuple[float, float]
    mean_rate_mbps: float
    rate_median_mbps: float
    ssaua_mean_rate_mbps: float
    ssaua_rate_median_mbps: float
    association_share: tuple[float, ...] = ()
    rate_mbps: tuple[float, ...] = ()


@dataclass(frozen=True)
class Design(Result):
    """Spectrum, bias and surcharges by tier, and what the formulas predict for them.

    `optimal` says that no design within the spectrum limits has a higher `mean_rate_mbps`.
    `gap_bound` and `upper_bound_mbps` limit how much higher one could be; None where none holds.
    """

    method: str
    regime: str
    threshold_density_per_km2: float
    mean_rate_mbps: float
    load_aware_rate_mbps: float
    optimal: bool
    gap_bound: float | None
    upper_bound_mbps: float | None
    tiers: tuple[TierDesign, ...]
    warnings: tuple[str, ...]
    scenario: Placement = field(repr=False)
    tuning: Tuning | None = None

    @property
    def spectrum_share(self) -> Array:
        """η by tier."""
        return np.array([tier.spectrum_share for tier in self.tiers])

    @property
    def association_share(self) -> Array:
        """A by tier."""
        return np.array([tier.association_share for tier in self.tiers])

    @property
    def bias(self) -> Array:
        """B by tier, summing to 1."""
        return np.array([tier.bias for tier in self.tiers])

    @property
    def surcharge(self) -> Array:
        """SPS's c by tier, in Mbit/s."""
        return np.array([tier.surcharge for tier in self.tiers])


def build_design(
    scenario: Scenario,
    method: str,
    spectrum: Array,
    shares: Array,
    *,
    gap_bound: float | None = None,
    upper_bound_mbps: float | None = None,
    warnings: tuple[str, ...] = (),
) -> Design:
    """Complete a choice of η and A. A `gap_bound` of 0 claims that it is optimal.

    Claims hold for Poisson tiers without noise only, and are withdrawn for any other scenario.
    """
    network = Network.of(scenario := place(scenario))
    heard = theory.noise_factor(network, shares, scenario.noise_over_power(spectrum))
    rates = theory.tier_rates(network, spectrum, shares) * heard
    load_aware = theory.load_aware_tier_rates(network, spectrum, shares) * heard
    bias = theory.bias_from_shares(network, shares)
    with np.errstate(divide="ignore"):
        bias_db = 10 * np.log10(bias / bias[bias > 0].min())
    rows = np.column_stack(
        [
            spectrum,
            spectrum * scenario.bandwidth_mhz,
            shares,
            bias,
            bias_db,
            theory.sps_surcharges(network, spectrum, shares),
            theory.coverage(network, shares) * heard,
            rates,
            load_aware,
        ]
    ).tolist()
    tiers = tuple(TierDesign(name, *row) for name, row in zip(scenario.names, rows, strict=True))
    mean_rate = float(shares @ rates)
    if scenario.noise is not None or not scenario.is_poisson:
        gap_bound = upper_bound_mbps = None
    threshold = theory.threshold_density(network)
    return Design(
        method=method,
        regime="dense" if network.user_density > threshold else "sparse",
        threshold_density_per_km2=threshold,
        mean_rate_mbps=mean_rate,
        load_aware_rate_mbps=float(shares @ load_aware),
        optimal=gap_bound == 0,
        gap_bound=gap_bound,
        upper_bound_mbps=mean_rate if gap_bound == 0 else upper_bound_mbps,
        tiers=tiers,
        warnings=(*warnings, *_model_warnings(scenario, method), *_tier_warnings(scenario, tiers)),
        scenario=scenario,
    )


def _model_warnings(scenario: Scenario, method: str) -> Iterator[str]:
    if scenario.noise is not None and method in ("ssaua", "exact", "fair"):
        yield (
            f"The method {method} and its surcharges plan without noise, so no optimality is "
            "claimed. The predicted coverage and rates include noise, and 'tuned' plans with it."
        )
    if other := [tier.name for tier in scenario.tiers if tier.layout != "poisson"]:
        yield (
            f"The layout of {', '.join(other)} is not Poisson, so the formulas are an "
            "approximation and no optimality is claimed. That includes the surcharges: the local "
            "game with adaptive pricing finds ones that hold on the layout."
        )


def _tier_warnings(scenario: Scenario, tiers: tuple[TierDesign, ...]) -> Iterator[str]:
    for limits, tier in zip(scenario.tiers, tiers, strict=True):
        if tier.spectrum_share == 0 and tier.association_share > 0:
            yield (
                f"{tier.association_share:.1%} of users are on {tier.name}, which has no spectrum, "
                "so they get no rate. Give it a spectrum_min, or use the method 'fair'."
            )
        low, high = limits.spectrum_min, limits.spectrum_max
        if not low - SUM_TOLERANCE <= tier.spectrum_share <= high + SUM_TOLERANCE:
            yield (
                f"{tier.name} has {tier.spectrum_share:.1%} of the spectrum, outside its limits "
                f"of {low:.1%} to {high:.1%}."
            )
