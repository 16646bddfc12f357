"""One-to-one pairs with the largest total gain. A pair with no gain stays apart."""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from corrcore.arrays import Array


def best_pairs(gains: Array) -> tuple[Array, Array]:
    """The rows and the columns of the chosen pairs."""
    rows, columns = linear_sum_assignment(np.maximum(gains, 0), maximize=True)
    kept = gains[rows, columns] > 0
    return rows[kept], columns[kept]


def best_sparse_pairs(rows: Array, columns: Array, gains: Array) -> Array:
    """Which of the listed pairs, all different, are chosen."""
    useful = np.flatnonzero(gains > 0)
    if not len(useful):
        return useful
    rows, columns = (np.unique(ends[useful], return_inverse=True)[1] for ends in (rows, columns))
    # A row may also take a column of its own. Gains are raised by 1, since 0 would mean "no edge".
    offered = sparse.csr_array((1 + gains[useful], (rows, columns)))
    graph = sparse.hstack([offered, sparse.eye_array(offered.shape[0])], format="csr")
    partners = min_weight_full_bipartite_matching(graph, maximize=True)[1]
    return useful[partners[rows] == columns]
