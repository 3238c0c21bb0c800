"""The figures that are recorded after each round."""

from typing import Any

import numpy as np

from hetgame import theory
from hetgame.game.payoff import Game
from hetgame.game.verdict.certificate import Certificate
from hetgame.theory import Array


def billed(surcharges: Array) -> Array:
    """What a user of each tier pays. An infinite surcharge closes a tier, and bills nobody."""
    return np.nan_to_num(surcharges, posinf=0)


def take_readings(
    game: Game, certificate: Certificate, surcharges: Array, target: Array
) -> dict[str, Any]:
    """Each tier's share, bias, surcharge and target, and then the figures of all users.

    The bias is the one that gives these shares by the formulas, and NaN on a radio beyond them.
    """
    shares = game.shares()
    bias = theory.bias_from_shares(game.network, shares)
    by_tier = {
        "share": shares,
        "bias": np.full_like(bias, np.nan) if game.world.beyond_formulas else bias,
        "surcharge": surcharges,
        "target": target,
    }
    readings = {
        f"{figure}_{name}": value
        for figure, values in by_tier.items()
        for name, value in zip(game.world.names, values.tolist(), strict=True)
    } | {
        "mean_rate_mbps": float(certificate.rates[game.sampled].mean()),
        "revenue_mbps": float(shares @ billed(surcharges)),
        "exploitability_mbps": certificate.exploitability,
    }
    if optimum := game.optimum:
        readings["geometric_mean_mbps"] = optimum.geometric_mean(certificate.rates)
    return readings
