"""Orthogonal iteration that turns its basis sparse, so that each column stands for one identity.

References
----------
Bernard, Cremers and Thunberg, "Sparse Quadratic Optimisation over the Stiefel Manifold with Application to
Permutation Synchronisation", NeurIPS 2021: Algorithm 1 and section 4.2.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import linalg, sparse

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.synchronisation.core.evidence import Evidence
from corrcore.synchronisation.core.subspace import kept_score, too_large, universe_of
from corrcore.synchronisation.core.uncross import uncross
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import membership, project

SETTLED_SPARSITY = 1e-3
SHORTEST_STEP = 0.2
PAPER_TOLERANCE = 1e-5
PUBLISHED = {"polish": False, "settle": False}
# Products with a large W are dear: U is then rounded less often, and polishing does the last of the work.
LARGE_MATRIX, LARGE_TOLERANCE, LARGE_STRIDE = 200_000, 3e-4, 4


@dataclass
class StiefelOptions(RunOptions):
    step_scale: float = option(
        1.0, "how hard U is turned towards sparsity", symbol="α", low=0, high=4, live=True
    )
    power: int = option(3, "the power that measures sparsity", symbol="p", low=3, high=6)
    polish: bool = option(True, "mend the rounded answer; the paper does not")
    settle: bool = option(True, "turn U until its sparsity settles; the paper does not", advanced=True)
    tolerance: float | None = option(
        None,
        "the gain that counts as none",
        kind=float,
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
    """Run Algorithm 1, and project each object's block of U onto the feasible set of equation 9."""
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

    stride = LARGE_STRIDE if problem.matches.nnz > LARGE_MATRIX else 1
    for count, state in enumerate(sparse_basis(problem.matrix, universe.size, options, rng)):
        if count % stride == 0:
            yield step(state, project(state.factor, problem.offsets))
    labels = project(state.factor, problem.offsets)
    if options.polish:
        for mended in polish(problem, labels, universe.size, rng):
            labels = mended
            yield step(state._replace(stage="Mending the rounded answer"), labels)
    yield step(state._replace(stage="Finished"), labels, converged=True)


def sparse_basis(
    matrix: sparse.csr_array, rank: int, options: StiefelOptions, rng: Generator
) -> Iterator[Iterate]:
    """Algorithm 1: orthogonal iteration that also turns U towards a sparse basis of the same subspace."""
    matrix, identity = matrix.astype(np.float32), np.eye(rank, dtype=np.float32)
    factor = orthonormal(rng.standard_normal((matrix.shape[0], rank), dtype=np.float32))
    previous, shift = -np.inf, 0.0
    usual = LARGE_TOLERANCE if options.polish and matrix.nnz > LARGE_MATRIX else PAPER_TOLERANCE
    while True:
        product = matrix @ factor
        eigenvalues = np.linalg.eigvalsh(factor.T @ product)
        trace = float(eigenvalues.sum(dtype=float))  # f(U), equation 1
        shift = max(shift, -float(eigenvalues[0]))  # Lemma 1, as far as negative eigenvalues show up
        sparsity, ascent = _sparsity(factor, options.power)  # equations 4 and 6
        yield Iterate(factor, trace, sparsity, "Finding the dominant subspace")
        if abs(trace - previous) <= (options.tolerance or usual) * abs(trace):
            break
        turn = identity + options.step_scale * ascent  # Z(U), equation 7
        factor, previous = orthonormal((product + shift * factor) @ turn), trace  # UR ← WUZ

    # Inside the subspace only the turn is left (equations 7 and 8). The paper's step has a fixed length and
    # circles the optimum for ever, so it is halved whenever the sparsity stops rising.
    length = 1.0
    while options.settle and length >= SHORTEST_STEP:
        factor = factor @ orthonormal(identity + length * options.step_scale * ascent)
        previous, (sparsity, ascent) = sparsity, _sparsity(factor, options.power)
        yield Iterate(factor, trace, sparsity, "Turning U sparse")
        if sparsity - previous <= SETTLED_SPARSITY * abs(sparsity):
            length /= 2


def _sparsity(factor: Array, power: int) -> tuple[float, Array]:
    """g = tr h for h = Uᵀ U^(p−1), and the direction (h − hᵀ) / ‖h − hᵀ‖∞ in which it rises."""
    moments = factor.T @ factor ** (power - 1)
    skew = moments - moments.T
    return float(np.trace(moments)), skew / (np.abs(skew).sum(axis=1).max() or 1)


def orthonormal(columns: Array) -> Array:
    """Q of the unique QR decomposition. By way of Cholesky where that is safe, since it is faster."""
    upper, failed = linalg.lapack.spotrf(columns.T @ columns)
    if not failed and upper.diagonal().min() > 0.02 * upper.diagonal().max():
        return columns @ linalg.lapack.strtri(upper)[0]
    basis, upper = np.linalg.qr(columns)
    return basis * np.where(upper.diagonal() < 0, -1, 1).astype(basis.dtype)


def polish(problem: PairwiseMatches, labels: Array, rank: int, rng: Generator) -> Iterator[Array]:
    """Raise tr(PᵀWP) further, by projecting WP or else by uncrossing identities, while that gains."""
    matches, score = problem.matches.astype(np.float32), kept_score(problem, labels)
    evidence = Evidence(matches, sparse.csr_array((len(problem.sizes),) * 2))
    while True:
        members = membership(labels, rank).astype(np.float32).toarray()
        better = project(matches @ members + members, problem.offsets)
        if (reached := kept_score(problem, better)) <= score:
            better = uncross(problem, evidence, labels, rng)
            if (reached := kept_score(problem, better)) <= score:
                return
        labels, score = better, reached
        yield labels


METHOD = Method(
    name="stiefel",
    summary="Finds W's leading eigenspace while turning its basis U sparse, then reads identities off U.",
    options=StiefelOptions,
    steps=steps,
    rule=r"\begin{gathered} "
    r"h \gets U^\top U^{\circ(<<power>>-1)} \qquad "
    r"Z \gets I + <<step_scale>>\,(h-h^\top)\,/\,\|h-h^\top\|_\infty \\ "
    r"UR \gets \mathrm{QR}(WUZ) \qquad \mathrm{tr}\,h = <<sparsity>>"
    r" \end{gathered}",
    refusal=too_large,
    departure="It goes on turning U after the paper stops, and then mends the rounded answer.",
    published=PUBLISHED,
)
