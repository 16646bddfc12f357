"""Choosing the method from the data: rows left in place first, then gates, then the best of all matchings."""

import dataclasses
from collections.abc import Generator as Yielding
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator

from corrcore.regression.confidence import add_confidence
from corrcore.regression.core import consensus
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs
from corrcore.regression.core.leaders import CONVINCING_SIGHTINGS
from corrcore.regression.core.matching import best_partners, given_partners, random_partners
from corrcore.regression.methods import ccv_min
from corrcore.regression.methods.auto import mixture
from corrcore.regression.methods.auto.restarts import restart
from corrcore.regression.methods.stochastic_em import StochasticEMOptions, sample_and_fit
from corrcore.regression.problem import NEEDS_INTERCEPT, RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions

MOST_SORTED_NUMBERS = 2e9  # by a proof: a few seconds
MOST_PROVEN_UNKNOWNS = 7
MOST_SEARCH_WORK = 15_000  # steps of the search times rows, where the work of a step stops growing at 500
MOST_SAMPLING_STEPS = 600
UNTESTED = 0.8  # the most confidence that rests on an uncertain share of rows in place
MOST_FAINT_ROWS, RANDOM_ORDERS = 500, 100
NOT_IN_PLACE = "There is no clear sign of rows left in place"
FAINT = "The rows fit better as given than by chance, but too few are clearly in place to trust this fit far."
TOO_FEW_ROWS = (
    "There are no more target values than unknowns, so any matching fits and this one means nothing."
)


def steps(problem: ShuffledRegression, options: RunOptions, rng: Generator) -> Iterator[RegressionStep]:
    design = Design(problem)
    given = given_partners(design)
    why = "auto first looks for rows that are still in place."
    first = design.step(fit_pairs(design, given, rng), given, stage="The rows as given", explanation=why)
    if np.count_nonzero(given >= 0) * design.outputs <= len(design.start) and first.objective < 1e-12:
        why = "Least squares fits the rows as given exactly, so auto kept their order."
        yield dataclasses.replace(first, explanation=why, warnings=(TOO_FEW_ROWS,), converged=True)
        return
    yield first
    start, evidence = yield from _look_for_rows_in_place(design, first, rng)
    doubts = (NEEDS_INTERCEPT,) if _better_with_intercept(design, evidence) else ()
    for step in _chosen_method(design, first, start, rng):
        yield dataclasses.replace(step, warnings=(*doubts, *step.warnings))


def _better_with_intercept(design: Design, evidence: float) -> bool:
    """Whether a constant term, which the problem lacks, would show the rows in place much more clearly."""
    problem = design.problem
    if problem.intercept or not consensus.applies_to(problem) or NEEDS_INTERCEPT in problem.warnings:
        return False
    arguments = problem.arguments()
    arguments["intercept"] = True
    freer = Design(ShuffledRegression(**arguments))
    trials = islice(mixture.trials(freer, np.random.default_rng(0)), 3)
    return any(trial.evidence > 1.05 * evidence + 2 * mixture.CLEAR_EVIDENCE for trial in trials)


def _chosen_method(
    design: Design, first: RegressionStep, start: mixture.MixtureFit | None, rng: Generator
) -> Iterator[RegressionStep]:
    if start:
        yield from _partly_shuffled(design, start, rng)
    elif len(design.gates) > 1:
        yield from _gated(design, rng)
    else:
        for step in _restart(design, rng) if ccv_min.refusal(design.problem) else _prove(design, rng):
            # Weak evidence of rows in place still beats a fit that the data cannot single out.
            if step.converged and step.rivals and (start := _faint_start(design, first, rng)):
                yield from _partly_shuffled(design, start, rng, FAINT)
                return
            yield step


def _restart(design: Design, rng: Generator) -> Iterator[RegressionStep]:
    why = f"{NOT_IN_PLACE}, and ccv-min cannot take this problem, so auto alternated from many starts."
    return (dataclasses.replace(step, explanation=why) for step in restart(design, rng))


def _faint_start(design: Design, first: RegressionStep, rng: Generator) -> mixture.MixtureFit | None:
    """The mixture's first start, if a small table fits better as given than in any random order."""
    if not design.linear or len(design.rows) > MOST_FAINT_ROWS:
        return None
    for _ in range(RANDOM_ORDERS):
        partners = random_partners(design, rng)
        if design.residual(design.fit(*design.pairs(partners), design.start), partners) <= first.objective:
            return None
    trial = next(mixture.trials(design, rng), None)
    return trial.start if trial and trial.end.settled else None


def _look_for_rows_in_place(
    design: Design, first: RegressionStep, rng: Generator
) -> Yielding[RegressionStep, None, tuple[mixture.MixtureFit | None, float]]:
    """The start from which the mixture finds the clearest evidence, if any is clear, and that evidence."""
    best, strongest = None, mixture.CLEAR_EVIDENCE
    for start, end, evidence in mixture.trials(design, rng):
        if evidence > strongest + (best is not None):
            best, strongest = start, evidence
            if end.in_place.mean() > 0.9:  # no other start can explain many more rows
                break
        yield dataclasses.replace(first, stage="Looking for rows in place")
    return best, strongest


