"""Where the matches leave doubt, many likely answers vote: that gives better labels, and their confidence."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment

from corrcore.arrays import Array
from corrcore.synchronisation.evidence import Evidence, fitted
from corrcore.synchronisation.problem import PairwiseMatches
from corrcore.synchronisation.reassign import reassign

FEWEST_DRAWS, MOST_DRAWS = 5, 150
ASSIGNMENTS = 3000  # the budget for all draws
SURE = 0.002  # the share of points that may move in a draw without calling for more draws


def draws(problem: PairwiseMatches, evidence: Evidence, labels: Array, rng: Generator) -> Iterator[Array]:
    """A chain of noisy reassignments, which wanders among the answers that the matches allow."""
    count, start = len(problem.sizes), labels
    for drawn in range(1, int(np.clip(ASSIGNMENTS // count, FEWEST_DRAWS, MOST_DRAWS)) + 1):
        labels = reassign(
            problem, evidence, labels, rng.permutation(count), universe=problem.universe, noise=rng
        )
        yield labels
        if drawn >= FEWEST_DRAWS and np.mean(labels != start) <= SURE:
            return
        if drawn % FEWEST_DRAWS == 0:
            evidence = fitted(problem, labels)


def consensus(problem: PairwiseMatches, drawn: Array) -> tuple[Array, Array]:
    """The one-to-one labels that most rows of `drawn` agree with, and the share that agrees at each point."""
    labels = drawn[0].copy()
    for place in np.unique(problem.owner[(drawn != labels).any(axis=0)]):
        own = drawn[:, problem.span(place)]
        identities, columns = np.unique(own, return_inverse=True)
        votes = np.zeros((own.shape[1], len(identities)))
        np.add.at(votes, (np.arange(own.shape[1]), columns), 1)
        labels[problem.span(place)] = identities[linear_sum_assignment(votes, maximize=True)[1]]
    return labels, (drawn == labels).mean(axis=0)
