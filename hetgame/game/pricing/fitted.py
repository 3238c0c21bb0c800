"""Surcharges that are found beforehand, on other drops."""

from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing
from hetgame.game.pricing.fitting import PriceFit, fit_surcharges
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class FittedPricing(Pricing):
    """Prices that are fitted to each design on other drops, and then posted unchanged."""

    name = "fitted"
    fit: PriceFit
    _fitted_to: tuple[object, ...] = ()

    def prepare(self, model: "HetNetModel", design: Design) -> None:
        cost, seed = getattr(model.game, "switching_cost", 0.0), model.game_seed
        if self._fitted_to != (case := (design, model.world, seed, cost)):
            self.fit = fit_surcharges(design, scenario=model.world, seed=seed, switching_cost=cost)
            self._fitted_to = case

    def open(self, design: Design, precision: float) -> Array:
        return self.fit.surcharge
