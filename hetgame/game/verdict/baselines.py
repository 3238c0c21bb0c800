"""What the users of a game under traffic would get otherwise, to judge the prices by."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.game.optimum import geometric_mean
from hetgame.game.payoff import Game
from hetgame.game.traffic.game import TrafficGame
from hetgame.radio import Load
from hetgame.theory import Array


@dataclass(frozen=True, eq=False)
class Baselines:
    """The load under the design's bias, and the geometric mean rate of a replay without prices.

    In that replay the free users take turns from max power. A game without prices has none,
    and nor has one whose users move.
    """

    obedient: Load
    unpriced_mbps: float | None = None
    unpriced_at_rest: bool = True


def baselines_of(
    game: Game, free: NDArray[np.bool_], bias: Array, surcharges: Array
) -> Baselines | None:
    """None without traffic. The game's best association found takes both into account.

    >>> town = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
    >>> model = hetgame.HetNetModel(town, method="max-power", pricing=[0, 1, 2])
    >>> free = model.population.free
    >>> baselines_of(model.game, free, model.design.bias, model.surcharges).unpriced_mbps > 0
    True
    """
    if not isinstance(game, TrafficGame):
        return None
    obedient = game.load_under(bias)
    has_prices = surcharges.any() or game.airtime_prices.any()
    if not has_prices or game.world.mobility is not None:
        return Baselines(obedient)
    rates, at_rest = game.unpriced(free)
    return Baselines(obedient, geometric_mean(rates[game.service.admitted]), at_rest)
