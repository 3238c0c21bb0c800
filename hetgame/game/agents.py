"""The players: users who each choose a bias, and the operator who designs and sets prices."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import mesa
from numpy.typing import ArrayLike

from hetgame.design import METHODS, Design, solve
from hetgame.game.population import checked_bias
from hetgame.game.pricing import Pricing
from hetgame.game.stability import spectral_radius
from hetgame.scenario import Scenario
from hetgame.theory import Array, Network

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class UserAgent(mesa.Agent):
    """A user who sees the posted prices and the others' load, but never the operator's target.

    For a rule of your own, override `step` and pass the class to the model as `user_class`.
    """

    def __init__(self, model: "HetNetModel", index: int) -> None:
        super().__init__(model)
        self.game = model.game
        self.index = index  # this user's row in the model's arrays

    def step(self) -> None:
        """Take the best response."""
        self.adopt(self.best_response())

    def best_response(self) -> Any:
        """The best choice now: association shares on averages, a tier's index in the local game."""
        return self.game.best_response(self.index)

    def adopt(self, choice: Any) -> None:
        """Make `choice`, in the form of `best_response`, this user's own."""
        self.game.adopt(self.index, choice)

    @property
    def bias(self) -> Array:
        """This user's bias by tier, summing to 1. It can be assigned."""
        return self.game.biases(slice(self.index, self.index + 1))[0]

    @bias.setter
    def bias(self, bias: ArrayLike) -> None:
        checked = checked_bias("bias", bias, 1, len(self.game.spectrum))
        self.game.place(checked, slice(self.index, self.index + 1))

    @property
    def association_share(self) -> Array:
        """This user's chance of joining each tier."""
        return self.game.shares_of(self.index)


class OperatorAgent(mesa.Agent):
    """Designs the network, posts spectrum and surcharges, and designs again after a change."""

    def __init__(self, model: "HetNetModel", design: Design, pricing: Pricing) -> None:
        super().__init__(model)
        self.pricing = pricing
        self.redesign_rounds: list[int] = []
        self.take(design)

    def take(self, design: Design) -> None:
        """Work to `design` from now on, starting from the pricing policy's opening prices."""
        self.design, self.aim = design, self.model.game.aim(design)
        self.spectral_radius = design_radius(design)
        self.surcharges = self.pricing.open(self.aim, self.model.game.precision)

    def step(self) -> None:
        """Design again if that is due; otherwise let the pricing policy see the users' shares."""
        model = self.model
        if any(due <= model.round for due in self.redesign_rounds):
            self.redesign_rounds = [due for due in self.redesign_rounds if due > model.round]
            self.take(self.redesign(model.world))
        else:
            self.surcharges = self.pricing.revise(self.surcharges, model.game.shares())

    def redesign(self, world: Scenario) -> Design:
        """The design for a changed world, by the method that made the last one."""
        method = self.design.method if self.design.method in METHODS else "ssaua"
        objective = self.design.tuning.objective if self.design.tuning else "mean"
        failed = {change.event.tier for change in self.model.changes}
        notes = []
        if any(tier.layout == "sites" and tier.name in failed for tier in world.tiers):
            # Measuring the site file again would bring failed stations back.
            plain = {"layout": "poisson", "site_labels": None, "site_range": None}
            tiers = tuple(tier.model_copy(update=plain) for tier in world.tiers)
            world = world.model_copy(update={"sites": None, "tiers": tiers})
            notes = ["Real sites failed, so the new design is for Poisson tiers of their density."]
        design = solve(world, method, objective=objective, seed=self.model.game_seed)
        return replace(design, warnings=(*notes, *design.warnings))


def design_radius(design: Design) -> float:
    """The spectral radius ρ of the best response at a design."""
    network = Network.of(design.scenario)
    return spectral_radius(network, design.spectrum_share, design.association_share)
