"""The paper's game: a user's choice is its vector of association shares, paid on averages."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from hetgame import theory
from hetgame.compiled import compiled
from hetgame.errors import InputError
from hetgame.game.payoff import Game, require_room
from hetgame.game.stability import RestingPoint, resting_point
from hetgame.options import AGENTS
from hetgame.scenario import Scenario
from hetgame.theory import Array

# Rows of `by_tier`, one array that keeps the cost of a call into compiled code low: the sum of the
# shares that users see, η_k S, the load that one user adds, and room for H_k.
_TOTAL, _PEAK, _CROWDING, _CAPACITY = range(4)


@compiled
def _worth(steps: Array, one: float, other: float) -> float:
    """Σ_i w_i/((1 + C_i one)(1 + C_i other)): the slope of A·G(A) between two shares."""
    total = 0.0
    for i in range(steps.shape[1]):
        total += steps[1, i] / ((1 + steps[0, i] * one) * (1 + steps[0, i] * other))
    return total


@compiled
def _share_at(steps: Array, worth: float, share: float) -> tuple[float, float]:
    """The share at which that slope is `worth`, from a guess, and the slope's rate of fall."""
    # The slope to the power −1/2 is concave and nearly straight, which suits Newton's method.
    fall = 1.0
    for _ in range(200):
        slope = fall = 0.0
        for i in range(steps.shape[1]):
            covered = 1 / (1 + steps[0, i] * share)
            slope += steps[1, i] * covered**2
            fall += 2 * steps[1, i] * steps[0, i] * covered**3
        move = 2 * slope * (math.sqrt(slope / worth) - 1) / fall
        share = max(share + move, 0.0)
        if abs(move) <= 1e-8 * share + 1e-16:  # what is left is of the order of its square
            break
    return share, fall


@compiled
def _water_fill(
    seen: Array, costs: Array, by_tier: Array, c: float, steps: Array | None, user: int, out: Array
) -> float:
    """Fill `out` with the shares, summing to 1, whose marginal utilities all equal ν; return ν.

    In the paper A_k = max(0, (√(H_k/(c_k+ν)) − 1)/C). Another rate rule has `steps`, with the rows
    C_i and w_i. Numba compiles only the branches that a call with None, or with an array, takes.
    """
    tiers, lead, level = len(out), 0, -math.inf
    capacity, cost, full = by_tier[_CAPACITY], costs[user], 1 / (1 + c) ** 2
    if steps is not None:
        full, empty = _worth(steps, 1.0, 1.0), _worth(steps, 0.0, 0.0)
    for k in range(tiers):
        others = max(by_tier[_TOTAL, k] - seen[user, k], 0.0)
        capacity[k] = by_tier[_PEAK, k] / (1 + by_tier[_CROWDING, k] * others)
        if capacity[k] * full - cost[k] > level:
            lead, level = k, capacity[k] * full - cost[k]
    # At this level the leading tier alone takes the whole user. The sum of shares is convex and
    # falling in the level, so Newton's method climbs from here without overshooting.
    level, total = capacity[lead] * full, 0.0
    for _ in range(200):
        total = slope = 0.0
        for k in range(tiers):
            price = max(cost[k] - cost[lead] + level, capacity[k] * full)
            out[k] = 0.0
            if steps is not None:
                if capacity[k] * empty > price:
                    out[k], fall = _share_at(steps, price / capacity[k], seen[user, k])
                    total += out[k]
                    slope += 1 / (capacity[k] * fall)
            elif capacity[k] > price:
                root = math.sqrt(capacity[k] / price)
                out[k] = (root - 1) / c
                total += out[k]
                slope += root / (2 * c * price)
        if total < 1 + 1e-13 or level + (total - 1) / slope == level:
            break
        level += (total - 1) / slope
    if level == 0:
        # The rest goes to the cheapest tiers without spectrum, in the proportions held so far.
        held = 0.0
        for k in range(tiers):
            if capacity[k] == 0 and cost[k] == cost[lead]:
                held += seen[user, k] + 1e-100
        for k in range(tiers):
            if capacity[k] == 0 and cost[k] == cost[lead]:
                out[k] = max(1 - total, 0.0) * (seen[user, k] + 1e-100) / held
        total = max(total, 1.0)
    for k in range(tiers):
        out[k] /= total
    return level - cost[lead]


@compiled
def _adopt(profile: Array, by_tier: Array, user: int, choice: Array, live: bool) -> bool:
    total = 0.0
    for share in choice:
        total += share if share >= 0 else math.inf
    if len(choice) != profile.shape[1] or abs(total - 1) > 1e-6:
        return False
    for k in range(len(choice)):
        if live:
            by_tier[_TOTAL, k] += choice[k] / total - profile[user, k]
        profile[user, k] = choice[k] / total
    return True


