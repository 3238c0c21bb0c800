"""Which way of pricing has served the users of a drop best."""

import math

from hetgame.game import HetNetModel
from hetgame.game.steering import BY_HAND

_HAND = "by hand"
_POLICIES = {"sps": "SPS", "fixed": _HAND, "none": "no prices"}
_ROUNDING = 1 + 1e-9


def policy_of(model: HetNetModel) -> str:
    """What to call the pricing in force."""
    name = model.operator.pricing.name
    return _POLICIES.get(name, name)


class Scores:
    """The highest geometric mean rate at which users have come to rest, by way of pricing.

    They count for one drop and one demand. The `rival` to beat is the first way that has a score.
    """

    def __init__(self) -> None:
        self._best_mbps: dict[str, float] = {}
        self._model: HetNetModel | None = None
        self._world: object = None
        self.beats_rival = False

    def note(self, model: HetNetModel) -> None:
        """Count the game as it stands, if it is at rest."""
        self._model = model
        if model.world is not self._world:
            self._world = model.world
            self._best_mbps = {}
        self.beats_rival = False
        at_rest = model.readings["settled"] and model.world.mobility is None
        mean_mbps = model.readings.get("geometric_mean_mbps", math.nan)
        if not at_rest or math.isnan(mean_mbps):
            return
        name = _HAND if model.design.method == BY_HAND else policy_of(model)
        self._best_mbps[name] = max(mean_mbps, self._best_mbps.get(name, 0))
        self.beats_rival = mean_mbps > _ROUNDING * self._best_mbps[self.rival]

    @property
    def rival(self) -> str:
        """Empty before users have first come to rest."""
        return next(iter(self._best_mbps), "")

    @property
    def best(self) -> dict[str, float]:
        """The scores as efficiencies, all against the present benchmark, once that is known."""
        optimum = self._model.game.optimum if self._model else None
        if optimum is None or not self._best_mbps or optimum.best.kind is None:
            return {}
        return {name: optimum.efficiency(mean) for name, mean in self._best_mbps.items()}
