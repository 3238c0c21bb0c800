"""Bandit learning."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import numpy as np

from hetgame.game.dynamics.base import Dynamics, Unrest
from hetgame.game.dynamics.learners import Learners

if TYPE_CHECKING:
    from hetgame.game.local import LocalGame
    from hetgame.game.model import HetNetModel


class Bandit(Dynamics):
    """All move at once, knowing only the posted prices and the rates that they themselves got."""

    name = "bandit"
    _network: object = None

    def restart(self, model: "HetNetModel") -> None:
        users = np.array([user.unique_id for user in model.users])
        network = (model.world.densities_per_km2.tolist(), model.game.spectrum.tolist())
        if model.round == 0:  # a rule may be used again for another model
            self.learners = Learners(len(model.surcharges))
        elif self._network != network:
            self.learners.forgive()
        self._network = network
        self.learners.renew(users)

    def usual_rounds(self, model: "HetNetModel") -> int:
        return 300

    def play_round(self, model: "HetNetModel") -> None:
        game = cast("LocalGame", model.game)
        held, costs = game.tiers(), game.costs
        costs[np.outer(model.population.sensitivity > 0, np.isinf(model.surcharges))] = np.inf
        self.learners.observe(held, game.rates())
        chosen = self.learners.choose(held, costs, game.switching_cost, model.rng)
        game.adopt_all(np.where(model.population.free, chosen, held))

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if len(unrest.gains) > 2:
            yield "Users who see only their own rate keep trying other tiers, so they never rest."
            yield unrest.nearness
