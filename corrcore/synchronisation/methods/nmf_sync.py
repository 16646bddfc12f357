"""Synchronisation by non-negative factorisation.

References
----------
Bernard, Thunberg, Goncalves and Theobalt, "Synchronisation of partial multi-matchings via non-negative
factorisations", 2019.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import linalg

from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.synchronisation.core.subspace import anchors, leading_eigenpairs, too_large, universe_of
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import project

FLOOR = 1e-9  # a multiplicative update can never leave an exact zero


@dataclass
class NmfSyncOptions(RunOptions):
    tolerance: float = option(
        1e-5, "the gain that counts as none", symbol="ε", low=1e-7, high=0.1, log=True, live=True
    )


def steps(problem: PairwiseMatches, options: NmfSyncOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Factorise W ≈ UHᵀ by multiplicative updates from a rotated spectral start, and project U."""
    universe, matrix = universe_of(problem, rng), problem.matrix
    values, vectors = leading_eigenpairs(problem, universe.size, rng)
    start = vectors * np.sqrt(values)
    left = right = (start @ linalg.polar(anchors(problem, start).T)[0]).clip(min=FLOOR)
    whole, previous = float(matrix.data @ matrix.data), np.inf
    while True:
        right = (right * (matrix @ left) / (right @ (left.T @ left))).clip(min=FLOOR)
        product, gram = matrix @ right, right.T @ right
        left = (left * product / (left @ gram)).clip(min=FLOOR)
        error = float(whole - 2 * np.vdot(left, product) + np.vdot(left.T @ left, gram))
        balanced = left * np.sqrt(np.linalg.norm(right, axis=0) / np.linalg.norm(left, axis=0))
        yield universe.step(
            balanced,
            labels=project(balanced, problem.offsets),
            objective=error,
            converged=previous - error <= options.tolerance * whole,
        )
        previous = error


METHOD = Method(
    name="nmf-sync",
    summary="Factorises W into non-negative parts from a spectral start, then reads identities off them.",
    options=NmfSyncOptions,
    steps=steps,
    rule=r"\begin{gathered} "
    r"H \gets H \circ \frac{WU}{H U^\top U} \qquad U \gets U \circ \frac{WH}{U H^\top H} \\ "
    r"\|W - UH^\top\|^2 = <<objective>>"
    r" \end{gathered}",
    refusal=too_large,
)
