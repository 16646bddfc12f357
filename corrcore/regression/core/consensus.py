"""Random sample consensus on the rows as given: `ransac` itself, and the start of other methods."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import given_partners
from corrcore.regression.problem import ShuffledRegression

THRESHOLD = 0.2
MOST_INPUTS = 100
MOST_VOTERS = 1_000
CERTAINTY = 0.999


def applies_to(problem: ShuffledRegression) -> bool:
    return problem.model == "linear" and len(problem.input_names) <= MOST_INPUTS


class Consensus(NamedTuple):
    w: Array
    agrees: Array  # for each row
    draws: int
    certain: bool  # that a sample made only of agreeing rows has been drawn


def batches(design: Design, rng: Generator, threshold: float = THRESHOLD) -> Iterator[Consensus]:
    """The best fit so far, after each batch of samples. A batch's winner is refitted to the rows near it."""
    given = given_partners(design)
    inputs, targets = design.pairs(given)
    basis = linear.whiten(
        np.column_stack([inputs, np.ones(len(inputs))]) if design.problem.intercept else inputs
    )[0]
    rank, limit = basis.shape[1], threshold**2 * design.spread
    batch = max(10, min(1_000, 2_000_000 // (MOST_VOTERS * design.outputs + rank**3 // 3)))
    ridge = 1e-12 / len(basis) * np.eye(rank)  # for samples that repeat a row
    best, least, agrees, draws = design.start, math.inf, np.zeros(len(given), bool), 0
    while True:
        chosen = rng.integers(len(basis), size=(batch, rank))
        sampled = basis[chosen]
        fits = np.linalg.solve(sampled.mT @ sampled + ridge, sampled.mT @ targets[chosen])
        voters = rng.permutation(len(basis))[:MOST_VOTERS]
        errors = np.tensordot(fits, basis[voters], (1, 1)) - targets[voters].T
        winner = fits[np.minimum(np.einsum("sov,sov->sv", errors, errors), limit).sum(axis=1).argmin()]
        misses, w = np.sum((targets - basis @ winner) ** 2, axis=1), best
        for width in np.repeat([9, 4, 1], 4):
            near = misses <= max(width * limit, misses.min())
            w = design.fit(inputs[near], targets[near], w)
            misses = np.sum((targets - design.predict(w, inputs)) ** 2, axis=1)
        if (loss := np.minimum(misses, limit).sum()) < least:
            best, least, agrees = w, loss, np.zeros(len(given), bool)
            agrees[given >= 0] = misses <= limit
        draws += batch
        clean = (agrees.sum() / len(basis)) ** rank
        yield Consensus(best, agrees, draws, bool((1 - clean) ** draws <= 1 - CERTAINTY))
