"""Two quick ways of raising a squared distance to the power γ/2, for the paper's kernel."""

from functools import lru_cache

import numpy as np

from hetgame.compiled import inlined
from hetgame.theory import Array

_ONE = np.float32(1)
# Polynomials for log₂(1 + m)/m within a factor of √2 of 1, and for (2^f − 1)/f within ±1/2.
_LOG = tuple(
    np.array([1.4427018, -0.72120842, 0.47979339, -0.36641418, 0.31841403, -0.20686279], "f4")
)
_EXP = tuple(np.array([0.69313672, 0.24022349, 0.05583843, 0.00966638], "f4"))
_LEAST_LOG = np.float32(-100)  # keeps a result clear of the tiny numbers that slow a processor

# The layout of a float in single precision, and in double.
_SINGLE_FRACTION_BITS = 23
_SINGLE_BIAS = 127
_ROOT_HALF_BITS = 0x3F3504F3
_DOUBLE_FRACTION_BITS = 52
_DOUBLE_BIAS = 1023
_OCTAVES = 2048

_STEP_BITS = 11  # the leading bits of the fraction, which pick a row of the table
_STEPS = 2**_STEP_BITS
_WAY_BITS = _DOUBLE_FRACTION_BITS - _STEP_BITS


@inlined
def vector_power(value: np.float32, power: np.float32) -> np.float32:
    """value^power for 0 < value ≤ 1. Unlike the library's, it compiles to vector code."""
    bits = np.float32(value).view(np.int32)
    octave = np.int32(np.int32(bits - _ROOT_HALF_BITS) >> _SINGLE_FRACTION_BITS)
    m = np.int32(bits - np.int32(octave << _SINGLE_FRACTION_BITS)).view(np.float32) - _ONE
    m2 = m * m
    log = m * (_LOG[0] + m * _LOG[1] + m2 * (_LOG[2] + m * _LOG[3] + m2 * (_LOG[4] + m * _LOG[5])))
    log = max(power * (np.float32(octave) + log), _LEAST_LOG)
    whole = np.rint(log)
    f = log - whole
    exp = _ONE + f * (_EXP[0] + f * _EXP[1] + f * f * (_EXP[2] + f * _EXP[3]))
    scale_bits = np.int32((np.int32(whole) + _SINGLE_BIAS) << _SINGLE_FRACTION_BITS)
    return exp * scale_bits.view(np.float32)


@lru_cache(maxsize=16)
def power_table(exponent: float) -> Array:
    """x^(γ/2) for each octave of a float, and then at even steps through the octave from 1."""
    with np.errstate(over="ignore"):
        octaves = 2.0 ** ((np.arange(_OCTAVES) - _DOUBLE_BIAS) * exponent / 2)
    steps = (1 + np.arange(_STEPS + 1) / _STEPS) ** (exponent / 2)
    return np.append(octaves, steps)


@inlined
def half_power(value: float, table: Array) -> float:
    """value^(γ/2), to 3e-6, from a `power_table`."""
    bits = np.float64(value).view(np.int64)
    at = np.uint64(_OCTAVES + ((bits >> _WAY_BITS) & (_STEPS - 1)))
    way = (bits & ((1 << _WAY_BITS) - 1)) * 2.0**-_WAY_BITS
    within = table[at] + way * (table[at + np.uint64(1)] - table[at])
    return table[np.uint64(bits >> _DOUBLE_FRACTION_BITS)] * within
