"""A game as it stands: all that its result and its verdict are made from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hetgame.design import Design
from hetgame.game.dynamics import Dynamics
from hetgame.game.dynamics.cycles import Recurrence
from hetgame.game.events import Timeline
from hetgame.game.optimum import known
from hetgame.game.payoff import Game
from hetgame.game.population import Population
from hetgame.game.pricing import FittedPricing, Pricing
from hetgame.game.pricing.fitting import PriceFit
from hetgame.game.verdict.certificate import Certificate
from hetgame.theory import Array


@dataclass(frozen=True, eq=False)
class Standing:
    """The parts of a game after `round`. `target` holds the shares that the operator aims at."""

    game: Game
    population: Population
    dynamics: Dynamics
    pricing: Pricing
    timeline: Timeline
    design: Design
    target: Array
    surcharges: Array
    certificate: Certificate
    recurrence: Recurrence | None
    history: pd.DataFrame
    status: str
    round: int
    seed: int
    tolerance: float
    redesign_due: bool
    users_best_respond: bool
    """False if the users follow a rule of their own."""

    @cached_property
    def shares(self) -> Array:
        """The share of the users on each tier."""
        return self.game.shares()

    @cached_property
    def distance(self) -> float:
        """The largest gap between a tier's share and its target."""
        return float(np.abs(self.shares - self.target).max())

    @cached_property
    def furthest(self) -> float:
        """The same for single users, where all are alike; otherwise only their total can match."""
        alike = len(self.population.groups) == 1
        return self.game.furthest_user(self.target) if alike else self.distance

    @cached_property
    def geometric_mean(self) -> float:
        """Of the rates of all the drop's users who can be served; NaN if there is no drop."""
        optimum = self.game.optimum
        return optimum.geometric_mean(self.certificate.rates) if optimum else np.nan

    @cached_property
    def obedient_geometric_mean(self) -> float:
        """The same, had they all taken the design's bias."""
        optimum, rates = self.game.optimum, self.game.rates_under(self.design.bias)
        return optimum.geometric_mean(rates) if optimum and rates is not None else np.nan

    def efficiency(self, geometric_mean: float) -> float | None:
        """A geometric mean rate over the optimum, if that is known."""
        optimum = self.game.optimum
        return known(optimum.efficiency(geometric_mean)) if optimum else None

    @property
    def fit(self) -> PriceFit | None:
        """How the posted prices were fitted, if they were."""
        return self.pricing.fit if isinstance(self.pricing, FittedPricing) else None

    @property
    def matches_design(self) -> bool:
        """Whether the tiers, and single users, are near enough to the target."""
        allowed = self.game.share_tolerance
        return self.distance <= allowed and self.furthest <= 10 * allowed

    @property
    def cycle_length(self) -> int | None:
        """The rounds in a cycle that is known to go on for ever."""
        return self.recurrence.period if self.recurrence and self.status == "cycling" else None
