"""The operator's pricing policies. Surcharges are by tier, in Mbit/s of utility."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hetgame.design import Design
from hetgame.errors import InputError, require_choice
from hetgame.game.fitting import PriceFit, fit_surcharges
from hetgame.game.price_search import PriceSearch
from hetgame.theory import Array

if TYPE_CHECKING:
    from hetgame.game.model import HetNetModel


class Pricing(ABC):
    """Opening prices for a design, and a revision of them before each round."""

    name = "custom"
    slowdown = 1
    """How many times the usual number of rounds to allow."""
    repeats = True
    """Whether prices never change while `settled` holds. A subclass that revises says so anew."""

    @property
    def searching(self) -> bool:
        """Whether the prices posted are only trials on the way to the design."""
        return False

    def prepare(self, model: "HetNetModel", design: Design) -> None:  # noqa: B027
        """Called before `open`, for a policy that needs to know more than the design."""

    @abstractmethod
    def open(self, design: Design, precision: float) -> Array:
        """The first prices under `design`, whose shares are to be met within `precision`."""

    def revise(self, surcharges: Array, shares: Array) -> Array:
        """The next round's prices, given the observed shares."""
        return surcharges

    def settled(self, shares: Array) -> bool:
        """Whether the prices would stay as they are if the shares did."""
        return True


class SpsPricing(Pricing):
    """The paper's Surcharge Pricing Scheme."""

    name = "sps"

    def open(self, design: Design, precision: float) -> Array:
        return design.surcharge


class NoPricing(Pricing):
    """Every tier is free."""

    name = "none"

    def open(self, design: Design, precision: float) -> Array:
        return np.zeros(len(design.tiers))


class FixedPricing(Pricing):
    """The surcharges given, whatever the design."""

    name = "fixed"

    def __init__(self, surcharges: ArrayLike) -> None:
        self.surcharges = surcharges

    def open(self, design: Design, precision: float) -> Array:
        return checked_surcharges(self.surcharges, len(design.tiers))


class AdaptivePricing(Pricing):
    """From zero, try new prices each time the users have come to rest, until they are on target.

    The operator sees only the shares. Tiers that the design leaves unused are closed. If the
    search ends without success, the best prices that it met stay posted.
    """

    name = "adaptive"
    slowdown = 3
    repeats = True
    patience = 30
    """The rounds after which shares that only go to and fro count as being at rest."""
    _lag = 0

    def prepare(self, model: "HetNetModel", design: Design) -> None:
        self._lag = model.dynamics.lag(design)

    def open(self, design: Design, precision: float) -> Array:
        self._target, self._tolerance = design.association_share, precision
        rates = np.array([tier.rate_mbps for tier in design.tiers])
        self.search = PriceSearch(self._target, rates, design.scenario.bandwidth_mhz)
        self._seen: list[Array] = []
        return self.search.prices

    @property
    def searching(self) -> bool:
        return not self.search.ended

    def settled(self, shares: Array) -> bool:
        return bool(self.search.ended) or self._miss(shares) <= self._tolerance

    def revise(self, surcharges: Array, shares: Array) -> Array:
        self._seen.append(shares)
        if self.settled(shares):
            self._seen = [shares]
        elif (rest := self._resting_shares()) is not None:
            self.search.tell(rest)
            self._seen = [shares]
        return self.search.prices

    def _miss(self, shares: Array) -> float:
        return float(np.abs(shares - self._target).max())

    def _resting_shares(self) -> Array | None:
        """Where the users have come to rest, if the latter half of their answer added little."""
        rounds, now = len(self._seen) - 1, self._seen[-1]
        if rounds <= self._lag:
            return None
        if np.abs(now - self._seen[-2]).max() <= 1e-4 * self._miss(now):
            return now
        if rounds > 3 and self.search.overshoots(self._seen[-4:]):
            return now  # to wait would only take the users further astray
        # Slow drifts hide behind quick ones, so a search that gets nowhere looks for longer.
        if rounds < 2 ** min(1 + self.search.fruitless // 6, 8):
            return None
        late = np.abs(now - self._seen[rounds // 2])
        if late.max() <= 0.25 * min(np.abs(now - self._seen[0]).max(), self._miss(now)):
            return now
        if rounds % self.patience == 0:
            half = np.array(self._seen[rounds // 2 :])
            if np.abs(np.diff(half, axis=0)).sum() > 3 * late.sum():
                return half.mean(axis=0)
        return None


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


PRICINGS: dict[str, type[Pricing]] = {
    policy.name: policy for policy in (SpsPricing, NoPricing, AdaptivePricing, FittedPricing)
}


def pricing_policy(pricing: str | Pricing | ArrayLike) -> Pricing:
    """The policy for a name, a policy, or a list of surcharges."""
    if isinstance(pricing, str):
        return PRICINGS[require_choice("pricing", pricing, PRICINGS)]()
    return pricing if isinstance(pricing, Pricing) else FixedPricing(pricing)


def checked_surcharges(surcharges: ArrayLike, tiers: int) -> Array:
    """`surcharges` as floats, if there is one for each tier and some tier is open."""
    try:
        values = np.array(surcharges, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (tiers,) or not (values > -np.inf).all() or np.isinf(values).all():
        raise InputError(
            f"pricing: give {tiers} surcharges, one a tier and not all infinite, not {surcharges!r}"
        )
    return values
