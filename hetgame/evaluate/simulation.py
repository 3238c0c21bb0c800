"""`simulate`: what users really get under a design, beside what the formulas predict."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hetgame.design import Design, design_on
from hetgame.evaluate.monte_carlo import run_drops, thread_count
from hetgame.evaluate.tally import Tally
from hetgame.radio import place
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.scenario import ScenarioSource
from hetgame.theory import Array, Network

DEFAULT_DROPS = 100
_FEW_STATIONS = 20
_WIDE_INTERVAL = 0.05


@dataclass(frozen=True)
class TierSimulation(Result):
    """Means over a tier's sampled users; coverage and rate are NaN where it had none."""

    name: str
    association_share: float
    coverage: float
    rate_mbps: float
    predicted_association_share: float
    predicted_coverage: float
    predicted_rate_mbps: float
    load_aware_rate_mbps: float


@dataclass(frozen=True)
class Simulation(Result):
    """Statistics over the sampled `users` of all drops. Quantiles are resolved to 0.1%.

    `predicted_mean_rate_mbps` is the paper's formula. `rate_quantiles_mbps` holds the rate at the
    probabilities 0, 0.001, …, 1. Without two different drops the interval is NaN.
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


def simulate(
    scenario: ScenarioSource,
    *,
    method: str = "ssaua",
    design: Design | None = None,
    drops: int = DEFAULT_DROPS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Monte Carlo of `method`'s design, or of the spectrum and bias of a given `design`.

    `workers` threads share the drops, by default one for each core. They do not change the result.
    """
    scenario = place(scenario, like=design.scenario if design else None)
    threads = thread_count(scenario, drops, workers)
    design = design_on(scenario, method, design, seed)
    tally = run_drops(design.scenario, [design], drops, seed, threads, progress)
    return summarise(tally, 0, design, drops, seed)


def summarise(tally: Tally, row: int, design: Design, drops: int, seed: int) -> Simulation:
    """The statistics of the design in one `row` of a tally."""
    users, coverage, rates = tally.by_tier[row]
    mean, interval = tally.mean_rate(row)
    if design.scenario.fixed_positions:
        interval = (np.nan, np.nan)
    quantiles = tally.quantiles(row, Network.of(design.scenario).capacity)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = np.column_stack([users / tally.users, coverage / users, rates / users])
        jain_index = rates.sum() * mean / tally.squared_rates[row]
    tiers = tuple(
        TierSimulation(
            name=tier.name,
            association_share=share,
            coverage=covered,
            rate_mbps=rate,
            predicted_association_share=tier.association_share,
            predicted_coverage=tier.coverage,
            predicted_rate_mbps=tier.rate_mbps,
            load_aware_rate_mbps=tier.load_aware_rate_mbps,
        )
        for tier, (share, covered, rate) in zip(design.tiers, means.tolist(), strict=True)
    )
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
        warnings=tuple(_warnings(design, mean, interval, drops)),
        rate_quantiles_mbps=quantiles,
        design=design,
    )


def _warnings(
    design: Design, mean: float, interval: tuple[float, float], drops: int
) -> Iterator[str]:
    scenario, half = design.scenario, interval[1] - mean
    if scenario.fixed_positions:
        yield "Stations and users all come from files, so every drop is the same: no interval."
    elif np.isnan(half):
        yield "A confidence interval needs at least two drops with users in them."
    elif half > _WIDE_INTERVAL * mean:
        yield f"The mean rate is known only to ±{half / mean:.0%}. More drops would narrow that."
    if scenario.sites is None:
        counts = scenario.densities_per_km2 * scenario.area.side_km**2
        for name, count in zip(scenario.names, counts, strict=True):
            if count < _FEW_STATIONS:
                yield (
                    f"A drop holds only about {count:.2g} stations of {name}, too few to stand "
                    "for a large network. Raise area.side_km."
                )
    yield from formula_error(design, mean, drops)


def formula_error(design: Design, mean: float, drops: int) -> Iterator[str]:
    """On a layout that is not Poisson, how far a simulated mean rate is from the formulas."""
    if not design.scenario.is_poisson and design.mean_rate_mbps > 0:
        yield (
            f"The formulas are an approximation on this layout. The mean rate of {drops} drop(s) "
            f"is {mean:.4g} Mbit/s, which differs by "
            f"{mean / design.mean_rate_mbps - 1:+.1%} from the paper's formula, and by "
            f"{mean / design.load_aware_rate_mbps - 1:+.1%} from the load-aware one."
        )
