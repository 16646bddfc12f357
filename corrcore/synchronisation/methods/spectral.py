"""Spectral permutation synchronisation.

References
----------
Pachauri, Kondor and Singh, "Solving the multi-way matching problem by permutation synchronization", 2013.
"""

from collections.abc import Iterator

from numpy.random import Generator

from corrcore.running.family import Method
from corrcore.running.options import RunOptions
from corrcore.synchronisation.core.subspace import (
    anchors,
    kept_score,
    leading_eigenpairs,
    too_large,
    universe_of,
)
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import project


def steps(problem: PairwiseMatches, options: RunOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Match every object's rows of the leading eigenvectors to those of one reference object."""
    universe = universe_of(problem, rng)
    _, vectors = leading_eigenpairs(problem, universe.size, rng)
    labels = project(vectors @ anchors(problem, vectors).T, problem.offsets)
    yield universe.step(vectors, labels=labels, objective=kept_score(problem, labels), converged=True)


METHOD = Method(
    name="spectral",
    summary="Rounds W's leading eigenvectors against one reference object, whose errors spread to all.",
    options=RunOptions,
    steps=steps,
    rule=r"U \gets \text{the top } d \text{ eigenvectors of } W \qquad "
    r"P_i \gets \mathrm{assign}\big(U_i\, U_{\mathrm{ref}}^\top\big)",
    refusal=too_large,
)
