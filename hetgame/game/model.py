"""The Mesa model: it wires the parts together, and plays them round by round."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame import options
from hetgame.design import Design, place_for, solve
from hetgame.errors import InputError
from hetgame.game.agents import OperatorAgent, UserAgent, renew_users, user_of_each_class
from hetgame.game.base_game import Game, require_room
from hetgame.game.compatibility import check_parts, check_pricing, game_class
from hetgame.game.dynamics import Dynamics, revision_rule
from hetgame.game.dynamics.cycles import CycleDetector
from hetgame.game.events import Timeline, change_world
from hetgame.game.mesa_base import Randomness, SeededModel, garbage_collector_paused
from hetgame.game.mobility import Movement, check_mobility, motion_of
from hetgame.game.movers import Movers
from hetgame.game.population import Population, starting_bias
from hetgame.game.pricing import Pricing, checked_surcharges, pricing_policy
from hetgame.game.referee import Referee
from hetgame.game.stability import usual_agents
from hetgame.game.steering import Steering
from hetgame.game.verdict.certificate import checked_tolerance
from hetgame.radio import Drop, Snapshot, place
from hetgame.scenario import Event, ScenarioSource
from hetgame.theory import Array


class HetNetModel(Steering, Referee, SeededModel):
    """An `OperatorAgent` and its `UserAgent`s. Each `step` is one round.

    `scenario` is a scenario, a built-in name or the path of a file. The operator designs it by the
    `method`, unless it is given a finished `design`. Left at None, `method`, `game` and `pricing`
    are the scenario's own choice.

    `game` is "average" or "local". On averages there are so many `agents`, by default enough for
    the design to be stable; the local game has one for each user of its drop. `dynamics` names the
    rule by which users revise their choices, of which `step` tunes "damped" and `temperature`
    "logit". `pricing` names the operator's policy, or lists surcharges by tier in Mbit/s. Each of
    the three may also be a part of your own, and `user_class` a subclass of `UserAgent`.

    Users begin with the bias `start`: "max-power", "random", one linear bias, or a row for each.
    Leaving its tier costs a user of the local game `switching_cost`, in Mbit/s. With `[mobility]`,
    users move as `movement` says, by default in `StraightRuns`.

    The game has converged when no user gains more than `tolerance` × its rate by deviating, and it
    ends after `max_rounds` at the latest; the defaults suit the game and the rule. After a change
    of the world, the operator takes `redesign_delay` rounds to design again. `rng` is a seed, a
    NumPy generator, or None for fresh randomness; `game_seed` is then the seed that was used.

    >>> model = HetNetModel("paper", agents=200)
    >>> while model.running:
    ...     model.step()
    >>> model.status, model.game.shares().round(3)
    ('converged', array([0.07 , 0.344, 0.586]))
    """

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
        movement: Movement | None = None,
    ) -> None:
        super().__init__(rng)
        self.world = place(scenario) if design is None else place_for(design, scenario)
        kind = game_class(self.world.choice("game", game), self.world)
        kind.check(self.world, self.world)
        self.tolerance = checked_tolerance(tolerance, kind)
        self.dynamics = revision_rule(dynamics, kind, step=step, temperature=temperature)
        policy = pricing_policy(self.world.choice("pricing", pricing))
        check_parts(self.world, kind, self.dynamics, policy, user_class, switching_cost)
        check_mobility(self.world, kind, movement)
        self._round_limit: int | None = options.MAX_ROUNDS.check(max_rounds)
        require_room(options.AGENTS.check(agents) or 0, len(self.world.tiers), "agents")
        self.population = Population(self.world)
        self.timeline = Timeline(self.world.events, redesign_delay)
        self.timeline.rehearse(self.world, kind, self.game_seed, self._round_limit)

        design = design or solve(self.world, method, seed=self.game_seed)
        self.round = 0
        self.in_round = False
        self.game = kind(self.world, agents, usual_agents(design), self.game_seed)
        self.game.set_margins(switching_cost, self.tolerance)
        self.game.configure(self.world, design.spectrum_share)
        self.motion = motion_of(self.game, self.population, movement, self.game_seed)

        self.operator = OperatorAgent(self, design, policy)
        self.users: list[UserAgent] = []
        self._user_class = user_class
        self._seat_users(stay=np.empty(0, dtype=np.intp))
        self._whereabouts.start(self.users, self.operator)
        bias = starting_bias(start, self.game.network, len(self.users), self.rng)
        self.game.place(bias, slice(None))
        self._post_prices()
        self._open_records()

    def step(self) -> None:
        """Play a round: the world changes, the operator acts, and the users move and respond."""
        if not self.users:
            raise InputError("the model's agents were removed, so it cannot play another round")
        for event in self.timeline.take_due(self.round + 1):
            self.apply_event(event)
        if self._edited:
            self.game.show(None)
        self.round += 1
        tiers_before = self.game.tiers()
        is_steady = self._only_users_can_change
        self._let_operator_act()
        self._whereabouts.begin_round(self.users, self.operator, self.surcharges, self._warm_up_end)
        self._let_users_respond()
        self._whereabouts.end_round()
        self._note_switches(int(np.count_nonzero(self.game.tiers() != tiers_before)), is_steady)
        self._take_stock()
        self._record()

    def apply_event(self, event: Event) -> None:
        """Let an event happen now, and record it in `changes`."""
        if not isinstance(event, Event):
            raise InputError(f"apply_event: give an instance of Event, not {event!r:.80}")
        if event.is_the_operators:
            self._steer(event)
            self.timeline.record(event)
            return
        if event.speed_kmh is not None:
            self._change_speed(event, event.speed_kmh)
            return
        self.world, stay = change_world(self.world, event, self.game, self.game_seed, self.rng)
        self._seat_users(stay)
        newcomers = slice(len(stay), None)
        self.game.place(np.ones(len(self.world.tiers)), newcomers)
        change = self.timeline.record(event)
        self.operator.redesign_rounds.append(change.redesign_round)
        self._post_prices()
        self._take_stock()

    @property
    def design(self) -> Design:
        """The design that the operator works to now."""
        return self.operator.design

    @property
    def drop(self) -> Drop | None:
        """The local game's stations and users."""
        return getattr(self.game, "drop", None)

    def biases(self) -> Array:
        """A copy of every user's bias, (agents, tiers)."""
        return self.game.biases(slice(None))

    def rates_mbps(self) -> Array:
        """Every user's rate."""
        return self.certificate.rates

    def snapshot(self) -> Snapshot:
        """The users and stations as DataFrames. In the local game, row i is `users[i]`.

        Agents on averages have no position, so the users of drop 0 take their biases in turn.
        """
        return self.game.snapshot(self.game_seed)

    def remove_all_agents(self) -> None:
        """End the game for good. Its result can still be read."""
        self._cycles.forget()
        self.users = []
        self.running = False
        super().remove_all_agents()

    def _let_operator_act(self) -> None:
        design = self.design
        self.operator.step()
        redesigned = self.design is not design
        if redesigned:
            self.game.configure(self.world, self.design.spectrum_share)
        if redesigned or not np.array_equal(self.surcharges, self.operator.surcharges):
            self._post_prices()
        elif self.game.reprice_airtime(self.operator.pricing.airtime_prices):
            self._airtime_repriced = self.round

    def _change_speed(self, event: Event, kmh: float) -> None:
        self._whereabouts.set_speed(kmh)
        self.timeline.record(event)
        self.timeline.disturb(self.round)
        self._take_stock()

    def _let_users_respond(self) -> None:
        self._log_round()
        self.in_round = True
        try:
            self.dynamics.play_round(self)
        finally:
            self.in_round = False
        if self.dynamics.repeats and self._only_users_can_change:
            self._cycles.note(self.game.profile)
        else:
            self._cycles.forget()

    def _work_to(self, design: Design, pricing: Pricing) -> None:
        check_pricing(self.world, type(self.game), pricing)
        spectrum = self.design.spectrum_share
        self.operator.take(design, pricing)
        if not np.array_equal(spectrum, design.spectrum_share):
            self.game.configure(self.world, design.spectrum_share)
        self.timeline.disturb(self.round)
        self._post_prices()
        self._take_stock()

    def _seat_users(self, stay: NDArray[np.intp]) -> None:
        """Keep the agents `stay`, and make one for each user that the game has after them."""
        size = len(self.game.sampled)
        with garbage_collector_paused():
            renew_users(self, self._user_class, stay, size)
            self.population.renew(stay, size, self.rng)
            free = np.flatnonzero(self.population.free).tolist()
            self.movers = Movers([self.users[index] for index in free], random=self.random)
        self.game.seat(self.population)
        self._whereabouts.seat(stay)
        self._cycles = CycleDetector(size)

    def _post_prices(self) -> None:
        self.surcharges = checked_surcharges(self.operator.surcharges, len(self.world.tiers))
        self._whereabouts.post_costs(self.surcharges)
        self.game.charge_airtime(self.operator.pricing.airtime_prices)
        self.game.show(None)
        self.dynamics.restart(self)
        self._cycles.forget()

    @property
    def _has_its_own_step(self) -> bool:
        return type(self).step is not HetNetModel.step

    def _usual_rounds(self) -> int:
        return self.dynamics.usual_rounds(self)

    def _user_of_each_class(self) -> list[UserAgent]:
        return user_of_each_class(self)
