"""Python's `random.shuffle` in compiled code: the same order, from the same draws.

Python's generator is the Mersenne Twister MT19937 of Matsumoto and Nishimura (1998). Its state is
624 words of 32 bits, followed by the place of the next word to use.
"""

from functools import cache
from random import Random

import numpy as np
from numpy.typing import NDArray

from hetgame.compiled import compiled, inlined

Indices = NDArray[np.intp]
Words = NDArray[np.int64]

LEAST_COMPILED = 2000
"""Python shuffles fewer items in under a millisecond, so a small game compiles nothing for it."""

_WORDS = 624
_WORD_BITS = 32
_MIDDLE = 397  # how far ahead the recurrence reads
_TWIST = 0x9908B0DF
_TOP_BIT = 0x80000000
_LOWER_BITS = 0x7FFFFFFF
_SHIFT_U, _SHIFT_S, _SHIFT_T, _SHIFT_L = 11, 7, 15, 18  # of the tempering, by the authors' letters
_MASK_B = 0x9D2C5680
_MASK_C = 0xEFC60000


@inlined
def _twist(state: Words) -> None:
    """Replace the words by the next 624."""
    for place in range(_WORDS):
        joined = (state[place] & _TOP_BIT) | (state[(place + 1) % _WORDS] & _LOWER_BITS)
        word = state[(place + _MIDDLE) % _WORDS] ^ (joined >> 1)
        state[place] = word ^ _TWIST if joined & 1 else word


@inlined
def _tempered(word: int) -> int:
    word ^= word >> _SHIFT_U
    word ^= (word << _SHIFT_S) & _MASK_B
    word ^= (word << _SHIFT_T) & _MASK_C
    return word ^ (word >> _SHIFT_L)


@compiled
def _shuffle(state: Words, items: Indices) -> None:
    """Fisher and Yates's shuffle, which draws the top bits of a word until they name an item."""
    place = state[_WORDS]
    bits = _WORD_BITS
    for count in range(len(items), 1, -1):
        while count >> (bits - 1) == 0:
            bits -= 1
        drawn = count
        while drawn >= count:
            if place == _WORDS:
                _twist(state)
                place = 0
            drawn = _tempered(state[place]) >> (_WORD_BITS - bits)
            place += 1
        items[count - 1], items[drawn] = items[drawn], items[count - 1]
    state[_WORDS] = place


def _by_python(items: Indices, random: Random) -> Indices:
    order = items.tolist()
    random.shuffle(order)
    return np.array(order, dtype=np.intp)


def _by_kernel(items: Indices, random: Random) -> Indices:
    version, words, spare_normal = random.getstate()
    state = np.array(words, dtype=np.int64)
    order = items.astype(np.intp)
    _shuffle(state, order)
    random.setstate((version, tuple(state.tolist()), spare_normal))
    return order


@cache
def _kernel_agrees() -> bool:
    """Python does not promise to keep its way of shuffling, so the kernel is tried against it."""
    items = np.arange(LEAST_COMPILED)
    return np.array_equal(_by_kernel(items, Random(1)), _by_python(items, Random(1)))


def shuffled(items: Indices, random: Random) -> Indices:
    """The `items` as `random.shuffle` would order them. `random` is left as that would leave it.

    >>> shuffled(np.arange(5), Random(1))
    array([2, 3, 4, 0, 1])
    """
    is_plain = type(random) is Random and "shuffle" not in vars(random)
    if is_plain and len(items) >= LEAST_COMPILED and _kernel_agrees():
        return _by_kernel(items, random)
    return _by_python(items, random)
