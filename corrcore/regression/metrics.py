"""How good an answer is, against the truth or against held-out rows."""

from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.regression import linear, tables
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.methods.auto import mixture
from corrcore.regression.problem import (
    RegressionResult,
    RegressionStep,
    RegressionTruth,
    ShuffledRegression,
)
from corrcore.running.family import HeldOut, Metric

METRICS = (
    Metric("coefficient_error", "Coefficient error", format=".1%"),
    Metric("test_error", "Unexplained on true pairs"),
    Metric("right_matches", "Rows matched correctly", higher_is_better=True, format=".0%"),
)
HELD_OUT_SHARE = 0.2
WORST_MISS = 0.1  # of the targets' variance: a held-out row that misses by more counts as misplaced


def check_truth(problem: ShuffledRegression, truth: RegressionTruth) -> None:
    matches, rows = np.asarray(truth.matches), len(problem.features)
    if matches.shape != (len(problem.targets),) or matches.dtype.kind not in "iu":
        raise InputError(
            f"The true matching needs a row number for each of {len(problem.targets):,} targets."
        )
    if matches.min() < -1 or not 0 <= matches.max() < rows:
        raise InputError(
            f"The true matching must hold rows of features, from 0 to {rows - 1:,}, or -1 for none."
        )
    coef, shape = true_coefficients(problem, truth), np.shape(problem.function.start)
    if coef is not None and coef.shape != shape:
        raise InputError(f"The true coefficients must have the shape {shape}, not {coef.shape}.")
    if (truth.test_inputs is None) != (truth.test_targets is None):
        raise InputError("The truth needs both test_inputs and test_targets, or neither.")
    if truth.test_inputs is not None:
        inputs, targets = _test_pairs(problem, truth)
        if (*inputs.shape, *targets.shape) != (
            len(targets),
            len(problem.input_names),
            len(inputs),
            len(problem.target_names),
        ):
            raise InputError(
                f"Each test pair needs {len(problem.input_names)} inputs and {len(problem.target_names)} "
                f"targets, but their shapes are {inputs.shape} and {targets.shape}."
            )


def true_coefficients(problem: ShuffledRegression, truth: RegressionTruth) -> Array | None:
    if truth.coef is None:
        return None
    what = "The true coefficients"
    return checked_array(problem.in_coefficient_order(truth.coef, what), what, dimensions=(1, 2))


def _test_pairs(problem: ShuffledRegression, truth: RegressionTruth) -> tuple[Array, Array]:
    targets = truth.test_targets
    if np.ndim(targets) == 2:  # type: ignore[arg-type]
        targets = tables.by_name(targets, problem.target_names, "test_targets")
    inputs = problem.in_input_order(truth.test_inputs, "test_inputs")
    return tables.columns(inputs, "test_inputs"), tables.columns(targets, "test_targets")


def score(problem: ShuffledRegression, step: RegressionStep, truth: RegressionTruth) -> dict[str, float]:
    """The test error is the ROBOT paper's: Σ(ŷ − y)² / Σ(y − mean)² on pairs that line up."""
    design = Design(problem)
    if truth.test_inputs is None:
        inputs, targets = design.pairs(truth.matches[design.observed])
    else:
        inputs, targets = _test_pairs(problem, truth)
    missed = np.sum((design.predict(design.read(step)[0], inputs) - targets) ** 2)
    scores = {
        "test_error": float(missed / (np.sum(linear.centred(targets) ** 2) or 1)),
        "right_matches": float(is_right(problem, step.matches, truth.matches)[design.observed].mean()),
    }
    if (coef := true_coefficients(problem, truth)) is None:
        return scores
    error = np.linalg.norm(step.coef - coef) / (np.linalg.norm(coef) or 1)
    return {"coefficient_error": float(error), **scores}


def is_right(problem: ShuffledRegression, matches: Array, true_matches: Array) -> Array:
    """For each target, whether it has its true partner, or an identical row."""
    features = tables.filled(problem.features)
    identical = (features[matches] == features[true_matches]).all(axis=1)
    return np.where((matches < 0) | (true_matches < 0), matches == true_matches, identical)


def hold_out(problem: ShuffledRegression, rng: Generator) -> HeldOut:
    """Set aside the same rows of both tables.

    Where many rows are in place, a result is scored on those pairs. Otherwise all that can be
    checked is the distribution: the residual under the best matching of the rows set aside.
    """
    design = Design(problem)
    candidates = rng.permutation(design.home[design.home >= 0])
    if len(candidates) < 5:
        raise InputError("Scoring on held-out rows needs at least 5 rows that both tables have.")
    aside = candidates[: round(HELD_OUT_SHARE * len(candidates))]
    test = Design(_with_rows(problem, aside, held_out=True))
    in_place = any(evidence > mixture.CLEAR_EVIDENCE for *_, evidence in mixture.trials(design, rng))

    def error(result: RegressionResult) -> float:
        w = test.pack(result.coef, result.step.offsets)
        inputs, targets = test.pairs(test.home if in_place else best_partners(test, w))
        misses = np.sum((targets - test.predict(w, inputs)) ** 2, axis=1) / design.spread
        return float(np.mean(np.minimum(misses, WORST_MISS) if in_place else misses))

    return HeldOut(_with_rows(problem, aside, held_out=False), error)


def _with_rows(problem: ShuffledRegression, aside: Array, *, held_out: bool) -> ShuffledRegression:
    arguments: dict[str, Any] = problem.arguments()
    for name in ("features", "targets", "known", "groups", "feature_groups"):
        if (table := arguments[name]) is not None:
            arguments[name] = table[np.isin(np.arange(len(table)), aside) == held_out]
    return ShuffledRegression(**arguments)
