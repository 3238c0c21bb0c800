"""The paper's game: a user's choice is its vector of association shares, paid on averages."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hetgame import theory
from hetgame.compiled import compiled
from hetgame.errors import InputError, require_count
from hetgame.game.payoff import MAX_AGENTS, Game
from hetgame.scenario import Scenario
from hetgame.theory import Array

# Rows of the board, one array that keeps the cost of a call into compiled code low.
_TOTAL, _PEAK, _CROWDING, _CAPACITY = range(4)


@compiled
def _water_fill(seen: Array, costs: Array, board: Array, c: float, user: int, out: Array) -> float:
    """Fill `out` with A_k = max(0, (√(H_k/(c_k+ν)) − 1)/C) summing to 1, and return ν."""
    tiers, lead, level = len(out), 0, -math.inf
    capacity, cost, full = board[_CAPACITY], costs[user], 1 / (1 + c) ** 2
    for k in range(tiers):
        others = max(board[_TOTAL, k] - seen[user, k], 0.0)
        capacity[k] = board[_PEAK, k] / (1 + board[_CROWDING, k] * others)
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
            if capacity[k] > price:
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
def _adopt(profile: Array, board: Array, user: int, choice: Array, live: bool) -> bool:
    total = 0.0
    for share in choice:
        total += share if share >= 0 else math.inf
    if len(choice) != profile.shape[1] or abs(total - 1) > 1e-6:
        return False
    for k in range(len(choice)):
        if live:
            board[_TOTAL, k] += choice[k] / total - profile[user, k]
        profile[user, k] = choice[k] / total
    return True


@compiled
def _gains(profile: Array, costs: Array, board: Array, c: float, best: Array, out: Array) -> None:
    for user in range(len(profile)):
        level, gain = _water_fill(profile, costs, board, c, user, best), 0.0
        for k in range(len(best)):
            # The difference of two utilities, factored so that tiny gains survive rounding.
            slope = board[_CAPACITY, k] / ((1 + c * best[k]) * (1 + c * profile[user, k]))
            gain += (best[k] - profile[user, k]) * (slope - costs[user, k] - level)
        out[user] = max(gain, 0.0)


class AverageGame(Game):
    """Utility Σ_k A_k (H_k/(1 + C A_k) − cost_k), with H_k at the other agents' mean shares."""

    name = "average"
    tolerance = 1e-13  # gains are quadratic in the distance, so this is about 1e-6 in shares
    share_tolerance = 1e-4
    precision = 1e-6
    mixed = True

    def __init__(self, world: Scenario, agents: int | None, usual_agents: int, seed: int) -> None:
        agents = require_count("agents", usual_agents if agents is None else agents, minimum=2)
        if agents > MAX_AGENTS:
            raise InputError(f"agents: {agents:,} is above the memory limit of {MAX_AGENTS:,}")
        self.profile = np.zeros((agents, len(world.tiers)))
        self.sampled = np.ones(agents, dtype=bool)
        self._board = np.zeros((4, len(world.tiers)))

    def configure(self, world: Scenario, spectrum: Array) -> None:
        # Users keep their bias, so their shares shift when a tier loses stations.
        old = getattr(self, "network", None)
        super().configure(world, spectrum)
        if old is not None and (old.densities != self.network.densities).any():
            self.profile *= self.network.densities / old.densities
            self.profile /= self.profile.sum(axis=1, keepdims=True)
        self._c = self.network.c
        self._board[_PEAK] = spectrum * self.network.capacity
        self._board[_CROWDING] = self.network.loads / (len(self.profile) - 1)
        self.show(None)

    def place(self, bias: Array, users: slice) -> None:
        before = self.profile[users].sum(axis=0)
        self.profile[users] = theory.shares_from_bias(self.network, bias)
        if self._live:
            self._board[_TOTAL] += self.profile[users].sum(axis=0) - before

    def biases(self, users: slice) -> Array:
        return theory.bias_from_shares(self.network, self.profile[users])

    def show(self, profile: Array | None) -> None:
        self._live = profile is None
        self._seen = self.profile if profile is None else profile.copy()
        self._board[_TOTAL] = [column.sum() for column in self._seen.T]

    def best_response(self, user: int) -> Array:
        best = np.empty(self._board.shape[1])
        _water_fill(self._seen, self.costs, self._board, self._c, user, best)
        return best

    def adopt(self, user: int, choice: ArrayLike) -> None:
        if not _adopt(self.profile, self._board, user, np.asarray(choice, float), self._live):
            raise InputError(f"user {user}: give one share a tier, summing to 1, not {choice!r}")

    def rates(self) -> Array:
        others = np.maximum(self._board[_TOTAL] - self.profile, 0) / (len(self.profile) - 1)
        capacity = theory.user_capacity(self.network, self.spectrum, others)
        covered = self.profile * theory.coverage(self.network, self.profile)
        return np.einsum("uk,uk->u", capacity, covered)

    def gains(self) -> Array:
        best, gains = np.empty(self.profile.shape[1]), np.empty(len(self.profile))
        _gains(self.profile, self.costs, self._board, self._c, best, gains)
        return gains
