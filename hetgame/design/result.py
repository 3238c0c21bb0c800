"""The design that every method returns, with its predictions and warnings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from hetgame import theory
from hetgame.design.spectrum import split_around
from hetgame.errors import InputError, require_choice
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

    def changed(
        self,
        *,
        bias_db: Mapping[str, float] | None = None,
        spectrum_share: Mapping[str, float] | None = None,
        name: str = "changed",
    ) -> "Design":
        """A copy with some tiers' bias or spectrum changed, and its predictions worked out anew.

        `bias_db` is on the scale of the tiers' present `bias_db`. Tiers that `spectrum_share`
        leaves out divide the rest of the spectrum in their present proportions. The copy claims no
        optimality, and its `method` is `name`.
        """
        decibels = np.array([tier.bias_db for tier in self.tiers])
        given = _by_tier("bias_db", bias_db, self.scenario.names, -math.inf, 300)
        decibels = np.where(np.isnan(given), decibels, given)
        if np.isinf(decibels).all():
            raise InputError("bias_db: some tier must keep a finite bias")
        given = _by_tier("spectrum_share", spectrum_share, self.scenario.names, 0, 1)
        spectrum = split_around(self.scenario, given, self.spectrum_share)
        bias = 10 ** ((decibels - decibels.max()) / 10)
        return design_from_bias(self.scenario, name, spectrum, bias, self.scenario.notes)


def _by_tier(
    option: str, values: Mapping[str, float] | None, names: tuple[str, ...], low: float, high: float
) -> Array:
    """Values given by tier name as an array, with NaN for the other tiers."""
    if not isinstance(values, Mapping | None):
        raise InputError(f"{option}: give values by tier name, as in {{{names[0]!r}: 0.5}}")
    found = np.full(len(names), np.nan)
    for name, value in (values or {}).items():
        if not (isinstance(value, Real) and low <= float(value) <= high):
            raise InputError(f"{option}: {name} needs a number from {low} to {high}, not {value!r}")
        found[names.index(require_choice(option, name, names))] = value
    return found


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
        bias_db = 10 * np.log10(bias / bias[bias > 0].min()).round(12)  # 0 dB, not 1e-15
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


def design_from_bias(
    scenario: Placement, method: str, spectrum: Array, bias: Array, warnings: tuple[str, ...] = ()
) -> Design:
    """Complete a choice of η and of a linear bias."""
    shares = theory.shares_from_bias(Network.of(scenario), bias)
    return build_design(scenario, method, spectrum, shares, warnings=warnings)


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
