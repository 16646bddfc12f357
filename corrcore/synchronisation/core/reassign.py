"""Giving one object at a time the identities that suit all the others best."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment

from corrcore.arrays import Array
from corrcore.synchronisation.core.evidence import Evidence
from corrcore.synchronisation.problem import PairwiseMatches
from corrcore.synchronisation.rounding import membership

UNPLACED = -1
FORBIDDEN = -1e9


def reassign(
    problem: PairwiseMatches,
    evidence: Evidence,
    labels: Array,
    order: Iterable[int],
    *,
    universe: int | None = None,
    new_cost: float | None = None,
    noise: Generator | None = None,
) -> Array:
    """The labels after each object in `order` has solved its assignment problem against the rest.

    With a `universe`, any of its identities may be taken. Without one, a point may keep its own, take one
    that a match points to or, at `new_cost`, start a new one. `noise` makes it a draw among likely answers.
    """
    labels = labels.copy()
    gains, penalties = evidence.gains, (evidence.penalties @ membership(problem.owner).T).tocsr()
    first_new = max(labels.max() + 1, universe or 0)
    column_of = np.zeros(first_new + len(labels) + 1, int)  # column 0 gathers all that is not on offer
    degrees = np.diff(gains.indptr)
    for place in order:
        span, size = problem.span(place), problem.sizes[place]
        votes = slice(gains.indptr[span.start], gains.indptr[span.stop])
        rivals = slice(penalties.indptr[place], penalties.indptr[place + 1])
        voted = labels[gains.indices[votes]]
        offer = np.arange(universe) if universe else np.unique(np.concatenate([voted, labels[span]]))
        offer = offer[offer != UNPLACED]
        width = len(offer) + 1
        column_of[offer] = np.arange(1, width)
        cells = np.repeat(np.arange(size) * width, degrees[span]) + column_of[voted]
        support = np.bincount(cells, gains.data[votes], size * width).reshape(size, width)[:, 1:]
        against = np.bincount(column_of[labels[penalties.indices[rivals]]], penalties.data[rivals], width)
        column_of[offer] = 0
        is_own = offer == labels[span, None]
        scores = support - against[1:] + 1e-9 * is_own  # a tie moves nothing
        if not universe:
            scores[(support == 0) & ~is_own] = FORBIDDEN
        if new_cost is not None:
            scores = np.hstack([scores, np.full((size, size), -new_cost)])
            offer = np.concatenate([offer, first_new + np.arange(span.start, span.stop)])
        if noise is not None:
            scores -= np.log(noise.standard_exponential(scores.shape))  # Gumbel noise
        labels[span] = offer[linear_sum_assignment(scores, maximize=True)[1]]
    return labels


def grow(problem: PairwiseMatches, evidence: Evidence, weights: Array) -> Array:
    """Labels made by adding the objects one by one."""
    unplaced = np.full(len(problem.owner), UNPLACED)
    return renumbered(reassign(problem, evidence, unplaced, joining_order(problem, weights), new_cost=0))


def joining_order(problem: PairwiseMatches, weights: Array) -> list[int]:
    """The objects, each the one most firmly linked to those before it."""
    ties = problem.by_objects(weights * problem.links.totals)
    pull = 1e-12 * ties.sum(axis=1)  # each group starts from its best linked object
    order = []
    for _ in problem.sizes:
        order.append(place := int(pull.argmax()))
        row = slice(ties.indptr[place], ties.indptr[place + 1])
        pull[ties.indices[row]] += ties.data[row]
        pull[place] = -np.inf
    return order


def renumbered(labels: Array) -> Array:
    """The same identities, numbered from 0 in order of first appearance."""
    _, firsts, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[inverse]


def largest(labels: Array, count: int) -> Array:
    """The `count` identities with the most points, with all other points unplaced."""
    rank = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    return np.where(rank < count, rank, UNPLACED)