@compiled
def _gains(
    profile: Array,
    costs: Array,
    by_tier: Array,
    c: float,
    steps: Array | None,
    best: Array,
    out: Array,
) -> None:
    for user in range(len(profile)):
        level, gain = _water_fill(profile, costs, by_tier, c, steps, user, best), 0.0
        for k in range(len(best)):
            # The difference of two utilities, factored so that tiny gains survive rounding.
            slope = by_tier[_CAPACITY, k] / ((1 + c * best[k]) * (1 + c * profile[user, k]))
            if steps is not None:
                slope = by_tier[_CAPACITY, k] * _worth(steps, best[k], profile[user, k])
            cost = costs[user, k] if costs[user, k] < math.inf else 0.0
            gain += (best[k] - profile[user, k]) * (slope - cost - level)
        out[user] = max(gain, 0.0)


class AverageGame(Game):
    """Utility Σ_k A_k (H_k G(A_k) − cost_k), with H_k at the other agents' mean shares.

    G is what the rate rule delivers, which in the paper is the coverage 1/(1 + C A_k).
    """

    name = "average"
    tolerance = 1e-13  # gains are quadratic in the distance, so this is about 1e-6 in shares
    share_tolerance = 1e-4
    precision = 1e-6
    mixed = True
    repeats = True

    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        agents = AGENTS.check(usual_agents if agents is None else agents)
        require_room(agents, len(world.tiers), "agents")
        self.profile = np.zeros((agents, len(world.tiers)))
        self.sampled = np.ones(agents, dtype=bool)
        self._by_tier = np.zeros((4, len(world.tiers)))

    @classmethod
    def check(cls, world: Scenario, before: Scenario) -> None:
        if not world.has_game_on_averages:
            parts = (*world.beyond_formulas, *["a shared band"] * bool(world.bands.shared))
            raise InputError(
                f"game: the game on averages has no formula for this radio ({', '.join(parts)}); "
                "play the local game, with game 'local'"
            )

    def configure(self, world: Scenario, spectrum: Array) -> None:
        # Users keep their bias, so their shares shift when a tier loses stations.
        old = getattr(self, "network", None)
        super().configure(world, spectrum)
        if old is not None and (old.densities != self.network.densities).any():
            self.profile *= self.network.densities / old.densities
            self.profile /= self.profile.sum(axis=1, keepdims=True)
        self._interference = self.network.c
        self._steps = None if self.network.rate_rule is None else np.array(self.network.steps[1:])
        self._by_tier[_PEAK] = spectrum * self.network.capacity
        self._by_tier[_CROWDING] = self.network.loads / (len(self.profile) - 1)
        self.show(None)

    def place(self, bias: Array, users: slice) -> None:
        before = self.profile[users].sum(axis=0)
        self.profile[users] = theory.shares_from_bias(self.network, bias)
        if self._loads_are_live:
            self._by_tier[_TOTAL] += self.profile[users].sum(axis=0) - before

    def biases(self, users: slice) -> Array:
        return theory.bias_from_shares(self.network, self.profile[users])

    def show(self, profile: Array | None) -> None:
        self._loads_are_live = profile is None
        self._seen_profile = self.profile if profile is None else profile.copy()
        self._by_tier[_TOTAL] = [column.sum() for column in self._seen_profile.T]

    def best_response(self, user: int) -> Array:
        best = np.empty(self._by_tier.shape[1])
        _water_fill(
            self._seen_profile,
            self.costs,
            self._by_tier,
            self._interference,
            self._steps,
            user,
            best,
        )
        return best

    def adopt(self, user: int, choice: ArrayLike) -> None:
        if not _adopt(
            self.profile, self._by_tier, user, np.asarray(choice, float), self._loads_are_live
        ):
            raise InputError(f"user {user}: give one share a tier, summing to 1, not {choice!r}")

    def rates(self) -> Array:
        others = np.maximum(self._by_tier[_TOTAL] - self.profile, 0) / (len(self.profile) - 1)
        capacity = theory.user_capacity(self.network, self.spectrum, others)
        delivered = np.zeros_like(self.profile)
        for constant, weight in zip(*self.network.steps[1:], strict=True):  # to spare memory
            delivered += weight / (1 + constant * self.profile)
        return np.einsum("uk,uk->u", capacity, self.profile * delivered)

    def gains(self) -> Array:
        best, gains = np.empty(self.profile.shape[1]), np.empty(len(self.profile))
        _gains(
            self.profile, self.costs, self._by_tier, self._interference, self._steps, best, gains
        )
        return gains

    def resting_point(self, costs: Array) -> RestingPoint:
        return resting_point(self.network, self.spectrum, costs)

    def cautions(self) -> Iterator[str]:
        if self.world.noise is not None:
            yield "The game on averages leaves noise out of its rates; the local game includes it."
        if not self.world.is_poisson:
            yield (
                "The game on averages plays the formulas, not this layout; the local game plays it."
            )
