"""The local game as a PettingZoo parallel environment. It needs the extra `rl`."""

import copy
from collections.abc import Mapping
from typing import Any, ClassVar, cast

import numpy as np
from gymnasium.spaces import Box, Discrete
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from hetgame.errors import InputError, require_choice
from hetgame.game.dynamics import Dynamics, RuleContext
from hetgame.game.local import LocalGame
from hetgame.game.mesa_base import Randomness
from hetgame.game.model import HetNetModel
from hetgame.game.result import GameResult
from hetgame.game.traffic import TrafficGame
from hetgame.game.verdict.certificate import Certificate
from hetgame.options import MAX_ROUNDS, SEED
from hetgame.radio import on_own_tier
from hetgame.scenario import ScenarioSource, as_scenario
from hetgame.theory import Array

Observations = dict[str, NDArray[np.float32]]
Infos = dict[str, dict[str, Any]]
USUAL_EPISODE = 300
_MODEL_OPTIONS = ("method", "design", "pricing", "start", "switching_cost", "tolerance",
                  "redesign_delay", "movement")  # fmt: skip


class _Actions(Dynamics):
    """All users take, at once, the tiers that their learners chose, if those are open."""

    name = "learners"
    steps_users = False
    tiers: NDArray[np.intp]

    def play_round(self, model: RuleContext) -> None:
        game = cast(LocalGame, model.game)
        is_open = np.isfinite(game.costs)
        tiers = np.where(on_own_tier(is_open, self.tiers), self.tiers, game.tiers())
        must_leave = model.population.free & ~on_own_tier(is_open, tiers)
        if must_leave.any():
            strongest_open = game.tiers_under(is_open.astype(float))
            tiers = np.where(must_leave, strongest_open, tiers)
        game.adopt_all(tiers)


