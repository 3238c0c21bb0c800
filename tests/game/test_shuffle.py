"""The compiled shuffle is Python's, draw for draw."""

from random import Random, SystemRandom

import numpy as np
import pytest

from hetgame.game import shuffle


@pytest.mark.parametrize("size", [0, 1, 2, 3, 4, 5, 623, 624, 625, 1023, 1024, 1025, 70_000])
def test_the_kernel_gives_pythons_order_and_leaves_its_state(size):
    ours = Random(size)
    pythons = Random(size)
    for _ in range(3):
        expected = list(range(7, 7 + size))
        pythons.shuffle(expected)
        assert shuffle._by_kernel(np.arange(7, 7 + size), ours).tolist() == expected
        assert ours.getstate() == pythons.getstate()
        assert ours.gauss() == pythons.gauss()  # which keeps a spare number in the state


def test_many_items_take_the_kernel_and_stay_as_they_were(monkeypatch):
    items = np.arange(shuffle.LEAST_COMPILED)
    expected = items.tolist()
    Random(3).shuffle(expected)
    assert shuffle._kernel_agrees()
    monkeypatch.delattr(shuffle, "_by_python")
    assert shuffle.shuffled(items, Random(3)).tolist() == expected
    assert items.tolist() == sorted(expected)


def test_another_generator_shuffles_in_its_own_way():
    items = np.arange(shuffle.LEAST_COMPILED)
    patched = Random(1)
    patched.shuffle = list.reverse
    assert shuffle.shuffled(items, patched).tolist() == items[::-1].tolist()
    assert sorted(shuffle.shuffled(items, SystemRandom())) == items.tolist()
