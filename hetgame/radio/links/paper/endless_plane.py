"""Interference from the endless plane beyond a periodic drop and its eight neighbouring copies."""

from functools import lru_cache
from itertools import product

import numpy as np
from numpy.polynomial.polynomial import polyval2d, polyvander2d

from hetgame.theory import Array

_FIT_NODES = 7  # along each axis of a quarter of the square
_DIRECTIONS = 1024
_HALF_SIDE = 1.5  # of the 3 × 3 squares


def copy_shifts(period_km: float | None) -> Array:
    """The offsets of a square and of its eight neighbouring copies; without a period, its own."""
    if period_km is None:
        return np.zeros((1, 2))
    return period_km * np.array(list(product((0.0, -1.0, 1.0), repeat=2)))


def outside_integral(users: Array, period_km: float, exponent: float) -> Array:
    """∫ r^−γ dx over the plane outside the 3 × 3 squares, for each user of the middle one.

    Stations of density λ out there multiply coverage by exp(−λ T d₀^γ ∫).
    """
    x, y = (users.T / period_km - 0.5) ** 2
    return np.maximum(polyval2d(x, y, _fit(exponent)), 0) * period_km ** (2 - exponent)


@lru_cache(maxsize=64)
def _fit(exponent: float) -> Array:
    """The integral for a unit square, which is smooth and even, as a polynomial in x² and y².

    It equals ∮ ρ(θ)^(2−γ) dθ/(γ − 2), where ρ is the distance to the edge in direction θ.
    """
    nodes = 0.5 * np.cos(np.linspace(0, np.pi / 2, _FIT_NODES))
    x, y = (axis.reshape(-1, 1) for axis in np.meshgrid(nodes, nodes))
    angles = (np.arange(_DIRECTIONS) + 0.5) * 2 * np.pi / _DIRECTIONS
    cos, sin = np.cos(angles), np.sin(angles)
    edge = np.minimum((_HALF_SIDE * np.sign(cos) - x) / cos, (_HALF_SIDE * np.sign(sin) - y) / sin)
    integral = 2 * np.pi * np.mean(edge ** (2 - exponent), axis=1) / (exponent - 2)
    terms = polyvander2d(x.ravel() ** 2, y.ravel() ** 2, [2, 2])
    return np.linalg.lstsq(terms, integral, rcond=None)[0].reshape(3, 3)
