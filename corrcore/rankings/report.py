"""A result in words, tables and files."""

import math

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.rankings.core.validation import AT_CHANCE
from corrcore.rankings.metrics import score
from corrcore.rankings.problem import RankingsResult, RankingsTruth
from corrcore.running.family import Download
from corrcore.running.reporting.downloads import csv_bytes

MOST_TABLE_CELLS = 5_000_000  # beyond this only the top items are offered


def outcome(result: RankingsResult, truth: RankingsTruth | None) -> str:
    if truth is not None and not math.isnan(tau := score(result.problem, result.step, truth)["kendall"]):
        return f"Unseen items are ranked {_closeness(tau)}: {_pairs_right(tau)}."
    ranked, values = f"Rankings for {result.problem.shape[0]:,} people", result.step.values
    if AT_CHANCE in result.warnings:
        return f"{ranked} are only guesses: hidden items came out no better than chance."
    tau = values.get("chosen_validation", values.get("validation", math.nan))
    if math.isnan(tau):
        return f"{ranked}, with no test on hidden items."
    return f"{ranked}; hidden items came out {_closeness(tau)}: {_pairs_right(tau)}."


def _pairs_right(tau: float) -> str:
    return f"about {(1 + tau) / 2:.0%} of pairs are in the right order (Kendall τ {tau:.2f})"


def _closeness(tau: float) -> str:
    grades = (
        (0.85, "almost perfectly"),
        (0.6, "well"),
        (0.25, "fairly well"),
        (0.08, "only a little better than chance"),
    )
    return next((words for least, words in grades if tau >= least), "no better than chance")


def top_table(result: RankingsResult) -> pd.DataFrame:
    """Each person's best new items; of all items where nobody has a new one."""
    problem = result.problem
    return result.top_items(unseen=len(problem.entries) < math.prod(problem.shape))


def tables(result: RankingsResult) -> dict[str, pd.DataFrame]:
    return {"Each person's top items": top_table(result)}


def downloads(result: RankingsResult) -> list[Download]:
    problem = result.problem

    def whole(values: Array) -> bytes:
        people = problem.people.rename(problem.people.name or "person")
        return csv_bytes(pd.DataFrame(values, people, problem.items), index=True)

    offered = [Download("Top items (CSV)", "top_items.csv", "text/csv", lambda: csv_bytes(top_table(result)))]
    if np.prod(problem.shape) <= MOST_TABLE_CELLS:
        offered.append(Download("Estimate (CSV)", "estimate.csv", "text/csv", lambda: whole(result.estimate)))
        if problem.scores is not None:
            offered.append(
                Download(
                    "Predicted scores (CSV)",
                    "predicted_scores.csv",
                    "text/csv",
                    lambda: whole(result.predicted_scores),
                )
            )
    return offered
