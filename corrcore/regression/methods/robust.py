"""Robust regression: an ℓ1 fit treats misplaced rows as outliers (Slawski and Ben-David 2019)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.regression.confidence import add_confidence
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs
from corrcore.regression.core.matching import best_partners, given_partners
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option


@dataclass
class RobustOptions(RunOptions):
    tolerance: float = option(1e-7, "the gain that ends it", low=1e-14, high=0.01, log=True, advanced=True)


def steps(problem: ShuffledRegression, options: RobustOptions, rng: Generator) -> Iterator[RegressionStep]:
    """Minimise the sum of absolute residuals by reweighted least squares, then match the outliers anew."""
    design = Design(problem)
    given = given_partners(design)
    inputs, targets = design.pairs(given)
    w, unit, before = fit_pairs(design, given, rng), np.sqrt(design.spread), np.inf
    while True:
        misses = np.linalg.norm(targets - design.predict(w, inputs), axis=1) / unit
        loss = float(misses.mean())
        done = before - loss <= options.tolerance * loss + 1e-15
        stay = np.zeros(len(given), bool)
        stay[given >= 0] = misses <= 6 * np.quantile(misses, 0.25) + 1e-9
        partners = best_partners(design, w, stay=stay, quick=not done)
        yield design.step(w, partners, values={"absolute_error": loss}, converged=done)
        w, before = design.fit(inputs, targets, w, 1 / np.maximum(misses, 1e-9)), loss


METHOD = Method(
    name="robust",
    summary="An ℓ1 fit that treats misplaced rows as outliers. It needs about half of the rows in place.",
    options=RobustOptions,
    steps=steps,
    rule=r"w = \arg\min_w \frac1n \sum_i \big\|y_i - f(x_i, z_i; w)\big\| \to <<absolute_error>>",
    departure="It is the ℓ1 fit alone, by reweighted least squares, with no second fit after matching.",
    finish=add_confidence,
)
