"""Alternating minimisation: the best matching for the fit, then the best fit for the matching.

Abid, Poon and Zou, "Linear Regression with Shuffled Labels" (2017); section 2.2 of the ROBOT paper.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.confidence import add_confidence
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.core.starts import StartOptions, extended, first_fit
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method

SETTLED_GAIN = 1e-6


def alternate(design: Design, w: Array, *, quick: bool = False) -> Iterator[RegressionStep]:
    """Steps from `w` until the residual stops falling."""
    path, before = w[None], np.inf
    while True:
        partners = best_partners(design, w, quick=quick)
        w = design.fit(*design.pairs(partners), w)
        path, residual = extended(path, w), design.residual(w, partners)
        settled = before - residual <= SETTLED_GAIN * residual
        yield design.step(w, partners, path=path, converged=settled)
        if settled:
            return
        before = residual


def steps(problem: ShuffledRegression, options: StartOptions, rng: Generator) -> Iterator[RegressionStep]:
    design = Design(problem)
    w = yield from first_fit(design, options, rng)
    yield from alternate(design, w)


METHOD = Method(
    name="alternating",
    summary="Matches, fits and repeats. It is quick, and stops in the first dip that it meets.",
    options=StartOptions,
    steps=steps,
    rule=r"\pi \gets \arg\min_\pi L(w, \pi) \qquad w \gets \arg\min_w L(w, \pi) \qquad "
    r"L = \sum_i \big\|y_i - f(x_i, z_{\pi(i)}; w)\big\|^2 \big/ \|y\|^2 = <<objective>>",
    departure="It solves each fit exactly, where the ROBOT paper's baseline takes gradient steps.",
    finish=add_confidence,
)
