"""Near neighbours between two clouds, without a table of all distances."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from corrcore.arrays import Array

CHUNK = 2_000_000  # numbers in a temporary array
MOST_COMPARISONS = 4e7  # beyond this, neighbours come from a k-d tree
TREE_DIMENSIONS = 10


def nearest(points: Array, others: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Some points at a time, each with `count` of the nearest others, so no table holds all distances."""
    everything = np.arange(len(points))
    if len(points) * len(others) > MOST_COMPARISONS:
        tree = KDTree(others[:, :TREE_DIMENSIONS])
        for own in np.array_split(everything, 1 + len(points) // 20_000):
            yield own, tree.query(points[own, :TREE_DIMENSIONS], count, eps=1)[1].reshape(len(own), count)
    else:
        lengths = (others**2).sum(axis=1) / 2
        for own in np.array_split(everything, 1 + len(points) * len(others) // CHUNK):
            yield own, np.argpartition(lengths - points[own] @ others.T, count - 1)[:, :count].copy()


def near_both_ways(points: Array, others: Array, count: int) -> Iterator[Array]:
    """Each side's neighbours in the other, as point × len(others) + other, some at a time."""
    for own, near in nearest(points, others, min(count, len(others))):
        yield (own[:, None] * len(others) + near).ravel()
    for own, near in nearest(others, points, min(count, len(points))):
        yield (near * len(others) + own[:, None]).ravel()
