"""How good an answer is, against the truth or against held-out rows."""

from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.regression.core import linear
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.methods.auto import mixture
from corrcore.regression.problem import (
    RegressionResult,
    RegressionStep,
    RegressionTruth,
    ShuffledRegression,
    filled,
)
from corrcore.running.family import HeldOut, Metric

METRICS = (
    Metric("coefficient_error", "Coefficient error", format=".1%"),
    Metric("test_error", "Unexplained on true pairs"),
    Metric("right_matches", "Rows matched correctly", higher_is_better=True, format=".0%"),
)
HELD_OUT_SHARE = 0.2
WORST_MISS = 0.1  # of the targets' variance: a held-out row that misses by more counts as misplaced


def score(problem: ShuffledRegression, step: RegressionStep, truth: RegressionTruth) -> dict[str, float]:
    """The test error is the ROBOT paper's: Σ(ŷ − y)² / Σ(y − mean)² on pairs that line up."""
    design = Design(problem)
    if truth.test_inputs is None or truth.test_targets is None:
        inputs, targets = design.pairs(truth.matches[design.observed])
    else:
        inputs, targets = truth.test_inputs, truth.test_targets.reshape(len(truth.test_inputs), -1)
    missed = np.sum((design.predict(design.read(step)[0], inputs) - targets) ** 2)
    scores = {
        "test_error": float(missed / (np.sum(linear.centred(targets) ** 2) or 1)),
        "right_matches": float(is_right(problem, step.matches, truth.matches)[design.observed].mean()),
    }
    if truth.coef is None:
        return scores
    error = np.linalg.norm(step.coef - truth.coef) / (np.linalg.norm(truth.coef) or 1)
    return {"coefficient_error": float(error), **scores}


def is_right(problem: ShuffledRegression, matches: Array, true_matches: Array) -> Array:
    """For each target, whether it has its true partner, or an identical row."""
    features = filled(problem.features)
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
