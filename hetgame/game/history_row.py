"""The figures that are recorded after each round."""

from typing import Any

import numpy as np

from hetgame import theory
from hetgame.game.base_game import Game
from hetgame.game.verdict.certificate import Certificate
from hetgame.theory import Array


def billed(surcharges: Array) -> Array:
    """What a user of each tier pays. An infinite surcharge closes a tier, and bills nobody."""
    return np.nan_to_num(surcharges, posinf=0)


def revenue_mbps(game: Game, shares: Array, surcharges: Array) -> float:
    """The mean payment of the users, who are on the tiers in these `shares`."""
    return float(shares @ billed(surcharges) + game.airtime_payments()[game.sampled].mean())


def take_readings(
    game: Game, certificate: Certificate, surcharges: Array, target: Array
) -> dict[str, Any]:
    """Each tier's share, bias, surcharge and target, and then the figures of all users.

    The bias is the one that gives these shares by the formulas, and NaN on a radio beyond them.
    """
    shares = game.shares()
    bias = theory.bias_from_shares(game.network, shares)
    if game.world.beyond_formulas:
        bias = np.full_like(bias, np.nan)
    by_tier = {"share": shares, "bias": bias, "surcharge": surcharges, "target": target}
    readings = {}
    for figure, values in by_tier.items():
        for name, value in zip(game.world.names, values.tolist(), strict=True):
            readings[f"{figure}_{name}"] = value
    readings["mean_rate_mbps"] = float(certificate.rates[game.sampled].mean())
    readings["revenue_mbps"] = revenue_mbps(game, shares, surcharges)
    readings["exploitability_mbps"] = certificate.exploitability
    if game.optimum is not None:
        readings["geometric_mean_mbps"] = game.optimum.geometric_mean(certificate.rates)
    return readings | game.readings()
