"""Local search on the likelihood of the labels, and the estimate of the universe that it gives."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.synchronisation.core.evidence import Evidence, fitted, from_weights
from corrcore.synchronisation.core.reassign import grow, reassign, renumbered
from corrcore.synchronisation.core.triangles import Trust, trust_from_triangles
from corrcore.synchronisation.core.uncross import uncross
from corrcore.synchronisation.problem import PairwiseMatches

MOST_SWEEPS = 30
GROWING_PENALTY = 0.1
SMALLEST_GAIN = 1e-3  # in the log-likelihood


def improve(
    problem: PairwiseMatches, trust: Trust, labels: Array, universe: int | None, rng: Generator
) -> Iterator[tuple[Array, Evidence]]:
    """Refit the evidence and reassign every object, in turn, yielding each improvement."""
    evidence = fitted(problem, trust, labels)
    yield labels, evidence
    new_cost = None if universe else np.log(len(problem.sizes))
    for _ in range(MOST_SWEEPS):
        order = rng.permutation(len(problem.sizes))
        moved = reassign(problem, evidence, labels, order, universe=universe, new_cost=new_cost)
        moved = uncross(problem, evidence, moved, rng)
        if np.array_equal(renumbered(moved), renumbered(labels)):
            return
        labels = moved if universe else renumbered(moved)
        before, evidence = evidence.log_likelihood, fitted(problem, trust, labels)
        yield labels, evidence
        if abs(evidence.log_likelihood - before) < SMALLEST_GAIN:
            return


def grown(problem: PairwiseMatches, weights: Array) -> Array:
    """A first answer that needs no universe."""
    return grow(problem, from_weights(problem, weights, GROWING_PENALTY), weights)


def estimate_universe(problem: PairwiseMatches, rng: Generator) -> int:
    """The number of identities that the search settles on when it is free to start and to empty them."""
    trust = trust_from_triangles(problem, rng)
    labels, _ = deque(improve(problem, trust, grown(problem, trust.weights), None, rng), maxlen=1)[0]
    return int(labels.max()) + 1
