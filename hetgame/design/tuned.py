"""Spectrum and bias optimised on simulated drops of the scenario's own layout and radio."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count, permutations

import numpy as np

from hetgame import radio
from hetgame.design.caps import capped
from hetgame.design.exact import exact
from hetgame.design.fair import fair
from hetgame.design.result import Design, design_from_bias
from hetgame.design.ssaua import ssaua
from hetgame.design.trials import FIRST_DROP, NO_BIAS, Plan, Trials
from hetgame.radio.traffic.coupling import UNSETTLED
from hetgame.records import METHODS
from hetgame.results import Progress
from hetgame.theory import Array, Network

_USERS = 150_000  # to tune on, and as many again to judge on, within the limits on drops
_USERS_UNDER_TRAFFIC = 40_000  # each plan then needs its utilisations solved
_LEAST_DROPS = 8
_MOST_DROPS = 100
_STEPS_DB = (8, 4, 2, 1, 0.5, 0.25)
_ROUGH_STEPS = 2  # the first sizes are tried from every start, and the rest from the best
_STARTS = ("ssaua", "fair", NO_BIAS)
_LEAST_GAIN = 1e-6  # of the score, for a move to be taken
_SPECTRUM_PER_DB = 0.02
_RANGE_DB = 100  # a tier this far below the favourite is as good as unused


def tuned(
    scenario: radio.Placement, objective: str, seed: int, progress: Progress | None = None
) -> Design:
    """Pattern search from the biases of SSAUA, `fair` and max power; judged on fresh drops."""
    users = max(len(radio.draw_drop(scenario, seed, FIRST_DROP).users), 1)
    drops = _LEAST_DROPS
    if not scenario.identical_drops:
        enough = _USERS if scenario.traffic is None else _USERS_UNDER_TRAFFIC
        drops = int(np.clip(enough // users, _LEAST_DROPS, _MOST_DROPS))
    total = 2 * drops + len(_STARTS) * _ROUGH_STEPS + len(_STEPS_DB[_ROUGH_STEPS:])
    if _searches_split(scenario):
        total += len(_STEPS_DB)
    done = count(1)

    def tick() -> None:
        if progress:
            progress(next(done), total)

    numbers = range(FIRST_DROP, FIRST_DROP + 2 * drops)
    trials = Trials(scenario, objective, seed, numbers[:drops], tick, rough=True)
    analytic = [ssaua, fair]
    if METHODS["exact"].takes(len(scenario.tiers)):
        analytic.append(exact)
    rivals = {method.__name__: _plan_of(method(scenario)) for method in analytic}
    rivals[NO_BIAS] = trials.with_best_split(np.zeros(len(scenario.tiers)))
    if scenario.traffic is not None:  # a gain is stated over the best that no bias can do
        rivals[NO_BIAS] = _climb(trials, rivals[NO_BIAS], _other_splits, _STEPS_DB, lambda: None)
    plan = _search(trials, rivals, tick)
    tuned_on = len(trials.tables)
    del trials  # to make room for the fresh drops
    fresh = Trials(scenario, objective, seed, numbers[drops:], tick)
    tuning = fresh.judge(plan, rivals, tuned_on)

    doubts = []
    unbeaten = [rival.method for rival in tuning.rivals if rival.gain_ci95[0] <= 0]
    if len(scenario.tiers) == 1:
        doubts.append("With one tier there is no bias or split to tune; add a tier to design for.")
    elif unbeaten:
        doubts.append(f"Tuning shows no clear gain over {' or '.join(unbeaten)}.")
    if not fresh.settled:
        doubts.append(f"{UNSETTLED} That was so on drops that the tuned plan was judged on.")
    if scenario.identical_drops:
        doubts.append(
            "Files fix every position, so there are no fresh drops: tuning scored half of the "
            "users, and the gain is that of the other half."
        )
    design = design_from_bias(scenario, "tuned", plan[0], 10 ** (plan[1] / 10), tuple(doubts))
    return replace(design, tuning=tuning)


def _searches_split(scenario: radio.Placement) -> bool:
    """Without noise and traffic, the best split for a bias has a closed form."""
    return scenario.has_noise or scenario.traffic is not None


def _search(trials: Trials, rivals: dict[str, Plan], tick: Callable[[], None]) -> Plan:
    starts = (trials.with_best_split(rivals[name][1]) for name in _STARTS)
    rough = [_climb(trials, start, _refitted, _STEPS_DB[:_ROUGH_STEPS], tick) for start in starts]
    best_start = max([rivals["ssaua"], *rough], key=trials.score)
    plan = _climb(trials, best_start, _refitted, _STEPS_DB[_ROUGH_STEPS:], tick)
    if _searches_split(trials.scenario):
        plan = _climb(trials, plan, _other_splits_and_biases, _STEPS_DB, tick)
    return plan


def _climb(
    trials: Trials,
    plan: Plan,
    moves: Callable[[Trials, Plan, float], Iterable[Plan]],
    steps: Iterable[float],
    tick: Callable[[], None],
) -> Plan:
    """Take the best move of each size in turn, for as long as one improves the score."""
    for step in steps:
        while True:
            moved = max(moves(trials, plan, step), key=trials.score, default=plan)
            best = trials.score(plan)
            if trials.score(moved) <= best + _LEAST_GAIN * abs(best):
                break
            plan = moved
        tick()
    return plan


def _refitted(trials: Trials, plan: Plan, step: float) -> Iterator[Plan]:
    for bias_db in _bias_moves(plan[1], step, trials.scenario.max_bias_db):
        yield trials.with_best_split(bias_db)


def _other_splits(trials: Trials, plan: Plan, step: float) -> Iterator[Plan]:
    for split in _spectrum_moves(trials.network, plan[0], step):
        yield split, plan[1]


def _other_splits_and_biases(trials: Trials, plan: Plan, step: float) -> Iterator[Plan]:
    yield from _other_splits(trials, plan, step)
    for bias_db in _bias_moves(plan[1], step, trials.scenario.max_bias_db):
        yield plan[0], bias_db


def _plan_of(design: Design) -> Plan:
    bias_db = np.array([tier.bias_db for tier in design.tiers])
    return design.spectrum_share, np.maximum(bias_db - bias_db.max(), -_RANGE_DB)


def _bias_moves(bias_db: Array, step: float, caps_db: Array) -> Iterator[Array]:
    for move in np.vstack([np.eye(len(bias_db)), -np.eye(len(bias_db))]):
        moved = capped(bias_db + step * move, caps_db)
        yield np.maximum(moved - moved.max(), -_RANGE_DB)


def _spectrum_moves(network: Network, spectrum: Array, step: float) -> Iterator[Array]:
    spare = spectrum - network.spectrum_min
    room = network.spectrum_max - spectrum
    band = network.band_of_tier
    for giver, taker in permutations(range(band.max() + 1), 2):
        amount = min(step * _SPECTRUM_PER_DB, spare[band == giver][0], room[band == taker][0])
        if amount > 0:
            moved = spectrum.copy()
            moved[band == giver] -= amount
            moved[band == taker] += amount
            yield moved
