"""Figures and percentages as they stand in sentences."""

import math
from decimal import Decimal

_PLAIN_RANGE = (1e-4, 1e15)  # beyond it, a figure has too many zeros to be read without exponent
_ROUNDING = 1e-9  # a share this near to 1 differs from it by arithmetic alone
_LEAST_PERCENT = 0.001


def figure(value: float, digits: int = 3) -> str:
    """A number to some significant digits, with an exponent only if it is tiny or vast.

    >>> [figure(value, 2) for value in (0.01449, 119.0, 12345.0, 3.14e-7, np.inf)]
    ['0.014', '120', '12,000', '3.1e-07', '∞']
    """
    rounded = f"{value:.{digits}g}"
    smallest, largest = _PLAIN_RANGE
    if smallest <= abs(value) < largest:
        return f"{Decimal(rounded):,f}"
    return rounded.replace("inf", "∞")


def percent(share: float, digits: int = 3) -> str:
    """A share in percent. It reads 0% only for none, and 100% only for all.

    >>> [percent(share) for share in (0, 2e-9, 0.0004, 0.374, 0.99973, 0.999996, 1, 12.345)]
    ['0%', 'under 0.001%', '0.04%', '37.4%', '99.97%', '99.9996%', '100%', '1,230%']
    """
    value = 100 * share
    if abs(share - 1) <= _ROUNDING:
        return "100%"
    if 0 < value < _LEAST_PERCENT:
        return f"under {_LEAST_PERCENT}%"
    if 99 < value < 100:
        digits += 1
    while figure(value, digits) == "100":
        digits += 1
    return f"{figure(value, digits)}%"


def points(gap: float) -> str:
    """A gap between two shares, in the unit of the tables that show those in percent.

    >>> [points(gap) for gap in (0.0183, 0.01, 0.666)]
    ['1.8 percentage points', '1 percentage point', '67 percentage points']
    """
    size = figure(100 * gap, 2)
    return f"{size} percentage {'point' if size == '1' else 'points'}"


def percent_at_least(share: float) -> str:
    """A share that is a lower bound, in percent and rounded down.

    >>> [percent_at_least(share) for share in (0.9468, 0.99998, 1, 0)]
    ['at least 94.6%', 'at least 99.99%', '100%', '0%']
    """
    if 100 * share < _LEAST_PERCENT or share >= 1 - _ROUNDING:
        return percent(share)
    decimals = 4 if share > 0.99 else 2 - math.floor(math.log10(share))
    return f"at least {percent(math.floor(share * 10**decimals) / 10**decimals)}"
