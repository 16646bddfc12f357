"""MatchALS. Its answer need not be cycle-consistent.

References
----------
Zhou, Zhu and Daniilidis, "Multi-image matching via fast alternating minimization", 2015.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit, option
from corrcore.synchronisation.core.subspace import dense_limit, universe_of
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import round_product

MOST_POINTS = 4000
FIRST_MU = 64.0
TOLERANCE = 5e-4


@dataclass
class MatchAlsOptions(RunOptions):
    lam: float = option(50.0, "how low the rank is held", symbol="λ", low=0.1, high=500, log=True, live=True)
    match_cost: float = option(0.1, "the price of each match", symbol="β", low=0, high=1, live=True)
    max_iterations: int = iteration_limit(1000)


def steps(problem: PairwiseMatches, options: MatchAlsOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Minimise ⟨β − W, X⟩ + λ‖X‖∗ over X = ABᵀ in [0, 1] with identity diagonal blocks, by ADMM."""
    universe, points = universe_of(problem, rng), len(problem.owner)
    scores = problem.matrix.astype(np.float32).toarray()
    bounded, product, dual, mu = scores.copy(), scores, np.zeros_like(scores), FIRST_MU
    left = rng.random((points, min(points, 2 * universe.size)), dtype=np.float32)
    while True:
        target = bounded + (scores - options.match_cost - dual) / mu
        right = _ridge(left, target.T, options.lam / mu)
        left = _ridge(right, target, options.lam / mu)
        product, previous = left @ right.T, product
        bounded = (product + dual / mu).clip(0, 1)
        for place, size in enumerate(problem.sizes):
            bounded[problem.span(place), problem.span(place)] = np.eye(size)
        gap = product - bounded
        dual += mu * gap
        infeasible = float(np.linalg.norm(gap)) / points
        moved = mu * float(np.linalg.norm(product - previous)) / points
        nuclear_norm = (np.vdot(left, left) + np.vdot(right, right)) / 2
        yield universe.step(
            left,
            pairs=round_product(np.hstack([left, right]) / 2, np.hstack([right, left]), 0.5, problem.owner),
            objective=float(
                options.match_cost * product.sum() - np.vdot(scores, product) + options.lam * nuclear_norm
            ),
            values={"mu": mu, "residual": max(infeasible, moved)},
            converged=max(infeasible, moved) < TOLERANCE,
        )
        mu *= 2 if infeasible > 10 * moved else 0.5 if moved > 10 * infeasible else 1


def _ridge(known: Array, target: Array, strength: float) -> Array:
    """The factor F that minimises ‖target − F knownᵀ‖² + strength ‖F‖²."""
    gram = (known.T @ known).astype(float) + strength * np.eye(known.shape[1])
    return (target @ known) @ np.linalg.inv(gram).astype(np.float32)


METHOD = Method(
    name="match-als",
    summary="Fits a low-rank matrix between 0 and 1 by ADMM: needs no exact universe, but is slow.",
    options=MatchAlsOptions,
    steps=steps,
    rule=r"\begin{gathered} "
    r"\min_{X=AB^\top}\ \langle <<match_cost>> - W,\ X\rangle"
    r" + \tfrac{<<lam>>}{2}\big(\|A\|^2+\|B\|^2\big) \\ 0 \le X \le 1,\ X_{ii}=I \qquad \mu = <<mu>>"
    r" \end{gathered}",
    refusal=dense_limit("match-als", MOST_POINTS),
)
