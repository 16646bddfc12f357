"""Each person's order as "prefers a to b" gives it: a directed acyclic graph on the entries."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from corrcore.arrays import Array
from corrcore.lowrank.entries import Entries

# The error allowed in the optimality conditions, relative to the values' size.
EXACT_TOLERANCE, SOLVER_TOLERANCE = 1e-11, 1e-6
MOST_ITERATIONS = 200_000
LONGEST_PATH = 20
MOST_PATHS = 10**8  # of two edges, to look through for edges that others imply


class PairOrder:
    """Entry `better[k]` lies above entry `worse[k]`. The graph has no cycle and no repeated edge."""

    def __init__(self, entries: Entries, better: Array, worse: Array) -> None:
        self.entries, self.better, self.worse = entries, better, worse

    @cached_property
    def needed(self) -> tuple[Array, Array]:
        """The edges, less those that a path of two others implies."""
        graph = _graph(self.better, self.worse, len(self.entries))
        if graph.sum(axis=0) @ graph.sum(axis=1) <= MOST_PATHS:
            graph = graph > graph.multiply(graph @ graph)
        better, worse = graph.nonzero()
        return better.astype(np.intp), worse.astype(np.intp)

    @cached_property
    def levels(self) -> Array:
        """Halfway between the longest chain below each entry and minus the longest chain above it."""
        better, worse = self.needed
        count = len(self.entries)
        return (_longest_chains(better, worse, count) - _longest_chains(worse, better, count)) / 2

    def among(self, chosen: Array, *, closed: bool = False) -> tuple[Array, Array]:
        """The order on a mask of entries, as edges: one for each short path that passes through the others.

        With `closed`, paths may pass through chosen entries too, so implied pairs are listed as well.
        """
        graph = _graph(*self.needed, len(chosen)).astype(bool)
        ends = sparse.diags_array(chosen, dtype=bool)
        onward = graph if closed else sparse.diags_array(~chosen, dtype=bool) @ graph
        found = paths = ends @ graph
        for _ in range(LONGEST_PATH):
            if not 0 < paths.astype(float).sum(axis=0) @ np.diff(onward.tocsr().indptr) <= MOST_PATHS / 10:
                break
            paths = paths @ onward
            found = found + paths
        return (found @ ends).nonzero()

    def projection(self) -> Callable[[Array, float], Array]:
        """`project`, for a solver to call again and again: each call starts from the last."""
        return GraphProjection(self, SOLVER_TOLERANCE)

    def project(self, values: Array, margin: float) -> Array:
        """The nearest values in which every edge drops by at least `margin`: the paper's case (C)."""
        return GraphProjection(self, EXACT_TOLERANCE)(values, margin)


class GraphProjection:
    """Projects by accelerated ascent on the dual, one force per edge, starting from the last call's.

    The paper shifts by the longest chain and drops the margins, which is right only if no edge skips a level.
    """

    def __init__(self, order: PairOrder, tolerance: float) -> None:
        self._tolerance = tolerance
        self._better, self._worse = order.needed
        self._count = len(order.entries)
        degrees = np.bincount(np.concatenate(order.needed), minlength=self._count)
        self._step = 1 / (degrees[self._better] + degrees[self._worse])
        self._forces = np.zeros(len(self._better))

    def __call__(self, values: Array, margin: float) -> Array:
        allowed = self._tolerance * (margin + np.abs(values).max()) * self._step
        forces, ahead, run = self._forces, self._forces, 0
        for _ in range(MOST_ITERATIONS):
            moved = values + np.bincount(self._better, ahead, self._count)
            moved -= np.bincount(self._worse, ahead, self._count)
            shortfall = margin - moved[self._better] + moved[self._worse]
            updated = np.maximum(ahead + self._step * shortfall, 0)
            pull, change = updated - ahead, updated - forces
            if (np.abs(pull) <= allowed).all():
                self._forces = updated
                return moved
            run = run + 1 if pull @ change > 0 else 0  # momentum restarts once it works against the pull
            forces, ahead = updated, updated + run / (run + 3) * change
        raise ArithmeticError("the projection onto the preferences did not settle")


def _graph(sources: Array, targets: Array, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(sources)), (sources, targets)), (count, count))


def _longest_chains(upper: Array, lower: Array, count: int) -> Array:
    """Peel the graph from below, a level at a time."""
    above = _graph(lower, upper, count)
    waiting, lengths = np.bincount(upper, minlength=count), np.zeros(count)
    ready, length = np.flatnonzero(waiting == 0), 0
    while len(ready):
        lengths[ready], length = length, length + 1
        reached, times = np.unique(above[ready].indices, return_counts=True)
        waiting[reached] -= times
        ready = reached[waiting[reached] == 0]
    return lengths
