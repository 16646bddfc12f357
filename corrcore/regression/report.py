"""A result in words, tables and files."""

import numpy as np
import pandas as pd

from corrcore.regression import metrics
from corrcore.regression.core.design import Design
from corrcore.regression.problem import RegressionResult, RegressionTruth, ShuffledRegression
from corrcore.running.family import Download
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.results import SURE, Status


def outcome(result: RegressionResult, truth: RegressionTruth | None) -> str:
    proven = result.gap is not None and result.status is Status.CONVERGED
    ending = ". No other matching fits noticeably better: that is proven." if proven else "."
    if truth is None:
        matched, sure = np.count_nonzero(result.matches >= 0), np.count_nonzero(result.confidence >= SURE)
        if not sure:
            return f"None of the {matched:,} matches is sure, so take each as a guess{ending}"
        return (
            f"{sure:,} of the {matched:,} matches {'is' if sure == 1 else 'are'} sure, and the fit leaves "
            f"{_percentage(result.objective)} of the targets unexplained{ending}"
        )
    has_partner = truth.matches >= 0
    right = np.count_nonzero(metrics.is_right(result.problem, result.matches, truth.matches) & has_partner)
    rows = f"{right:,} of {np.count_nonzero(has_partner):,} rows are matched correctly"
    error = metrics.score(result.problem, result.step, truth).get("coefficient_error")
    return rows + ending if error is None else f"The coefficients are off by {error:.1%}; {rows}{ending}"


def _percentage(share: float) -> str:
    return "under 0.1%" if share < 1e-3 else f"{share:.1%}"


def coefficient_names(problem: ShuffledRegression) -> list[str]:
    """One for each row of `coef`."""
    if isinstance(problem.model, str):
        return problem.input_names
    return [f"coefficient {place}" for place in range(len(problem.model.start))]


def coefficients_table(result: RegressionResult) -> pd.DataFrame:
    problem, values = result.problem, result.coef.reshape(len(result.coef), -1)
    names, by_target = coefficient_names(problem), values.shape[1] == len(problem.target_names)
    if problem.intercept and by_target:
        names, values = [*names, "intercept"], np.vstack([values, result.step.offsets])
    columns = ["coefficient"] if values.shape[1] == 1 else problem.target_names if by_target else None
    table = pd.DataFrame(values, columns=columns)
    table.insert(0, "term", names, allow_duplicates=True)
    if problem.intercept and not by_target:  # a user's model may share its coefficients among the targets
        for name, offset in zip(problem.target_names, result.step.offsets, strict=True):
            table.loc[len(table)] = [f"intercept of {name}", offset, *[np.nan] * (values.shape[1] - 1)]
    return table


def matches_table(result: RegressionResult) -> pd.DataFrame:
    problem, matches = result.problem, result.matches
    table = pd.DataFrame({"target_row": np.arange(len(matches)), "feature_row": matches})
    if problem.target_labels is not None:
        table["target_label"] = problem.target_labels
    if problem.feature_labels is not None:
        table["feature_label"] = pd.Series(problem.feature_labels, dtype=object).reindex(matches).to_numpy()
    if problem.groups is not None:
        table["gate"] = problem.groups
    return table.assign(confidence=result.confidence)


def joined_table(result: RegressionResult) -> pd.DataFrame:
    """Each target beside its known columns, its matched features and the fit."""
    problem, design = result.problem, Design(result.problem)
    w, partners = design.read(result.step)
    fitted = np.full((len(problem.targets), design.outputs), np.nan)
    fitted[design.observed[partners >= 0]] = design.predict(w, design.pairs(partners)[0])
    parts = [
        matches_table(result),
        pd.DataFrame(problem.targets, columns=problem.target_names),
        pd.DataFrame(problem.known, columns=problem.known_names),
        pd.DataFrame(problem.features, columns=problem.feature_names).reindex(result.matches),
        pd.DataFrame(fitted, columns=[f"fitted {name}" for name in problem.target_names]),
    ]
    return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)


def tables(result: RegressionResult) -> dict[str, pd.DataFrame]:
    return {"Coefficients": coefficients_table(result), "Matches": matches_table(result)}


def downloads(result: RegressionResult) -> list[Download]:
    return [
        Download(
            "Coefficients (CSV)",
            "coefficients.csv",
            "text/csv",
            lambda: csv_bytes(coefficients_table(result)),
        ),
        Download("Matching (CSV)", "matches.csv", "text/csv", lambda: csv_bytes(matches_table(result))),
        Download("Joined table (CSV)", "joined.csv", "text/csv", lambda: csv_bytes(joined_table(result))),
    ]
