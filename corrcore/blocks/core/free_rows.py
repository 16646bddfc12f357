"""Matching a block's rows to block 0's, keeping the known pairs and allowing for unequal row counts."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.running.budget import seconds_left
from corrcore.transport.assignment import assign
from corrcore.transport.sinkhorn import Transport, sinkhorn

MOST_PAIRS = 9_000_000
MOST_CELLS = 5_000_000
ORACLE_TOLERANCE = 3e-3  # each call carries on from the last, so none has to be exact
ORACLE_ITERATIONS = 10
LEAST_WEIGHT = 1e-10  # products of smaller weights would be denormal numbers, which are very slow
# An exact assignment cannot be interrupted, and on costs of low rank it takes about this long, times n³.
ASSIGNMENT_SECONDS = 1e-9
GRACE_SECONDS = 0.25  # past the time limit


class FreeRows:
    """The rows of block 0 and of block `place` that are still free, and ways to pair them."""

    def __init__(self, problem: ShuffledBlocks, place: int) -> None:
        self._known = problem.known[place]
        self._shape = (problem.rows, problem.row_counts[place])
        self._rows = np.flatnonzero(self._known < 0)
        self._partners = np.setdiff1d(np.arange(self._shape[1]), self._known)
        self._last: Transport | None = None

    @property
    def has_time(self) -> bool:
        """Whether an exact assignment would end within the run's time limit."""
        fewer, more = sorted((len(self._rows), len(self._partners)))
        return ASSIGNMENT_SECONDS * fewer**2 * more <= max(seconds_left(), 0) + GRACE_SECONDS

    def in_order(self, rng: Generator | None = None) -> Array:
        """The free rows paired as they come, or with `rng` at random."""
        count = min(len(self._rows), len(self._partners))
        partners = self._partners if rng is None else rng.permutation(self._partners)
        matches = self._known.copy()
        matches[self._rows[:count]] = partners[:count]
        return matches

    def cheapest(self, cost: Array) -> Array:
        """The one-to-one matching of least cost, or a greedy one where the time limit forbids that."""
        free = cost[np.ix_(self._rows, self._partners)]
        chosen = assign(free) if self.has_time else _greedy(free)
        matches = self._known.copy()
        matches[self._rows[chosen >= 0]] = self._partners[chosen[chosen >= 0]]
        return matches

    def soft(self, cost: Array, epsilon: float) -> Array:
        """The entropic plan, warm-started from the last one."""
        if (len(self._rows), len(self._partners)) == self._shape:
            return self._transport(cost, epsilon)
        plan, free = self.plan_of(self._known), np.ix_(self._rows, self._partners)
        if len(self._rows) and len(self._partners):
            plan[free] = self._transport(cost[free], epsilon)
        return plan

    def plan_of(self, matches: Array) -> Array:
        """A matching as a matrix of zeros and ones."""
        return (matches[:, None] == np.arange(self._shape[1])).astype(np.float32)

    def _transport(self, cost: Array, epsilon: float) -> Array:
        rows, partners = cost.shape
        sums = {}
        if rows != partners:  # one made-up row on the shorter side takes up all who are left over
            cost = np.pad(cost, ((0, int(rows < partners)), (0, int(partners < rows))))
            sums = {"row_sums": np.ones(len(cost)), "column_sums": np.ones(cost.shape[1])}
            sums["row_sums" if rows < partners else "column_sums"][-1] = abs(rows - partners)
        self._last = sinkhorn(
            cost,
            epsilon,
            tolerance=ORACLE_TOLERANCE,
            warm=self._last,
            max_iterations=ORACLE_ITERATIONS,
            **sums,
        )
        return np.maximum(self._last.plan[:rows, :partners], LEAST_WEIGHT, dtype=np.float32)


def _greedy(cost: Array) -> Array:
    """Each row takes the cheapest column that is left, and rows with a cheap one choose first."""
    chosen, taken = np.full(len(cost), -1), np.zeros(cost.shape[1])
    for row in np.argsort(cost.min(axis=1))[: len(taken)]:
        chosen[row] = np.argmin(cost[row] + taken)
        taken[chosen[row]] = np.inf
    return chosen


def pairings(problem: ShuffledBlocks) -> list[FreeRows]:
    """One for each block after the first."""
    return [FreeRows(problem, place) for place in range(1, len(problem.blocks))]


def matches_in_order(problem: ShuffledBlocks, rng: Generator | None = None) -> Array:
    """Every block's rows as they come, or with `rng` at random, apart from the known pairs."""
    return np.stack([np.arange(problem.rows), *(pairing.in_order(rng) for pairing in pairings(problem))])


def refusal(method: str, *, all_pairs: bool = True) -> Callable[[ShuffledBlocks], str | None]:
    """The limits of a method that holds all the numbers and, with `all_pairs`, scores every pair of rows."""

    def reason(problem: ShuffledBlocks) -> str | None:
        for name, block in zip(problem.names, problem.blocks, strict=True):
            if np.isnan(block).all():
                return f"{method} works on numbers alone, and {name} has none. Use auto."
        pairs = problem.rows * sum(problem.row_counts[1:]) if all_pairs else 0
        cells = max(problem.row_counts) * problem.columns[-1].stop
        for count, limit, noun in ((pairs, MOST_PAIRS, "pairs of rows"), (cells, MOST_CELLS, "cells")):
            if count > limit:
                return f"{method} takes at most {limit:,} {noun}, and these blocks have {count:,}. Use auto."
        return None

    return reason
