"""Bandit learning."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from hetgame.game.dynamics.base import Dynamics, RuleContext, Unrest
from hetgame.game.dynamics.learners import Learners
from hetgame.game.local import LocalGame


class Bandit(Dynamics):
    """All move at once, knowing only the posted prices and the rates that they themselves got.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> game = hetgame.play(town, game="local", dynamics="bandit", pricing="none", max_rounds=100)
    >>> game.efficiency > 0.9
    True
    """

    name = "bandit"
    steps_users = False
    _network: object = None

    def restart(self, model: RuleContext) -> None:
        game = model.game
        network = (game.world.densities_per_km2.tolist(), game.spectrum.tolist())
        if model.round == 0:  # a rule may be used again for another model
            self.learners = Learners(len(game.spectrum), moving=game.users_move)
        elif self._network != network:
            self.learners.forgive()
        self._network = network
        self.learners.renew(np.array([user.unique_id for user in model.users]))

    def usual_rounds(self, model: RuleContext) -> int:
        return 300

    def play_round(self, model: RuleContext) -> None:
        game = cast(LocalGame, model.game)
        held = game.tiers()
        self.learners.observe(held, game.priced(game.rates()))
        chosen = self.learners.choose(held, game.costs, game.switching_cost, model.rng)
        game.adopt_all(np.where(model.population.free, chosen, held))

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if len(unrest.gains) > 2:
            yield "Users who see only their own rate keep trying other tiers, so they never rest."
            yield unrest.nearness
