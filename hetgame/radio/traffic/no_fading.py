"""The mean efficiency without fading, when interferers are on for a share of the time.

The strongest few are on or off, and the others have their mean power.
"""

from itertools import product

import numpy as np

from hetgame.radio.links.general.links import HIGHEST_SINR
from hetgame.radio.traffic.fading import ON_EXPONENT, Activity, Powers
from hetgame.theory import Array, RateRule

_SWITCHED = 3  # so many interferers are on or off
_STEP = 0.2  # of a utilisation: wide, since a rate rule may be a staircase, flat between its jumps
_LEAST_STEPPED = 0.005  # a smaller utilisation takes the step of this one
_NO_POWER = 1e-300  # stands for 0 below a fraction's line


def strongest_first(powers: Powers) -> Powers:
    """The same interferers, in the order that the functions here need."""
    order = np.argsort(-powers.power, axis=0, kind="stable")
    cell = np.take_along_axis(powers.cell, order, axis=0)
    return powers._replace(cell=cell, power=np.take_along_axis(powers.power, order, axis=0))


def steady_mean(rule: RateRule, powers: Powers, cells: Activity, rest: Activity) -> Array:
    """Each link's mean of the rule."""
    background = _background(powers, cells, rest)
    return _over_states(rule, powers, background, cells.utilisation[powers.cell[:_SWITCHED]])


def steady_losses(
    rule: RateRule, powers: Powers, cells: Activity, rest: Activity
) -> tuple[Array, Array]:
    """How fast that mean falls with each named interferer's utilisation, and with the rest's.

    These are secants, over a fifth of the utilisation to either side.
    """
    background = _background(powers, cells, rest)
    switched = cells.utilisation[powers.cell[:_SWITCHED]]

    if_all_on = powers.power[_SWITCHED:].sum(axis=0) + powers.rest
    step = _STEP * np.maximum(background - powers.noise, _LEAST_STEPPED * if_all_on)
    less = np.maximum(background - step, powers.noise)
    more = background + step
    fall = _over_states(rule, powers, less, switched) - _over_states(rule, powers, more, switched)
    per_power = fall / np.maximum(more - less, _NO_POWER)

    named = powers.power * per_power
    for row, utilisation in enumerate(switched):
        step = _STEP * np.maximum(utilisation, _LEAST_STEPPED)
        less = switched.copy()
        less[row] = np.maximum(utilisation - step, 0)
        more = switched.copy()
        more[row] = np.minimum(utilisation + step, 1)
        fall = _over_states(rule, powers, background, less)
        fall -= _over_states(rule, powers, background, more)
        named[row] = fall / (more[row] - less[row])
    return named, powers.rest * per_power


def _background(powers: Powers, cells: Activity, rest: Activity) -> Array:
    """The noise, and the mean power of the interferers that are not switched."""
    weaker = (powers.power[_SWITCHED:] * cells.utilisation[powers.cell[_SWITCHED:]]).sum(axis=0)
    return powers.noise + powers.rest * rest.utilisation + weaker


def _over_states(rule: RateRule, powers: Powers, background: Array, switched: Array) -> Array:
    """The mean over the on and off states of the strongest, whose utilisations are `switched`."""
    on_power = powers.power[:_SWITCHED] * switched ** (1 - ON_EXPONENT)
    on_chance = switched**ON_EXPONENT
    means = np.zeros(len(background))
    for state in product((False, True), repeat=_SWITCHED):
        on = np.array(state)
        chance = on_chance[on].prod(axis=0) * (1 - on_chance[~on]).prod(axis=0)
        heard = background + on_power[on].sum(axis=0)
        means += chance * rule.at(1 / np.maximum(heard, 1 / HIGHEST_SINR))
    return means
