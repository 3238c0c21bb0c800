"""A k-d tree in flat arrays, which the coverage kernel walks without a stack."""

from typing import NamedTuple

import numpy as np

from hetgame.compiled import compiled
from hetgame.theory import Array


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
    count = len(points)
    order, x, y = np.arange(count), points[:, 0].copy(), points[:, 1].copy()
    start, end = np.empty(2 * count, np.int64), np.empty(2 * count, np.int64)
    after = np.empty(2 * count, np.int64)
    nodes = _grow(order, x, y, start, end, after, leaf_size, leaf_side)
    return Tree(order, x, y, start[:nodes].copy(), end[:nodes].copy(), after[:nodes].copy())


def node_moments(tree: Tree) -> Array:
    """By node: the centroid's x and y; then about it the radius, ∛mean r³, Σx², Σxy and Σy²."""
    moments = np.zeros((len(tree.after), 7))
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
    nodes, low, pending = 0, 0, 1
    while pending:
        high = ends[pending - 1]
        start[nodes], end[nodes] = low, high
        nodes += 1
        left, right, bottom, top = x[low], x[low], y[low], y[low]
        for i in range(low, high):
            left, right = min(left, x[i]), max(right, x[i])
            bottom, top = min(bottom, y[i]), max(top, y[i])
        if high - low <= leaf_size and max(right - left, top - bottom) <= leaf_side:
            low, pending = high, pending - 1
            continue
        wide = right - left > top - bottom
        axis, middle = (x, (left + right) / 2) if wide else (y, (bottom + top) / 2)
        split = low
        for i in range(low, high):  # always swapping is quicker than a branch that is a coin toss
            below = axis[i] < middle
            x[i], x[split] = x[split], x[i]
            y[i], y[split] = y[split], y[i]
            order[i], order[split] = order[split], order[i]
            split += below
        if low < split < high:
            ends[pending] = split
            pending += 1
        else:
            low, pending = high, pending - 1
    for node in range(nodes - 1, -1, -1):
        leaf = node == nodes - 1 or start[node + 1] == end[node]
        after[node] = node + 1 if leaf else after[after[node + 1]]
    return nodes


@compiled
def _add_moments(tree: Tree, moments: Array) -> None:
    for node in range(len(tree.after)):
        low, high, row = tree.start[node], tree.end[node], moments[node]
        for i in range(low, high):
            row[0] += tree.x[i] / (high - low)
            row[1] += tree.y[i] / (high - low)
        for i in range(low, high):
            x, y = tree.x[i] - row[0], tree.y[i] - row[1]
            r = np.sqrt(x * x + y * y)
            row[2] = max(row[2], r)
            row[3] += r * r * r
            row[4] += x * x
            row[5] += x * y
            row[6] += y * y
        row[3] = (row[3] / (high - low)) ** (1 / 3)
