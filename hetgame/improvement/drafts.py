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


class Worth(NamedTuple):
    """What the search raises: Σ ln(r/(r + 2)) + w r³/(1 + r³), for each rate r over the target.

    The first term follows the logarithm of a low rate, so it minds a user who is starved or
    refused, and sees the way out of a deep overload. The second is the share at the target,
    smoothed, at the `weight` w. Both level off, so users who are well served draw no money.
    """

    target_mbps: float
    weight: float = 0.0

    def of(self, served: radio.ServedDrop) -> float:
        """The sum over a drop's sampled users."""
        rate = np.maximum(served.rates.mbps[served.drop.sampled] / self.target_mbps, _LEAST_RATE)
        fairness = np.log(rate / (rate + _CONTENT_RATE))
        at_target = rate**_STEEPNESS / (1 + rate**_STEEPNESS)
        return float((fairness + self.weight * at_target).sum())


def head_counts(served: radio.ServedDrop, target_mbps: float) -> tuple[int, int]:
    """How many of the sampled users get the target, and how many are admitted."""
    return int((served.rates.mbps[served.counted] >= target_mbps).sum()), len(served.counted)


def places_short_km(served: radio.ServedDrop, target_mbps: float) -> Array:
    """Those of the sampled users who get less than the target, or are refused."""
    return served.drop.users[served.drop.sampled & (served.rates.mbps < target_mbps)]


class Prospect(NamedTuple):
    """What a remedy adds: its `gain` in worth for each drop, its `share`, and users `admitted`."""

    gain: float
    share: float
    admitted: int


class PlanDraft:
    """Some `remedies`, and the `drops` after them."""

    def __init__(
        self, remedies: tuple[Remedy, ...], drops: Sequence[RefittedDrop], worth: Worth
    ) -> None:
        self.remedies = remedies
        self.drops = drops
        self._worth = worth
        self.cost = sum(remedy.cost for remedy in remedies)
        counts = np.sum([head_counts(drop.served, worth.target_mbps) for drop in drops], axis=0)
        self.at_target, self.admitted = counts.tolist()
        self.share = self.at_target / max(self.admitted, 1)

    @cached_property
    def worth(self) -> float:
        """Over all drops."""
        return sum(self._worth.of(drop.served) for drop in self.drops)

    def with_also(self, remedy: Remedy) -> "PlanDraft":
        """The draft with one more remedy."""
        drops = [drop.after(remedy.refit) for drop in self.drops]
        return PlanDraft((*self.remedies, remedy), drops, self._worth)

    def without(self, remedy: Remedy) -> "PlanDraft":
        """The draft with one of its remedies undone."""
        drops = [drop.after(remedy.refit.undone) for drop in self.drops]
        left = tuple(each for each in self.remedies if each is not remedy)
        return PlanDraft(left, drops, self._worth)

    def prospect(self, remedy: Remedy, drops: int, rounds: int) -> Prospect:
        """By a look of so many `rounds` at the first `drops`.

        The gain is the mean less its standard error, since of many remedies the luckiest would win.
        """
        gains = []
        added = np.zeros(2, int)
        for drop in self.drops[:drops]:
            before, after = drop.look_at(remedy.refit, rounds)
            gains.append(self._worth.of(after) - self._worth.of(before))
            added += head_counts(after, self._worth.target_mbps)
            added -= head_counts(before, self._worth.target_mbps)
        error = np.std(gains, ddof=1) / np.sqrt(len(gains)) if len(gains) > 2 else 0.0
        at_target, admitted = added.tolist()
        share = at_target / max(self.admitted, 1) * len(self.drops) / len(gains)
        return Prospect(float(np.mean(gains) - error), share, admitted)
