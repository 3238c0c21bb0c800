"""The design that every method returns, with its predictions and warnings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from hetgame import theory
from hetgame.design.caps import decibels
from hetgame.design.predictions import (
    SPS_DOUBT,
    limit_warnings,
    model_warnings,
    predict,
    predict_handovers,
)
from hetgame.design.spectrum import split_around
from hetgame.errors import InputError, require_choice
from hetgame.radio import Placement, place
from hetgame.results import Result
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network


@dataclass(frozen=True)
class TierDesign(Result):
    """One tier's part of a design. `bias_db` is relative to the least favoured used tier.

    An unused tier has bias 0 (−∞ dB) and an infinite surcharge; its coverage and rate are those
    of a first user next to a station. What no formula predicts for the radio is NaN.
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
    spectral_efficiency: float = math.nan


@dataclass(frozen=True)
class Rival(Result):
    """Another design's rates on tuning's fresh drops, and the tuned design's `gain` over it."""

    method: str
    gain: float
    gain_ci95: tuple[float, float]
    mean_rate_mbps: float
    rate_median_mbps: float


@dataclass(frozen=True)
class Tuning(Result):
    """A tuned design beside SSAUA, both simulated on fresh drops that tuning never saw.

    `gain` is relative: of the mean rate, or for "fair" of the geometric mean rate.
    `association_share` and `rate_mbps` by tier are simulated, where the design's are formulas.
    The stronger rivals are `no_bias`, with the split that suits it, and the `best_analytic` design.
    Under traffic, the rates leave out the `refused_share` of the users.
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
    no_bias: Rival | None = None
    best_analytic: Rival | None = None
    refused_share: float = math.nan

    @property
    def rivals(self) -> list[Rival]:
        """`no_bias` and `best_analytic`."""
        return [rival for rival in (self.no_bias, self.best_analytic) if rival]


@dataclass(frozen=True)
class Design(Result):
    """Spectrum, bias and surcharges by tier, and what the formulas predict for them.

    `optimal` says that no design within the spectrum limits has a higher `mean_rate_mbps`.
    `gap_bound` and `upper_bound_mbps` limit how much higher one could be; None where none holds.
    The `regime` belongs to the paper's radio, and is None on any other.

    With `[mobility]`, the last three fields predict the handovers of users who keep the bias: in
    all, and from the row's tier to the column's. They are None where no formula holds.

    >>> hetgame.solve("paper").association_share.round(2).tolist()
    [0.07, 0.34, 0.59]
    """

    method: str
    regime: str | None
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
    handovers_per_km: float | None = None
    handovers_per_hour: float | None = None
    from_tier_to_tier_per_km: tuple[tuple[float, ...], ...] | None = None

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
        """SPS's c by tier in Mbit/s, from equation (39). See `fit_surcharges` for other radios."""
        return np.array([tier.surcharge for tier in self.tiers])

    @property
    def rate_warnings(self) -> tuple[str, ...]:
        """The `warnings` that matter where the design's own surcharges are not used."""
        return tuple(warning for warning in self.warnings if warning != SPS_DOUBT)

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

        >>> hetgame.solve("paper", "max-power").changed(bias_db={"pico": 6}).tiers[1].bias_db
        6.0
        """
        levels = np.array([tier.bias_db for tier in self.tiers])
        given = _by_tier("bias_db", bias_db, self.scenario.names, -math.inf, 300)
        levels = np.where(np.isnan(given), levels, given)
        if np.isinf(levels).all():
            raise InputError("bias_db: some tier must keep a finite bias")
        given = _by_tier("spectrum_share", spectrum_share, self.scenario.names, 0, 1)
        spectrum = split_around(self.scenario, given, self.spectrum_share)
        bias = 10 ** ((levels - levels.max()) / 10)
        return design_from_bias(self.scenario, name, spectrum, bias)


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

    Claims hold for Poisson tiers on the paper's radio without noise, and are withdrawn elsewhere.

    >>> thirds = np.full(3, 1 / 3)
    >>> build_design(hetgame.load_scenario("paper"), "even", thirds, thirds).optimal
    False
    """
    scenario = place(scenario)
    network = Network.of(scenario)
    bias = theory.bias_from_shares(network, shares)
    columns = {
        "spectrum_share": spectrum,
        "spectrum_mhz": spectrum * scenario.bandwidth_mhz,
        "bias": bias,
        "bias_db": decibels(bias / bias[bias > 0].min()).round(10),  # 0 dB, not 1e-15
        "surcharge": theory.sps_surcharges(network, spectrum, shares),
        **predict(scenario, network, spectrum, shares),
    }
    tiers = tuple(
        TierDesign(name, **{key: float(column[k]) for key, column in columns.items()})
        for k, name in enumerate(scenario.names)
    )
    mean_rate = float(shares @ columns["rate_mbps"])
    if scenario.has_noise or not scenario.is_poisson or not scenario.follows_papers_formulas:
        gap_bound = None
        upper_bound_mbps = None
    threshold = math.nan
    regime = None
    if scenario.follows_papers_formulas:
        threshold = theory.threshold_density(network)
        regime = "dense" if network.user_density > threshold else "sparse"  # Theorem 1
    limits = limit_warnings(scenario, spectrum, columns["association_share"], bias)
    return Design(
        method=method,
        regime=regime,
        threshold_density_per_km2=threshold,
        mean_rate_mbps=mean_rate,
        load_aware_rate_mbps=float(shares @ columns["load_aware_rate_mbps"]),
        optimal=gap_bound == 0,
        gap_bound=gap_bound,
        upper_bound_mbps=mean_rate if gap_bound == 0 else upper_bound_mbps,
        tiers=tiers,
        warnings=(*scenario.notes, *warnings, *model_warnings(scenario, method), *limits),
        scenario=scenario,
        **predict_handovers(scenario, shares),
    )


def design_from_bias(
    scenario: Scenario, method: str, spectrum: Array, bias: Array, warnings: tuple[str, ...] = ()
) -> Design:
    """Complete a choice of spectrum and bias with its predictions and surcharges.

    `spectrum` has the share of each tier's band, and `bias` each tier's bias as a plain factor.
    `method` is the name under which results show the design, and `warnings` are added to its own.

    >>> paper = hetgame.load_scenario("paper")
    >>> design = design_from_bias(paper, "mine", np.full(3, 1 / 3), np.array([1, 10, 100]))
    >>> design.association_share.round(4).tolist()
    [0.0625, 0.3125, 0.625]
    """
    shares = theory.shares_from_bias(Network.of(scenario), bias)
    return build_design(scenario, method, spectrum, shares, warnings=warnings)
