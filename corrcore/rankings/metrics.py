"""How well an answer ranks the items that it has not seen."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.lowrank.entries import Entries, Factors
from corrcore.rankings.core import quality
from corrcore.rankings.core.validation import Validation
from corrcore.rankings.preferences.score_order import ScoreOrder
from corrcore.rankings.problem import Rankings, RankingsResult, RankingsStep, RankingsTruth
from corrcore.running.family import HeldOut, Metric

TOP = 5
HIGHEST_GRADE = 10
METRICS = (
    Metric("kendall", "Kendall τ", higher_is_better=True, format=".3f"),
    Metric("spearman", "Spearman ρ", higher_is_better=True, format=".3f"),
    Metric("ndcg", f"NDCG@{TOP}", higher_is_better=True, format=".3f"),
    Metric("precision", f"Precision@{TOP}", higher_is_better=True, format=".3f"),
)


class _Key(NamedTuple):
    order: ScoreOrder
    gains: Array
    liked: Array


def check_truth(problem: Rankings, truth: RankingsTruth) -> None:
    scores = checked_array(truth.score, "The true scores", dimensions=(1,), allow_missing=False)
    for name, positions, count in zip(
        ("person", "item"), (truth.person, truth.item), problem.shape, strict=True
    ):
        positions = np.asarray(positions)
        if positions.shape != scores.shape:
            raise InputError(
                f"The truth has {len(scores):,} scores, but its {name} has the shape {positions.shape}."
            )
        if positions.dtype.kind not in "iu" or positions.min() < 0 or positions.max() >= count:
            raise InputError(
                f"The truth's {name} must hold positions from 0 to {count - 1:,}. "
                "RankingsTruth.from_rows takes labels."
            )


def score(problem: Rankings, step: RankingsStep, truth: RankingsTruth, k: int = TOP) -> dict[str, float]:
    """Kendall τ, Spearman ρ, NDCG and precision, as means over the people whose true scores differ.

    Parameters
    ----------
    problem : Rankings
    step : RankingsStep
        Usually `result.step`.
    truth : RankingsTruth
    k : int
        How many of each person's first items NDCG and precision look at.

    Returns
    -------
    dict
        With the keys "kendall", "spearman", "ndcg" and "precision".

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("rankings", "synthetic", people=60, items=40, rank=1)
    >>> score(problem, cc.solve(problem).step, truth, k=10)["kendall"] > 0.8
    True
    """
    key = _answer_key(truth, problem.shape)
    entries = key.order.entries
    found = ScoreOrder(entries, entries.products(step.left, step.right))
    by_person = {
        "kendall": quality.kendall(key.order, found),
        "spearman": quality.spearman(key.order, found),
        "ndcg": quality.ndcg(key.order, found, key.gains, k),
        "precision": quality.precision(key.order, found, key.liked, k),
    }
    return {
        name: math.nan if np.isnan(values).all() else float(np.nanmean(values))
        for name, values in by_person.items()
    }


def hold_out(problem: Rankings, rng: Generator) -> HeldOut:
    """Hide some preferences, to score a result by the share of their pairs that it orders wrongly."""
    validation = Validation(problem, rng)
    if not validation.size:
        raise InputError("There are too few preferences to hide some and score against them.")

    def error(result: RankingsResult) -> float:
        return (1 - validation.mean(validation.by_person(Factors(result.step.left, result.step.right)))) / 2

    return HeldOut(validation.training, error)


def _answer_key(truth: RankingsTruth, shape: tuple[int, int]) -> _Key:
    """A grade gains 2^grade − 1, and is liked if it lies above the middle of the range: 4 or 5 of 5 stars.

    Scores that are not grades from 0 to 10 become 1 to 5 by their place among the person's.
    """
    by_person = np.argsort(truth.person, kind="stable")
    grades = np.asarray(truth.score, dtype=float)[by_person]
    order = ScoreOrder(
        Entries(np.asarray(truth.person)[by_person], np.asarray(truth.item)[by_person], shape), grades
    )
    if grades.min() < 0 or grades.max() > HIGHEST_GRADE:
        grades = 1 + 4 * order.percentiles
    return _Key(order, np.expm1(np.log(2) * grades), grades > (grades.min() + grades.max()) / 2)
