"""From scores to matches in which no point is used twice."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from corrcore.arrays import Array

STRIP_ROWS = 500


def project(scores: Array, offsets: Array) -> Array:
    """Each point's identity: per object, the one-to-one choice of columns with the highest total score."""
    labels = scores.argmax(axis=1)
    identities = scores.shape[1]
    # Most objects need no assignment problem, since their points already want different identities.
    wanted = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)) * identities + labels
    contested = np.bincount(wanted, minlength=(len(offsets) - 1) * identities).reshape(-1, identities) > 1
    for place in np.flatnonzero(contested.any(axis=1)):
        span = slice(offsets[place], offsets[place + 1])
        labels[span] = linear_sum_assignment(scores[span], maximize=True)[1]
    return labels


def membership(labels: Array, identities: int | None = None) -> sparse.csr_array:
    """P: points by identities, with a single 1 in each row."""
    starts = np.arange(len(labels) + 1, dtype=np.int32)
    shape = len(labels), identities or int(labels.max()) + 1
    return sparse.csr_array((np.ones(len(labels)), labels.astype(np.int32), starts), shape=shape)


def shuffled_within(owner: Array, rng: Generator) -> Array:
    """An order of the points that shuffles each object's own."""
    return np.lexsort((rng.random(len(owner)), owner))


def one_to_one(scores: sparse.csr_array, owner: Array) -> sparse.csr_array:
    """Round each block of a symmetric matrix greedily, from its highest stored score down."""
    entries = scores.tocoo()
    upper = np.flatnonzero(owner[entries.row] < owner[entries.col])
    upper = upper[np.argsort(-entries.data[upper], kind="stable")]
    rows, columns = entries.row[upper], entries.col[upper]
    # A slot is one point's need of a partner in one other object.
    row_slots = pd.factorize(owner[columns] * len(owner) + rows)[0]
    column_slots = pd.factorize(owner[rows] * len(owner) + columns)[0]
    kept, left = np.zeros(len(rows), bool), np.arange(len(rows))
    while len(left):  # greedy rounding takes every entry that is the best one left for both its slots
        best = left[_is_first(row_slots[left]) & _is_first(column_slots[left])]
        kept[best] = True
        taken = np.isin(row_slots[left], row_slots[best]) | np.isin(column_slots[left], column_slots[best])
        left = left[~taken]
    chosen = sparse.csr_array((np.ones(kept.sum()), (rows[kept], columns[kept])), shape=scores.shape)
    return chosen + chosen.T


def round_product(left: Array, right: Array, threshold: float, owner: Array) -> sparse.csr_array:
    """`one_to_one` on the entries of left @ rightᵀ above a threshold, without holding the whole product."""
    strips = []
    for start in range(0, len(left), STRIP_ROWS):
        strip = left[start : start + STRIP_ROWS] @ right.T
        rows, columns = np.divmod(np.flatnonzero(strip > threshold), len(right))
        strips.append(sparse.csr_array((strip[rows, columns], (rows, columns)), shape=strip.shape))
    return one_to_one(sparse.vstack(strips, format="csr"), owner)


def _is_first(values: Array) -> Array:
    return ~pd.Index(values).duplicated()
