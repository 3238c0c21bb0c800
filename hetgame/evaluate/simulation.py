"""`simulate`: what users really get under a design, beside what the formulas predict."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from hetgame.design import Design, design_on
from hetgame.errors import require_positive
from hetgame.evaluate import tally as totals
from hetgame.evaluate.cautions import cautions
from hetgame.evaluate.monte_carlo import run_drops
from hetgame.evaluate.tally import Tally, at_percent
from hetgame.options import DROPS
from hetgame.radio import DropSet, place
from hetgame.radio.threads import thread_count
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.scenario import ScenarioSource
from hetgame.theory import Array

DEFAULT_DROPS = DROPS.default
_UNKNOWN = (math.nan, math.nan)
_PERCENT = tuple(range(5, 100, 5))


@dataclass(frozen=True)
class TierSimulation(Result):
    """Means over a tier's sampled users, which are NaN where it had none.

    `spectral_efficiency` is in bit/s/Hz. A prediction is NaN where no formula describes the radio.
    Under traffic, `utilisation` and `overloaded_share` are over the tier's cells.
    """

    name: str
    association_share: float
    coverage: float
    rate_mbps: float
    predicted_association_share: float
    predicted_coverage: float
    predicted_rate_mbps: float
    load_aware_rate_mbps: float
    spectral_efficiency: float = math.nan
    predicted_spectral_efficiency: float = math.nan
    utilisation: float = math.nan
    overloaded_share: float = math.nan


@dataclass(frozen=True)
class Percentiles(Result):
    """The value below which each `percent` of the users lie, on their own tiers.

    The levels in dB are of mean powers, before fading. They are None on the paper's radio, and the
    coupling gain is None wherever the path loss has no absolute scale.
    """

    percent: tuple[int, ...]
    rate_mbps: tuple[float, ...]
    coupling_gain_db: tuple[float, ...] | None = None
    sinr_db: tuple[float, ...] | None = None
    sir_db: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Simulation(Result):
    """Statistics over the sampled `users` of all drops. Quantiles are resolved to 0.1%.

    `predicted_mean_rate_mbps` is the paper's formula. `rate_quantiles_mbps` holds the rate at the
    probabilities 0, 0.001, …, 1. Without two different drops the interval is NaN. The geometric
    mean is that of the served users, and the rest are the `unserved_share`. The `warnings` begin
    with those of the design. `share_at_target` get at least `target_mbps`, if one was given.

    Under traffic a rate is a throughput while downloading, and all figures of users leave out the
    `refused_share`. `utilisation` is the mean over the cells. A drop has `overloaded_cells` on
    average, which are the `overloaded_share`, and the `uncarried_share` of the demand is lost in
    them. In `unsettled_drops` the utilisations did not settle. Without traffic, these are NaN or 0.

    Users joined their cells by the `association`. In the game, the `restless_share` of them could
    still gain by a move, on average the `restless_gain` of the rate that they would then have.
    """

    method: str
    drops: int
    seed: int
    users: int
    mean_rate_mbps: float
    mean_rate_ci95_mbps: tuple[float, float]
    rate_p5_mbps: float
    rate_median_mbps: float
    jain_index: float
    predicted_mean_rate_mbps: float
    load_aware_rate_mbps: float
    tiers: tuple[TierSimulation, ...]
    warnings: tuple[str, ...]
    rate_quantiles_mbps: Array = field(repr=False, compare=False)
    design: Design = field(repr=False, compare=False)
    rate_geometric_mean_mbps: float = field(default=math.nan, kw_only=True)
    unserved_share: float = field(default=math.nan, kw_only=True)
    percentiles: Percentiles = field(default=Percentiles((), ()), kw_only=True)
    target_mbps: float | None = field(default=None, kw_only=True)
    share_at_target: float = field(default=math.nan, kw_only=True)
    refused_share: float = field(default=math.nan, kw_only=True)
    utilisation: float = field(default=math.nan, kw_only=True)
    overloaded_share: float = field(default=math.nan, kw_only=True)
    overloaded_cells: float = field(default=math.nan, kw_only=True)
    uncarried_share: float = field(default=math.nan, kw_only=True)
    unsettled_drops: int = field(default=0, kw_only=True)
    share_at_target_ci95: tuple[float, float] = field(default=_UNKNOWN, kw_only=True)
    rate_geometric_mean_ci95_mbps: tuple[float, float] = field(default=_UNKNOWN, kw_only=True)
    association: str = field(default="bias", kw_only=True)
    restless_share: float = field(default=math.nan, kw_only=True)
    restless_gain: float = field(default=math.nan, kw_only=True)


def simulate(
    scenario: ScenarioSource,
    *,
    method: str | None = None,
    design: Design | None = None,
    drops: int = DEFAULT_DROPS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
    target_mbps: float | None = None,
    association: str | None = None,
) -> Simulation:
    """What users get under a design, over random drops of a network.

    The `scenario` is a name, a file or a `Scenario`. It is served under the design of `method`, by
    default its own, or under the spectrum and bias of a given `design`. The `seed` decides the
    `drops`. `workers` threads share them, by default one for each core, and do not change the
    result. `progress` is called with the drops done and their total. With `target_mbps`, the result
    has the share of the users who get at least that. Under traffic, an `association` takes the
    place of the scenario's: "bias", "selfish" or "priced".

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 3})
    >>> result = simulate(town, drops=3, target_mbps=1)
    >>> print(f"{result.mean_rate_mbps:.1f} Mbit/s, and {result.share_at_target:.0%} get 1")
    3.2 Mbit/s, and 93% get 1
    """
    scenario = place(scenario, like=getattr(design, "scenario", None)).with_association(association)
    threads = thread_count(scenario, drops, workers)
    if target_mbps is not None:
        target_mbps = require_positive("target_mbps", target_mbps)
    design = design_on(scenario, method, design, seed)
    drop_set = DropSet([design.scenario], seed, range(drops), threads=threads)
    (tally,) = run_drops(drop_set, [design], progress, target_mbps=target_mbps)
    return summarise(tally, 0, design, drops, seed, target_mbps)


def summarise(
    tally: Tally, row: int, design: Design, drops: int, seed: int, target_mbps: float | None = None
) -> Simulation:
    """The statistics of the design in one `row` of a tally."""
    sums = tally.sums[row]
    mean, interval = tally.mean_rate(row)
    log_mean, log_margin = tally.ratio(row, totals.LOG_RATE, totals.SERVED)
    share, share_margin = tally.ratio(row, totals.AT_TARGET)
    if design.scenario.identical_drops:
        interval = _UNKNOWN
        log_margin, share_margin = _UNKNOWN
    quantiles = tally.quantiles(row, design)
    total_rate = tally.by_tier[row, totals.RATE].sum()
    simulation = Simulation(
        method=design.method,
        drops=int(drops),
        seed=int(seed),
        users=int(sums[totals.SAMPLED]),
        mean_rate_mbps=mean,
        mean_rate_ci95_mbps=interval,
        rate_p5_mbps=at_percent(quantiles, 5),
        rate_median_mbps=at_percent(quantiles, 50),
        jain_index=_ratio(total_rate * mean, sums[totals.SQUARED_RATE]),
        predicted_mean_rate_mbps=design.mean_rate_mbps,
        load_aware_rate_mbps=design.load_aware_rate_mbps,
        tiers=tuple(_tier_figures(tally, row, design, k) for k in range(len(design.tiers))),
        warnings=(),
        rate_quantiles_mbps=quantiles,
        design=design,
        rate_geometric_mean_mbps=math.exp(log_mean),
        rate_geometric_mean_ci95_mbps=(
            math.exp(log_mean - log_margin),
            math.exp(log_mean + log_margin),
        ),
        unserved_share=tally.unserved_share(row),
        percentiles=_percentiles(tally, row, quantiles),
    )
    if target_mbps is not None:
        low, high = np.clip([share - share_margin, share + share_margin], 0, 1).tolist()
        simulation = replace(
            simulation,
            target_mbps=target_mbps,
            share_at_target=share,
            share_at_target_ci95=(low, high),
        )
    traffic = design.scenario.traffic
    if traffic is not None and traffic.association != "bias":
        simulation = replace(
            simulation,
            association=traffic.association,
            restless_share=tally.ratio(row, totals.RESTLESS)[0],
            restless_gain=_ratio(sums[totals.FORGONE], max(sums[totals.RESTLESS], 1)),
        )
    if traffic is not None:
        overall = tally.by_tier[row].sum(axis=1)
        simulation = replace(
            simulation,
            refused_share=tally.refused_share(row),
            utilisation=_ratio(overall[totals.UTILISATION], overall[totals.CELLS]),
            overloaded_share=_ratio(overall[totals.OVERLOADED], overall[totals.CELLS]),
            overloaded_cells=_ratio(overall[totals.OVERLOADED], drops),
            uncarried_share=_ratio(sums[totals.UNCARRIED], sums[totals.DEMAND]),
            unsettled_drops=int(sums[totals.UNSETTLED]),
        )
    return replace(simulation, warnings=(*design.rate_warnings, *cautions(simulation)))


def _tier_figures(tally: Tally, row: int, design: Design, index: int) -> TierSimulation:
    sums = tally.by_tier[row, :, index]
    users = sums[totals.USERS]
    cells = sums[totals.CELLS]
    plan = design.tiers[index]
    return TierSimulation(
        name=plan.name,
        association_share=_ratio(users, tally.admitted(row)),
        coverage=_ratio(sums[totals.COVERAGE], users),
        rate_mbps=_ratio(sums[totals.RATE], users),
        spectral_efficiency=_ratio(sums[totals.EFFICIENCY], users),
        utilisation=_ratio(sums[totals.UTILISATION], cells),
        overloaded_share=_ratio(sums[totals.OVERLOADED], cells),
        predicted_association_share=plan.association_share,
        predicted_coverage=plan.coverage,
        predicted_rate_mbps=plan.rate_mbps,
        load_aware_rate_mbps=plan.load_aware_rate_mbps,
        predicted_spectral_efficiency=plan.spectral_efficiency,
    )


def _percentiles(tally: Tally, row: int, rate_quantiles: Array) -> Percentiles:
    curves = {name: tally.level_quantiles(row, name) for name in totals.LEVELS}
    curves["rate_mbps"] = rate_quantiles
    known = {
        name: tuple(at_percent(curve, percent) for percent in _PERCENT)
        for name, curve in curves.items()
        if curve is not None
    }
    return Percentiles(_PERCENT, **known)


def _ratio(total: float, count: float) -> float:
    return float(total / count) if count else math.nan