class HetNetEnv(ParallelEnv):
    """An agent for each user of a drop who is free to move. An action is a tier's index.

    An observation has a 1 for the user's tier and a 0 for each other, then its own rate, then what
    each tier's surcharge costs it. With `observe="loads"`, the rate that it would get on each tier
    follows. The reward is its rate less the surcharge and any switching cost. All are in Mbit/s.

    Under traffic the reward is also less what its airtime costs, and an observation ends with the
    price of airtime to this user on each tier, in log rate. A user who is refused has no rate.

    With `[mobility]`, users move before their actions take effect, and an observation ends with the
    user's speed in km/h. A handover takes its whole cost from that round's reward.

    An agent cannot take a tier that is closed or has no station. Its info has an `action_mask` with
    a 0 for such a tier. Learners need finite inputs, so the observation marks that tier's cost with
    `game.rate_ceiling`, which nobody ever pays.

    `seed` picks the drop, which every episode keeps. An episode is truncated after `max_rounds`.
    The other options are those of `HetNetModel`.

    >>> env = HetNetEnv(hetgame.load_scenario("paper", {"area.side_km": 2}), pricing=[np.inf, 0, 0])
    >>> observations, infos = env.reset()
    >>> infos["user_0"]["action_mask"]
    array([0, 1, 1], dtype=int8)
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "hetgame_local_v0", "render_modes": []}  # type: ignore[misc]
    render_mode = None

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        seed: Randomness = SEED.default,
        max_rounds: int = USUAL_EPISODE,
        observe: str = "own",
        **options: Any,
    ) -> None:
        for name in options:
            require_choice("parallel_env", name, _MODEL_OPTIONS)
        self._sees_loads = require_choice("observe", observe, ("own", "loads")) == "loads"
        if any(event.user_density_per_km2 for event in as_scenario(scenario).events):
            raise InputError("events: the user density cannot change, since the agents are fixed")
        self.max_rounds = MAX_ROUNDS.check(max_rounds) or USUAL_EPISODE
        self._first = HetNetModel(
            scenario, rng=seed, game="local", dynamics=_Actions(), max_rounds=max_rounds, **options
        )
        self.model = self._first
        tiers = len(self.model.world.tiers)
        self._users = np.flatnonzero(self.model.population.free)
        self.possible_agents = [f"user_{user}" for user in self._users]
        self._user_of = dict(zip(self.possible_agents, self._users.tolist(), strict=True))
        self.agents: list[str] = []
        size = 2 * tiers + 1
        if self._sees_loads:
            size += tiers
        if self.model.world.traffic is not None:
            size += tiers
        if self.model.motion:
            size += 1
        self.observation_spaces = dict.fromkeys(self._user_of, Box(-np.inf, np.inf, (size,)))
        self.action_spaces = {agent: Discrete(tiers) for agent in self._user_of}

    def observation_space(self, agent: str) -> Box:
        """The same for all agents."""
        return cast(Box, self.observation_spaces[agent])

    def action_space(self, agent: str) -> Discrete:
        """One action a tier. Choosing a tier that is closed or has no station is no action."""
        return cast(Discrete, self.action_spaces[agent])

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, Infos]:
        """Go back to round 0. The `seed` decides what is left to chance: failures and paths."""
        first = self._first
        game = cast(LocalGame, first.game)
        rng = self.model.rng if seed is None else np.random.default_rng(SEED.check(seed))
        unchanging = (first.world, first.design, game.drop, game.links, game.service, game.optimum)
        self.model = copy.deepcopy(first, {id(part): part for part in unchanging})
        self.model.rng = rng
        if self.model.motion:
            self.model.motion.rng = rng
        self.agents = list(self.possible_agents)
        return self._observations(), self._infos()

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[Observations, dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """Play a round. An agent that is given no action stays on its tier.

        If that tier is closed, the agent moves to the strongest open one instead.
        """
        if not self.agents:
            raise InputError("no episode is running: call reset")
        model = self.model
        game = cast(LocalGame, model.game)
        held = game.tiers()
        chosen = held.copy()
        for agent, action in actions.items():
            if agent not in self._user_of or not self.action_spaces[agent].contains(action):
                raise InputError(
                    f"actions: give an agent's name a tier's index, not {agent!r}: {action!r}"
                )
            chosen[self._user_of[agent]] = action
        cast(_Actions, model.dynamics).tiers = chosen
        model.step()
        switching = np.where(game.tiers() != held, game.switching_cost, 0)
        rewards = model.certificate.utilities - switching
        if model.motion:
            settings = model.motion.settings
            lost_mbps = settings.handover_cost_mbit / settings.round_s
            rewards += on_own_tier(self._weighed_handovers(), game.tiers())
            rewards -= np.where(model.motion.handed_over, lost_mbps, 0)
        agents = self.possible_agents
        over = model.round >= self.max_rounds
        if over:
            self.agents = []
        return (
            self._observations(),
            dict(zip(agents, rewards[self._users].tolist(), strict=True)),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, over),
            self._infos(),
        )

    @property
    def certificate(self) -> Certificate:
        """What each user could still gain by deviating alone."""
        return self.model.certificate

    @property
    def efficiency(self) -> float | None:
        """The geometric mean rate over the best choice of tiers'; under traffic, the best found."""
        return self.model.efficiency

    def result(self) -> GameResult:
        """The verdict on the users' present choices, with the episode's history."""
        return self.model.result()

    def _weighed_handovers(self) -> Array:
        """The part of the costs that spreads a handover over a stay. Learners pay at once."""
        motion = self.model.motion
        if motion is None:
            return np.zeros(1)
        return np.where(motion.game.service.admitted[:, None], motion.costs, 0)

    def _infos(self) -> Infos:
        masks = np.isfinite(self.model.game.costs)[self._users].astype(np.int8)
        pairs = zip(self.possible_agents, masks, strict=True)
        return {agent: {"action_mask": mask} for agent, mask in pairs}

    def _observations(self) -> Observations:
        game = cast(LocalGame, self.model.game)
        columns = [
            game.profile,
            self.model.rates_mbps(),
            np.nan_to_num(game.costs - self._weighed_handovers(), posinf=game.rate_ceiling),
        ]
        if self._sees_loads:
            columns.append(game.prospects())
        if isinstance(game, TrafficGame):
            columns.append(game.felt_prices)
        if self.model.motion:
            columns.append(self.model.motion.speeds_kmh)
        rows = np.column_stack(columns)[self._users].astype(np.float32)
        return dict(zip(self.possible_agents, rows, strict=True))
