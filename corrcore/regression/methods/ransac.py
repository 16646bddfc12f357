"""RANSAC: fit a few rows as given, and keep the fit that most other rows agree with.

It stands for the baseline RS of the ROBOT paper (Varol and Nejatbakhsh 2019).
"""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.random import Generator

from corrcore.regression.confidence import add_confidence
from corrcore.regression.core import consensus
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit, option


@dataclass
class RansacOptions(RunOptions):
    threshold: float = option(
        consensus.THRESHOLD, "the miss that still agrees, in the targets' spread", low=1e-4, high=2, log=True
    )
    max_iterations: int = iteration_limit(100)


def steps(problem: ShuffledRegression, options: RansacOptions, rng: Generator) -> Iterator[RegressionStep]:
    design = Design(problem)
    for found in consensus.batches(design, rng, options.threshold):
        partners = best_partners(design, found.w, stay=found.agrees, quick=not found.certain)
        values = {"in_place": float(found.agrees.mean()), "draws": found.draws}
        yield design.step(found.w, partners, values=values, converged=found.certain)


def refusal(problem: ShuffledRegression) -> str | None:
    if not consensus.applies_to(problem):
        return f"ransac takes a linear model of at most {consensus.MOST_INPUTS} columns. Use auto or robust."
    return None


METHOD = Method(
    name="ransac",
    summary="Fits random handfuls of rows as given, hoping for one with no misplaced row.",
    options=RansacOptions,
    steps=steps,
    rule=r"w = \arg\max_{\text{samples}} \frac1n \#\big\{i : |y_i - f(x_i, z_i; w)| \le <<threshold>>"
    r"\,\sigma_y\big\} \to <<in_place>>",
    departure="It samples rows as given and refits its winners, so it does better than the RS of the "
    "ROBOT paper.",
    refusal=refusal,
    finish=add_confidence,
)
