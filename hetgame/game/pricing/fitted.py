"""Surcharges that are found beforehand, on other drops."""

from hetgame.design import Design
from hetgame.game.pricing.base import Pricing, PricingContext
from hetgame.game.pricing.fitting import PriceFit, fit_surcharges
from hetgame.theory import Array


class FittedPricing(Pricing):
    """Prices that `fit_surcharges` fits to each design, and that are then posted unchanged."""

    name = "fitted"
    fit: PriceFit
    _fitted_to: tuple[object, ...] = ()

    def prepare(self, model: PricingContext, design: Design) -> None:
        cost = getattr(model.game, "switching_cost", 0.0)
        case = (design, model.world, model.game_seed, cost)
        if case != self._fitted_to:
            self.fit = fit_surcharges(
                design, scenario=model.world, seed=model.game_seed, switching_cost=cost
            )
            self._fitted_to = case

    def open(self, design: Design, precision: float) -> Array:
        return self.fit.surcharge
