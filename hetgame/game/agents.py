"""The players: users who each choose a bias, and the operator who designs and sets prices."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import mesa
from numpy.typing import ArrayLike

from hetgame.design import METHODS, Design, solve
from hetgame.errors import InputError
from hetgame.game.live_bias import LiveBias
from hetgame.game.population import checked_bias
from hetgame.game.pricing import Pricing, checked_surcharges
from hetgame.game.stability import design_radius
from hetgame.scenario import Scenario
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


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
    """

    repeats = True
    """Whether the rule uses neither memory nor chance. A subclass with a rule must say so anew."""
    rate_mbps = _Certified("rates")
    """The user's rate after the last whole round."""
    utility = _Certified("utilities")
    """That rate, less what the surcharges cost this user, in Mbit/s."""

    def __init__(self, model: "HetNetModel", index: int) -> None:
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

    def adopt(self, choice: Any) -> None:
        """Make `choice`, in the form of `best_response`, this user's own."""
        self.game.adopt(self.index, choice)
        if not self.model.in_round:
            self.model.note_edit()

    @property
    def bias(self) -> Array:
        """This user's bias by tier, summing to 1. Assigning it, or editing it in place, acts."""
        values = self.game.biases(slice(self.index, self.index + 1))[0]
        return LiveBias.over(values, partial(setattr, self, "bias", values))

    @bias.setter
    def bias(self, bias: ArrayLike) -> None:
        checked = checked_bias("bias", bias, 1, len(self.game.spectrum))
        self.game.place(checked, slice(self.index, self.index + 1))
        if not self.model.in_round:
            self.model.note_edit()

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


class OperatorAgent(mesa.Agent):
    """Designs the network, posts spectrum and surcharges, and designs again after a change.

    `aim` is the design with the shares that the operator expects of it in this game.
    """

    rate_mbps = utility = math.nan  # Mesa's agent reporters ask every agent

    def __init__(self, model: "HetNetModel", design: Design, pricing: Pricing) -> None:
        super().__init__(model)
        self.pricing = pricing
        self.redesign_rounds: list[int] = []
        self._way: tuple[str | None, str | None] = (None, None)  # the scenario's own
        self.take(design)

    @property
    def at_rest(self) -> bool:
        """Whether the design and the prices would stay as they are if the users did."""
        return self.pricing.settled(self.model.game.shares()) and not self.redesign_rounds

    def take(self, design: Design, pricing: Pricing | None = None) -> None:
        """Work to `design` from now on, starting from the pricing policy's opening prices.

        If the policy is refused, nothing has changed.
        """
        game, pricing = self.model.game, pricing or self.pricing
        aim = game.aim(design)
        pricing.prepare(self.model, design)
        self.surcharges = checked_surcharges(pricing.open(aim, game.precision), len(aim.tiers))
        self.design, self.aim, self.pricing = design, aim, pricing
        self.spectral_radius = design_radius(design)
        if design.method in METHODS:
            self._way = (design.method, design.tuning.objective if design.tuning else None)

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
        method, objective = self._way
        return solve(world, method, objective=objective, seed=self.model.game_seed)

    def remove(self) -> None:
        """Refused while there are users."""
        if self.model.users:
            raise InputError("the operator cannot be removed; set_pricing('none') ends its prices")
        super().remove()
