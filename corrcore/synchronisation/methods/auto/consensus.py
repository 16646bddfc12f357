"""Where the matches leave doubt, many likely answers vote: that gives better labels, and their confidence."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.synchronisation.core.evidence import Evidence, fitted
from corrcore.synchronisation.core.reassign import reassign, renumbered
from corrcore.synchronisation.core.triangles import Trust
from corrcore.synchronisation.methods.auto.shared_errors import errors_are_shared
from corrcore.synchronisation.problem import PairwiseMatches
from corrcore.synchronisation.rounding import membership

FEWEST_DRAWS, MOST_DRAWS = 5, 150
ASSIGNMENTS, CELLS = 3000, 50_000_000  # the budgets for all draws
SURE = 0.002  # the share of points that may move in a draw without calling for more draws
MOST_VOTES = 15_000_000  # pairs of points that share an identity, over all draws
SWEEPS = 6


def draws(problem: PairwiseMatches, trust: Trust, labels: Array, rng: Generator) -> Iterator[Array]:
    """A chain of noisy reassignments, which wanders among the answers that the matches allow."""
    # A link's own rate of error is fitted to the answer, and would vouch for it however wrong it is. Where
    # errors are shared, `allowance` sees to that, and one common rate would let the wrong majority win.
    trust = trust._replace(uneven=trust.uneven and errors_are_shared(problem, trust, labels))
    count, start, evidence = len(problem.sizes), labels, fitted(problem, trust, labels)
    affordable = min(ASSIGNMENTS // count, CELLS // np.sum(problem.sizes**2))
    for drawn in range(1, int(np.clip(affordable, FEWEST_DRAWS, MOST_DRAWS)) + 1):
        labels = reassign(
            problem, evidence, labels, rng.permutation(count), universe=problem.universe, noise=rng
        )
        yield labels
        if drawn >= FEWEST_DRAWS and np.mean(labels != start) <= SURE:
            return
        if drawn % FEWEST_DRAWS == 0:
            evidence = fitted(problem, trust, labels)


def consensus(problem: PairwiseMatches, labels: Array, drawn: list[Array], rng: Generator) -> Array:
    """Labels with a higher expected F-score over the draws. With many objects there is nothing to gain."""
    if sum(np.sum(np.bincount(draw) ** 2) for draw in drawn) > MOST_VOTES:
        return labels
    members = sparse.hstack([membership(draw) for draw in drawn], format="csr")
    together = members @ members.T / len(drawn)
    together.setdiag(0)
    others = sparse.csr_array(1 - np.eye(len(problem.sizes)))
    for _ in range(SWEEPS):
        # A match raises the expected F-score if its probability is over half of that score.
        evidence = Evidence(together, others * confidence(labels, drawn).mean() / 2)
        order, new_cost = rng.permutation(len(problem.sizes)), None if problem.universe else 0
        labels = renumbered(
            reassign(problem, evidence, labels, order, universe=problem.universe, new_cost=new_cost)
        )
    return labels


def confidence(labels: Array, drawn: list[Array]) -> Array:
    """For each point, the share of its partners that it keeps in a draw; or how often it stays alone."""
    partners, total = np.bincount(labels)[labels] - 1, np.zeros(len(labels))
    for draw in drawn:
        _, both, counts = np.unique(labels * (draw.max() + 1) + draw, return_inverse=True, return_counts=True)
        total += np.where(partners, (counts[both] - 1) / partners.clip(min=1), np.bincount(draw)[draw] == 1)
    return total / len(drawn)
