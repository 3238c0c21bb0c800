"""Revision rules: who moves when in a round, and what they see."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from hetgame.design import Design
from hetgame.errors import InputError, require_choice
from hetgame.game.learners import Learners
from hetgame.game.payoff import Game
from hetgame.game.stability import RestingPoint, design_radius, resting_shares, spectral_radius
from hetgame.options import require_meaning
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.local import LocalGame
    from hetgame.game.model import HetNetModel


@dataclass(frozen=True, eq=False)
class Unrest:
    """The evidence on users who could still gain."""

    status: str
    swinging: bool  # whether the choices come back to earlier ones, exactly or nearly
    gains: Array  # the exploitability in each round since anything else changed
    rest: RestingPoint | None  # where the prices lead, if users are alike and that is known
    share: float = math.nan  # of the users who are free to move, those who could gain
    mean_gain: float = math.nan  # of all those users, over their mean rate
    switches: int | None = None  # in the last round

    @property
    def nearness(self) -> str:
        """How near to an equilibrium a rule that never rests has come, in words."""
        moved = (
            "" if self.switches is None else f", and {self.switches:,} switched in the last round"
        )
        return (
            f"The mean gain from deviating is {100 * self.mean_gain:.2g}% of the mean rate: "
            f"{self.share:.1%} of the users have one{moved}."
        )

    @property
    def fall(self) -> float:
        """How many times the gains shrank in their latter half; 1 unless they did so steadily."""
        late = self.gains[max(len(self.gains) // 2 - 1, 0) :]
        steady = len(late) > 2 and late[-1] > 0 and (late[2:] < late[:-2]).all()
        return float(late[0] / late[-1]) if steady and self.status == "out of rounds" else 1.0


class Dynamics(ABC):
    """Plays a round by activating `model.movers`, the users who are free to move."""

    name = "custom"
    mixes = False
    """Whether the rule averages choices, which needs a game with divisible users."""
    repeats = False
    """Whether the rule uses neither memory nor chance, so that repeated choices are a cycle.

    A subclass that changes how a round is played must say so anew.
    """

    def restart(self, model: "HetNetModel") -> None:  # noqa: B027
        """Called before the first round, and whenever the world or the prices have changed."""

    def usual_rounds(self, model: "HetNetModel") -> int:
        """The default number of rounds to allow."""
        return 200

    def lag(self, design: Design) -> int:
        """The rounds for which shares may stand still although the users are not at rest."""
        return 0

    @abstractmethod
    def play_round(self, model: "HetNetModel") -> None:
        """Let the users revise their choices once."""

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        """Why best-responding users have not come to rest under this rule, if that is known."""
        if unrest.fall > 2:
            yield "Play was still closing in: raise max_rounds."


class Sequential(Dynamics):
    """One user at a time, in a new random order each round, each seeing all earlier moves."""

    name = "sequential"

    def play_round(self, model: "HetNetModel") -> None:
        model.movers.shuffle_do("step")


class Simultaneous(Dynamics):
    """All users respond to the last round's loads."""

    name = "simultaneous"
    repeats = True
    step = 1.0

    def play_round(self, model: "HetNetModel") -> None:
        model.game.show(model.game.profile)
        model.movers.do("step")

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        rest = unrest.rest
        if rest and self.step >= (limit := 2 / (1 + rest.radius)):
            yield (
                f"The equilibrium is predicted to be unstable: best response magnifies a "
                f"disturbance ρ = {rest.radius:.3g} times, so users who move at once need a damped "
                f"step below 2/(1+ρ) = {limit:.3g}, and theirs is {self.step:.3g}."
            )
        elif unrest.swinging:
            yield "Users who move at once overshoot together; sequential play avoids that."
            if rest:
                yield (
                    f"ρ = {rest.radius:.3g} speaks only of small disturbances, "
                    "and this one is large."
                )
        elif rest and unrest.fall > 1 and self.step * len(unrest.gains) < 1:
            yield f"A step of {self.step:.3g} closes in slowly: raise it, or max_rounds."
        else:
            yield from super().why_restless(unrest)


