"""A result in words, tables and files."""

import io

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite

from corrcore.arrays import Array
from corrcore.phrases import counted, listed
from corrcore.running.family import Download
from corrcore.running.inspection import Card, Inspection, Item
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.results import SURE
from corrcore.synchronisation import metrics
from corrcore.synchronisation.problem import MatchesResult, MatchesTruth, PairwiseMatches

MOST_LISTED_MATCHES = 2_000_000
RUNNERS_UP = 3


def outcome(result: MatchesResult, truth: MatchesTruth | None) -> str:
    problem, step = result.problem, result.step
    if truth is not None:
        right, found, true = metrics.match_counts(step, truth)
        return (
            f"{right:,} of {true:,} true matches found, with {found - right:,} wrong; "
            f"{1 - metrics.input_precision(problem, truth):.0%} of the given matches were wrong."
        )
    kept = f"keeping {metrics.kept_share(problem, step):.0%} of the given matches"
    if step.pairs is not None:
        broken = metrics.cycle_error(problem, step.pairs)
        return f"{step.pairs.nnz // 2:,} matches found, {kept}; {broken:.1%} of cycles are still broken."
    assert step.labels is not None
    points, distinct = f"{len(step.labels):,} points", counted(len(np.unique(step.labels)), "distinct point")
    if step.confidence is None:
        return f"The {points} were sorted into {distinct}, {kept}."
    if not (sure := np.count_nonzero(step.confidence >= SURE)):
        return f"None of the {points} is sure. The best guess sorts them into {distinct}, {kept}."
    how_many = "All are" if sure == len(step.labels) else f"{sure:,} of them {'is' if sure == 1 else 'are'}"
    return f"The {points} were sorted into {distinct}, {kept}. {how_many} sure."


def identities_table(result: MatchesResult) -> pd.DataFrame:
    problem = result.problem
    columns = {
        "object": problem.object_names[problem.owner],
        "point": problem.point_names,
        "identity": result.labels,
        "confidence": result.confidence,
    }
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def matches_table(result: MatchesResult) -> pd.DataFrame:
    """One row per match, in the layout that the page takes as an upload."""
    problem, columns = result.problem, {}
    for side, points in zip("ab", sparse.triu(result.pairs, 1).nonzero(), strict=True):
        columns[f"object_{side}"] = problem.object_names[problem.owner[points]]
        columns[f"point_{side}"] = problem.point_names[points]
    return pd.DataFrame(columns)


def objects_table(result: MatchesResult) -> pd.DataFrame:
    """The objects, starting with those whose given matches the answer contradicts most."""
    problem = result.problem
    rows, columns = problem.best_matches.nonzero()
    given = np.bincount(problem.owner[rows], minlength=len(problem.sizes))
    kept = np.bincount(problem.owner[rows], metrics.are_matched(result.step, rows, columns), len(given))
    table = {
        "Object": problem.object_names,
        "Points": problem.sizes,
        "Matches given": given,
        "Share kept": (kept / given.clip(min=1)).round(3),
    }
    return pd.DataFrame(table).sort_values("Share kept", kind="stable", ignore_index=True)


def tables(result: MatchesResult) -> dict[str, pd.DataFrame]:
    identities = {} if result.labels is None else {"Identities": identities_table(result)}
    return identities | {"Objects, least consistent first": objects_table(result)}


def _matrix_market(result: MatchesResult) -> bytes:
    file = io.BytesIO()
    mmwrite(file, result.pairs, field="integer", symmetry="symmetric")
    return file.getvalue()


def downloads(result: MatchesResult) -> list[Download]:
    files = []
    if result.labels is not None:
        files.append(
            Download(
                "Identities (CSV)", "identities.csv", "text/csv", lambda: csv_bytes(identities_table(result))
            )
        )
    # Identities say the same in far less space, so the longest lists are not offered.
    if result.labels is None or metrics.equal_pairs(result.labels) <= MOST_LISTED_MATCHES:
        files += [
            Download("Matches (CSV)", "matches.csv", "text/csv", lambda: csv_bytes(matches_table(result))),
            Download("Matrix (Matrix Market)", "matches.mtx", "text/plain", lambda: _matrix_market(result)),
        ]
    return files


def inspect(result: MatchesResult, item: Item) -> list[Inspection]:
    """A point beside its partners, and beside the other identities that its given matches lead to."""
    problem, point, labels = result.problem, item.number, result.labels
    if item.kind != "point" or not 0 <= point < len(problem.owner):
        return []
    given = problem.best_matches[[point]].indices
    kept = metrics.are_matched(result.step, np.full(len(given), point), given) if len(given) else given > 0
    row = result.pairs[[point]].indices if labels is None else np.flatnonzero(labels == labels[point])
    sure = None if result.confidence is None else float(result.confidence[point])
    rejected = given[~kept]
    groups = rejected if labels is None else labels[rejected]
    rivals = [rejected[groups == group] for group in pd.Series(groups).value_counts().index[:RUNNERS_UP]]

    def card(points: Array, votes: int, confidence: float | None) -> Card:
        title = _title(problem, points[0])
        values = {"Given matches for it": f"{votes:,} of {len(given):,}"}
        if labels is not None:
            values["Identity"] = str(labels[points[0]])
        if len(points) > 1:
            values["Also"] = listed(map(problem.name_of, points[1:]), 2)
        return Card(Item("point", int(points[0])), title, confidence, values)

    partners = row[row != point]
    runners_up = [
        card(rival, len(rival), None if sure is None else (1 - sure) * len(rival) / len(given))
        for rival in rivals
    ]
    partner = card(partners, int(kept.sum()), sure) if len(partners) else None
    return [Inspection(Card(item, _title(problem, point)), "point", partner, tuple(runners_up))]


def _title(problem: PairwiseMatches, point: int) -> str:
    name = problem.name_of(point)
    return name[0].upper() + name[1:]
