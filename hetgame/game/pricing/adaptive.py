"""Surcharges that are found by trial, in the game itself."""

from typing import TYPE_CHECKING

import numpy as np

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing
from hetgame.game.pricing.search import PriceSearch
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class AdaptivePricing(Pricing):
    """From zero, try new prices each time the users have come to rest, until they are on target.

    The operator sees only the shares. Tiers that the design leaves unused are closed. If the
    search ends without success, the best prices that it met stay posted.
    """

    name = "adaptive"
    slowdown = 3
    repeats = True
    patience = 30
    """The rounds after which shares that only go to and fro count as being at rest."""
    _lag = 0

    def prepare(self, model: "HetNetModel", design: Design) -> None:
        self._lag = model.dynamics.lag(design)

    def open(self, design: Design, precision: float) -> Array:
        self._target, self._tolerance = design.association_share, precision
        rates = np.array([tier.rate_mbps for tier in design.tiers])
        self.search = PriceSearch(self._target, rates, design.scenario.bandwidth_mhz)
        self._seen: list[Array] = []
        return self.search.prices

    @property
    def searching(self) -> bool:
        return not self.search.ended

    def settled(self, shares: Array) -> bool:
        return bool(self.search.ended) or self._miss(shares) <= self._tolerance

    def revise(self, surcharges: Array, shares: Array) -> Array:
        self._seen.append(shares)
        if self.settled(shares):
            self._seen = [shares]
        elif (rest := self._resting_shares()) is not None:
            self.search.tell(rest)
            self._seen = [shares]
        return self.search.prices

    def _miss(self, shares: Array) -> float:
        return float(np.abs(shares - self._target).max())

    def _resting_shares(self) -> Array | None:
        """Where the users have come to rest, if the latter half of their answer added little."""
        rounds, now = len(self._seen) - 1, self._seen[-1]
        if rounds <= self._lag:
            return None
        if np.abs(now - self._seen[-2]).max() <= 1e-4 * self._miss(now):
            return now
        if rounds > 3 and self.search.overshoots(self._seen[-4:]):
            return now  # to wait would only take the users further astray
        # Slow drifts hide behind quick ones, so a search that gets nowhere looks for longer.
        if rounds < 2 ** min(1 + self.search.fruitless // 6, 8):
            return None
        late = np.abs(now - self._seen[rounds // 2])
        if late.max() <= 0.25 * min(np.abs(now - self._seen[0]).max(), self._miss(now)):
            return now
        if rounds % self.patience == 0:
            half = np.array(self._seen[rounds // 2 :])
            if np.abs(np.diff(half, axis=0)).sum() > 3 * late.sum():
                return half.mean(axis=0)
        return None
