"""The players: users who each choose a bias, and the operator who designs and sets prices."""

import math
from functools import partial
from typing import Any

import mesa
import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.design import METHODS, Design, solve
from hetgame.errors import InputError
from hetgame.game.base_game import Prospects
from hetgame.game.live_bias import LiveBias
from hetgame.game.population import checked_bias
from hetgame.game.pricing import Pricing, checked_surcharges
from hetgame.game.stability import design_radius
from hetgame.scenario import Scenario
from hetgame.theory import Array


class _Certified:
    """A user's entry in an array of the certificate. Unlike a property, it can be overwritten."""

    def __init__(self, array: str) -> None:
        self._array = array

    def __get__(self, user: Any, owner: type | None = None) -> float:
        if user is None:
            return self  # type: ignore[return-value]
        return float(getattr(user.model.certificate, self._array)[user.index])


class UserAgent(mesa.Agent):
    """A user who sees the posted prices and the others' load, but never the operator's target.

    For a rule of your own, override `step` and pass the class to the model as `user_class`.
    In the local game, `pos` is the user's (x, y) in km.

    >>> user = hetgame.HetNetModel("paper", agents=50).users[0]
    >>> user.step()
    >>> np.allclose(user.association_share, user.best_response())
    True
    """

    repeats = True
    """Whether the rule uses neither memory nor chance. A subclass with a rule must say so anew."""
    rate_mbps = _Certified("rates")
    """The user's rate after the last whole round."""
    utility = _Certified("utilities")
    """That rate, less what the prices cost this user, in Mbit/s; −∞ on a closed tier."""

    def __init__(self, model: mesa.Model, index: int) -> None:
        super().__init__(model)
        self.game = model.game
        self.index = index  # this user's row in the model's arrays
        self.pos = self.game.position(index)

    def step(self) -> None:
        """Take the best response."""
        self.adopt(self.best_response())

    def best_response(self) -> Any:
        """The best choice now: association shares on averages, a tier's index in the local game."""
        return self.game.best_response(self.index)

    def prospects(self, shares: ArrayLike | None = None) -> Prospects:
        """What each tier would pay this user, as `rate_mbps` and `utility` by tier.

        The user sees the others as its `best_response` does. On averages, a tier pays less the more
        of its time the user spends there, so the figures hold for `shares`, or else for its own.

        >>> user = hetgame.HetNetModel("paper", agents=50).users[0]
        >>> user.prospects().rate_mbps.round(2)
        array([0.35, 1.73, 5.93])
        """
        if shares is None:
            return self.game.prospects_of(self.index, None)
        if not self.game.mixed:
            raise InputError(f"shares: have no meaning in the {self.game.name} game; give none")
        return self.game.prospects_of(self.index, _checked_shares(shares, len(self.game.spectrum)))

    def adopt(self, choice: Any) -> None:
        """Make `choice`, in the form of `best_response`, this user's own."""
        self.game.adopt(self.index, choice)
        if not self.model.in_round:
            self.model.note_edit(self)

    @property
    def bias(self) -> Array:
        """This user's bias by tier, summing to 1. Assigning it, or editing it in place, acts."""
        values = self.game.biases(slice(self.index, self.index + 1))[0]
        return LiveBias.over(values, partial(setattr, self, "bias", values))

    @bias.setter
    def bias(self, bias: ArrayLike) -> None:
        checked = checked_bias("bias", bias, 1, len(self.game.spectrum))
        self.game.place(np.atleast_2d(checked), slice(self.index, self.index + 1))
        if not self.model.in_round:
            self.model.note_edit(self)

    @property
    def association_share(self) -> Array:
        """A copy of this user's chance of joining each tier."""
        return self.game.shares_of(self.index)

    def remove(self) -> None:
        """Refused for a user who is playing, since the density decides how many users there are."""
        if self in self.model.users[self.index : self.index + 1]:
            raise InputError(
                "a user cannot be removed by hand: call the model's set_user_density, "
                "or make the model with fewer agents"
            )
        super().remove()


def _checked_shares(shares: ArrayLike, tiers: int) -> Array:
    try:
        values = np.array(shares, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.shape != (tiers,) or not ((values >= 0) & (values <= 1)).all():
        raise InputError(f"shares: give {tiers} numbers from 0 to 1, one a tier, not {shares!r}")
    return values


def renew_users(
    model: mesa.Model, user_class: type[UserAgent], stay: NDArray[np.intp], size: int
) -> None:
    """Keep those of `model.users` who `stay`, remove the rest, and add new ones up to `size`."""
    before = model.users
    model.users = [before[index] for index in stay]
    for index, user in enumerate(model.users):
        user.index = index
    for index in np.setdiff1d(np.arange(len(before)), stay):
        before[index].remove()
    model.users += [user_class(model, index) for index in range(len(stay), size)]


def user_of_each_class(model: mesa.Model) -> list[UserAgent]:
    """One user of each class that is playing."""
    return [
        next(iter(agents))
        for kind, agents in model.agents_by_type.items()
        if issubclass(kind, UserAgent) and agents
    ]


class OperatorAgent(mesa.Agent):
    """Designs the network, posts spectrum and surcharges, and designs again after a change.

    `aim` is the design with the shares that the operator expects of it in this game.

    >>> hetgame.HetNetModel("paper", agents=50).operator.surcharges.round(2)
    array([0.  , 0.78, 1.52])
    """

    # Mesa's agent reporters ask every agent for these.
    rate_mbps = math.nan
    utility = math.nan

    def __init__(self, model: mesa.Model, design: Design, pricing: Pricing) -> None:
        super().__init__(model)
        self.pricing = pricing
        self.redesign_rounds: list[int] = []
        self._method: str | None = None  # None for the scenario's own
        self._objective: str | None = None
        self.take(design)

    @property
    def at_rest(self) -> bool:
        """Whether the design and the prices would stay as they are if the users did."""
        return self.pricing.settled(self.model.game.shares()) and not self.redesign_rounds

    def take(self, design: Design, pricing: Pricing | None = None) -> None:
        """Work to `design` from now on, starting from the pricing policy's opening prices.

        If the policy is refused, nothing has changed.
        """
        game = self.model.game
        pricing = pricing or self.pricing
        aim = game.aim(design)
        pricing.prepare(self.model, design)
        self.surcharges = checked_surcharges(pricing.open(aim, game.precision), len(aim.tiers))
        self.design = design
        self.aim = aim
        self.pricing = pricing
        self.spectral_radius = design_radius(design)
        if design.method in METHODS:
            self._method = design.method
            self._objective = design.tuning.objective if design.tuning else None

    def step(self) -> None:
        """Design again if that is due; otherwise let the pricing policy see the users' shares."""
        model = self.model
        if any(due <= model.round for due in self.redesign_rounds):
            self.redesign_rounds = [due for due in self.redesign_rounds if due > model.round]
            self.take(self.redesign(model.world))
        else:
            self.surcharges = self.pricing.revise(self.surcharges, model.game.shares())

    def redesign(self, world: Scenario) -> Design:
        """The design for a changed world, by the last method that made one."""
        return solve(world, self._method, objective=self._objective, seed=self.model.game_seed)

    def remove(self) -> None:
        """Refused while there are users."""
        if self.model.users:
            raise InputError("the operator cannot be removed; set_pricing('none') ends its prices")
        super().remove()
