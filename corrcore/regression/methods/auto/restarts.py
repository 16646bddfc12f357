"""Alternating minimisation from many starts, for the problems that branch and bound cannot take."""

import dataclasses
from collections import deque
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs, random_parameters
from corrcore.regression.core.leaders import AMBIGUOUS, Leaders, Optimum
from corrcore.regression.core.matching import best_partners, given_partners
from corrcore.regression.core.search import race
from corrcore.regression.core.sphere import Sphere
from corrcore.regression.methods.alternating import alternate
from corrcore.regression.problem import RegressionStep

STRIDES = np.geomspace(6, 2, 12)
MOST_ROUNDS = 15  # of plain alternation from one start
FEWEST_STARTS = 12
MOST_RACED_FEATURES, MOST_RACED_ROWS = 30, 2_000


def restart(design: Design, rng: Generator) -> Iterator[RegressionStep]:
    """The best answer after each start. The last step is converged if other starts found that answer too."""
    leaders = Leaders(len(design.rows) * design.outputs - len(design.start))
    work = len(design.features) * (1 if design.sortable and design.balanced and design.linear else 8)
    allowed = int(np.clip(150_000 // work, 4, 150))

    def shown(step: RegressionStep, stage: str, converged: bool = False) -> RegressionStep:
        rivals = tuple(leaders.rivals())
        doubts = (AMBIGUOUS,) if rivals else ()
        return dataclasses.replace(
            step, stage=stage, rivals=rivals, warnings=doubts, converged=converged, path=None
        )

    for tried, start in enumerate(islice(_starts(design, rng), allowed), 1):
        found = deque(islice(alternate(design, _stride(design, start), quick=True), MOST_ROUNDS), 1)[0]
        w = design.read(found)[0]
        leaders.add([Optimum(found.objective, w, linear.centred(design.sides(w)[1][:300]).ravel())])
        if leaders.best.answer is w:
            best = found
        yield shown(best, f"Start {tried}")
        if leaders.convinced and tried >= FEWEST_STARTS:
            break
    for best in islice(alternate(design, leaders.best.answer), MOST_ROUNDS):
        yield shown(best, "Polishing the best fit")
    yield shown(best, "Polishing the best fit", converged=leaders.sightings > 1)


def _stride(design: Design, w: Array) -> Array:
    """Over-long steps that cross small dips, as in search.py. The best place on the way is kept."""
    if not (design.linear and design.sortable):
        return w
    best, least = w, np.inf
    for stride in STRIDES:
        partners = best_partners(design, w)
        fitted = design.fit(*design.pairs(partners), w)
        if (residual := design.residual(fitted, partners)) < least:
            best, least = fitted, residual
        # Only the direction of the features' coefficients sways the matching, so the rest is not stretched.
        ahead = fitted.copy()
        swaying = slice(design.known.shape[1], len(design.unpack(w)[0]))
        scale = design.sides(fitted)[1].std() / (design.sides(w)[1].std() or 1)
        ahead[swaying] += (stride - 1) * (fitted - scale * w)[swaying]
        w = ahead
    return best


def _starts(design: Design, rng: Generator) -> Iterator[Array]:
    w = fit_pairs(design, given_partners(design), rng)
    yield w
    raced = design.linear and design.features.shape[1] <= MOST_RACED_FEATURES
    for turn in count():
        if raced:
            yield from _raced_starts(design, w, turn % design.outputs, rng)
        yield random_parameters(design, rng)


def _raced_starts(design: Design, w: Array, output: int, rng: Generator) -> Iterator[Array]:
    """Fits in which one target column, less what the known columns explain, has the right distribution."""
    needs = design.sides(w)[0][:, output]
    columns = rng.permutation(len(design.features))[:MOST_RACED_ROWS]
    rows = np.argsort(needs)[((np.arange(len(columns)) + 0.5) * len(needs) / len(columns)).astype(int)]
    intercept = design.problem.intercept or bool(design.known.size)
    sphere = Sphere(design.features[columns], needs[rows], np.zeros(len(columns), int), intercept)
    if sphere.rank:
        leaders = Leaders(len(columns))
        leaders.add(race(sphere, rng))
        for point in leaders.answers()[:3]:
            in_order = columns[np.argsort(design.features[columns] @ sphere.coefficients(point))]
            yield design.fit(design.inputs(rows, in_order), design.targets[rows], w)
