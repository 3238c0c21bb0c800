"""A game as it stands: all that its result and its verdict may know of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hetgame.design import Design
from hetgame.game.base_game import Game
from hetgame.game.dynamics import Dynamics
from hetgame.game.dynamics.cycles import Recurrence
from hetgame.game.events import Timeline
from hetgame.game.mobility import Motion
from hetgame.game.optimum import known
from hetgame.game.population import Population
from hetgame.game.pricing import AdaptivePricing, FittedPricing, Pricing, SpsPricing
from hetgame.game.pricing.fitting import PriceFit
from hetgame.game.subclassing import is_built_in
from hetgame.game.traffic import TrafficGame
from hetgame.game.verdict.baselines import Baselines
from hetgame.game.verdict.certificate import Certificate
from hetgame.game.verdict.logbook import Chance
from hetgame.game.verdict.over_time import OverTime, over_time
from hetgame.theory import Array
from hetgame.wording import figure, percent

_LEAST_PERCENTAGE = 1e-4  # a smaller tolerance reads better as a plain number
_SINGLE_USERS = 10  # how many times further from the target than its tier a single user may be


@dataclass(frozen=True, eq=False)
class Miss:
    """How far some `shares` are from the target, of which a tier's may be `allowed` away.

    `distance` is the largest gap of a tier, and `furthest` that of a single user.
    """

    shares: Array
    distance: float
    furthest: float
    allowed: float

    @property
    def size(self) -> float:
        """The two gaps on one scale."""
        return max(self.distance, self.furthest / _SINGLE_USERS)

    @property
    def matches(self) -> bool:
        """Whether the tiers, and single users, are near enough to the target."""
        return self.size <= self.allowed


@dataclass(frozen=True, eq=False)
class GameState:
    """The parts of a game after `round`. `target` holds the shares that the operator aims at.

    Of the rule, a verdict asks `why_restless` and `repeats`; of the pricing, `settled` and
    `remarks`. It changes no part, and plays only on a copy of the game.
    """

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
    chance: Chance
    """What the game would draw next. A replay draws from a copy."""
    baselines: Baselines | None = None
    """None without traffic."""
    airtime_repriced: int = 0
    """The last round in which a price of airtime changed."""
    motion: Motion | None = None
    """None unless users move. Their means over time then start after the round `warm_up_end`."""
    warm_up_end: int = 0
    has_stalled: bool = False
    """Whether the game got no more rounds, because a few users only went back and forth."""

    @cached_property
    def over_time(self) -> OverTime | None:
        """How play has gone, if users move and have played a round."""
        if self.motion is None:
            return None
        warmed_up = self.motion.tally.first_round == self.warm_up_end + 1
        return over_time(self.motion, self.history, warmed_up)

    # The shares and the design.

    def miss_of(self, game: Game) -> Miss:
        """How far the users of this game, or of a copy of it, are from the target."""
        shares = game.shares()
        distance = float(np.abs(shares - self.target).max())
        alike = len(self.population.groups) == 1  # of unlike users, only the total can match
        furthest = game.furthest_user(self.target) if alike else distance
        return Miss(shares, distance, furthest, game.share_tolerance)

    @cached_property
    def miss(self) -> Miss:
        """How far the users are from the target."""
        return self.miss_of(self.game)

    @property
    def shares(self) -> Array:
        """The share of the users on each tier."""
        return self.miss.shares

    @property
    def distance(self) -> float:
        """The largest gap between a tier's share and its target."""
        return self.miss.distance

    @property
    def furthest(self) -> float:
        """The same for single users, where all are alike."""
        return self.miss.furthest

    @property
    def matches_design(self) -> bool:
        """Whether the tiers, and single users, are near enough to the target.

        Of users who move, that is asked of the mean shares over time.
        """
        if self.over_time is not None:
            return self.over_time.design_distance.value <= self.game.share_tolerance
        return self.miss.matches

    @property
    def design_is_outdated(self) -> bool:
        """Whether the design was made for another network than the one that is played in."""
        return self.game.world != self.design.scenario

    @property
    def traffic(self) -> TrafficGame | None:
        """The game, if it has traffic."""
        return self.game if isinstance(self.game, TrafficGame) else None

    # The users.

    @property
    def switching_cost(self) -> float:
        """What leaving its tier costs a user, in Mbit/s."""
        return getattr(self.game, "switching_cost", 0.0)

    @property
    def users_take_turns(self) -> bool:
        """Whether the game's rule is that of a replay from where the users stand."""
        is_sequential = self.dynamics.name == "sequential" and is_built_in(self.dynamics)
        return is_sequential and self.users_best_respond

    @property
    def has_loose_tolerance(self) -> bool:
        """Whether a user at rest may forgo more than the game's own allowance for rounding."""
        return self.tolerance > self.game.tolerance

    def tolerated_gain(self, whose: str) -> str:
        """The tolerance in words, as a share of "its" rate or of "their" rate."""
        is_tiny = self.tolerance < _LEAST_PERCENTAGE
        share = figure(self.tolerance) if is_tiny else percent(self.tolerance)
        return f"{share} of {whose} {'priced rate' if self.prices_airtime else 'rate'}"

    @property
    def cycle_length(self) -> int | None:
        """The rounds in a cycle that is known to go on for ever."""
        if self.recurrence is None or self.status != "cycling":
            return None
        return self.recurrence.period

    def group_names(self, users: NDArray[np.bool_]) -> str:
        """The groups to which some users belong, in words."""
        groups = np.unique(self.population.member[users])
        return ", ".join(self.population.groups[group].name for group in groups)

    # The prices. Only these properties tell one policy from another.

    @property
    def prices_are_final(self) -> bool:
        """Whether the prices would stay as they are if the users did."""
        return self.pricing.settled(self.shares)

    @property
    def rounds_at_these_prices(self) -> int:
        """The rounds since the prices, the design or the world last changed."""
        posted = self.history.filter(regex="^(surcharge|target)_").to_numpy()
        changed = np.flatnonzero((posted != posted[-1]).any(axis=1)).max(initial=-1)
        since = max(int(changed), self.timeline.last_change, self.airtime_repriced) + 1
        return max(len(posted) - since, 0)

    @property
    def prices_were_searched(self) -> bool:
        """Whether the operator tries prices on these very users."""
        return isinstance(self.pricing, AdaptivePricing)

    @property
    def posts_sps(self) -> bool:
        """Whether the prices are the paper's own for the design."""
        return isinstance(self.pricing, SpsPricing) and is_built_in(self.pricing)

    @property
    def prices_airtime(self) -> bool:
        """Whether the policy prices airtime, and so does not aim at the design's shares."""
        return self.pricing.airtime_prices is not None

    @property
    def is_unpriced(self) -> bool:
        """Whether no prices are posted, though the policy could have posted some."""
        return not self.surcharges.any() and not self.posts_sps

    @property
    def fit(self) -> PriceFit | None:
        """How the posted prices were fitted, if they were."""
        return self.pricing.fit if isinstance(self.pricing, FittedPricing) else None

    # The optimum.

    @cached_property
    def obedient_rates(self) -> Array | None:
        """The rates of all the drop's users, had they taken the design's bias."""
        return self.game.rates_under(self.design.bias)

    @cached_property
    def geometric_mean(self) -> float:
        """Of the rates of all the drop's users who can be served; NaN if there is no drop."""
        optimum = self.game.optimum
        return optimum.geometric_mean(self.certificate.rates) if optimum else np.nan

    @cached_property
    def obedient_geometric_mean(self) -> float:
        """The same, had they all taken the design's bias."""
        if self.game.optimum is None or self.obedient_rates is None:
            return np.nan
        return self.game.optimum.geometric_mean(self.obedient_rates)

    def efficiency(self, geometric_mean: float) -> float | None:
        """A geometric mean rate over the optimum, if that is known."""
        optimum = self.game.optimum
        return known(optimum.efficiency(geometric_mean)) if optimum else None
