"""Surcharges that are found by trial, in the game itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hetgame.design import Design
from hetgame.game.base_game import Game
from hetgame.game.pricing.base import Pricing, PricingContext
from hetgame.game.pricing.search import PriceSearch
from hetgame.game.pricing.tracking import tracked
from hetgame.scenario import Scenario
from hetgame.theory import Array
from hetgame.wording import points

_STILL = 1e-4  # shares stand still if a round moves them by this part of their miss
_NEARLY_DONE = 0.25  # the most that the latter half of the users' answer may add to it
_ROUNDS_PAST_TARGET = 4  # in which shares must keep running away, for a trial to be cut short
_TRIES_TO_DOUBLE = 6  # fruitless tries, after which the operator waits twice as long
_MOST_DOUBLINGS = 8
_TO_AND_FRO = 3  # shares that travel this many times their net move are going nowhere


@dataclass(frozen=True, eq=False)
class _PriceTrial:
    """Some prices, and the biases that the users of `world` held under them."""

    prices: Array
    biases: Array
    world: Scenario


class AdaptivePricing(Pricing):
    """From zero, try new prices each time the users have come to rest, until they are on target.

    The search sees only the shares. Tiers that the design leaves unused are closed.

    Trials leave a mark: a user who is indifferent, or whom switching costs too much, stays where a
    trial pushed it. So a search that fails is undone. Its best prices, and then no prices at all,
    get a last trial, with the users back on the choices that they made before the other trials.
    Whichever leaves the shares nearer to the design stays posted.

    Users who move never come to rest. Their prices follow the shares a little in every round.

    >>> game = hetgame.play("paper", pricing="adaptive", agents=100)
    >>> found = [tier.surcharge for tier in game.tiers]
    >>> np.allclose(found, hetgame.solve("paper").surcharge, atol=1e-3)
    True
    """

    name = "adaptive"
    slowdown = 3
    repeats = True
    patience = 30
    """The rounds after which shares that only go to and fro count as being at rest."""
    _lag = 0
    _game: Game | None = None
    _tracked: Design | None = None  # the design that the prices follow, where users move

    def prepare(self, model: PricingContext, design: Design) -> None:
        self._lag = model.dynamics.lag(design)
        self._game = model.game
        self._tracked = design if model.game.users_move else None
        self.slowdown = type(self).slowdown if self._tracked is None else 1

    def open(self, design: Design, precision: float) -> Array:
        self._target = design.association_share
        self._tolerance = precision
        rates = np.array([tier.rate_mbps for tier in design.tiers])
        self.search = PriceSearch(self._target, rates, design.scenario.bandwidth_mhz)
        self._prices = self.search.prices
        self._seen: list[Array] = []  # the shares in each round under these prices
        self._unpriced: _PriceTrial | None = None
        self._unpriced_miss: float | None = None  # once the users have answered no prices
        self._best: _PriceTrial | None = None
        self._last_trials: list[_PriceTrial] = []  # the one under way comes first
        self._outcomes: list[tuple[float, _PriceTrial]] = []  # of last trials, each with its miss
        self._last_trial_won = False
        return self._prices

    @property
    def searching(self) -> bool:
        return not self.search.ended

    def settled(self, shares: Array) -> bool:
        if self._tracked is not None:
            return False
        given_up = bool(self.search.ended) and not self._last_trials
        return given_up or self._miss(shares) <= self._tolerance

    def revise(self, surcharges: Array, shares: Array) -> Array:
        if self._tracked is not None and self._game is not None:
            return tracked(surcharges, shares, self._game.aim(self._tracked))
        if self._unpriced is None:
            self._unpriced = self._as_users_stand(np.zeros(len(shares)))
        self._seen.append(shares)
        if self.settled(shares):
            self._seen = [shares]
        elif self._last_trials:
            self._follow_last_trial()
        else:
            self._follow_search()
        return self._prices

    def remarks(self, shares: Array) -> Iterator[str]:
        if self._tracked is not None:
            return
        search = self.search
        if search.ended == "no choice":
            yield "Only one tier is open, so there is no price to try."
        elif search.ended:
            sets = "1 set" if search.tries == 1 else f"{search.tries} sets"
            reasons = {
                "balanced": "the open tiers already divide their users as designed",
                "unmoved": "even prices far above any rate did not bring the users over",
                "stalled": f"the last {search.fruitless} brought the shares hardly nearer",
            }
            yield f"The operator stopped after {sets} of prices, because {reasons[search.ended]}."
            if self._outcomes and not self._last_trials:
                yield self._what_stays()
        if not self.settled(shares):
            yield self._what_is_on_trial()

    def _what_is_on_trial(self) -> str:
        advice = "The search needs more rounds."
        if not self._prices[np.isfinite(self._prices)].any():
            return f"The operator is in the middle of a trial without prices. {advice}"
        sentence = (
            "The prices posted are only the operator's latest trial, and may be worse than none"
        )
        if self._unpriced_miss is not None:
            sentence += f"; without prices the shares missed by {points(self._unpriced_miss)}"
        return f"{sentence}. {advice}"

    def _what_stays(self) -> str:
        undone = "It put the users back where they were before"
        if self._last_trial_won:
            return f"None of them did better than no prices. {undone} its trials, and posts none."
        unpriced_miss, _ = self._outcomes[-1]
        return (
            f"{undone} its later trials, and the best prices stay posted; without prices the "
            f"shares missed by {points(unpriced_miss)}."
        )

    def _miss(self, shares: Array) -> float:
        return _gap(shares, self._target)

    def _follow_search(self) -> None:
        """Once the users have answered the prices on trial, go on to the next."""
        shares = self._resting_shares()
        if shares is None:
            return
        tried = self._prices
        self.search.tell(shares)
        if self.search.best is tried:
            self._best = self._as_users_stand(tried)
        if self.search.tries == 1 and not tried.any():
            self._unpriced = self._best
            self._unpriced_miss = self._miss(shares)
        self._prices = self.search.prices
        self._seen = self._seen[-1:]
        if self.search.ended and self._best and self._unpriced:
            self._last_trials = [self._best]
            if self._unpriced is not self._best:
                self._last_trials.append(self._unpriced)
            self._go_back_to(self._best)

    def _follow_last_trial(self) -> None:
        """Once the users are wholly at rest, go on to the next last trial, or back to the best."""
        rounds = len(self._seen) - 1
        if not self._shares_stand_still() and rounds < self._lag + self.patience:
            return
        self._last_trials.pop(0)
        outcome = self._as_users_stand(self._prices)
        assert outcome is not None
        self._outcomes.append((self._miss(self._seen[-1]), outcome))
        if self._last_trials:
            self._go_back_to(self._last_trials[0])
            return
        # A tie goes to the later trial, which is the one without prices.
        _, nearest = min(reversed(self._outcomes), key=lambda pair: pair[0])
        self._last_trial_won = nearest is outcome
        if not self._last_trial_won:
            self._go_back_to(nearest)

    def _as_users_stand(self, prices: Array) -> _PriceTrial | None:
        """The users' present choices, to come back to; None if `prepare` was never called."""
        if self._game is None:
            return None
        return _PriceTrial(prices, self._game.biases(slice(None)), self._game.world)

    def _go_back_to(self, trial: _PriceTrial) -> None:
        game = self._game
        assert game is not None
        # After a crowd or a failure these are other users, and a new design is on its way.
        if trial.world == game.world and len(trial.biases) == len(game.sampled):
            game.place(trial.biases, slice(None))
        self._prices = trial.prices
        self._seen = [game.shares()]

    def _shares_stand_still(self) -> bool:
        rounds = len(self._seen) - 1
        now = self._seen[-1]
        return rounds > self._lag and _gap(now, self._seen[-2]) <= _STILL * self._miss(now)

    def _resting_shares(self) -> Array | None:
        """Where the users have come to rest, if the latter half of their answer added little."""
        rounds = len(self._seen) - 1
        now = self._seen[-1]
        if rounds <= self._lag:
            return None
        if self._shares_stand_still():
            return now
        recent = self._seen[-_ROUNDS_PAST_TARGET:]
        if rounds >= _ROUNDS_PAST_TARGET and self.search.overshoots(recent):
            return now  # to wait would only take the users further astray
        # Slow drifts hide behind quick ones, so a search that gets nowhere looks for longer.
        doublings = min(1 + self.search.fruitless // _TRIES_TO_DOUBLE, _MOST_DOUBLINGS)
        if rounds < 2**doublings:
            return None
        late_move = np.abs(now - self._seen[rounds // 2])
        whole_move = _gap(now, self._seen[0])
        if late_move.max() <= _NEARLY_DONE * min(whole_move, self._miss(now)):
            return now
        if rounds % self.patience == 0:
            latter_half = np.array(self._seen[rounds // 2 :])
            travelled = np.abs(np.diff(latter_half, axis=0)).sum()
            if travelled > _TO_AND_FRO * late_move.sum():
                return latter_half.mean(axis=0)
        return None


def _gap(shares: Array, others: Array) -> float:
    return float(np.abs(shares - others).max())
