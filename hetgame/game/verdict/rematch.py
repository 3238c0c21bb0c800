"""A logged game, played again without agents under another pricing policy.

The start, the rule, the order of turns, the chance and all changes are the game's own. So prices
that change no choice give the game's own outcome, to the last digit.
"""

import copy
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from hetgame.game.dynamics import Dynamics
from hetgame.game.optimum import geometric_mean
from hetgame.game.pricing import Pricing
from hetgame.game.traffic import TrafficGame
from hetgame.game.traffic.best_found import BestFound
from hetgame.game.verdict.certificate import certify
from hetgame.game.verdict.logbook import Chance, Logbook, Scene


@dataclass(frozen=True)
class Ending:
    """The geometric mean rate at which a rematch ends, and whether its users are at rest."""

    geometric_mean_mbps: float
    at_rest: bool


@dataclass(frozen=True, eq=False)
class _Turns:
    """Stands in for a model's `movers`, as far as the built-in rules use them."""

    game: TrafficGame
    users: NDArray[np.intp]
    chance: Chance

    def do(self, method: str) -> None:
        self.game.turns_as_shown(self.users)

    def shuffle_do(self, method: str) -> None:
        self.game.turns_as_shown(self.chance.permutation(self.users))


class Rematch:
    """It stands in for the model, towards the `rule` and the `pricing`, which posts no surcharges.

    If it `counts_as_found`, the game's best association found takes its rounds into account.
    Once it has played on after the game's end it `is_ahead`, and can follow the game no further.
    """

    def __init__(
        self, logbook: Logbook, rule: Dynamics, pricing: Pricing, counts_as_found: bool
    ) -> None:
        self.logbook = logbook
        self.dynamics = copy.deepcopy(rule)
        self.pricing = pricing
        self.round = 0
        self.is_ahead = False
        self.game = logbook.opening.game.copy()
        self._counts_as_found = counts_as_found
        self._is_redesigned = False
        self._model = cast(Any, self)
        self._take_over(logbook.opening)
        self.game.charge_airtime(None)
        self._open_prices()

    @property
    def allowance(self) -> int:
        """The rounds that a game of this rule and this policy usually gets after a change."""
        return self.pricing.allowance(self.dynamics.usual_rounds(self._model))

    def catch_up(self) -> None:
        """Play the logged rounds that are still to be played, and enter the present scene."""
        for scene, chance in self.logbook.rounds[self.round :]:
            self._play_round(scene, chance.copy())
        self._enter(self.logbook.scene)

    def play_on(self, most_rounds: int, chance: Chance, tolerance: float) -> None:
        """Play further rounds, until the users and the prices are at rest."""
        for _ in range(most_rounds):
            if self.pricing.settled(self.game.shares()) and self._is_at_rest(tolerance):
                return
            self.is_ahead = True
            self._play_round(self._scene, chance)

    def ending(self, tolerance: float) -> Ending:
        """Where it stands."""
        admitted = self.game.service.admitted
        return Ending(geometric_mean(self._rates()[admitted]), self._is_at_rest(tolerance))

    def _is_at_rest(self, tolerance: float) -> bool:
        return not certify(self.game, self.population.free, tolerance).restless

    def _rates(self) -> NDArray[np.float64]:
        rates = self.game.rates()
        if self._counts_as_found and isinstance(self._scene.optimum, BestFound):
            self._scene.optimum.shown(rates)
        return rates

    def _play_round(self, scene: Scene, chance: Chance) -> None:
        self._enter(scene)
        self.round += 1
        if not self._is_redesigned:  # which takes the operator's turn
            self.pricing.revise(np.zeros(len(self.game.spectrum)), self.game.shares())
        self._is_redesigned = False
        self.game.charge_airtime(self.pricing.airtime_prices)
        self.game.show(None)
        self.rng = chance.rng
        self.movers = _Turns(self.game, np.flatnonzero(self.population.free), chance)
        self.dynamics.play_round(self._model)
        self._rates()

    def _enter(self, scene: Scene) -> None:
        """Take these users, on the tiers that they have chosen here, into another scene."""
        before = self._scene
        if scene is before:
            return
        tiers = self._tiers_in(scene)
        vars(self.game).update(vars(scene.game.copy()))  # the policy knows this very object
        self.game.adopt_all(tiers)
        self._take_over(scene)
        self.game.charge_airtime(self.pricing.airtime_prices)
        if scene.operator.aim is not before.operator.aim:
            self._open_prices()
            self._is_redesigned = True
        self.dynamics.restart(self._model)

    def _tiers_in(self, scene: Scene) -> NDArray[np.intp]:
        """Newcomers, and users who were placed by hand, are where the game has them."""
        game = scene.game
        kept = self.game.tiers()[np.isin(self._scene.ids, scene.ids)]
        tiers = np.append(kept, game.tiers()[len(kept) :])
        stranded = game.empty_tiers()[tiers]
        if stranded.any():
            tiers[stranded] = game.tiers_under(np.ones(len(game.spectrum)))[stranded]
        return np.where(np.isin(scene.ids, list(scene.placed)), game.tiers(), tiers)

    def _take_over(self, scene: Scene) -> None:
        self._scene = scene
        self.population = scene.population
        self.users = scene.users
        self.operator = scene.operator
        self.game.costs = np.zeros(self.game.felt_prices.shape)

    def _open_prices(self) -> None:
        self.pricing.prepare(self._model, self.operator.aim)
        self.pricing.open(self.operator.aim, self.game.precision)
        self.game.charge_airtime(self.pricing.airtime_prices)
