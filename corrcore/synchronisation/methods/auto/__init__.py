"""The best that we can do: several starts, each improved by local search, judged by their likelihood."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.running.options import RunOptions
from corrcore.synchronisation.core.evidence import Evidence, fitted
from corrcore.synchronisation.core.reassign import largest, reassign, renumbered
from corrcore.synchronisation.core.search import grown, improve
from corrcore.synchronisation.core.subspace import corner, too_large
from corrcore.synchronisation.core.triangles import Trust, trust_from_triangles
from corrcore.synchronisation.methods.auto.consensus import FEWEST_DRAWS, confidence, consensus, draws
from corrcore.synchronisation.methods.auto.shared_errors import (
    allowance,
    errors_are_shared,
    only_near_links_hold,
)
from corrcore.synchronisation.methods.stiefel import StiefelOptions, sparse_basis
from corrcore.synchronisation.problem import MatchesStep, PairwiseMatches
from corrcore.synchronisation.rounding import project, shuffled_within

MOST_POINTS_PER_OBJECT = 3000
MOST_ASSIGNMENT_CELLS = 30_000_000
STIEFEL_STARTS = 2
MOST_STIEFEL_STEPS = 80
DOUBTFUL = 0.75  # a mean confidence that earns a warning
UNCHECKED = 0.7  # the most confidence in matches that no triangle has tested
DOUBT = "The matches agree too little to be sure: very different answers fit them about as well."
SHARED_DOUBT = (
    "Many pairs of objects repeat the same errors, so the answer may hold some that cannot be seen."
)
NO_TRIANGLES = "No point is matched around three objects, so the matches could not be checked. None is sure."


class Best:
    """The likeliest labels so far, which every step reports whatever is being tried."""

    def __init__(self, problem: PairwiseMatches, trust: Trust, rng: Generator) -> None:
        self.problem, self.trust = problem, trust
        self.labels = problem.positions[shuffled_within(problem.owner, rng)]
        self.evidence, self.source = fitted(problem, trust, self.labels), "a random guess"
        self.factor: Array | None = None

    @property
    def universe(self) -> int:
        return self.problem.universe or int(self.labels.max()) + 1

    def offer(self, labels: Array, evidence: Evidence, source: str) -> None:
        if evidence.log_likelihood > self.evidence.log_likelihood + 1e-6:
            self.labels, self.evidence, self.source = labels, evidence, source

    def take(self, labels: Array, source: str) -> None:
        """Accept labels that were chosen by something other than this likelihood."""
        self.labels, self.evidence, self.source = labels, fitted(self.problem, self.trust, labels), source

    def step(self, stage: str, confidence: Array | None = None) -> MatchesStep:
        if self.trust.only_near:
            explanation = "Many pairs of objects repeat the same errors, so only the most alike pairs count."
        elif self.trust.uneven:
            explanation = (
                "Some pairs of objects agree around triangles far better than others, so they count more."
            )
        else:
            explanation = "Triangles show no pair of objects to be worse than another, so all count alike."
        explanation += f" The likeliest answer came from {self.source}, reassigned one object at a time."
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
            warnings=(self._doubt(),) if doubtful else (),
            converged=confidence is not None,
        )

    def _doubt(self) -> str:
        if self.trust.right_share is None:
            return NO_TRIANGLES
        return SHARED_DOUBT if errors_are_shared(self.problem, self.trust, self.labels) else DOUBT


def steps(problem: PairwiseMatches, options: RunOptions, rng: Generator) -> Iterator[MatchesStep]:
    """Improve a grown start and two Stiefel starts, then let draws around the best one vote."""
    trust = trust_from_triangles(problem, rng)
    best = Best(problem, trust, rng)
    yield best.step("Checking triangles")
    yield from _search(best, grown(problem, trust.weights), None, "adding the objects one by one", rng)

    source = "stiefel with triangle weights" if trust.uneven else "stiefel"
    for _ in range(STIEFEL_STARTS):
        if too_large(problem, best.universe):
            break
        matrix = _normalised(problem, trust.weights)
        basis = sparse_basis(matrix, best.universe, StiefelOptions(tolerance=1e-4), rng)
        for state in islice(basis, MOST_STIEFEL_STEPS):
            best.factor = corner(state.factor)
            yield best.step(f"Trying {source}")
        yield from _search(best, project(state.factor, problem.offsets), best.universe, source, rng)

    if only_near_links_hold(problem, trust, best.labels):
        yield from _follow_nearest(best, rng)

    drawn = []
    for labels in draws(problem, best.trust, best.labels, rng):
        drawn.append(labels)
        yield best.step("Drawing other likely answers")
    if not best.trust.uneven and len(drawn) > FEWEST_DRAWS:  # the draws assume independent errors
        best.take(consensus(problem, best.labels, drawn, rng), best.source)
    sure = confidence(best.labels, drawn) * allowance(problem, best.trust, best.labels)
    yield best.step("Finished", sure if trust.right_share is not None else np.minimum(sure, UNCHECKED))


def _follow_nearest(best: Best, rng: Generator) -> Iterator[MatchesStep]:
    """Where many pairs repeat one error, a majority proves little, so only the most alike objects vote."""
    problem, trust = best.problem, best.trust._replace(uneven=True, only_near=True)
    near, source = Best(problem, trust, rng), "following the most alike objects"
    for start in (best.labels, grown(problem, trust.nearness)):
        for _ in _search(near, start, None, source, rng):
            yield best.step("Following the most alike objects")
    best.take(near.labels, source)
    best.trust = trust


def _search(
    best: Best, labels: Array, universe: int | None, source: str, rng: Generator
) -> Iterator[MatchesStep]:
    """Improve one start: first with the universe that it was made for, then with the problem's own."""
    problem = best.problem
    for allowed in dict.fromkeys([universe, problem.universe]):
        if allowed and labels.max() >= allowed:
            order = rng.permutation(len(problem.sizes))
            labels = reassign(
                problem,
                fitted(problem, best.trust, labels),
                largest(labels, allowed),
                order,
                universe=allowed,
            )
        for improved, evidence in improve(problem, best.trust, labels, allowed, rng):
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
    summary="Trusts the pairs of objects that agree around triangles, and keeps the best of three starts.",
    options=RunOptions,
    steps=steps,
    rule=r"\begin{gathered} "
    r"w_{ij} \gets e^{-40\,\cdot\,\text{triangle error}} \qquad w, c \gets \text{refit} \\ "
    r"P_i \gets \mathrm{assign}\Big(\textstyle\sum_j (w_{ij} W_{ij} - c_{ij})\, P_j\Big) \qquad "
    r"\log L = <<objective>> \end{gathered}",
    refusal=refusal,
)
