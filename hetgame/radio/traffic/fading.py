"""The average over Rayleigh fading when interferers are on for a share of the time.

An interferer of utilisation ρ is on with the chance q, at ρ/q of its power. With its power z and
the noise N both over the signal, P(SINR ≥ T) = exp(−TN) Π f(Tz, ρ), where
f(s, ρ) = 1 − q + q/(1 + sρ/q). The rest, of sum R and size s, enter as f(Ts, ρ)^(R/s).

This is the inner loop of every search under traffic. So it takes users a block at a time, in loops
that compile to vector code, which the library's logarithm and exponential do not.
"""

import math
from typing import NamedTuple

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.theory import Array

ON_EXPONENT = 0.75
"""An interferer of utilisation ρ counts as on with the chance ρ to this power.

It is empirical. At 1, cells would switch independently, though in truth they are busy together. At
0, each would be on all the time at a lower power, which overrates the harm.
"""
BLOCK = 128

_FRACTION_BITS = 52  # of a float
_BIAS = 1023
_ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))
_LN_2 = math.log(2)
_LEAST_LOG = -200.0  # of a chance; keeps it clear of the tiny numbers that slow a processor
# Series for artanh(t)/t in t², and for exp(x), from the highest power down. Both are good to 1e-9.
_ARTANH = tuple(1 / n for n in (11, 9, 7, 5, 3, 1))
_EXP = tuple(1 / math.factorial(n) for n in range(8, -1, -1))


class Powers(NamedTuple):
    """What interferes with some links, over each link's own power. The last axis is the link's."""

    cell: np.ndarray  # (interferers, links); −1 fills a gap
    power: np.ndarray  # likewise; 0 fills a gap
    rest: Array  # the sum over all other cells
    rest_size: Array  # their Σz²/Σz
    noise: Array


class Activity(NamedTuple):
    """The `utilisation` ρ of some interferers, and the `burst` ρ/q of their power while on."""

    utilisation: Array
    burst: Array


@compiled
def switched_steps(
    powers: Powers,
    cells: Activity,
    rest: Activity,
    thresholds: Array,
    increments: Array,
    scratch: Array,
    out: Array,
) -> None:
    """Add to `out` each link's Σ `increments` × P(SINR ≥ `thresholds`).

    `cells` is by cell, with one more entry for the gaps, and `rest` is by link. `scratch` has a
    row of `BLOCK` numbers, and two more for each interferer.
    """
    interferers = len(powers.cell)
    chance = scratch[2 * interferers]
    for low in range(0, len(out), BLOCK):
        high = min(low + BLOCK, len(out))
        for j in range(interferers):
            cell, power = powers.cell[j, low:high], powers.power[j, low:high]
            on, spared = scratch[2 * j], scratch[2 * j + 1]
            for i in range(len(cell)):
                on[i] = power[i] * cells.burst[cell[i]]
                spared[i] = on[i] - power[i] * cells.utilisation[cell[i]]
        noise = powers.noise[low:high]
        total, size = powers.rest[low:high], powers.rest_size[low:high]
        utilisation, burst = rest.utilisation[low:high], rest.burst[low:high]
        mean = out[low:high]
        for step in range(len(thresholds)):
            level = thresholds[step]
            for i in range(len(mean)):
                s = level * size[i]
                harm = s * utilisation[i] / (1 + s * (burst[i] - utilisation[i]))  # 1/f − 1
                chance[i] = level * noise[i] + total[i] / size[i] * _log1p(harm)
            for i in range(len(mean)):
                chance[i] = _exp(-chance[i])
            for j in range(interferers):
                on, spared = scratch[2 * j], scratch[2 * j + 1]
                for i in range(len(mean)):
                    chance[i] *= (1 + level * spared[i]) / (1 + level * on[i])
            for i in range(len(mean)):
                mean[i] += increments[step] * chance[i]


@compiled
def switched_losses(
    powers: Powers,
    cells: Activity,
    rest: Activity,
    thresholds: Array,
    increments: Array,
    named: Array,
    lumped: Array,
) -> None:
    """Add to `named` and `lumped` how fast that sum falls with each interferer's utilisation.

    `named` has the shape of `powers.cell`. `lumped` is by link, for the rest's utilisation.
    """
    interferers = len(powers.cell)
    for link in range(len(lumped)):
        size = powers.rest_size[link]
        count = powers.rest[link] / size
        for step in range(len(thresholds)):
            level = thresholds[step]
            s = level * size
            harm = s * rest.utilisation[link]
            harm /= 1 + s * (rest.burst[link] - rest.utilisation[link])
            part = increments[step] * _exp(-level * powers.noise[link] - count * _log1p(harm))
            for j in range(interferers):
                cell = powers.cell[j, link]
                on = level * powers.power[j, link] * cells.burst[cell]
                mean = level * powers.power[j, link] * cells.utilisation[cell]
                part *= (1 + (on - mean)) / (1 + on)
            lumped[link] += part * count * _fall(s, rest.utilisation[link], rest.burst[link])
            for j in range(interferers):
                cell = powers.cell[j, link]
                s = level * powers.power[j, link]
                named[j, link] += part * _fall(s, cells.utilisation[cell], cells.burst[cell])


@inlined
def _fall(s: float, utilisation: float, burst: float) -> float:
    """−∂ ln f(s, ρ)/∂ρ."""
    on = s * burst
    return s * (1 + ON_EXPONENT * on) / ((1 + on) * (1 + s * (burst - utilisation)))


@inlined
def _log1p(value: float) -> float:
    """ln(1 + value), for a value of at least 0."""
    whole = 1 + value
    bits = np.float64(whole).view(np.int64)
    octave = np.int64(np.uint64(bits - _ROOT_HALF_BITS) >> np.uint64(_FRACTION_BITS))
    near_one = np.int64(bits - (octave << _FRACTION_BITS)).view(np.float64)
    t = (near_one - 1) / (near_one + 1)
    series = 0.0
    for coefficient in _ARTANH:
        series = series * (t * t) + coefficient
    rounded_away = (value - (whole - 1)) / whole
    return _LN_2 * np.int32(octave) + 2 * t * series + rounded_away


@inlined
def _exp(value: float) -> float:
    """e to a power of at most 0."""
    value = max(value, _LEAST_LOG)
    octave = np.rint(value * (1 / _LN_2))
    remainder = value - octave * _LN_2
    series = 0.0
    for coefficient in _EXP:
        series = series * remainder + coefficient
    scale_bits = np.int64((np.int64(np.int32(octave)) + _BIAS) << _FRACTION_BITS)
    return series * scale_bits.view(np.float64)
