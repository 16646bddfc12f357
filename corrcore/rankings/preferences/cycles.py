"""Settling preferences that contradict each other, such as a over b, b over c and c over a."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lsqr

from corrcore.arrays import Array


def consistent(better: Array, worse: Array, times: Array, count: int) -> Array:
    """A mask of edges that form no cycle. Edge k was stated `times[k]` times, among `count` entries.

    The entries on cycles get the heights that fit their edges best in least squares, and edges that then
    point up go. So the majority wins. Any cycle that is left is a dead heat, and loses all its edges.
    """
    kept, doubted = np.ones(len(better), bool), _on_cycles(better, worse, count)
    if doubted.any():
        weights, edges = np.sqrt(times[doubted]), np.arange(np.count_nonzero(doubted))
        upper, lower = (
            sparse.csr_array((weights, (edges, ends[doubted])), (len(edges), count))
            for ends in (better, worse)
        )
        heights = lsqr(upper - lower, weights, atol=1e-10, btol=1e-10, iter_lim=300)[0]
        kept = ~doubted | (heights[better] > heights[worse] - 1e-6)
        kept[kept] = ~_on_cycles(better[kept], worse[kept], count)
    return kept


def _on_cycles(better: Array, worse: Array, count: int) -> Array:
    graph = sparse.csr_array((np.ones(len(better)), (better, worse)), (count, count))
    component = connected_components(graph, connection="strong")[1]
    return component[better] == component[worse]
