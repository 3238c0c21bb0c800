"""The one error for bad input, and the checks and wording that several parts share."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import SupportsInt


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line exits with 2.

    >>> hetgame.solve("paper", "exakt")
    Traceback (most recent call last):
    hetgame.errors.InputError: method: 'exakt' is not known; did you mean 'exact'?
    """


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Name the choice nearest to a mistyped word, or all choices where none is near."""
    choices = list(choices)
    spellings = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), spellings, n=1, cutoff=0.5)
    return f"did you mean '{spellings[near[0]]}'?" if near else f"choose from {', '.join(choices)}"


def require_choice(name: str, value: str, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`."""
    choices = list(choices)
    if value not in choices:
        raise InputError(f"{name}: {value!r} is not known; {suggestion(str(value), choices)}")
    return value


def require_count(name: str, value: object, minimum: int = 1) -> int:
    """Return `value` as a plain int if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name}: must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def require_positive(name: str, value: object) -> float:
    """Return `value` as a plain float if it is a finite number above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name}: must be a number above 0, not {value!r}")
    return float(value)


def require_share(name: str, value: object) -> float:
    """Return `value` as a plain float if it is above 0 and at most 1."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if 0 < number <= 1:
        return number
    if 2 <= number <= 100:
        hint = f"for {number:g}%, give {number / 100:g}"
        raise InputError(f"{name}: must be above 0 and at most 1; {hint}")
    raise InputError(f"{name}: must be a number above 0 and at most 1, not {value!r}")


def counted(count: SupportsInt, noun: str, one: str = "", many: str = "") -> str:
    """A count with its noun in the right number, and then the words for `one` or for `many`."""
    if int(count) == 1:
        return f"1 {noun} {one}".rstrip()
    return f"{int(count):,} {noun}s {many}".rstrip()
