"""The best that we can do: a Bayesian factor model, on whichever reading of the scores predicts better."""

import math
from collections.abc import Generator as Phase
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.rankings.problem import Rankings, RankingsStep
from corrcore.rankings.readings import FaceValueFit, OrderFit, Reading
from corrcore.rankings.validation import UNCHECKED, Validation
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


class Choice(NamedTuple):
    reading: type[Reading]
    rank: int
    reason: str
    warnings: tuple[str, ...] = ()
    step: RankingsStep | None = None  # its answer from the training part


def steps(problem: Rankings, options: AutoOptions, rng: Generator) -> Iterator[RankingsStep]:
    """Try each reading on a training part, judge by the hidden rest, then fit the winner to everything."""
    validation = Validation(problem, rng)
    affordable = math.isqrt(MOST_COVARIANCE_CELLS // sum(problem.shape)) - 1
    rank = min(FIRST_RANK, affordable)
    if validation.large_enough:
        choice = yield from _choose(validation, rank, min(WIDER_RANK, affordable), rng)
    else:
        choice = Choice(OrderFit, rank, "Only each person's order was used.", (UNCHECKED,))
    fit = choice.reading(problem, choice.rank, rng)
    while True:
        fit.sweep()
        step = _step(
            fit,
            {},
            stage="fitting every preference",
            converged=fit.change <= FINAL_TOLERANCE and fit.sweeps >= WARM_UP_SWEEPS,
            explanation=f"{choice.reason} Factors kept: {fit.model.rank} of {choice.rank}.",
            warnings=choice.warnings,
        )
        if choice.step and fit.sweeps < WARM_UP_SWEEPS:
            step = replace(choice.step, stage=step.stage, values={}, warnings=choice.warnings)
        yield step


def _choose(
    validation: Validation, rank: int, wider: int, rng: Generator
) -> Phase[RankingsStep, None, Choice]:
    data = validation.training
    readings: list[type[Reading]] = [OrderFit] if data.scores is None else [OrderFit, FaceValueFit]
    fits = [reading(data, rank, rng) for reading in readings]
    while True:
        for fit in fits:
            fit.sweep()
        results = [validation.by_person(fit.factors) for fit in fits]
        # The order is the safer reading, so the scores must beat it by a standard error.
        winner = int(validation.clearly_positive(results[-1] - results[0], errors=1))
        step = _trial_step(fits[winner], validation.mean(results[winner]))
        yield step
        if all(map(_tried, fits)):
            break
    reason = _reason([validation.mean(result) for result in results], winner)
    choice = Choice(readings[winner], rank, reason, validation.warnings(results[winner]), step)
    if fits[winner].model.rank == rank < min(wider, *data.shape):
        return (yield from _widen(choice, results[winner], validation, wider, rng))
    return choice


def _widen(
    choice: Choice, to_beat: Array, validation: Validation, rank: int, rng: Generator
) -> Phase[RankingsStep, None, Choice]:
    """Every factor was used, so see whether more of them help."""
    fit, best = choice.reading(validation.training, rank, rng), choice
    while not _tried(fit):
        fit.sweep()
        result, best = validation.by_person(fit.factors), choice
        if validation.clearly_positive(result - to_beat):
            reason = f"{choice.reason} More factors raised that to {validation.mean(result):.2f}."
            step = _trial_step(fit, validation.mean(result))
            best = Choice(choice.reading, rank, reason, validation.warnings(result), step)
        assert best.step is not None
        yield replace(best.step, stage="trying more factors")
    return best


def _tried(fit: Reading) -> bool:
    return fit.sweeps >= TRIAL_SWEEPS or (fit.sweeps >= WARM_UP_SWEEPS and fit.change <= TRIAL_TOLERANCE)


def _trial_step(fit: Reading, agreement: float) -> RankingsStep:
    return _step(fit, {"validation": agreement}, stage="testing on hidden preferences")


def _step(fit: Reading, values: dict[str, float], **details: Any) -> RankingsStep:
    left, right = fit.factors
    values = {"rank": fit.model.rank, "sigma": float(np.sqrt(fit.model.noise)), **values}
    return RankingsStep(
        left=left, right=right, noise=fit.noise, objective=fit.model.noise, values=values, **details
    )


def _reason(agreements: list[float], winner: int) -> str:
    if len(agreements) == 1:
        return f"On hidden pairs, Kendall τ was {agreements[0]:.2f}."
    order, scores = agreements
    choice = "The scores were taken at face value" if winner else "Only each person's order was used"
    return f"{choice}: on hidden scores, Kendall τ was {order:.2f} by order and {scores:.2f} at face value."


def refusal(problem: Rankings) -> str | None:
    if (count := sum(problem.shape)) <= MOST_PEOPLE_AND_ITEMS:
        return None
    return f"auto takes at most {MOST_PEOPLE_AND_ITEMS:,} people and items in all, not {count:,}. Use rmc."


METHOD = Method(
    name="auto",
    summary="A Bayesian factor model that uses who rated what, and tests whether to trust the scores' sizes.",
    options=AutoOptions,
    steps=steps,
    rule=r"z \gets \mathbb{E}\big[z \mid \text{order},\ UV^\top,\ \sigma{=}<<sigma>>\big] \qquad"
    r"U, V \gets \text{Bayesian ridge fits to } z,\ \text{rank } <<rank>>",
    refusal=refusal,
)
