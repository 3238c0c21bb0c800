"""The Mesa model: it wires the parts together, and plays them round by round."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

import mesa
import numpy as np
import pandas as pd
from mesa.agent import AgentSet
from numpy.typing import ArrayLike, NDArray

from hetgame import options
from hetgame.design import Design, place_for, solve
from hetgame.design.methods import design_on
from hetgame.errors import InputError
from hetgame.game.agents import OperatorAgent, UserAgent
from hetgame.game.compatibility import GAMES as GAMES
from hetgame.game.compatibility import check_parts, check_pricing, game_class
from hetgame.game.dynamics import Dynamics, revision_rule
from hetgame.game.dynamics.cycles import CycleDetector, Recurrence
from hetgame.game.events import Change, Intervention, Timeline, change_world
from hetgame.game.history_row import take_readings
from hetgame.game.local import LocalGame
from hetgame.game.mesa_base import Randomness, SeededModel
from hetgame.game.optimum import Optimum, known
from hetgame.game.payoff import Game, require_room
from hetgame.game.population import Population, starting_bias
from hetgame.game.pricing import Pricing, checked_surcharges, pricing_policy
from hetgame.game.result import GameResult, summarise
from hetgame.game.stability import usual_agents
from hetgame.game.subclassing import is_built_in, known_to_repeat
from hetgame.game.verdict.certificate import Certificate, certify, checked_tolerance
from hetgame.game.verdict.state import GameState
from hetgame.radio import Drop, Snapshot, place
from hetgame.scenario import Event, ScenarioSource
from hetgame.theory import Array


class HetNetModel(SeededModel):
    """An `OperatorAgent` and its `UserAgent`s. Each `step` is one round.

    `game` (the payoff), `dynamics` and `pricing` take a name or a part of your own; `pricing` also
    takes surcharges, and `start` a bias. `hetgame.options` describes each option. `rng` is a seed,
    a NumPy generator, or None for fresh randomness; `game_seed` is then the seed that was used.
    Left at None, `method`, `game` and `pricing` are the scenario's own choice.
    """

    _recurrence: Recurrence | None

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        agents: int | None = options.AGENTS.default,
        rng: Randomness = options.SEED.default,
        method: str | None = None,
        design: Design | None = None,
        game: str | type[Game] | None = None,
        dynamics: str | Dynamics = options.DYNAMICS.default,
        pricing: str | Pricing | ArrayLike | None = None,
        start: str | ArrayLike = options.START.default,
        max_rounds: int | None = options.MAX_ROUNDS.default,
        tolerance: float | None = options.TOLERANCE.default,
        step: float | None = options.STEP.default,
        temperature: float | None = options.TEMPERATURE.default,
        switching_cost: float | None = options.SWITCHING_COST.default,
        redesign_delay: int = options.REDESIGN_DELAY.default,
        user_class: type[UserAgent] = UserAgent,
    ) -> None:
        super().__init__(rng)
        self.world = place(scenario) if design is None else place_for(design, scenario)
        kind = game_class(self.world.choice("game", game))
        kind.check(self.world, self.world)
        self.tolerance = checked_tolerance(tolerance, kind)
        self.dynamics = revision_rule(dynamics, kind, step=step, temperature=temperature)
        self._user_class = user_class
        policy = pricing_policy(self.world.choice("pricing", pricing))
        check_parts(kind, self.dynamics, policy, user_class, switching_cost, self.world.events)
        self._round_limit: int | None = options.MAX_ROUNDS.check(max_rounds)
        require_room(options.AGENTS.check(agents) or 0, len(self.world.tiers), "agents")
        self.population = Population(self.world)
        self.timeline = Timeline(self.world.events, redesign_delay)
        self.timeline.rehearse(self.world, kind, self.game_seed, self._round_limit)

        design = design or solve(self.world, method, seed=self.game_seed)
        self.round, self.in_round, self._switches = 0, False, 0
        self.game = kind(self.world, agents, usual_agents(design), self.game_seed)
        if switching_cost and isinstance(self.game, LocalGame):
            self.game.switching_cost = float(switching_cost)
        self.game.configure(self.world, design.spectrum_share)
        self.operator = OperatorAgent(self, design, policy)
        self.users: list[UserAgent] = []
        self._renew_users(np.empty(0, dtype=np.intp))
        bias = starting_bias(start, self.game.network, len(self.users), self.rng)
        self.game.place(bias, slice(None))
        self._post_prices()
        self._take_stock()
        reporters = {column: partial(_reading, column) for column in self.readings}
        self.datacollector = mesa.DataCollector(model_reporters=reporters)
        self._optima: dict[int, Optimum | None] = {}  # by round
        self._record()

    def step(self) -> None:
        """Play a round: the world changes, the operator acts, and the users respond."""
        if not self.users:
            raise InputError("the model's agents were removed, so it cannot play another round")
        for event in self.timeline.take_due(self.round + 1):
            self.apply_event(event)
        self.round += 1
        design, posted, before = self.design, self.surcharges, self.game.tiers()
        self.operator.step()
        if self.design is not design:
            self.game.configure(self.world, self.design.spectrum_share)
        if self.design is not design or not np.array_equal(posted, self.operator.surcharges):
            self._post_prices()
        self.in_round = True
        try:
            self.dynamics.play_round(self)
        finally:
            self.in_round = False
        self._switches = int(np.count_nonzero(self.game.tiers() != before))
        if self.dynamics.repeats and self.operator.at_rest:
            self._recurrence = self._cycles.note(self.game.profile)
        else:
            self._forget_cycles()
        self._take_stock()
        self._record()

    def set_pricing(self, pricing: str | Pricing | ArrayLike) -> None:
        """Switch the pricing policy, from its opening prices."""
        check_pricing(type(self.game), policy := pricing_policy(pricing))
        self._work_to(self.design, policy)

    def post_surcharges(self, surcharges: ArrayLike) -> None:
        """Post these surcharges, in Mbit/s, from the next round on; record that in `changes`."""
        values = checked_surcharges(surcharges, len(self.world.tiers))
        self.set_pricing(values)
        self._intervened(f"the surcharges become {self._by_tier(values)} Mbit/s")

    def set_design(self, design: Design) -> None:
        """Work to another design from the next round on, and record that in `changes`.

        Its spectrum acts at once. Its bias sets the targets, for which the pricing starts afresh.
        """
        place_for(design, self.world)
        if design.scenario != self.world:
            design = design_on(self.world, None, design, self.game_seed)
        self._work_to(design, self.operator.pricing)
        bias, spectrum = [tier.bias_db for tier in design.tiers], design.spectrum_share
        self._intervened(
            f"the design becomes {design.method}, with a bias of {self._by_tier(bias)} dB and "
            f"spectrum shares of {self._by_tier(spectrum)}"
        )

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

    def apply_event(self, event: Event) -> None:
        """Let an event happen now, and record it in `changes`."""
        if event.pricing is not None:
            self.set_pricing(event.pricing)
            self.timeline.record(event)
            return
        self.world, stay = change_world(self.world, event, self.game, self.game_seed, self.rng)
        self._renew_users(stay)
        self.game.place(np.ones(len(self.world.tiers)), slice(len(stay), None))
        self.operator.redesign_rounds.append(self.timeline.record(event).redesign_round)
        self._post_prices()
        self._take_stock()

    def note_edit(self) -> None:
        """A user's choice was changed between rounds, so the last verdict no longer holds."""
        self.__dict__.pop("certificate", None)
        self.timeline.disturb(self.round)
        self._forget_cycles()
        self.running, self._edited = self.round < self.max_rounds, True
        self.status = "running" if self.running else "out of rounds"

    @property
    def design(self) -> Design:
        """The design that the operator works to now."""
        return self.operator.design

    @property
    def drop(self) -> Drop | None:
        """The local game's stations and users."""
        return getattr(self.game, "drop", None)

    @property
    def changes(self) -> list[Change]:
        """The events that have happened."""
        return self.timeline.changes

    @property
    def pending_events(self) -> list[Event]:
        """The events still to come, in order."""
        return self.timeline.pending

    @property
    def redesign_delay(self) -> int:
        """The rounds from an event to the new design, unless the event gives its own."""
        return self.timeline.redesign_delay

    @redesign_delay.setter
    def redesign_delay(self, rounds: int) -> None:
        self.timeline.redesign_delay = options.REDESIGN_DELAY.check(rounds)

    @property
    def max_rounds(self) -> int:
        """The limit given, or else the rule's usual allowance after the last known change."""
        if self._round_limit is not None:
            return self._round_limit
        allowance = self.dynamics.usual_rounds(self) * self.operator.pricing.slowdown
        return self.timeline.horizon + allowance

    @property
    def cycle_length(self) -> int | None:
        """The rounds in a cycle, once the whole state is known to repeat."""
        recurrence = self._recurrence
        if recurrence is None or not recurrence.exact or self.pending_events:
            return None
        parts = (self.dynamics, self.game, self.operator.pricing, *self._user_of_each_class())
        sure = type(self).step is HetNetModel.step and all(map(known_to_repeat, parts))
        return recurrence.period if sure else None

    @cached_property
    def certificate(self) -> Certificate:
        """Each user's rate, utility and best gain, as of the last round or change."""
        return certify(self.game, self.population.free, self.tolerance)

    @property
    def efficiency(self) -> float | None:
        """The users' geometric mean rate over the highest that any choice of tiers gives them.

        That optimum has one cell for each tier, and is found once for each drop and split. None on
        averages, or if it is unknown.
        """
        if (optimum := self.game.optimum) is None:
            return None
        return known(optimum.efficiency(optimum.geometric_mean(self.certificate.rates)))

    def biases(self) -> Array:
        """A copy of every user's bias, (agents, tiers)."""
        return self.game.biases(slice(None))

    def rates_mbps(self) -> Array:
        """Every user's rate."""
        return self.certificate.rates

    def history(self) -> pd.DataFrame:
        """One row a round, from the start (round 0)."""
        rows = self.datacollector.get_model_vars_dataframe().drop(columns="seed", errors="ignore")
        if "geometric_mean_mbps" in rows:
            pairs = zip(
                map(self._optima.get, rows["round"]), rows["geometric_mean_mbps"], strict=True
            )
            rows["efficiency"] = [best.efficiency(mean) if best else np.nan for best, mean in pairs]
        return rows

    def snapshot(self) -> Snapshot:
        """The users and stations as DataFrames. In the local game, row i is `users[i]`.

        Agents on averages have no position, so the users of drop 0 take their biases in turn.
        """
        return self.game.snapshot(self.game_seed)

    def result(self) -> GameResult:
        """The verdict on the game as it stands."""
        return summarise(self.state())

    def state(self) -> GameState:
        """All that a verdict is made from. It holds until the game next changes."""
        if self._edited:
            self._take_stock()
        return GameState(
            game=self.game,
            population=self.population,
            dynamics=self.dynamics,
            pricing=self.operator.pricing,
            timeline=self.timeline,
            design=self.design,
            target=self.operator.aim.association_share,
            surcharges=self.surcharges,
            certificate=self.certificate,
            recurrence=self._recurrence,
            history=self.history(),
            status=self.status,
            round=self.round,
            seed=self.game_seed,
            tolerance=self.tolerance,
            redesign_due=bool(self.operator.redesign_rounds),
            users_best_respond=all(map(is_built_in, self._user_of_each_class())),
        )

    def remove_all_agents(self) -> None:
        """End the game for good. Its result can still be read."""
        self._forget_cycles()
        self.users, self.running = [], False
        super().remove_all_agents()

    def _work_to(self, design: Design, pricing: Pricing) -> None:
        spectrum = self.design.spectrum_share
        self.operator.take(design, pricing)
        if not np.array_equal(spectrum, design.spectrum_share):
            self.game.configure(self.world, design.spectrum_share)
        self.timeline.disturb(self.round)
        self._post_prices()
        self._take_stock()

    def _intervened(self, description: str) -> None:
        self.timeline.record(Intervention(round=self.round + 1, description=description))

    def _by_tier(self, values: Iterable[float]) -> str:
        pairs = zip(self.world.names, values, strict=True)
        return ", ".join(f"{name} {value:.3g}" for name, value in pairs)

    def _record(self) -> None:
        self._optima[self.round] = self.game.optimum
        self.datacollector.collect(self)

    def _user_of_each_class(self) -> list[UserAgent]:
        kinds = self.agents_by_type.items()
        return [next(iter(them)) for kind, them in kinds if issubclass(kind, UserAgent) and them]

    def _renew_users(self, stay: NDArray[np.intp]) -> None:
        """Keep the agents `stay`, and make one for each user that the game has after them."""
        before, size = self.users, len(self.game.sampled)
        self.users = [before[index] for index in stay]
        for index, user in enumerate(self.users):
            user.index = index
        for index in np.setdiff1d(np.arange(len(before)), stay):
            before[index].remove()
        self.users += [self._user_class(self, index) for index in range(len(stay), size)]
        self.population.renew(stay, size, self.rng)
        free = np.flatnonzero(self.population.free)
        self.movers = AgentSet([self.users[index] for index in free], random=self.random)
        self._cycles = CycleDetector(size)

    def _post_prices(self) -> None:
        self.surcharges = checked_surcharges(self.operator.surcharges, len(self.world.tiers))
        self.game.costs = self.population.costs(self.surcharges)
        self.game.show(None)
        self.dynamics.restart(self)
        self._forget_cycles()

    def _forget_cycles(self) -> None:
        self._cycles.forget()
        self._recurrence = None

    def _take_stock(self) -> None:
        """Check for equilibrium, take the readings, and decide whether to go on."""
        self.__dict__.pop("certificate", None)
        settled = not self.certificate.restless and self.operator.at_rest
        if settled and not self.pending_events:
            self.status = "converged"
        elif self.cycle_length:
            self.status = "cycling"
        else:
            self.status = "running" if self.round < self.max_rounds else "out of rounds"
        self.running, self._edited = self.status == "running", False
        target = self.operator.aim.association_share
        self.readings: dict[str, Any] = {
            "round": self.round,
            **take_readings(self.game, self.certificate, self.surcharges, target),
            "settled": settled,
            **({} if self.game.mixed else {"switches": self._switches}),
            "seed": self.game_seed,  # so that a row of Mesa's batch_run can be played again
        }


def _reading(column: str, model: HetNetModel) -> Any:
    return model.readings[column]