def _partly_shuffled(
    design: Design, start: mixture.MixtureFit, rng: Generator, *warnings: str
) -> Iterator[RegressionStep]:
    model = mixture.Mixture(design, rng)
    for fit, is_last in _both_stages(model, start):
        in_place = np.zeros(len(design.rows))
        in_place[model.rows] = fit.in_place
        share, stay = float(fit.in_place.mean()), in_place > 0.5
        if is_last:
            in_place[model.rows] = model.least_in_place(fit)
        else:  # a run that is stopped here has not tested the share
            in_place = in_place.clip(max=UNTESTED)
        yield design.step(
            fit.w,
            best_partners(design, fit.w, stay=stay, quick=not is_last),
            confidence=design.for_every_target(in_place * stay, 0),
            values={"in_place": share},
            stage="Weighing the rows in place",
            explanation=f"About {share:.0%} of the rows are still in place, so auto took the table as a "
            "mixture of two kinds of row: it fitted to those that are in place, and then matched the others.",
            warnings=warnings,
            converged=is_last and fit.settled,
        )


def _both_stages(
    model: mixture.Mixture, start: mixture.MixtureFit
) -> Iterator[tuple[mixture.MixtureFit, bool]]:
    """Each round's fit, and whether it is the last."""
    for fit in model.rounds(start.w, start.noise):
        yield fit, False
    last = fit
    for last in model.refinements(fit):
        yield last, False
    yield last, True


def _gated(design: Design, rng: Generator) -> Iterator[RegressionStep]:
    why = (
        f"The rows are shuffled inside {len(design.gates):,} gates, so auto took the best of many starts "
        "and averaged it over many likely matchings, since the single best one also fits the noise."
    )
    for best in restart(design, rng):
        yield dataclasses.replace(best, explanation=why, converged=False)
    sampled = sample_and_fit(design, *design.read(best), StochasticEMOptions(), rng)
    for step in islice(sampled, MOST_SAMPLING_STEPS):
        step = dataclasses.replace(step, explanation=why, rivals=best.rivals, warnings=best.warnings)
        yield _keeping_rows_in_place(design, step, rng) if step.converged else step


def _keeping_rows_in_place(design: Design, step: RegressionStep, rng: Generator) -> RegressionStep:
    """Narrow gates hide rows in place from the mixture, but a good fit's residual as given shows them."""
    w, given = design.read(step)[0], given_partners(design)
    chance = [design.residual(w, random_partners(design, rng)) for _ in range(30)]
    gain = np.mean(chance) - design.residual(w, given)
    variance = step.values["noise"] ** 2 * design.outputs
    attainable = np.mean(chance) - variance * np.count_nonzero(given >= 0) / design.total
    if gain <= 4 * np.std(chance) or attainable <= 0:
        return step
    share = float(min(gain / attainable, 1))
    # That share rests on the noise. Even with none, the gain needs this many rows in place:
    least = (gain - 2 * np.std(chance)) / np.mean(chance)
    stay = (design.home >= 0) & (design.pair_cost(w)(design.rows, design.home) < 9 * variance)
    return design.step(
        w,
        best_partners(design, w, stay=stay),
        confidence=design.for_every_target(max(min(share, UNTESTED), least) * stay, 0),
        values=step.values,
        explanation=f"{step.explanation} About {share:.0%} of the rows are in place, so those that fit stay.",
        converged=True,
    )


def _prove(design: Design, rng: Generator) -> Iterator[RegressionStep]:
    """Branch and bound for a fixed amount of work, so that the answer does not depend on the clock."""
    why = f"{NOT_IN_PLACE}, so auto chose ccv-min, which searches all matchings."
    run, searches = ccv_min.steps(design.problem, ccv_min.CCVMinOptions(), rng), 0
    for step in run:
        searches += step.stage == ccv_min.SEARCHING
        spent = step.values.get("cells", 0) * len(design.rows) > MOST_SORTED_NUMBERS
        clear = step.values.get("sightings", 0) >= CONVINCING_SIGHTINGS and not step.rivals
        hopeless = design.features.shape[1] > MOST_PROVEN_UNKNOWNS and clear and step.values["cells"] > 1e6
        if step.converged or not (
            spent or hopeless or searches * min(len(design.rows), 500) > MOST_SEARCH_WORK
        ):
            yield dataclasses.replace(step, explanation=why)
            continue
        found_again = step.values["sightings"] > 1
        why += " The proof would take too long, so this fit is the best found, not a proven optimum."
        yield dataclasses.replace(step, explanation=why, converged=found_again, gap=None)
        return


METHOD = Method(
    name="auto",
    summary="Uses any rows left in place and any gates, and otherwise searches all matchings.",
    options=RunOptions,
    steps=steps,
    rule=r"\min_{w,\,\pi}\ \sum_i \big\|y_i - f(x_i, z_{\pi(i)}; w)\big\|^2 \big/ \|y\|^2 \to <<objective>>",
    finish=add_confidence,
)
