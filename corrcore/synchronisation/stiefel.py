"""Sparse quadratic optimisation over the Stiefel manifold (Bernard, Cremers and Thunberg, 2021)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import linalg, sparse

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.synchronisation.evidence import from_weights
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import project
from corrcore.synchronisation.subspace import kept_score, too_large, universe_of
from corrcore.synchronisation.uncross import uncross

SETTLED_SPARSITY = 1e-3


@dataclass
class StiefelOptions(RunOptions):
    step_scale: float = option(
        1.0, "how hard U is turned towards sparsity", symbol="α", low=0, high=4, live=True
    )
    power: int = option(3, "an odd power also favours positive entries", symbol="p", low=3, high=6)
    polish: bool = option(True, "mend the rounded answer; the paper does not")
    tolerance: float = option(
        1e-5,
        "the gain that counts as none",
        symbol="ε",
        low=1e-7,
        high=0.1,
        log=True,
        live=True,
        advanced=True,
    )


class Iterate(NamedTuple):
    factor: Array  # U
    trace: float  # f(U) = tr(UᵀWU)
    sparsity: float  # g(U) = Σ Uᵢⱼᵖ
    stage: str


def steps(problem: PairwiseMatches, options: StiefelOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Run Algorithm 1, and project each object's block of U onto the partial permutations."""
    universe = universe_of(problem, rng)

    def step(state: Iterate, labels: Array, converged: bool = False) -> MatchesStep:
        values = {"trace": state.trace, "sparsity": state.sparsity}
        return universe.step(
            state.factor,
            labels=labels,
            objective=kept_score(problem, labels),
            values=values,
            stage=state.stage,
            converged=converged,
        )

    for state in sparse_basis(problem.matrix, universe.size, options, rng):
        labels = project(state.factor, problem.offsets)
        yield step(state, labels)
    while options.polish and (better := polished(problem, labels, universe.size, rng)) is not None:
        labels = better
        yield step(state._replace(stage="Mending the rounded answer"), labels)
    yield step(state._replace(stage="Finished"), labels, converged=True)


def sparse_basis(
    matrix: sparse.csr_array, rank: int, options: StiefelOptions, rng: Generator
) -> Iterator[Iterate]:
    """Algorithm 1: orthogonal iteration that also turns U towards a sparse basis of the same subspace."""
    matrix = matrix.astype(np.float32)
    shift = _shift(matrix, rng)
    factor = orthonormal(rng.standard_normal((matrix.shape[0], rank), dtype=np.float32))
    previous = -np.inf
    while True:
        product = matrix @ factor
        trace = float(np.einsum("ij,ij->j", factor, product).sum(dtype=float))
        turn, sparsity = _turn(factor, options.power, options.step_scale)
        yield Iterate(factor, trace, sparsity, "Finding the dominant subspace")
        if trace - previous <= options.tolerance * abs(trace):
            break
        factor, previous = orthonormal((product + shift * factor) @ turn), trace

    # Inside the subspace only the turn is left (equations 7 and 8). The paper's step has a fixed length and
    # circles the optimum for ever, so it is halved whenever the sparsity stops rising.
    length = 1.0
    while True:
        factor = factor @ orthonormal(_turn(factor, options.power, length * options.step_scale)[0])
        previous, sparsity = sparsity, _turn(factor, options.power, 0)[1]
        yield Iterate(factor, trace, sparsity, "Turning U sparse")
        if sparsity - previous <= SETTLED_SPARSITY * abs(sparsity):
            if length < 0.2 or not options.step_scale:
                return
            length /= 2


def _turn(factor: Array, power: int, scale: float) -> tuple[Array, float]:
    """Z = I + α (h − hᵀ) with h = Uᵀ U^(p−1) and α = scale / ‖h − hᵀ‖∞; and g = tr h."""
    moments = factor.T @ factor ** (power - 1)
    skew = moments - moments.T
    steepest = np.abs(skew).sum(axis=1).max()
    return np.eye(len(skew), dtype=skew.dtype) + scale * skew / (steepest or 1), float(np.trace(moments))


def orthonormal(columns: Array) -> Array:
    """Q of the unique QR decomposition. The route through Cholesky is several times faster, where it is safe."""
    upper, failed = linalg.lapack.spotrf(columns.T @ columns)
    if not failed and upper.diagonal().min() > 0.02 * upper.diagonal().max():
        return columns @ linalg.lapack.strtri(upper)[0]
    basis, upper = np.linalg.qr(columns)
    return basis * np.where(upper.diagonal() < 0, -1, 1).astype(basis.dtype)


def _shift(matrix: sparse.csr_array, rng: Generator) -> float:
    """Lemma 1, halved: that is enough for every positive eigenvalue to outweigh the negative ones."""
    basis = [rng.standard_normal(matrix.shape[0], dtype=np.float32)]
    for _ in range(8):
        basis.append(matrix @ (basis[-1] / (np.linalg.norm(basis[-1]) or 1)))
    krylov = np.linalg.qr(np.stack(basis, axis=1))[0]
    return max(0.0, -float(np.linalg.eigvalsh(krylov.T @ (matrix @ krylov))[0]) / 2)


def polished(problem: PairwiseMatches, labels: Array, rank: int, rng: Generator) -> Array | None:
    """Labels with a higher tr(PᵀWP), by projecting WP or else by uncrossing identities; or None."""
    members = np.eye(rank, dtype=np.float32)[labels]
    score = kept_score(problem, labels)
    better = project(problem.matches @ members + members, problem.offsets)
    if kept_score(problem, better) <= score:
        better = uncross(problem, from_weights(problem, np.ones(len(problem.links.first)), 0), labels, rng)
    return better if kept_score(problem, better) > score else None


METHOD = Method(
    name="stiefel",
    summary="Finds W's leading eigenspace while turning its basis U sparse, then reads identities off U.",
    options=StiefelOptions,
    steps=steps,
    rule=r"h \gets U^\top U^{\circ(<<power>>-1)} \qquad"
    r"Z \gets I + <<step_scale>>\,(h-h^\top)\,/\,\|h-h^\top\|_\infty \qquad"
    r"UR \gets \mathrm{QR}(WUZ) \qquad \mathrm{tr}\,h = <<sparsity>>",
    refusal=too_large,
)