class Damped(Simultaneous):
    """All users go `step` of the way to their response; by default 1/(1 + ρ), half the limit."""

    name = "damped"
    mixes = True
    repeats = True

    def __init__(self, step: float | None = None) -> None:
        if step is not None and not (isinstance(step, Real) and 0 < step <= 1):
            raise InputError(f"step: must be above 0 and at most 1, not {step!r}")
        self._given_step = step

    def restart(self, model: "HetNetModel") -> None:
        radii = [np.nan_to_num(model.operator.spectral_radius)]
        if not model.operator.pricing.searching:
            # Under other prices than SPS, users head for another point, with a ρ of its own.
            network, spectrum = model.game.network, model.game.spectrum
            kinds = np.unique(model.population.member, return_index=True)[1]
            ends = (resting_shares(network, spectrum, costs) for costs in model.game.costs[kinds])
            radii += [spectral_radius(network, spectrum, shares) for shares in ends]
        self.step = self._given_step or float(1 / (1 + max(radii)))

    def usual_rounds(self, model: "HetNetModel") -> int:
        return math.ceil(min(200 + 50 / self.step, 10_000))

    def play_round(self, model: "HetNetModel") -> None:
        before = model.game.profile.copy()
        super().play_round(model)
        model.game.profile[:] = before + self.step * (model.game.profile - before)


class Fictitious(Dynamics):
    """All users respond to the others' average play so far."""

    name = "fictitious"
    mixes = True

    def restart(self, model: "HetNetModel") -> None:
        # After a change, the past counts for at most ρ rounds: few enough to forget, and enough
        # to keep the users from swinging between tiers all over again.
        self._belief = model.game.profile.copy()
        self._rounds_remembered = 1 + min(model.round, model.operator.spectral_radius)

    def usual_rounds(self, model: "HetNetModel") -> int:
        return 1000

    def lag(self, design: Design) -> int:
        return math.ceil(min(10 + np.nan_to_num(design_radius(design)), 100))

    def play_round(self, model: "HetNetModel") -> None:
        model.game.show(self._belief)
        model.movers.do("step")
        self._rounds_remembered += 1
        self._belief += (model.game.profile - self._belief) / self._rounds_remembered

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if unrest.fall > 1.5:
            yield (
                "Fictitious play closes in slowly, since each round counts for less than the last: "
                f"the largest gain fell {unrest.fall:.2g} times in the latter half of the rounds. "
                "Raise tolerance or max_rounds."
            )


class Logit(Sequential):
    """Sequential response to utilities with fresh Gumbel noise on each tier.

    The noise's scale is `temperature` × the design's mean rate. In the local game a user then
    picks a tier with probability ∝ exp(utility/scale).
    """

    name = "logit"

    def __init__(self, temperature: float = 0.02) -> None:
        if not (isinstance(temperature, Real) and 0 < temperature <= 1e6):
            raise InputError(f"temperature: must be above 0 and at most 1e6, not {temperature!r}")
        self.temperature: float = float(temperature)

    def play_round(self, model: "HetNetModel") -> None:
        costs, scale = model.game.costs, self.temperature * model.operator.aim.mean_rate_mbps
        model.game.costs = costs - model.rng.gumbel(0, scale, costs.shape)
        super().play_round(model)
        model.game.costs = costs

    def why_restless(self, unrest: Unrest) -> Iterator[str]:
        if unrest.fall > 2:
            yield from super().why_restless(unrest)
        elif len(unrest.gains) > 2:
            yield "Noisy users keep making mistakes, so logit play hovers and never comes to rest."
            yield unrest.nearness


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


DYNAMICS: dict[str, type[Dynamics]] = {
    rule.name: rule for rule in (Sequential, Simultaneous, Damped, Fictitious, Logit, Bandit)
}


def revision_rule(dynamics: str | Dynamics, game: type[Game], **options: Any) -> Dynamics:
    """The rule for a name and the options that are not None, if it has a meaning in `game`."""
    if not isinstance(dynamics, Dynamics):
        require_choice("dynamics", dynamics, DYNAMICS)
    require_meaning({"dynamics": dynamics, **options})
    if not isinstance(dynamics, Dynamics):
        given = {name: value for name, value in options.items() if value is not None}
        dynamics = DYNAMICS[dynamics](**given)
    if dynamics.mixes:
        game.check_averaging(dynamics.name)
    return dynamics
