"""A k-d tree in flat arrays, which the kernels walk without a stack."""

from typing import NamedTuple

import numpy as np

from hetgame.compiled import compiled, inlined
from hetgame.theory import Array

# A node's moments: its centroid; and about that its radius, ∛mean r³, Σx², Σxy and Σy².
CENTRE_X, CENTRE_Y, RADIUS, CUBIC_RADIUS, SUM_XX, SUM_XY, SUM_YY = range(7)
STATIONS_PER_LEAF = 8


class Tree(NamedTuple):
    """Nodes in depth-first order: node i's first child is i + 1, and a leaf has `after` i + 1."""

    order: np.ndarray  # where each point of x and y stood in the input
    x: Array
    y: Array
    start: np.ndarray  # a node holds the points start:end
    end: np.ndarray
    after: np.ndarray  # the first node that does not descend from it


def build_tree(points: Array, leaf_size: int, leaf_side: float = np.inf) -> Tree:
    """Halve the longer side of each box until it has at most `leaf_size` points, or one place.

    No leaf is wider than `leaf_side`.
    """
    order = np.arange(len(points))
    x = points[:, 0].copy()
    y = points[:, 1].copy()
    start, end, after = np.empty((3, 2 * len(points)), np.int64)
    nodes = _grow(order, x, y, start, end, after, leaf_size, leaf_side)
    return Tree(order, x, y, start[:nodes].copy(), end[:nodes].copy(), after[:nodes].copy())


def node_moments(tree: Tree) -> Array:
    """A row for each node, whose columns are named at the top of this file."""
    moments = np.zeros((len(tree.after), SUM_YY + 1))
    _add_moments(tree, moments)
    return moments


@compiled
def _grow(
    order: np.ndarray,
    x: Array,
    y: Array,
    start: np.ndarray,
    end: np.ndarray,
    after: np.ndarray,
    leaf_size: int,
    leaf_side: float,
) -> int:
    """Sort the points and fill in the nodes; returns how many there are."""
    ends = after  # until it is filled, `after` is the stack of the ends of the nodes to come
    ends[0] = len(x)
    pending = 1
    nodes = 0
    low = 0
    while pending:
        high = ends[pending - 1]
        start[nodes] = low
        end[nodes] = high
        nodes += 1
        left, right, bottom, top = bounding_box(x, y, low, high)
        if high - low <= leaf_size and max(right - left, top - bottom) <= leaf_side:
            split = high
        elif right - left > top - bottom:
            split = _partition(x, y, order, low, high, (left + right) / 2)
        else:
            split = _partition(y, x, order, low, high, (bottom + top) / 2)
        if low < split < high:
            ends[pending] = split
            pending += 1
        else:  # a leaf
            low = high
            pending -= 1
    for node in range(nodes - 1, -1, -1):
        leaf = node == nodes - 1 or start[node + 1] == end[node]
        after[node] = node + 1 if leaf else after[after[node + 1]]
    return nodes


@inlined
def bounding_box(x: Array, y: Array, low: int, high: int) -> tuple[float, float, float, float]:
    """Left, right, bottom and top of the points low:high."""
    left = right = x[low]
    bottom = top = y[low]
    for i in range(low, high):
        left = min(left, x[i])
        right = max(right, x[i])
        bottom = min(bottom, y[i])
        top = max(top, y[i])
    return left, right, bottom, top


@inlined
def _partition(
    along: Array, across: Array, order: np.ndarray, low: int, high: int, middle: float
) -> int:
    """Bring the points that lie below `middle` to the front of low:high; returns their end."""
    split = low
    for i in range(low, high):  # always swapping is quicker than a branch that is a coin toss
        below = along[i] < middle
        along[i], along[split] = along[split], along[i]
        across[i], across[split] = across[split], across[i]
        order[i], order[split] = order[split], order[i]
        split += below
    return split


@compiled
def _add_moments(tree: Tree, moments: Array) -> None:
    for node in range(len(tree.after)):
        low, high = tree.start[node], tree.end[node]
        row = moments[node]
        for i in range(low, high):
            row[CENTRE_X] += tree.x[i] / (high - low)
            row[CENTRE_Y] += tree.y[i] / (high - low)
        for i in range(low, high):
            x = tree.x[i] - row[CENTRE_X]
            y = tree.y[i] - row[CENTRE_Y]
            r = np.sqrt(x * x + y * y)
            row[RADIUS] = max(row[RADIUS], r)
            row[CUBIC_RADIUS] += r * r * r
            row[SUM_XX] += x * x
            row[SUM_XY] += x * y
            row[SUM_YY] += y * y
        row[CUBIC_RADIUS] = (row[CUBIC_RADIUS] / (high - low)) ** (1 / 3)
