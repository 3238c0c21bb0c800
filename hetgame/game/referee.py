"""What watches a game: it checks each round, says when the game ends, and gives the result."""

from abc import abstractmethod
from functools import cached_property
from random import Random
from typing import Any, cast

import numpy as np
import pandas as pd

from hetgame.game.agents import OperatorAgent, UserAgent
from hetgame.game.base_game import Game
from hetgame.game.dynamics import Dynamics
from hetgame.game.dynamics.cycles import CycleDetector
from hetgame.game.events import Timeline
from hetgame.game.history import collector_of, history_table
from hetgame.game.history_row import take_readings
from hetgame.game.mobility import Motion
from hetgame.game.optimum import Optimum, known
from hetgame.game.population import Population
from hetgame.game.result import GameResult, summarise
from hetgame.game.subclassing import is_built_in
from hetgame.game.traffic.unrest import LONG_UNREST
from hetgame.game.verdict.baselines import Rematches, baselines_of
from hetgame.game.verdict.certificate import Certificate, certify
from hetgame.game.verdict.logbook import Chance, Logbook, LoggedModel, updated_logbook
from hetgame.game.verdict.state import GameState
from hetgame.game.whereabouts import StandingUsers, whereabouts_of
from hetgame.theory import Array


class Referee:
    """The model's judgement of its own play. It changes nothing in the game."""

    game: Game
    population: Population
    dynamics: Dynamics
    operator: OperatorAgent
    timeline: Timeline
    motion: Motion | None
    surcharges: Array
    tolerance: float
    round: int
    game_seed: int
    random: Random
    rng: np.random.Generator
    _round_limit: int | None
    _cycles: CycleDetector
    _logbook: Logbook | None = None
    _switches = 0  # in the last round
    _steady_switches: tuple[int, ...] = ()  # in the latest rounds at final prices
    _airtime_repriced = 0  # the last round in which it was

    @property
    @abstractmethod
    def _has_its_own_step(self) -> bool:
        """Whether a subclass plays its rounds in another way, of which nothing is known."""

    @abstractmethod
    def _usual_rounds(self) -> int:
        """How many rounds the rule usually needs."""

    @abstractmethod
    def _user_of_each_class(self) -> list[UserAgent]:
        """One agent of each class that is playing."""

    @cached_property
    def _whereabouts(self) -> StandingUsers:
        return whereabouts_of(self.game, self.population, self.motion)

    @property
    def _only_users_can_change(self) -> bool:
        """Whether the prices and the links would stay as they are if the users' choices did."""
        return self.operator.at_rest and self._whereabouts.can_rest

    def note_edit(self, user: UserAgent | None = None) -> None:
        """A user's choice was changed between rounds, so the last verdict no longer holds."""
        if self._logbook is not None and user is not None:
            self._logbook.note_edit(user)
        self.__dict__.pop("certificate", None)
        self.timeline.disturb(self.round)
        self._cycles.forget()
        self._edited = True
        self.status = self._status_by_rounds
        self.running = self.status == "running"

    @property
    def max_rounds(self) -> int:
        """The limit given, or else the rule's usual allowance after the last known change.

        Users who take turns get no more of that allowance once their game has stalled.
        """
        if self._round_limit is not None:
            return self._round_limit
        usual = self.timeline.horizon + self._allowance
        return min(usual, self.round) if self._has_stalled else usual

    @property
    def _has_stalled(self) -> bool:
        if self._round_limit is not None or self.dynamics.name != "sequential":
            return False
        if self.round - self.timeline.horizon < LONG_UNREST:
            return False
        return self.game.has_stalled(self._steady_switches)

    def _note_switches(self, switches: int, is_steady: bool) -> None:
        """So many users changed tiers, in a round in which nothing else did if it `is_steady`."""
        self._switches = switches
        latest = (*self._steady_switches, switches)[-LONG_UNREST:]
        self._steady_switches = latest if is_steady else ()

    @property
    def _allowance(self) -> int:
        return self.operator.pricing.allowance(self._usual_rounds())

    @property
    def _warm_up_end(self) -> int:
        return self.timeline.warm_up_end(self._allowance, self.max_rounds)

    @property
    def _status_by_rounds(self) -> str:
        if self.round < self.max_rounds:
            return "running"
        return self._whereabouts.status_at_the_limit

    @property
    def cycle_length(self) -> int | None:
        """The rounds in a cycle, once the whole state is known to repeat."""
        if self.timeline.pending or self._has_its_own_step:
            return None
        parts = (self.dynamics, self.game, self.operator.pricing, *self._user_of_each_class())
        return self._cycles.certain_period(parts)

    @cached_property
    def certificate(self) -> Certificate:
        """Each user's rate, utility and best gain, as of the last round or change."""
        return certify(self.game, self.population.free, self.tolerance)

    @property
    def efficiency(self) -> float | None:
        """The users' geometric mean rate over the highest that any choice of tiers gives them.

        That optimum has one cell for each tier, and is found once for each drop and split. Under
        traffic it is only the best association found. None on averages, or if it is unknown.
        """
        optimum = self.game.optimum
        if optimum is None:
            return None
        return known(optimum.efficiency(optimum.geometric_mean(self.certificate.rates)))

    def history(self) -> pd.DataFrame:
        """One row a round, from the start (round 0)."""
        return history_table(self.datacollector, self._optima)

    def result(self) -> GameResult:
        """The verdict on the game as it stands."""
        return summarise(self.state())

    def state(self) -> GameState:
        """All that a verdict is made from. It holds until the game next changes."""
        if self._edited:
            self._take_stock()
        users_best_respond = all(map(is_built_in, self._user_of_each_class()))
        chance = Chance(self.random, self.rng).copy()
        rematches = self._rematches(users_best_respond, chance)
        baselines = baselines_of(self.game, self.operator.design.bias, self.surcharges, rematches)
        return GameState(
            game=self.game,
            population=self.population,
            dynamics=self.dynamics,
            pricing=self.operator.pricing,
            timeline=self.timeline,
            design=self.operator.design,
            target=self.operator.aim.association_share,
            surcharges=self.surcharges,
            certificate=self.certificate,
            recurrence=self._cycles.recurrence,
            history=self.history(),
            status=self.status,
            round=self.round,
            seed=self.game_seed,
            tolerance=self.tolerance,
            redesign_due=bool(self.operator.redesign_rounds),
            users_best_respond=users_best_respond,
            chance=chance,
            baselines=baselines,
            airtime_repriced=self._airtime_repriced,
            motion=self.motion,
            warm_up_end=self._warm_up_end,
            has_stalled=self._has_stalled,
        )

    def _rematches(self, users_best_respond: bool, chance: Chance) -> Rematches | None:
        self._logbook = updated_logbook(cast(LoggedModel, self), self._logbook)
        if self._logbook is None:
            return None
        return Rematches(
            logbook=self._logbook,
            tolerance=self.tolerance,
            users_best_respond=users_best_respond,
            rounds_since_change=self.round - self.timeline.horizon,
            spare_rounds=self.max_rounds - self.round if self.status == "converged" else 0,
            chance=chance,
        )

    def _log_round(self) -> None:
        """The users are about to respond."""
        model = cast(LoggedModel, self)
        self._logbook = updated_logbook(model, self._logbook)
        if self._logbook is not None:
            self._logbook.note_round(model)

    def _open_records(self) -> None:
        """Take stock of round 0."""
        self._take_stock()
        self.datacollector = collector_of(self.readings)
        self._optima: dict[int, Optimum | None] = {}  # by round
        self._record()

    def _take_stock(self) -> None:
        """Check for equilibrium, take the readings, and decide whether to go on."""
        self.__dict__.pop("certificate", None)
        settled = not self.certificate.restless and self._only_users_can_change
        if settled and not self.timeline.pending:
            self.status = "converged"
        elif self.cycle_length:
            self.status = "cycling"
        else:
            self.status = self._status_by_rounds
        self.running = self.status == "running"
        self._edited = False
        target = self.operator.aim.association_share
        self.readings: dict[str, Any] = {
            "round": self.round,
            **take_readings(self.game, self.certificate, self.surcharges, target),
            "settled": settled,
        }
        if not self.game.mixed:
            self.readings["switches"] = self._switches
        self.readings |= self._whereabouts.readings(self.certificate)
        self.readings["seed"] = self.game_seed  # so that a row of batch_run can be played again

    def _record(self) -> None:
        self._optima[self.round] = self._whereabouts.lasting_optimum
        self.readings |= self._whereabouts.efficiencies(
            self.certificate, self.operator.design.bias, is_last=self.round == self.max_rounds
        )
        self.datacollector.collect(self)
