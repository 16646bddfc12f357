"""The few pairs worth comparing in long tables: rows that sort next to each other in some way."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.shared.comparison import ComparedColumn

MOST_PASSES = 30
MOST_KEYS = 8  # columns that rows are sorted by, the most varied first
WINDOW = np.arange(-2, 2)
KEPT = 5  # partners for each row


def sorted_neighbours(comparisons: Sequence[ComparedColumn]) -> Iterator[Array]:
    """After each way of sorting, every row's best partners so far, as row × partners + partner.

    Sorting by two columns finds a partner that agrees in the first, and in the second at least at its
    start. So a pair is missed only if nearly every column has a fault.
    """
    keys = sorted(comparisons, key=lambda comparison: -len(comparison.distinct))[:MOST_KEYS]
    rows, count = map(len, keys[0].codes)
    pairs = list(itertools.combinations(range(len(keys)), 2))
    passes = [*pairs, *(pair[::-1] for pair in pairs)][:MOST_PASSES] or [(0, 0)]
    places = [_places(key) for key in keys]
    best, scores = np.full((rows, KEPT), -1), np.full((rows, KEPT), -1, np.float32)
    for leading in passes:
        columns = [*leading, *(at for at in range(len(keys)) if at not in leading)]
        own, others = _sort_keys([keys[at] for at in columns])
        order, own_order = np.argsort(others), np.argsort(own)
        found = np.empty(rows, int)
        found[own_order] = np.searchsorted(others[order], own[own_order])
        near = order[(found[:, None] + WINDOW).clip(0, count - 1)]
        closeness = sum((_closeness(*place, near) for place in places), np.zeros(near.shape, np.float32))
        for kept in best.T:
            closeness[near == kept[:, None]] = -2
        best, scores = np.hstack([best, near]), np.hstack([scores, closeness])
        leaders = np.argsort(-scores, axis=1)[:, :KEPT]
        best, scores = (np.take_along_axis(table, leaders, axis=1) for table in (best, scores))
        yield (np.arange(rows)[:, None] * count + best)[best >= 0]


def _sort_keys(comparisons: Sequence[ComparedColumn]) -> tuple[Array, Array]:
    """As many columns as one whole number holds, the first weighing most."""
    own, others, room = np.int64(0), np.int64(0), 2**62
    for comparison in comparisons:
        size = len(comparison.distinct) + 1
        if not (room := room // size):
            break
        own, others = (
            key * size + codes + 1 for key, codes in zip((own, others), comparison.codes, strict=True)
        )
    return np.asarray(own), np.asarray(others)


def _places(comparison: ComparedColumn) -> tuple[Array, Array, Array]:
    """Each row's place among all values, from 0 to 1, and how common the first table's values are."""
    positions = np.append(comparison.positions, np.nan).astype(np.float32)
    frequencies = np.append(comparison.frequencies, 1).astype(np.float32)
    first, second = comparison.codes
    return positions[first, None], positions[second], frequencies[first, None]


def _closeness(own: Array, others: Array, frequencies: Array, near: Array) -> Array:
    """Roughly the weight of evidence: how seldom a stranger sorts as near."""
    return np.fmax(-np.log(3 * frequencies + 20 * np.abs(own - others[near])), 0)
