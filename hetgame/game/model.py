"""The Mesa model: one operator and its users, playing round by round."""

import math
from functools import partial
from numbers import Real
from typing import Any

import mesa
import numpy as np
import pandas as pd
from mesa.agent import AgentSet
from numpy.typing import ArrayLike

from hetgame import theory
from hetgame.design import Design, solve
from hetgame.errors import InputError, require_choice, require_count
from hetgame.game.agents import OperatorAgent, UserAgent, design_radius
from hetgame.game.average import AverageGame
from hetgame.game.changes import Change, after
from hetgame.game.dynamics import Dynamics, revision_rule
from hetgame.game.equilibrium import CycleDetector, certify
from hetgame.game.local import LocalGame
from hetgame.game.payoff import Game
from hetgame.game.population import Population, starting_bias
from hetgame.game.pricing import Pricing, checked_surcharges, pricing_policy
from hetgame.game.result import GameResult, summarise
from hetgame.radio import Drop, place
from hetgame.results import DEFAULT_SEED, Progress
from hetgame.scenario import Event, Scenario
from hetgame.theory import Array

GAMES: dict[str, type[Game]] = {game.name: game for game in (AverageGame, LocalGame)}


class HetNetModel(mesa.Model):
    """An `OperatorAgent` and its `UserAgent`s. Each `step` is one round.

    `game` (the payoff), `dynamics` and `pricing` take a name or a part of your own; `pricing` also
    takes surcharges, and `start` a bias. `step` serves "damped" and `temperature` "logit".
    `tolerance` is the gain, relative to its rate, that a user may forgo at an equilibrium.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        agents: int | None = None,
        rng: int | None = DEFAULT_SEED,
        method: str = "ssaua",
        design: Design | None = None,
        game: str | type[Game] = "average",
        dynamics: str | Dynamics = "sequential",
        pricing: str | Pricing | ArrayLike = "sps",
        start: str | ArrayLike = "max-power",
        max_rounds: int | None = None,
        tolerance: float | None = None,
        step: float | None = None,
        temperature: float | None = None,
        redesign_delay: int = 0,
        user_class: type[UserAgent] = UserAgent,
    ) -> None:
        seed = require_count("seed", DEFAULT_SEED if rng is None else rng, minimum=0)
        super().__init__(rng=seed)
        kind = game if isinstance(game, type) else GAMES[require_choice("game", game, GAMES)]
        if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
            raise InputError(f"tolerance: must be at least 0 and below 1, not {tolerance!r}")
        self.tolerance = kind.tolerance if tolerance is None else tolerance
        self.dynamics = revision_rule(dynamics, kind, step, temperature)
        self.redesign_delay = require_count("redesign_delay", redesign_delay, minimum=0)
        self._limit = None if max_rounds is None else require_count("max_rounds", max_rounds)
        self.game_seed, self.round, self._user_class = seed, 0, user_class
        self.population, policy = Population(scenario), pricing_policy(pricing)

        design = design or solve(scenario, method, seed=seed)
        self.world = _world(scenario, design)
        self.pending_events = sorted(scenario.events, key=lambda event: event.round)
        self.changes: list[Change] = []
        self.cycle_length: int | None = None
        self._disturbed = 0  # the round from which the default allowance of rounds counts
        future = self.world
        for event in self.pending_events:  # refuse now what could not be played later
            kind.check(future := after(future, event), self.world)

        usual = min(max(1000, math.ceil(10 * design_radius(design))), 100_000)
        self.game = kind(self.world, agents, usual, seed)
        self.game.configure(self.world, design.spectrum_share)
        self.operator = OperatorAgent(self, design, policy)
        self.users: list[UserAgent] = []
        self._renew_users(np.empty(0, dtype=np.intp))
        bias = starting_bias(start, self.game.network, len(self.users), self.rng)
        self.game.place(bias, slice(None))
        self._post()
        self._measure()
        reporters = {column: partial(_reading, column) for column in self.readings}
        self.datacollector = mesa.DataCollector(model_reporters=reporters)
        self.datacollector.collect(self)

    def step(self) -> None:
        """Play a round: the world changes, the operator acts, and the users respond."""
        while self.pending_events and self.pending_events[0].round <= self.round + 1:
            self.apply_event(self.pending_events.pop(0))
        self.round += 1
        design, posted = self.design, self.surcharges
        self.operator.step()
        if self.design is not design:
            self.game.configure(self.world, self.design.spectrum_share)
        if self.design is not design or not np.array_equal(posted, self.operator.surcharges):
            self._post()
        self.dynamics.play_round(self)
        if self.dynamics.repeats:
            self.cycle_length = self._cycles.period(self.game.profile)
        self._measure()
        self.datacollector.collect(self)

    def set_pricing(self, pricing: str | Pricing | ArrayLike) -> None:
        """Switch the pricing policy, from its opening prices."""
        policy = pricing_policy(pricing)
        checked_surcharges(policy.open(self.design, self.game.precision), len(self.world.tiers))
        self.operator.pricing = policy
        self.operator.take(self.design)
        self._disturbed = self.round
        self._post()
        self._measure()

    def set_user_density(self, per_km2: float, redesign_delay: int | None = None) -> None:
        """Change the user density before the next round."""
        self.apply_event(
            Event(round=self.round + 1, user_density_per_km2=per_km2, redesign_delay=redesign_delay)
        )

    def fail_stations(self, tier: str, share: float, redesign_delay: int | None = None) -> None:
        """Remove a share of a tier's stations before the next round."""
        self.apply_event(
            Event(
                round=self.round + 1, tier=tier, failed_share=share, redesign_delay=redesign_delay
            )
        )

    @property
    def design(self) -> Design:
        """The design that the operator works to now."""
        return self.operator.design

    @property
    def drop(self) -> Drop | None:
        """The local game's stations and users."""
        return getattr(self.game, "drop", None)

    @property
    def max_rounds(self) -> int:
        """The limit given, or else the rule's usual allowance after the last known change."""
        if self._limit is not None:
            return self._limit
        due = [event.round + self._delay(event) for event in self.pending_events]
        allowance = self.dynamics.usual_rounds(self) * self.operator.pricing.slowdown
        return max([self._disturbed, *due]) + allowance

    def biases(self) -> Array:
        """Every user's bias, (agents, tiers)."""
        return self.game.biases(slice(None))

    def rates_mbps(self) -> Array:
        """Every user's rate."""
        return self.certificate.rates

    def history(self) -> pd.DataFrame:
        """One row a round, from the start (round 0)."""
        return self.datacollector.get_model_vars_dataframe()

    def result(self) -> GameResult:
        """The verdict on the game as it stands."""
        return summarise(self)

    def apply_event(self, event: Event) -> None:
        """Let an event happen now, and record it in `changes`."""
        if event.pricing is not None:
            self.changes.append(Change(event, event.round))
            self.set_pricing(event.pricing)
            return
        world = after(self.world, event)
        self.game.check(world, self.world)
        stay = np.arange(len(self.users))
        if event.tier is not None and event.failed_share is not None:
            self.game.fail(world.names.index(event.tier), event.failed_share, self.rng)
        else:
            stay = self.game.resize(world, self.rng)
        self.world = world
        self.game.configure(world, self.design.spectrum_share)
        self._renew_users(stay)
        self.game.place(np.ones(len(world.tiers)), slice(len(stay), None))
        due = event.round + self._delay(event)
        self.operator.redesign_rounds.append(due)
        self.changes.append(Change(event, due))
        self._disturbed = max(self._disturbed, due)
        self._post()
        self._measure()

    def _delay(self, event: Event) -> int:
        return self.redesign_delay if event.redesign_delay is None else event.redesign_delay

    def _renew_users(self, stay: np.ndarray) -> None:
        size = len(self.game.sampled)
        for index in np.setdiff1d(np.arange(len(self.users)), stay):
            self.users[index].remove()
        self.users = [self.users[index] for index in stay]
        for index, user in enumerate(self.users):
            user.index = index
        self.users += [self._user_class(self, index) for index in range(len(stay), size)]
        self.population.renew(stay, size, self.rng)
        free = np.flatnonzero(self.population.free)
        self.movers = AgentSet([self.users[index] for index in free], random=self.random)

    def _post(self) -> None:
        """Show the operator's prices to the users."""
        self.surcharges = checked_surcharges(self.operator.surcharges, len(self.world.tiers))
        self.game.costs = self.population.costs(self.surcharges, self.game.network.capacity)
        self.game.show(None)
        self.dynamics.restart(self)
        self._cycles = CycleDetector(len(self.users))
        self.cycle_length = None

    def _measure(self) -> None:
        """Check for equilibrium, take the round's readings, and decide whether to go on."""
        self.certificate = certify(self.game, self.population.free, self.tolerance)
        shares = self.game.shares()
        at_rest = self.operator.pricing.settled(shares) and not self.operator.redesign_rounds
        settled = at_rest and not self.certificate.restless
        if settled and not self.pending_events:
            self.status = "converged"
        elif self.cycle_length and at_rest and not self.pending_events:
            self.status = "cycling"
        else:
            self.status = "running" if self.round < self.max_rounds else "out of rounds"
        self.running = self.status == "running"

        by_tier = {
            "share": shares,
            "bias": theory.bias_from_shares(self.game.network, shares),
            "surcharge": self.surcharges,
            "target": self.operator.aim.association_share,
        }
        self.readings: dict[str, Any] = {"round": self.round}
        for figure, values in by_tier.items():
            columns = (f"{figure}_{name}" for name in self.world.names)
            self.readings.update(zip(columns, values.tolist(), strict=True))
        self.readings.update(
            mean_rate_mbps=float(self.certificate.rates[self.game.sampled].mean()),
            revenue_mbps=float(shares @ np.nan_to_num(self.surcharges, posinf=0)),
            exploitability_mbps=self.certificate.exploitability,
            settled=settled,
        )


def _reading(column: str, model: HetNetModel) -> Any:
    return model.readings[column]


def _world(scenario: Scenario, design: Design) -> Scenario:
    """The scenario to play in, which a design made for other conditions does not replace."""
    if design.scenario.names != scenario.names:
        raise InputError(f"design: its tiers {design.scenario.names} are not {scenario.names}")
    return place(scenario, like=design.scenario)


def play(
    scenario: Scenario,
    *,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
    **options: Any,
) -> GameResult:
    """Play until the game converges, cycles or is out of rounds. Options are `HetNetModel`'s."""
    model = HetNetModel(scenario, rng=seed, **options)
    try:
        while model.running:
            model.step()
            if progress:
                progress(model.round, model.max_rounds if model.running else model.round)
        return model.result()
    finally:
        # Mesa 3.3 would keep the model alive for ever through its table of agent counters.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
