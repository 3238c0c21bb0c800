"""A plan in the making, on the few drops that the search keeps, and what a remedy would add."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hetgame import radio
from hetgame.improvement.remedies import Remedy
from hetgame.radio.refits import RefittedDrop
from hetgame.theory import Array

_LEAST_RATE = 0.005  # of the target; a user who is refused counts as one with so little
_CONTENT_RATE = 2  # times the target; well above it, a higher rate is worth little more
_STEEPNESS = 3
_TARGET_WORTH = 4  # as much as the logarithm gives from a hundredth of the target up to it


def worth(served: radio.ServedDrop, target_mbps: float) -> float:
    """What the search raises: Σ ln(r/(r + 2)) + 4r³/(1 + r³), for each rate r over the target.

    The second term is the share at the target, smoothed. By itself it would not mind a user who is
    starved or refused, nor see any way out of a deep overload, so the first follows the logarithm
    of a low rate. Both level off, so users who are well served draw no money.
    """
    rate = np.maximum(served.rates.mbps[served.drop.sampled] / target_mbps, _LEAST_RATE)
    fairness = np.log(rate / (rate + _CONTENT_RATE))
    at_target = rate**_STEEPNESS / (1 + rate**_STEEPNESS)
    return float((fairness + _TARGET_WORTH * at_target).sum())


def head_counts(served: radio.ServedDrop, target_mbps: float) -> tuple[int, int]:
    """How many of the sampled users get the target, and how many are admitted."""
    return int((served.rates.mbps[served.counted] >= target_mbps).sum()), len(served.counted)


def places_short_km(served: radio.ServedDrop, target_mbps: float) -> Array:
    """Those of the sampled users who get less than the target, or are refused."""
    return served.drop.users[served.drop.sampled & (served.rates.mbps < target_mbps)]


class Prospect(NamedTuple):
    """What a remedy adds: its `gain` in worth for each drop, and the users `admitted` in all."""

    gain: float
    admitted: int


class PlanDraft:
    """Some `remedies`, and the `drops` after them."""

    def __init__(
        self, remedies: tuple[Remedy, ...], drops: Sequence[RefittedDrop], target_mbps: float
    ) -> None:
        self.remedies = remedies
        self.drops = drops
        self.target_mbps = target_mbps
        self.cost = sum(remedy.cost for remedy in remedies)
        counts = np.sum([head_counts(drop.served, target_mbps) for drop in drops], axis=0)
        self.at_target, self.admitted = counts.tolist()
        self.share = self.at_target / max(self.admitted, 1)

    @cached_property
    def worth(self) -> float:
        """Over all drops."""
        return sum(worth(drop.served, self.target_mbps) for drop in self.drops)

    def with_also(self, remedy: Remedy) -> "PlanDraft":
        """The draft with one more remedy."""
        drops = [drop.after(remedy.refit) for drop in self.drops]
        return PlanDraft((*self.remedies, remedy), drops, self.target_mbps)

    def without(self, remedy: Remedy) -> "PlanDraft":
        """The draft with one of its remedies undone."""
        drops = [drop.after(remedy.refit.undone) for drop in self.drops]
        left = tuple(each for each in self.remedies if each is not remedy)
        return PlanDraft(left, drops, self.target_mbps)

    def prospect(self, remedy: Remedy, drops: int, rounds: int) -> Prospect:
        """By a look of so many `rounds` at the first `drops`.

        The gain is the mean less its standard error, since of many remedies the luckiest would win.
        """
        gains = []
        admitted = 0
        for drop in self.drops[:drops]:
            before, after = drop.look_at(remedy.refit, rounds)
            gains.append(worth(after, self.target_mbps) - worth(before, self.target_mbps))
            admitted += len(after.counted) - len(before.counted)
        error = np.std(gains, ddof=1) / np.sqrt(len(gains)) if len(gains) > 2 else 0.0
        return Prospect(float(np.mean(gains) - error), admitted)
