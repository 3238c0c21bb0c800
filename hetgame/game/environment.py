"""The local game as a PettingZoo parallel environment. It needs the extra `rl`."""

import copy
from collections.abc import Mapping
from typing import Any, ClassVar, cast

import numpy as np
from gymnasium.spaces import Box, Discrete
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from hetgame.errors import InputError, require_choice
from hetgame.game.dynamics import Dynamics
from hetgame.game.local import LocalGame
from hetgame.game.mesa_base import Randomness
from hetgame.game.model import HetNetModel
from hetgame.game.result import GameResult
from hetgame.game.verdict.certificate import Certificate
from hetgame.options import MAX_ROUNDS, SEED
from hetgame.scenario import ScenarioSource, as_scenario

Observations = dict[str, NDArray[np.float32]]
Infos = dict[str, dict[str, Any]]
_MODEL_OPTIONS = ("method", "design", "pricing", "start", "switching_cost", "tolerance",
                  "redesign_delay")  # fmt: skip


class _Actions(Dynamics):
    """All users take, at once, the tiers that their learners chose."""

    name = "learners"
    tiers: NDArray[np.intp]

    def play_round(self, model: HetNetModel) -> None:
        cast(LocalGame, model.game).adopt_all(self.tiers)


class HetNetEnv(ParallelEnv):
    """An agent for each user of a drop who is free to move. An action is a tier's index.

    An observation has a 1 for the user's tier and a 0 for each other, then its own rate, then what
    each tier's surcharge costs it. With `observe="loads"`, the rate that it would get on each tier
    follows. The reward is its rate less the surcharge and any switching cost. All are in Mbit/s.

    `seed` picks the drop, which every episode keeps. An episode is truncated after `max_rounds`.
    The other options are those of `HetNetModel`.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "hetgame_local_v0", "render_modes": []}  # type: ignore[misc]
    render_mode = None

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        seed: Randomness = SEED.default,
        max_rounds: int = 300,
        observe: str = "own",
        **options: Any,
    ) -> None:
        for name in options:
            require_choice("parallel_env", name, _MODEL_OPTIONS)
        self._sees_loads = require_choice("observe", observe, ("own", "loads")) == "loads"
        if any(event.user_density_per_km2 for event in as_scenario(scenario).events):
            raise InputError("events: the user density cannot change, since the agents are fixed")
        self.max_rounds = MAX_ROUNDS.check(max_rounds) or 300
        self._first = HetNetModel(
            scenario, rng=seed, game="local", dynamics=_Actions(), max_rounds=max_rounds, **options
        )
        self.model, tiers = self._first, len(self._first.world.tiers)
        self._users = np.flatnonzero(self.model.population.free)
        self.possible_agents = [f"user_{user}" for user in self._users]
        self._user_of = dict(zip(self.possible_agents, self._users.tolist(), strict=True))
        self.agents: list[str] = []
        size = (2 + self._sees_loads) * tiers + 1
        self.observation_spaces = dict.fromkeys(self._user_of, Box(-np.inf, np.inf, (size,)))
        self.action_spaces = {agent: Discrete(tiers) for agent in self._user_of}

    def observation_space(self, agent: str) -> Box:
        """The same for all agents."""
        return cast(Box, self.observation_spaces[agent])

    def action_space(self, agent: str) -> Discrete:
        """One action a tier. Choosing a tier that has no station leaves the user where it is."""
        return cast(Discrete, self.action_spaces[agent])

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, Infos]:
        """Go back to round 0. The `seed` decides what is left to chance: which stations fail."""
        first, game = self._first, cast(LocalGame, self._first.game)
        rng = self.model.rng if seed is None else np.random.default_rng(SEED.check(seed))
        unchanging = (first.world, first.design, game.drop, game.links, game.optimum)
        self.model = copy.deepcopy(first, {id(part): part for part in unchanging})
        self.model.rng, self.agents = rng, list(self.possible_agents)
        return self._observations(), {agent: {} for agent in self.agents}

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[Observations, dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """Play a round. An agent that is given no action stays on its tier."""
        if not self.agents:
            raise InputError("no episode is running: call reset")
        model, game = self.model, cast(LocalGame, self.model.game)
        held = game.tiers()
        chosen = cast(_Actions, model.dynamics).tiers = held.copy()
        for agent, action in actions.items():
            if agent not in self._user_of or not self.action_spaces[agent].contains(action):
                raise InputError(
                    f"actions: give an agent's name a tier's index, not {agent!r}: {action!r}"
                )
            chosen[self._user_of[agent]] = action
        model.step()
        rewards = model.certificate.utilities - game.switching_cost * (game.tiers() != held)
        agents, over = self.possible_agents, model.round >= self.max_rounds
        if over:
            self.agents = []
        return (
            self._observations(),
            dict(zip(agents, rewards[self._users].tolist(), strict=True)),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, over),
            {agent: {} for agent in agents},
        )

    @property
    def certificate(self) -> Certificate:
        """What each user could still gain by deviating alone."""
        return self.model.certificate

    @property
    def efficiency(self) -> float | None:
        """The geometric mean rate over the highest that any choice of tiers gives."""
        return self.model.efficiency

    def result(self) -> GameResult:
        """The verdict on the users' present choices, with the episode's history."""
        return self.model.result()

    def _observations(self) -> Observations:
        game = cast(LocalGame, self.model.game)
        columns = [
            game.profile,
            self.model.rates_mbps(),
            np.nan_to_num(game.costs, posinf=game.rate_ceiling),
        ]
        if self._sees_loads:
            columns.append(game.prospects())
        rows = np.column_stack(columns)[self._users].astype(np.float32)
        return dict(zip(self.possible_agents, rows, strict=True))
