"""Who the users are: their groups, their starting bias, and what prices cost each of them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame import theory
from hetgame.errors import InputError
from hetgame.options import START
from hetgame.scenario import Group, Scenario
from hetgame.theory import Array, Network

_ROUNDING = 1e-9  # in the sum of the groups' shares


class Population:
    """Each user's group. Users whom the scenario's groups leave over are plainly selfish.

    `member`, `sensitivity` and `free` give each user's group, its weight on prices, and whether it
    may move.
    """

    def __init__(self, scenario: Scenario) -> None:
        groups = list(scenario.groups)
        rest = 1 - sum(group.share for group in groups)
        if rest < -_ROUNDING:
            raise InputError(f"groups: the shares sum to {1 - rest:g}, which is more than 1")
        if rest > _ROUNDING:
            groups.append(Group(name="others" if groups else "all", share=rest))
        names = [group.name for group in groups]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"groups: duplicate name {name!r} ('others' names the remainder)")
        self.groups = tuple(groups)
        self.member = np.empty(0, dtype=np.intp)

    def renew(self, stay: NDArray[np.intp], size: int, rng: np.random.Generator) -> None:
        """Keep the users `stay`, and deal newcomers into the groups until there are `size`."""
        newcomers = size - len(stay)
        edges = np.cumsum([group.share for group in self.groups])[:-1] * newcomers
        dealt = np.searchsorted(edges, np.arange(newcomers) + 0.5)
        self.member = np.append(self.member[stay], rng.permutation(dealt))
        self.sensitivity = np.array([g.price_sensitivity for g in self.groups])[self.member]
        self.free = np.array([g.behaviour != "fixed" for g in self.groups])[self.member]

    def costs(self, surcharges: Array, capacity: float | None = None) -> Array:
        """What the surcharges cost each user, (users, tiers). `capacity` is a `rate_ceiling`."""
        return surcharge_costs(self.sensitivity, surcharges, capacity)


def surcharge_costs(
    sensitivity: Array, surcharges: Array, rate_ceiling: float | None = None
) -> Array:
    """Sensitivity × surcharge, (users, tiers), in Mbit/s.

    An infinite surcharge closes a tier, except to users who ignore prices. Given a
    `rate_ceiling` that no rate exceeds, such a tier has a finite cost that no rate repays.

    >>> surcharge_costs(np.array([0, 0.5]), np.array([np.inf, 4]))
    array([[ 0.,  0.],
           [inf,  2.]])
    """
    closed = np.isinf(surcharges)
    costs = np.outer(sensitivity, np.where(closed, 0, surcharges))
    heeds_prices = sensitivity > 0
    shut = np.ix_(heeds_prices, closed)
    if rate_ceiling is None:
        costs[shut] = np.inf
    else:
        costs[shut] = rate_ceiling + costs[heeds_prices].max(axis=1, keepdims=True)
    return costs


def checked_bias(name: str, bias: ArrayLike, users: int, tiers: int) -> Array:
    """`bias` as floats, if it is one bias for all or one for each user."""
    try:
        values = np.asarray(bias, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.shape not in ((tiers,), (users, tiers)):
        raise InputError(
            f"{name}: give {tiers} numbers, one a tier, or a row of them for each user"
        )
    if not (np.isfinite(values).all() and (values >= 0).all() and values.any(axis=-1).all()):
        raise InputError(f"{name}: a bias is linear: finite, not negative and not all zero")
    return values / values.max(axis=-1, keepdims=True)


def starting_bias(
    start: str | ArrayLike, network: Network, users: int, rng: np.random.Generator
) -> Array:
    """Equal bias, a bias for each user with uniformly random shares, or the bias given."""
    tiers = len(network.densities)
    if not isinstance(start, str):
        return checked_bias("start", start, users, tiers)
    if START.check(start) == "random":
        return theory.bias_from_shares(network, rng.dirichlet(np.ones(tiers), users))
    return np.ones(tiers)
