"""Spectrum and bias optimised on simulated drops of the scenario's own layout."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.special import stdtrit

from hetgame import radio
from hetgame.design.fair import fair
from hetgame.design.result import Design, Tuning, build_design
from hetgame.design.spectrum import priority_split, proportional_split
from hetgame.design.ssaua import ssaua
from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network, shares_from_bias

Plan = tuple[Array, Array]  # spectrum shares, and bias in dB

_USERS = 150_000  # to tune on, and as many again to judge on, within the limits on drops
_DROPS = (8, 100)
_FIRST_DROP = 1_000_000  # so that a simulation with the same seed meets none of tuning's drops
_STEPS_DB = (8, 4, 2, 1, 0.5, 0.25)
_SPECTRUM_PER_DB = 0.02
_RANGE_DB = 100  # a tier this far below the favourite is as good as unused
_LEAST_RATE_MBPS = 1e-12  # stands for no rate under the logarithm


def _drop(scenario: Scenario, seed: int, index: int, total: int) -> radio.Drop:
    """Where files fix all positions, the `total` drops differ in which users count, each once."""
    drop = radio.draw_drop(scenario, seed, index)
    if not scenario.fixed_positions:
        return drop
    part = np.random.default_rng(seed).permutation(len(drop.users)) % total
    return replace(drop, sampled=drop.sampled & (part == index - _FIRST_DROP))


class _Drops:
    """Link tables of some drops, on which any plan can be scored."""

    def __init__(self, scenario: Scenario, objective: str, seed: int, indices: range) -> None:
        self.scenario, self.network, self.fair = scenario, Network.of(scenario), objective == "fair"
        drops = (_drop(scenario, seed, index, 2 * len(indices)) for index in indices)
        self.tables = [(radio.link_table(scenario, d), d.sampled) for d in drops if d.sampled.any()]
        if len(self.tables) < 2:
            raise InputError(
                "too few users to tune on; raise user_density_per_km2, or list more users"
            )

    def outcomes(self, plan: Plan) -> Iterator[tuple[np.ndarray, Array]]:
        """The tier and the rate of each drop's counted users."""
        for links, counted in self.tables:
            tier = radio.associate(self.scenario, links, 10 ** (plan[1] / 10))
            yield tier[counted], radio.user_rates(self.scenario, links, plan[0], tier)[counted]

    def utility(self, rates: Array) -> float:
        return float(np.mean(np.log(np.maximum(rates, _LEAST_RATE_MBPS)) if self.fair else rates))

    def score(self, plan: Plan) -> float:
        return self.utility(np.concatenate([rates for _, rates in self.outcomes(plan)]))

    def with_best_split(self, bias_db: Array) -> Plan:
        """Without noise, rates are linear in η, so the best split for a bias has a closed form."""
        equal = np.full(len(bias_db), 1 / len(bias_db))
        tier, rates = map(np.concatenate, zip(*self.outcomes((equal, bias_db)), strict=True))
        served = rates > 0
        totals = np.bincount(tier[served], None if self.fair else rates[served], len(equal))
        if self.fair:
            return proportional_split(self.network, totals / len(tier)), bias_db
        return priority_split(self.network, np.argsort(-totals)), bias_db


