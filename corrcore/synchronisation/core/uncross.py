"""Mending two identities that are exchanged in a whole group of objects, which no single object can undo."""

import numpy as np
from numpy.random import Generator
from scipy import linalg, sparse
from scipy.sparse.linalg import eigsh

from corrcore.arrays import Array
from corrcore.synchronisation.core.evidence import Evidence
from corrcore.synchronisation.problem import PairwiseMatches
from corrcore.synchronisation.rounding import membership

SUSPICIOUS = 0.15  # matches between two identities, over those inside the weaker one
MOST_TRIES = 60
LARGEST_DENSE = 200
EIGENVECTORS = 3


def uncross(problem: PairwiseMatches, evidence: Evidence, labels: Array, rng: Generator) -> Array:
    """Exchange two identities in some of the objects wherever that gains. It can also merge the two."""
    labels = labels.copy()
    for one, other in _suspects(evidence, labels):
        points = np.flatnonzero((labels == one) | (labels == other))
        objects, local = np.unique(problem.owner[points], return_inverse=True)
        if len(objects) < 2:
            continue
        sides = sparse.csr_array(
            (np.where(labels[points] == one, 1.0, -1.0), (np.arange(len(points)), local))
        )
        balance = sparse.diags_array(sides.sum(axis=0))
        # With s = -1 for the objects that exchange, the labels score sᵀ harmony s plus a constant.
        harmony = sides.T @ evidence.gains[points][:, points] @ sides
        harmony -= balance @ evidence.penalties[objects][:, objects] @ balance
        moved = points[_exchanging(harmony.tocoo(), rng)[local]]
        labels[moved] = one + other - labels[moved]
    return labels


def _suspects(evidence: Evidence, labels: Array) -> list[tuple[int, int]]:
    members = membership(labels)
    between = members.T @ (evidence.gains @ members)
    inside, crossing = between.diagonal(), sparse.triu(between, 1).tocoo()
    ratios = crossing.data / (np.minimum(inside[crossing.row], inside[crossing.col]) + crossing.data)
    sizeable = np.bincount(labels) > 1  # `reassign` deals with single points
    suspects = np.flatnonzero((ratios > SUSPICIOUS) & sizeable[crossing.row] & sizeable[crossing.col])
    worst = suspects[np.argsort(-ratios[suspects])[:MOST_TRIES]]
    return list(zip(crossing.row[worst], crossing.col[worst], strict=True))


def _exchanging(harmony: sparse.coo_array, rng: Generator) -> Array:
    """The objects on one side of the most negative cut that a leading eigenvector's order offers, if any."""
    count = harmony.shape[0]
    chosen, lowest = np.zeros(count, bool), -1e-9
    if not (harmony.data < 0).any():
        return chosen
    if count <= LARGEST_DENSE:
        leading = linalg.eigh(harmony.toarray(), subset_by_index=(max(0, count - EIGENVECTORS), count - 1))[1]
    else:
        leading = eigsh(harmony, EIGENVECTORS, which="LA", tol=1e-2, v0=rng.standard_normal(count), rng=rng)[
            1
        ]
    for vector in leading.T:
        rank = np.argsort(np.argsort(vector))
        opened = harmony.data * np.sign(rank[harmony.col] - rank[harmony.row])
        cuts = np.cumsum(np.bincount(rank[harmony.row], opened, count))[:-1]
        if cuts.min() < lowest:
            chosen, lowest = rank <= cuts.argmin(), cuts.min()
    return chosen
