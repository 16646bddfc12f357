"""The best that we can do: a Bayesian factor model, on whichever reading of the scores predicts better."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.lowrank.entries import Factors
from corrcore.rankings.core.validation import UNCHECKED, Validation
from corrcore.rankings.methods.auto.score_models import FaceValueFit, OrderFit, ScoreModel
from corrcore.rankings.problem import Rankings, RankingsStep
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit

FIRST_RANK, WIDER_RANK = 16, 40
MOST_COVARIANCE_CELLS = 12_000_000  # every person and item has a matrix of (rank + 1)² cells
MOST_PEOPLE_AND_ITEMS = 400_000
TRIAL_SWEEPS = 20
TRIAL_TOLERANCE, FINAL_TOLERANCE = 1e-2, 2e-3
WARM_UP_SWEEPS = 8  # a new fit is shown only after these; until then the last answer is better


@dataclass
class AutoOptions(RunOptions):
    max_iterations: int = iteration_limit(1000)


class RankTrial(NamedTuple):
    """The better reading at one rank, as it stands on the training part."""

    reading: type[ScoreModel]
    rank: int
    by_person: Array  # Kendall's τ on the hidden preferences
    reason: str
    step: RankingsStep


def steps(problem: Rankings, options: AutoOptions, rng: Generator) -> Iterator[RankingsStep]:
    """Try each reading on a training part, judge by the hidden rest, then fit the winner to everything."""
    validation = Validation(problem, rng)
    affordable = math.isqrt(MOST_COVARIANCE_CELLS // sum(problem.shape)) - 1
    rank, wider = (min(wanted, affordable, *problem.shape) for wanted in (FIRST_RANK, WIDER_RANK))
    if not validation.large_enough:
        yield from _final(
            OrderFit(problem, rank, rng), "Only each person's order was used.", {}, (UNCHECKED,)
        )
        return
    for best in _trials(validation, rank, rng):
        yield best.step
    if best.step.values["rank"] == rank < wider:  # every factor was used, so more may help
        narrow = best
        for trial in _trials(validation, wider, rng):
            best = trial if validation.clearly_positive(trial.by_person - narrow.by_person) else narrow
            yield replace(best.step, stage="trying more factors")
    fit = best.reading(problem, best.rank, rng)
    checked = {"chosen_validation": best.step.values["validation"]}
    calibration = validation.calibration(Factors(best.step.left, best.step.right))
    for step in _final(fit, best.reason, checked, validation.warnings(best.by_person)):
        ready = fit.sweeps >= WARM_UP_SWEEPS
        yield (
            replace(step, calibration=calibration)
            if ready
            else replace(best.step, stage=step.stage, warnings=step.warnings)
        )


def _trials(validation: Validation, rank: int, rng: Generator) -> Iterator[RankTrial]:
    """Sweep the readings side by side, until they have settled enough to be compared."""
    data = validation.training
    readings: list[type[ScoreModel]] = [OrderFit, FaceValueFit]
    fits = [reading(data, rank, rng) for reading in readings]
    for sweeps in range(1, TRIAL_SWEEPS + 1):
        for fit in fits:
            fit.sweep()
        results = [validation.by_person(fit.factors) for fit in fits]
        agreements = [validation.mean(result) for result in results]
        # The order is the safer reading, so the scores must beat it by a standard error.
        winner = int(validation.clearly_positive(results[1] - results[0], errors=1))
        step = _step(fits[winner], {"validation": agreements[winner]}, stage="testing on hidden preferences")
        yield RankTrial(readings[winner], rank, results[winner], _reason(data, agreements, winner), step)
        if sweeps >= WARM_UP_SWEEPS and all(fit.change <= TRIAL_TOLERANCE for fit in fits):
            return


def _final(
    fit: ScoreModel, reason: str, values: dict[str, float], warnings: tuple[str, ...]
) -> Iterator[RankingsStep]:
    while True:
        fit.sweep()
        yield _step(
            fit,
            values,
            stage="fitting every preference",
            converged=fit.change <= FINAL_TOLERANCE and fit.sweeps >= WARM_UP_SWEEPS,
            explanation=f"{reason} Factors that the data supports: {fit.model.rank}.",
            warnings=warnings,
        )


def _step(fit: ScoreModel, values: dict[str, float], **details: Any) -> RankingsStep:
    left, right = fit.factors
    values = {"rank": fit.model.rank, "sigma": float(np.sqrt(fit.model.noise)), **values}
    return RankingsStep(
        left=left, right=right, noise=fit.noise, objective=fit.model.free_energy, values=values, **details
    )


def _reason(data: Rankings, agreements: list[float], winner: int) -> str:
    sizes = "Items' levels among the pairs" if data.scores is None else "The scores"
    choice = f"{sizes} were taken at face value" if winner else "Only each person's order was used"
    order, face_value = agreements
    return (
        f"{choice}: on hidden items, Kendall τ was {order:.2f} by order and {face_value:.2f} at face value."
    )


def refusal(problem: Rankings) -> str | None:
    if (count := sum(problem.shape)) <= MOST_PEOPLE_AND_ITEMS:
        return None
    return f"auto takes at most {MOST_PEOPLE_AND_ITEMS:,} people and items in all, not {count:,}. Use rmc."


METHOD = Method(
    name="auto",
    summary="A Bayesian factor model that uses who rated what, and tests whether to trust the scores' sizes.",
    options=AutoOptions,
    steps=steps,
    rule=r"z \gets \mathbb{E}\big[z \mid \text{order},\ UV^\top,\ \sigma{=}<<sigma>>\big] \qquad "
    r"U, V \gets \text{Bayesian ridge fits to } z,\ \text{rank } <<rank>>",
    refusal=refusal,
)
