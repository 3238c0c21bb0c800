"""All that a model does differently for users who stand and for users who move."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetgame.errors import InputError
from hetgame.game.agents import OperatorAgent, UserAgent
from hetgame.game.base_game import Game
from hetgame.game.mobility import Motion
from hetgame.game.optimum import Optimum
from hetgame.game.population import Population
from hetgame.game.verdict.certificate import Certificate
from hetgame.theory import Array


class StandingUsers:
    """They stay where the drop has them, or have no place at all. So their play can end."""

    can_rest = True
    status_at_the_limit = "out of rounds"

    def __init__(self, game: Game, population: Population) -> None:
        self.game = game
        self.population = population

    def seat(self, stay: NDArray[np.intp]) -> None:
        """Keep the users `stay`, and take on those after them."""

    def start(self, users: list[UserAgent], operator: OperatorAgent) -> None:
        """Put the users at their first positions."""

    def set_speed(self, kmh: float) -> None:
        """Change the speed of all users whose group has none of its own."""
        raise InputError("speed_kmh: needs a scenario with [mobility]; set mobility.speed_kmh")

    def post_costs(self, surcharges: Array) -> None:
        """Tell the game what each tier costs each user."""
        self.game.costs = self.population.costs(surcharges)

    def begin_round(
        self, users: list[UserAgent], operator: OperatorAgent, surcharges: Array, warm_up_end: int
    ) -> None:
        """Called once the operator has acted, before the users respond."""

    def end_round(self) -> None:
        """Called once they have responded."""

    def readings(self, certificate: Certificate) -> dict[str, Any]:
        """Their own figures for the history."""
        return {}

    @property
    def lasting_optimum(self) -> Optimum | None:
        """One that serves many rounds, and so can be kept until the history is asked for."""
        return self.game.optimum

    def efficiencies(
        self, certificate: Certificate, bias: Array, is_last: bool
    ) -> dict[str, float]:
        """Those of the history's efficiencies that cannot wait."""
        return {}


class MovingUsers(StandingUsers):
    """They take a step in each round. Play never rests, and no optimum lasts."""

    can_rest = False
    status_at_the_limit = "finished"

    def __init__(self, motion: Motion) -> None:
        super().__init__(motion.game, motion.population)
        self.motion = motion

    def seat(self, stay: NDArray[np.intp]) -> None:
        self.motion.seat(stay)

    def start(self, users: list[UserAgent], operator: OperatorAgent) -> None:
        self.motion.start()
        self._follow(users, operator)

    def set_speed(self, kmh: float) -> None:
        self.motion.set_speed(kmh)

    def post_costs(self, surcharges: Array) -> None:
        self.game.costs = self.population.costs(surcharges) + self.motion.costs

    def begin_round(
        self, users: list[UserAgent], operator: OperatorAgent, surcharges: Array, warm_up_end: int
    ) -> None:
        if self.motion.round == warm_up_end:
            self.motion.restart_tally()
        self.motion.move()
        self._follow(users, operator)
        self.post_costs(surcharges)

    def end_round(self) -> None:
        self.motion.count()

    def _follow(self, users: list[UserAgent], operator: OperatorAgent) -> None:
        """Users have new places, and so may the shares that the design's bias gives."""
        x_km, y_km = self.motion.game.drop.users.T.tolist()
        for user, position in zip(users, zip(x_km, y_km, strict=True), strict=True):
            user.pos = position
        operator.aim = self.game.aim(operator.design)

    def readings(self, certificate: Certificate) -> dict[str, Any]:
        """The handovers and paths of the users who count, and how near all are to equilibrium."""
        counted = self.game.sampled
        free = self.population.free
        choosers = max(int(free.sum()), 1)
        return {
            "handovers": int(np.count_nonzero(self.motion.handed_over[counted])),
            "travelled_km": float(self.motion.km[counted].sum()),
            "restless_share": certificate.restless / choosers,
            "mean_gain_mbps": float(certificate.gains[free].sum() / choosers),
            "efficiency": np.nan,
            "obedient_efficiency": np.nan,
        }

    @property
    def lasting_optimum(self) -> None:
        return None

    def efficiencies(
        self, certificate: Certificate, bias: Array, is_last: bool
    ) -> dict[str, float]:
        """Of the users' choices and of the `bias`, in the few rounds whose optimum is found."""
        optimum = self.game.optimum
        if optimum is None or not self.motion.finds_optimum(is_last):
            return {}
        obedient_rates = self.motion.game.rates_under(bias)
        self.motion.tally.optimum_kinds.add(optimum.best.kind)
        return {
            "efficiency": optimum.efficiency(optimum.geometric_mean(certificate.rates)),
            "obedient_efficiency": optimum.efficiency(optimum.geometric_mean(obedient_rates)),
        }


def whereabouts_of(game: Game, population: Population, motion: Motion | None) -> StandingUsers:
    """Users move if they have a `motion`."""
    return StandingUsers(game, population) if motion is None else MovingUsers(motion)
