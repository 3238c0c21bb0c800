"""`simulate`: what users really get under a design, beside what the formulas predict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hetgame.design import Design, design_on
from hetgame.errors import counted
from hetgame.evaluate.monte_carlo import run_drops, thread_count
from hetgame.evaluate.tally import LEVELS, Tally
from hetgame.options import DROPS
from hetgame.radio import place
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.scenario import ScenarioSource
from hetgame.theory import Array

DEFAULT_DROPS = DROPS.default
_PERCENT = tuple(range(5, 100, 5))
_FEW_STATIONS = 20
_WIDE_INTERVAL = 0.05
_NOTABLE_ERROR = 0.03  # of the load-aware rate
_STARVED = (0.25, 0.1)  # so many users, below so much of the mean rate


@dataclass(frozen=True)
class TierSimulation(Result):
    """Means over a tier's sampled users, which are NaN where it had none.

    `spectral_efficiency` is in bit/s/Hz. A prediction is NaN where no formula describes the radio.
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
    with those of the design.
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


def simulate(
    scenario: ScenarioSource,
    *,
    method: str | None = None,
    design: Design | None = None,
    drops: int = DEFAULT_DROPS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Monte Carlo of `method`'s design, or of the spectrum and bias of a given `design`.

    `workers` threads share the drops, by default one for each core. They do not change the result.
    """
    scenario = place(scenario, like=getattr(design, "scenario", None))
    threads = thread_count(scenario, drops, workers)
    design = design_on(scenario, method, design, seed)
    (tally,) = run_drops([design], drops, seed, threads, progress)
    return summarise(tally, 0, design, drops, seed)


def summarise(tally: Tally, row: int, design: Design, drops: int, seed: int) -> Simulation:
    """The statistics of the design in one `row` of a tally."""
    users, *totals = tally.by_tier[row, :, : len(design.tiers)]
    squared_rates, served, log_rates = tally.sums[row]
    mean, interval = tally.mean_rate(row)
    if design.scenario.identical_drops:
        interval = (np.nan, np.nan)
    quantiles = tally.quantiles(row, design)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = np.column_stack([users / tally.users, *(total / users for total in totals)])
        jain_index = totals[1].sum() * mean / squared_rates
        geometric_mean = np.exp(log_rates / served)
    tiers = tuple(
        TierSimulation(
            name=tier.name,
            association_share=share,
            coverage=covered,
            rate_mbps=rate,
            spectral_efficiency=efficiency,
            predicted_association_share=tier.association_share,
            predicted_coverage=tier.coverage,
            predicted_rate_mbps=tier.rate_mbps,
            load_aware_rate_mbps=tier.load_aware_rate_mbps,
            predicted_spectral_efficiency=tier.spectral_efficiency,
        )
        for tier, (share, covered, rate, efficiency) in zip(
            design.tiers, means.tolist(), strict=True
        )
    )
    curves = {"rate_mbps": quantiles, **{name: tally.level_quantiles(row, name) for name in LEVELS}}
    known = {name: tuple(c[50:1000:50].tolist()) for name, c in curves.items() if c is not None}
    return Simulation(
        method=design.method,
        drops=int(drops),
        seed=int(seed),
        users=tally.users,
        mean_rate_mbps=mean,
        mean_rate_ci95_mbps=interval,
        rate_p5_mbps=float(quantiles[50]),
        rate_median_mbps=float(quantiles[500]),
        jain_index=float(jain_index),
        predicted_mean_rate_mbps=design.mean_rate_mbps,
        load_aware_rate_mbps=design.load_aware_rate_mbps,
        tiers=tiers,
        warnings=(
            *design.rate_warnings,
            *_doubts(design, mean, interval),
            *_starvation(design, quantiles, mean, tally.unserved_share(row)),
            *formula_error(design, mean, drops),
        ),
        rate_quantiles_mbps=quantiles,
        design=design,
        rate_geometric_mean_mbps=float(geometric_mean),
        unserved_share=tally.unserved_share(row),
        percentiles=Percentiles(_PERCENT, **known),
    )


def _doubts(design: Design, mean: float, interval: tuple[float, float]) -> Iterator[str]:
    scenario, half = design.scenario, interval[1] - mean
    if scenario.identical_drops:
        yield "Stations and users all come from files, so every drop is the same: no interval."
    elif np.isnan(half):
        yield "A confidence interval needs at least two drops with users in them."
    elif half > _WIDE_INTERVAL * mean:
        yield f"The mean rate is known only to ±{half / mean:.0%}. More drops would narrow that."
    if scenario.sites is None:
        counts = scenario.densities_per_km2 * scenario.area.side_km**2
        for name, count in zip(scenario.names, counts, strict=True):
            if count < _FEW_STATIONS:
                about = f"{count:.2g}"
                yield (
                    f"A drop holds only about {about} station{'s' * (about != '1')} of {name}, too "
                    "few to stand for a large network. Raise area.side_km."
                )
    error = design.load_aware_rate_mbps - mean
    if scenario.is_poisson and abs(error) > half and abs(error) > _NOTABLE_ERROR * mean > 0:
        yield (
            f"The load-aware rate is {abs(error) / mean:.1%} {'above' if error > 0 else 'below'} "
            "the simulated mean, and outside its interval: rely on the simulation here."
        )


def _starvation(design: Design, quantiles: Array, mean: float, unserved: float) -> Iterator[str]:
    if unserved >= 0.05:
        yield (
            f"{unserved:.0%} of users are not served: their tier has no spectrum, or their link is "
            "too weak to carry anything. A snapshot shows where they are."
        )
    starved = np.mean(quantiles < _STARVED[1] * mean) - unserved
    if starved >= _STARVED[0] and len(design.tiers) > 1:
        fair = design.method == "fair" or (design.tuning and design.tuning.objective == "fair")
        step = (
            "More sites where they are would help them."
            if fair
            else "The method 'fair', or 'tuned' with the objective 'fair', weighs them too."
        )
        yield f"{starved:.0%} of users are served with under a tenth of the mean rate. {step}"


def formula_error(design: Design, mean: float, drops: int) -> Iterator[str]:
    """On a layout that is not Poisson, how far a simulated mean rate is from the formulas."""
    if not design.scenario.is_poisson and design.mean_rate_mbps > 0:
        aware = design.load_aware_rate_mbps
        yield (
            "The formulas are an approximation on this layout. The mean rate of "
            f"{counted(drops, 'drop')} is {mean:.4g} Mbit/s, which differs by "
            f"{mean / design.mean_rate_mbps - 1:+.1%} from the paper's formula"
            + (f", and by {mean / aware - 1:+.1%} from the load-aware one." if aware > 0 else ".")
        )
