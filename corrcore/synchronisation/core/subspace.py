"""What the methods that factorise W share: its rank, their size limits and its leading eigenvectors."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import linalg
from scipy.sparse.linalg import eigsh

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.synchronisation.core.search import estimate_universe
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches

MOST_CELLS = 20_000_000  # of U
MOST_IDENTITIES = 1500
LARGEST_DENSE = 400
SHOWN_ROWS, SHOWN_COLUMNS = 150, 100


class Universe(NamedTuple):
    size: int
    explanation: str = ""

    def step(self, factor: Array, **fields: Any) -> MatchesStep:
        return MatchesStep(universe=self.size, explanation=self.explanation, factor=corner(factor), **fields)


def universe_of(problem: PairwiseMatches, rng: Generator) -> Universe:
    if problem.universe is not None:
        return Universe(problem.universe)
    size = estimate_universe(problem, rng)
    if reason := too_large(problem, size):
        raise InputError(reason)
    return Universe(size, f"The number of distinct points was not given, and was estimated as {size:,}.")


def too_large(problem: PairwiseMatches, universe: int | None = None) -> str | None:
    """Why U, of points by identities, cannot be held."""
    points, universe = len(problem.owner), universe or problem.universe or int(problem.sizes.max())
    if universe <= MOST_IDENTITIES and points * universe <= MOST_CELLS:
        return None
    return (
        f"This method takes at most {MOST_IDENTITIES:,} distinct points and {MOST_CELLS:,} points × distinct "
        f"points, but here are {points:,} × {universe:,}. Use auto."
    )


def dense_limit(name: str, most_points: int) -> Callable[[PairwiseMatches], str | None]:
    """The refusal of a method that forms every block, matched or not."""

    def refusal(problem: PairwiseMatches) -> str | None:
        if len(problem.owner) <= most_points:
            return too_large(problem)
        return (
            f"{name} scores every pair of points, so it takes at most {most_points:,} points, not "
            f"{len(problem.owner):,}. Use auto or stiefel."
        )

    return refusal


def corner(factor: Array) -> Array:
    """As much of U as a figure can show."""
    return factor[:SHOWN_ROWS, :SHOWN_COLUMNS].astype(np.float32)


def leading_eigenpairs(problem: PairwiseMatches, count: int, rng: Generator) -> tuple[Array, Array]:
    """W's largest eigenvalues, cut off at 0, and their eigenvectors."""
    points = len(problem.owner)
    if points <= max(LARGEST_DENSE, 3 * count):
        values, vectors = np.linalg.eigh(problem.matrix.toarray())
    else:
        values, vectors = eigsh(problem.matrix, count, which="LA", v0=rng.standard_normal(points), rng=rng)
    return values[-count:].clip(min=0), vectors[:, -count:]


def anchors(problem: PairwiseMatches, factor: Array) -> Array:
    """One row of the factor for each identity: the largest object's, then those least like any so far."""
    reference = factor[problem.span(int(problem.sizes.argmax()))]
    missing = factor.shape[1] - len(reference)
    if not missing:
        return reference
    unexplained = factor @ linalg.null_space(reference)
    pivots = linalg.qr(unexplained.T, mode="r", pivoting=True)[1]
    return np.vstack([reference, factor[pivots[:missing]]])


def kept_score(problem: PairwiseMatches, labels: Array) -> float:
    """tr(PᵀWP), the objective of synchronisation: the total score of the matches that the labels keep."""
    upper = problem.upper_matches
    return float(2 * (upper.data @ (labels.take(upper.row) == labels.take(upper.col))) + len(labels))
