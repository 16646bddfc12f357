"""Where the local methods begin. With the same seed, they all begin at the same place."""

from collections.abc import Generator as Yielding
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.regression.core import consensus
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs, random_parameters
from corrcore.regression.core.matching import given_partners
from corrcore.regression.problem import RegressionStep
from corrcore.running.options import RunOptions, option

RANSAC_BATCHES = 20
MOST_PATH_POINTS = 150


@dataclass
class StartOptions(RunOptions):
    start: str = option("ransac", "the fit to begin from", choices=("ransac", "least-squares", "random"))
    initial: Any = option(None, "coefficients to begin from instead", kind=object, advanced=True)  # noqa: RUF009


def first_fit(design: Design, options: StartOptions, rng: Generator) -> Yielding[RegressionStep, None, Array]:
    """Show the start on the rows as given, and return it. Least squares stands in where RANSAC cannot run."""
    given = given_partners(design)
    if options.initial is not None:
        w = _from_coefficients(design, options.initial)
    elif options.start == "random":
        w = random_parameters(design, rng)
    elif options.start == "least-squares" or not consensus.applies_to(design.problem):
        w = fit_pairs(design, given, rng)
    else:
        for found in islice(consensus.batches(design, rng), RANSAC_BATCHES):
            w = found.w
            if found.certain:
                break
            yield design.step(w, given, stage="Finding a start by RANSAC")
    yield design.step(w, given, stage="The start", path=w[None])
    return w


def extended(path: Array, w: Array) -> Array:
    """The path with one more point, thinned when it grows long."""
    return np.vstack([path[::2] if len(path) >= MOST_PATH_POINTS else path, w])


def _from_coefficients(design: Design, initial: Any) -> Array:
    coef = checked_array(
        design.problem.in_coefficient_order(initial, "initial"),
        "initial",
        dimensions=(1, 2),
        allow_missing=False,
    )
    shape = np.shape(design.model.start)
    if coef.shape != shape:
        raise InputError(f"initial must have the coefficients' shape {shape}, not {coef.shape}.")
    left, right = design.sides(design.pack(coef, np.zeros(design.outputs)))
    return design.pack(coef, left.mean(axis=0) - right.mean(axis=0))
