"""Prices on airtime, which charge each user for the harm that it does to the others."""

import numpy as np

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing, PricingContext
from hetgame.game.traffic import TrafficGame
from hetgame.radio.traffic.airtime import REVISIONS, revised_prices
from hetgame.theory import Array

_REVISIONS_FOR_LEARNERS = 300  # whose first rounds are mostly trials
_ROUNDS_TO_REST = 30  # once the prices stay; in a large city a few users may never do


class AirtimePricing(Pricing):
    """Each cell's price follows the harm that its airtime does to the sum of all log throughputs.

    The prices aim at the geometric mean, and not at the design's shares. They start from zero, go a
    part of the way to the harm in each of 30 rounds, and then stay, so that users can come to rest.
    A change of the world starts the 30 rounds again. Learners get 300. For users who move, the
    prices never stay.

    >>> town = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
    >>> game = hetgame.play(town, method="max-power", pricing="airtime")
    >>> game.geometric_mean_mbps > game.unpriced_geometric_mean_mbps
    True
    """

    name = "airtime"
    repeats = True
    _game: TrafficGame | None = None

    def prepare(self, model: PricingContext, design: Design) -> None:
        game = model.game
        assert isinstance(game, TrafficGame)
        self._most_revisions = REVISIONS if model.dynamics.steps_users else _REVISIONS_FOR_LEARNERS
        if len(game.spectrum) == 1:  # users have no choice
            self._most_revisions = 0
        if game is not self._game or not game.airtime_prices.any():
            self._game = game
            self._prices = np.zeros(game.links.cell_count)
            self._by_tier = np.zeros(len(game.spectrum))

    def allowance(self, usual_rounds: int) -> int:
        assert self._game is not None
        if self._game.users_move:
            return usual_rounds
        return self._most_revisions + _ROUNDS_TO_REST

    def open(self, design: Design, precision: float) -> Array:
        self._revisions = 0
        return np.zeros(len(design.tiers))

    @property
    def airtime_prices(self) -> Array:
        assert self._game is not None
        links = self._game.links
        if len(self._prices) != links.cell_count:  # stations have failed, and cells are renumbered
            self._prices = self._by_tier[links.tier_of_cell]
        return self._prices

    def settled(self, shares: Array) -> bool:
        assert self._game is not None
        return self._revisions >= self._most_revisions and not self._game.users_move

    def revise(self, surcharges: Array, shares: Array) -> Array:
        assert self._game is not None
        if not self.settled(shares):
            harm = self.harm(self._game)
            self._prices = revised_prices(self.airtime_prices, harm, self._revisions)
            self._by_tier = self._game.by_tier(self._prices)
            self._revisions += 1
        return surcharges

    def harm(self, game: TrafficGame) -> Array:
        """The prices that the users' present tiers call for, by cell."""
        return game.outcome.harm.total


class TierAirtimePricing(AirtimePricing):
    """The same with one price for each tier: the mean of its cells' harm, over its airtime.

    >>> town = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
    >>> model = hetgame.HetNetModel(town, method="max-power", pricing="airtime-tier")
    >>> model.step()
    >>> len(set(model.game.airtime_prices))
    3
    """

    name = "airtime-tier"
    repeats = True

    def harm(self, game: TrafficGame) -> Array:
        return game.by_tier(super().harm(game))[game.links.tier_of_cell]
