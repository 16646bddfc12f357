"""Least squares on the rows as given, and the oracle: least squares on the true pairs."""

from collections.abc import Iterator

from numpy.random import Generator

from corrcore.regression.confidence import add_confidence
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs
from corrcore.regression.core.matching import given_partners
from corrcore.regression.problem import RegressionStep, RegressionTruth, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions


def steps(problem: ShuffledRegression, options: RunOptions, rng: Generator) -> Iterator[RegressionStep]:
    design = Design(problem)
    partners = given_partners(design)
    yield design.step(fit_pairs(design, partners, rng), partners, converged=True)


def oracle(problem: ShuffledRegression, truth: RegressionTruth) -> Method:
    def told(problem: ShuffledRegression, options: RunOptions, rng: Generator) -> Iterator[RegressionStep]:
        design = Design(problem)
        partners = truth.matches[design.observed]
        certain = design.for_every_target((partners >= 0).astype(float), 0)
        yield design.step(fit_pairs(design, partners, rng), partners, confidence=certain, converged=True)

    return Method("oracle", "Least squares on the true pairs.", RunOptions, told)


METHOD = Method(
    name="least-squares",
    summary="Ignores the shuffle. Every misplaced row pulls the coefficients towards zero.",
    options=RunOptions,
    steps=steps,
    rule=r"w = \arg\min_w \sum_i \big\|y_i - f(x_i, z_i; w)\big\|^2",
    finish=add_confidence,
)