def tuned(scenario: Scenario, objective: str, seed: int) -> Design:
    """Pattern search from the biases of SSAUA, `fair` and max power; judged on fresh drops."""
    users = max(len(radio.draw_drop(scenario, seed, _FIRST_DROP).users), 1)
    count = _DROPS[0] if scenario.fixed_positions else int(np.clip(_USERS // users, *_DROPS))
    drops = _Drops(scenario, objective, seed, range(_FIRST_DROP, _FIRST_DROP + count))
    baseline = _plan_of(ssaua(scenario))

    def refitted(plan: Plan, step: float) -> Iterator[Plan]:
        return (drops.with_best_split(bias_db) for bias_db in _bias_moves(plan[1], step))

    def free(plan: Plan, step: float) -> Iterator[Plan]:
        yield from ((split, plan[1]) for split in _spectrum_moves(drops.network, plan[0], step))
        yield from ((plan[0], bias_db) for bias_db in _bias_moves(plan[1], step))

    starts = (baseline[1], _plan_of(fair(scenario))[1], np.zeros(len(scenario.tiers)))
    rough = [_climb(drops, drops.with_best_split(s), refitted, _STEPS_DB[:2]) for s in starts]
    plan = _climb(drops, max([baseline, *rough], key=drops.score), refitted, _STEPS_DB[2:])
    if scenario.noise is not None:
        plan = _climb(drops, plan, free, _STEPS_DB)

    fresh = _Drops(scenario, objective, seed, range(_FIRST_DROP + count, _FIRST_DROP + 2 * count))
    tuning = _judge(fresh, plan, baseline, objective, len(drops.tables))
    doubts = ["Tuning shows no clear gain over SSAUA."] * (tuning.gain_ci95[0] <= 0)
    if scenario.fixed_positions:
        doubts.append(
            "Files fix every position, so there are no fresh drops: tuning scored half of the "
            "users, and the gain is that of the other half."
        )
    design = build_design(
        scenario,
        "tuned",
        plan[0],
        shares_from_bias(drops.network, 10 ** (plan[1] / 10)),
        warnings=tuple(doubts),
    )
    return replace(design, tuning=tuning)


def _plan_of(design: Design) -> Plan:
    bias_db = np.array([tier.bias_db for tier in design.tiers])
    return design.spectrum_share, np.maximum(bias_db - bias_db.max(), -_RANGE_DB)


def _bias_moves(bias_db: Array, step: float) -> Iterator[Array]:
    for move in np.vstack([np.eye(len(bias_db)), -np.eye(len(bias_db))]):
        moved = bias_db + step * move
        yield np.maximum(moved - moved.max(), -_RANGE_DB)


def _spectrum_moves(network: Network, spectrum: Array, step: float) -> Iterator[Array]:
    spare, room = spectrum - network.spectrum_min, network.spectrum_max - spectrum
    for giver, taker in permutations(range(len(spectrum)), 2):
        if (amount := min(step * _SPECTRUM_PER_DB, spare[giver], room[taker])) > 0:
            moved = spectrum.copy()
            moved[[giver, taker]] += (-amount, amount)
            yield moved


def _climb(
    drops: _Drops,
    plan: Plan,
    moves: Callable[[Plan, float], Iterable[Plan]],
    steps: Iterable[float],
) -> Plan:
    """Take the best move of each size in turn, for as long as one improves the score."""
    best = drops.score(plan)
    for step in steps:
        while True:
            score, moved = max(((drops.score(p), p) for p in moves(plan, step)), key=lambda x: x[0])
            if score <= best + 1e-6 * abs(best):
                break
            best, plan = score, moved
    return plan


def _judge(fresh: _Drops, plan: Plan, baseline: Plan, objective: str, tuned_on: int) -> Tuning:
    """Compare two plans drop by drop, since the users of one drop are correlated."""
    chosen, ours = zip(*fresh.outcomes(plan), strict=True)
    theirs = [rates for _, rates in fresh.outcomes(baseline)]
    tiers = np.concatenate(chosen)
    users = np.bincount(tiers, minlength=len(plan[0]))
    sizes = np.array([len(rates) for rates in ours])
    gains = np.array(
        [fresh.utility(a) - fresh.utility(b) for a, b in zip(ours, theirs, strict=True)]
    )
    mean = np.average(gains, weights=sizes)
    spread = np.std((gains - mean) * sizes / sizes.mean(), ddof=1) / np.sqrt(len(gains))
    interval = mean + stdtrit(len(gains) - 1, 0.975) * spread * np.array([-1, 0, 1])
    rates, baseline_rates = np.concatenate(ours), np.concatenate(theirs)
    low, gain, high = np.expm1(interval) if fresh.fair else interval / baseline_rates.mean()
    return Tuning(
        objective=objective,
        tuning_drops=tuned_on,
        fresh_drops=len(gains),
        gain=float(gain),
        gain_ci95=(float(low), float(high)),
        mean_rate_mbps=float(rates.mean()),
        rate_median_mbps=float(np.median(rates)),
        ssaua_mean_rate_mbps=float(baseline_rates.mean()),
        ssaua_rate_median_mbps=float(np.median(baseline_rates)),
        association_share=tuple((users / len(tiers)).tolist()),
        rate_mbps=tuple(
            (np.bincount(tiers, rates, len(users)) / np.where(users, users, np.nan)).tolist()
        ),
    )
