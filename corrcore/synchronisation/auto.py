"""The best that we can do: several starts, each improved by local search, judged by their likelihood."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.running.options import RunOptions
from corrcore.synchronisation.consensus import consensus, draws
from corrcore.synchronisation.evidence import Evidence, fitted
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.reassign import largest, reassign, renumbered
from corrcore.synchronisation.rounding import project
from corrcore.synchronisation.search import grown, improve
from corrcore.synchronisation.stiefel import StiefelOptions, sparse_basis
from corrcore.synchronisation.subspace import corner, too_large
from corrcore.synchronisation.triangles import triangle_weights

MOST_POINTS_PER_OBJECT = 3000
MOST_ASSIGNMENT_CELLS = 30_000_000
MOST_STIEFEL_STEPS = 80
DOUBTFUL = 0.75  # a mean confidence that earns a warning


class Best:
    """The likeliest labels so far, which every step reports whatever is being tried."""

    def __init__(self, problem: PairwiseMatches, labels: Array) -> None:
        self.problem, self.labels = problem, labels
        self.evidence, self.source = fitted(problem, labels), "the points in their given order"
        self.factor: Array | None = None

    @property
    def universe(self) -> int:
        return self.problem.universe or int(self.labels.max()) + 1

    def offer(self, labels: Array, evidence: Evidence, source: str) -> None:
        if evidence.log_likelihood > self.evidence.log_likelihood + 1e-6:
            self.labels, self.evidence, self.source = labels, evidence, source

    def step(self, stage: str, confidence: Array | None = None) -> MatchesStep:
        explanation = (
            "It weighs each pair of objects by how well its matches agree with the rest, and reassigns one "
            f"object at a time. The likeliest answer started from {self.source}."
        )
        if self.problem.universe is None:
            explanation += f" It found {self.universe:,} distinct points."
        doubtful = confidence is not None and confidence.mean() < DOUBTFUL
        return MatchesStep(
            labels=self.labels,
            objective=float(self.evidence.log_likelihood),
            universe=self.universe,
            factor=self.factor,
            confidence=confidence,
            stage=stage,
            explanation=explanation,
            warnings=("The matches agree too little to be sure: very different answers fit as well.",)
            * doubtful,
            converged=confidence is not None,
        )


def steps(problem: PairwiseMatches, options: RunOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Improve a grown start and two Stiefel starts, then let draws around the best one vote."""
    best = Best(problem, problem.positions)
    yield best.step("Checking triangles")
    trust = triangle_weights(problem, rng)
    yield from _search(best, grown(problem, trust), None, "adding the objects one by one", rng)

    equal = np.ones(len(trust))
    for weights, source in ((trust, "stiefel with triangle weights"), (equal, "stiefel with equal weights")):
        if too_large(problem, best.universe):
            break
        basis = sparse_basis(
            _normalised(problem, weights), best.universe, StiefelOptions(tolerance=1e-4), rng
        )
        for state in islice(basis, MOST_STIEFEL_STEPS):
            best.factor = corner(state.factor)
            yield best.step(f"Trying {source}")
        yield from _search(best, project(state.factor, problem.offsets), best.universe, source, rng)

    drawn = []
    for labels in draws(problem, best.evidence, best.labels, rng):
        drawn.append(labels)
        yield best.step("Drawing other likely answers")
    labels, confidence = consensus(problem, np.stack([best.labels, *drawn]))
    best.labels, best.evidence = renumbered(labels), fitted(problem, labels)
    yield best.step("Finished", confidence)


def _search(
    best: Best, labels: Array, universe: int | None, source: str, rng: Generator
) -> Iterator[MatchesStep]:
    """Improve one start: first with the universe that it was made for, then with the problem's own."""
    problem = best.problem
    for allowed in dict.fromkeys([universe, problem.universe]):
        if allowed and labels.max() >= allowed:
            order = rng.permutation(len(problem.sizes))
            labels = reassign(
                problem, fitted(problem, labels), largest(labels, allowed), order, universe=allowed
            )
        for improved, evidence in improve(problem, labels, allowed, rng):
            labels = improved
            if problem.universe is None or labels.max() < problem.universe:
                best.offer(renumbered(labels), evidence, source)
            yield best.step(f"Improving the start from {source}")


def _normalised(problem: PairwiseMatches, weights: Array) -> sparse.csr_array:
    """The weighted W with its rows and columns scaled, so that no well-trusted clique takes over U."""
    matches = problem.weighted(weights)
    own_weight = problem.by_objects(weights).max(axis=1).toarray()[problem.owner]
    matrix = matches + sparse.diags_array(np.where(own_weight > 0, own_weight, 1))
    scale = sparse.diags_array(matrix.sum(axis=1) ** -0.5)
    return scale @ matrix @ scale


def refusal(problem: PairwiseMatches) -> str | None:
    size = int(problem.sizes.max())
    if size > MOST_POINTS_PER_OBJECT:
        return f"auto takes at most {MOST_POINTS_PER_OBJECT:,} points in one object, not {size:,}."
    if size * (problem.universe or 0) > MOST_ASSIGNMENT_CELLS:
        return (
            f"auto takes at most {MOST_ASSIGNMENT_CELLS:,} points in one object × distinct points. "
            "It can cope if you leave the universe out."
        )
    return None


METHOD = Method(
    name="auto",
    summary="Trusts the pairs of objects that agree around triangles, and keeps the likeliest of three starts.",
    options=RunOptions,
    steps=steps,
    rule=r"w_{ij} \gets e^{-40\,\cdot\,\text{triangle error}} \qquad"
    r"P_i \gets \mathrm{assign}\Big(\textstyle\sum_j (w_{ij} W_{ij} - c_{ij})\, P_j\Big) \qquad"
    r"w, c \gets \text{refit} \qquad \log L = <<objective>>",
    refusal=refusal,
)
