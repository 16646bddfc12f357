"""Least squares on given pairs, for any model, and random parameters of a fitting size."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import given_partners

NONLINEAR_STARTS = 12
MOST_TRIAL_ROWS = 1_000


def fit_pairs(design: Design, partners: Array, rng: Generator) -> Array:
    """Least squares on these pairs. A nonlinear model has local optima, so it tries several starts."""
    inputs, targets = design.pairs(partners)
    start = design.start
    if not design.linear:
        some = rng.permutation(len(inputs))[:MOST_TRIAL_ROWS]
        starts = [start, *(random_parameters(design, rng) for _ in range(NONLINEAR_STARTS))]
        fits = [design.fit(inputs[some], targets[some], start) for start in starts]
        start = min(fits, key=lambda w: design.residual(w, partners))
    return design.fit(inputs, targets, start)


def random_parameters(design: Design, rng: Generator) -> Array:
    """A random direction, scaled for a linear model so that its predictions are as large as the targets."""
    if design.linear:
        inputs, targets = design.pairs(given_partners(design))
        prepare = linear.centred if design.problem.intercept else np.asarray
        transform = linear.whiten(prepare(inputs))[1]
        points = rng.standard_normal((transform.shape[1], design.outputs))
        coef = transform @ (
            points * np.linalg.norm(prepare(targets), axis=0) / np.linalg.norm(points, axis=0).clip(1e-300)
        )
        return design.pack(coef, np.mean(targets - inputs @ coef, axis=0))
    coef, offsets = design.unpack(design.start)
    nudge = rng.standard_normal(coef.shape) * np.maximum(np.abs(coef), 1)
    for size in 0.5 ** np.arange(10):
        w = design.pack(coef + size * nudge, offsets)
        with np.errstate(all="ignore"):
            if np.abs(design.sides(w)[1]).max() < 1e50:  # false for NaN too
                return w
    return design.start
