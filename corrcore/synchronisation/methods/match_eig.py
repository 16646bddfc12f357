"""MatchEIG. Its answer need not be cycle-consistent.

References
----------
Maset, Arrigoni and Fusiello, "Practical and efficient multi-view matching", 2017.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.synchronisation.core.subspace import dense_limit, leading_eigenpairs, universe_of
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import round_product

MOST_POINTS = 12_000


@dataclass
class MatchEigOptions(RunOptions):
    threshold: float = option(0.25, "the lowest score that can be a match", symbol="τ", low=0.05, high=1)


def steps(problem: PairwiseMatches, options: MatchEigOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Round each block of W's best rank-d approximation on its own."""
    universe = universe_of(problem, rng)
    values, vectors = leading_eigenpairs(problem, universe.size, rng)
    factor = vectors * np.sqrt(values)
    pairs = round_product(factor, factor, options.threshold, problem.owner)
    kept = float(problem.matches.multiply(pairs).sum() + len(factor))
    yield universe.step(vectors, pairs=pairs, objective=kept, converged=True)


METHOD = Method(
    name="match-eig",
    summary="Rounds each block of W's low-rank approximation alone: quick, but cycles may stay broken.",
    options=MatchEigOptions,
    steps=steps,
    rule=r"\begin{gathered} "
    r"U \Lambda U^\top \gets \text{the top } d \text{ eigenpairs of } W \\ "
    r"P_{ij} \gets \mathrm{greedy}\big(U_i \Lambda U_j^\top > <<threshold>>\big)"
    r" \end{gathered}",
    refusal=dense_limit("match-eig", MOST_POINTS),
)
