"""Finding the relation with few known pairs or none: many starts, each of which trains on its own matches.

A start lines up the tables' leading axes by entropic Gromov-Wasserstein on inner products. Self-training
then takes in one more component each round. The starts are ranked by the correlations that they reach,
since the best by Gromov-Wasserstein's own objective is often the wrong one.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.relation.features import Components

MOST_SEARCHED = 640  # rows a side on which every start is tried
MOST_FINISHED = 2000  # on which the best are taken further
AXES, TURNED_AXES = 10, 5
ALIGNING_ROUNDS = 8
SHARPNESS = 5.0  # of a start's plan, in standard deviations of its scores
FIRST_SIZES, LATER_SIZES = range(6, 13), range(10, 24)
COMPONENTS = 40
CLOSEST = 0.9  # while self-training; higher correlations would freeze the plan
MOST_LISTED = 150_000  # pairs of a plan that are kept


class Focus(NamedTuple):
    """What a plan attends to."""

    size: int  # components fade out around this one: a cut would lose those that the views rank apart
    directions: int = COMPONENTS  # of the relation, the strongest first
    keenness: float = 1.0
    least_spread: float = 0.0  # of the scores


# A soft plan gives weak correlations and so a softer plan, until even a right start has faded away.
FIRST = [Focus(size) for size in FIRST_SIZES]
LATER = [Focus(size, least_spread=3.0) for size in LATER_SIZES]


class Plan(NamedTuple):
    """diag(u) kernel diag(v), whose rows add up to about 1."""

    u: Array
    kernel: Array
    v: Array

    def cross(self, x: Array, y: Array) -> Array:
        return (x.T * self.u) @ (self.kernel @ (y * self.v[:, None])) / len(x)


class Descent(NamedTuple):
    """Where one start has led."""

    search: "RelationSearch"
    cross: Array  # the covariances between the views' components under its plan
    information: float  # −½ Σ log(1 − ρ²)
    likeness: float  # how well its first plan kept inner products, from 0 to 1; 0 where that was not its aim


class RelationSearch:
    """The starts for one way of scaling each table."""

    def __init__(self, first: Components, second: Components, known: Array, rng: Generator) -> None:
        self.views, self._known, self._rng = (first, second), known, rng
        self._samples = {most: self._sample(most) for most in (MOST_SEARCHED, MOST_FINISHED)}

    def _sample(self, most: int) -> tuple[Array, Array, int]:
        """Rows of each side, beginning with the known pairs, and how many those are."""
        own = np.flatnonzero(self._known >= 0)[: most // 2]
        first, second = (
            np.append(fixed, self._rng.permutation(np.setdiff1d(np.arange(len(view.white)), fixed)))[:most]
            for view, fixed in zip(self.views, (own, self._known[own]), strict=True)
        )
        return first, second, len(own)

    def from_pairs(self, partners: Array, powers: Iterable[float] = (0.0, 0.5, 1.0)) -> Iterator[Descent]:
        """Describe each row by its likeness to the paired rows of its own table, and match those."""
        paired = np.flatnonzero(partners >= 0)
        first, second, fixed = self._samples[MOST_SEARCHED]
        for power in powers:
            x, y = (directions(view, power, 2 * AXES) for view in self.views)
            plan = _balanced(
                _standardised(x[first] @ (x[paired].T @ y[partners[paired]]) @ y[second].T), fixed
            )
            yield self._trained(plan, 0.0)

    def from_axes(self, number: int) -> Descent:
        """The first starts try every sign of the leading axes; later ones turn them at random."""
        first, second, fixed = self._samples[MOST_SEARCHED]
        power = 1.0 if number.bit_count() % 2 else 0.5  # the rows' own shape, or a rounder one
        x, y = directions(self.views[0], power)[first], directions(self.views[1], power)[second]
        size = min(TURNED_AXES, x.shape[1], y.shape[1])
        turn = np.diag(1 - 2 * (number >> np.arange(size) & 1))
        if number >= 2**size:
            turn = np.linalg.qr(turn + 0.6 * self._rng.standard_normal((size, size)))[0]
            turn *= self._rng.choice([-1, 1], size)
        cross = (np.eye(x.shape[1], size) @ turn @ np.eye(size, y.shape[1])).astype(np.float32)
        for _ in range(ALIGNING_ROUNDS):
            plan = _balanced(_standardised(x @ cross @ y.T), fixed)
            cross = plan.cross(x, y)
        shapes = np.prod([np.linalg.norm(side.T @ side) / len(side) for side in (x, y)])
        return self._trained(plan, float(np.sum(cross**2) / (shapes + 1e-12)) * (power == 1))

    def finished(self, attempt: Descent) -> Descent:
        cross, information = self._train(attempt.cross, LATER, MOST_FINISHED)
        return attempt._replace(cross=cross, information=information)

    def pairing(self, attempt: Descent, focus: Focus = LATER[-1]) -> Pairing:
        first, second, _ = self._samples[MOST_FINISHED]
        u, kernel, v = self._plan(attempt.cross, focus, MOST_FINISHED, rounds=12)
        chances = u[:, None] * kernel * v
        least = np.quantile(
            chances.ravel()[:: 1 + chances.size // 50_000], max(0, 1 - MOST_LISTED / chances.size)
        )
        rows, partners = np.nonzero(chances >= max(least, 1e-6))
        kept = chances[rows, partners].astype(float)
        kept /= np.bincount(rows, kept)[rows]
        return Pairing(
            first[rows], second[partners], kept, (len(self.views[0].white), len(self.views[1].white))
        )

    def _trained(self, plan: Plan, likeness: float) -> Descent:
        cross = plan.cross(*self._points(MOST_SEARCHED))
        return Descent(self, *self._train(cross, FIRST, MOST_SEARCHED), likeness)

    def _points(self, most: int) -> tuple[Array, Array]:
        first, second, _ = self._samples[most]
        return self.views[0].white[first, :COMPONENTS], self.views[1].white[second, :COMPONENTS]

    def _train(self, cross: Array, foci: Iterable[Focus], most: int) -> tuple[Array, float]:
        for focus in foci:
            cross = self._plan(cross, focus, most).cross(*self._points(most))
        correlations = np.linalg.svd(cross[: focus.size, : focus.size], compute_uv=False).clip(max=0.995)
        return cross, float(-np.log1p(-(correlations**2)).sum() / 2)

    def _plan(self, cross: Array, focus: Focus, most: int, rounds: int = 3) -> Plan:
        own, other = (_fading(view.spreads[:COMPONENTS], focus.size) for view in self.views)
        fading = np.outer(own, other)
        left, correlations, right = np.linalg.svd(cross * fading, full_matrices=False)
        correlations = correlations.clip(max=CLOSEST)
        correlations[focus.directions :] = 0
        # In wide tables, the fading hides much of the correlations. Narrow ones would overfit.
        keenness = focus.keenness * float(
            np.interp(len(correlations), (COMPONENTS / 2, COMPONENTS), (1, 1.5))
        )
        gains = (left * (keenness * correlations / (1 - correlations**2)) @ right) * fading
        gains *= max(1, focus.least_spread / (float(np.linalg.norm(gains)) + 1e-12))
        x, y = self._points(most)
        return _balanced(x @ gains @ y.T, self._samples[most][2], rounds)


def _fading(spreads: Array, size: int) -> Array:
    return spreads / np.hypot(spreads, spreads[size] if size < len(spreads) else 0.3 * spreads[-1])


def directions(view: Components, power: float, count: int = AXES) -> Array:
    """The rows at unit length, along the leading axes weighted by a power of their spreads."""
    points = view.white[:, :count] * view.spreads[:count] ** np.float32(power)
    return points / (np.linalg.norm(points, axis=1, keepdims=True) + np.float32(1e-12))


def _standardised(scores: Array) -> Array:
    scores *= np.float32(SHARPNESS / (np.sqrt(np.mean(scores[::7] ** 2)) + 1e-12))
    return scores


def _balanced(scores: Array, fixed: int, rounds: int = 3) -> Plan:
    """A few of Sinkhorn's rounds, in place. The first `fixed` rows keep their partners."""
    scores -= scores.max(axis=1, keepdims=True)
    kernel = np.exp(np.maximum(scores, -30, out=scores), out=scores)
    kernel[:fixed], kernel[:, :fixed] = 1e-9, 1e-9
    kernel[np.diag_indices(fixed)] = 1
    v: Array = np.ones(kernel.shape[1], np.float32)
    for _ in range(rounds):
        u = 1 / (kernel @ v)
        v = np.float32(len(u) / len(v)) / (u @ kernel)
    return Plan(u, kernel, v)
