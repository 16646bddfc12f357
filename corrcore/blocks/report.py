"""A result in words, tables and files. Rows are numbered from 0, as in `matches`."""

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.blocks.core.scaling import column_statistics
from corrcore.blocks.problem import BlocksResult, BlocksTruth, ShuffledBlocks
from corrcore.running.downloads import csv_bytes
from corrcore.running.family import Download
from corrcore.running.results import SURE

LEAST_CERTAIN = 15
RESIDUAL_ROWS = 5000


def outcome(result: BlocksResult, truth: BlocksTruth | None) -> str:
    matches = result.matches[1:]
    if truth is None:
        matched = matches >= 0
        sure = np.count_nonzero(matched & (result.confidence[1:] >= SURE))
        return (
            f"{matched.sum():,} of {matches.size:,} rows matched, "
            f"{sure:,} of them with a confidence of {SURE:.0%} or more."
        )
    right, shared = matches == truth.matches[1:], truth.matches[1:] >= 0
    sentence = f"{right[shared].sum():,} of {shared.sum():,} rows matched correctly"
    if not shared.all():
        sentence += (
            f", and {right[~shared].sum():,} of the {(~shared).sum():,} with no partner left unmatched"
        )
    return sentence + "."


def matches_table(result: BlocksResult) -> pd.DataFrame:
    """One line per match: a row of block 0, its partner, their labels, and the partner's block."""
    problem, parts = result.problem, []
    for place, partners in enumerate(result.matches[1:], 1):
        rows = np.flatnonzero(partners >= 0)
        columns = {
            "row": rows,
            "partner_row": partners[rows],
            "label": _labels(problem, 0, rows),
            "partner_label": _labels(problem, place, partners[rows]),
            "confidence": result.confidence[place, rows].round(6),
            "block": place,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def completed_table(result: BlocksResult) -> pd.DataFrame:
    """`result.estimate` with block 0's row labels. A column name that two blocks share gains its block."""
    problem = result.problem
    named = [
        (place, str(name), labels is None)
        for place, labels in enumerate(problem.column_labels)
        for name in (range(problem.blocks[place].shape[1]) if labels is None else labels)
    ]
    repeated = pd.Index([name for _, name, _ in named]).duplicated(keep=False)
    names = [
        f"block{place}_{name}" if unlabelled or clashes else name
        for (place, name, unlabelled), clashes in zip(named, repeated, strict=True)
    ]
    return pd.DataFrame(result.estimate, problem.row_labels[0], names)


def least_certain(result: BlocksResult) -> pd.DataFrame:
    """The doubtful matches first, each with the partner that came second."""
    problem, confidence = result.problem, result.confidence[1:]
    order = np.argsort(confidence, axis=None, kind="stable")[:LEAST_CERTAIN]
    lines = [
        {
            "Row of block 0": _name(problem, 0, row),
            "Block": place,
            "Partner": _name(problem, place, result.matches[place, row]),
            "Confidence": round(float(result.confidence[place, row]), 3),
            "Runner-up": _name(problem, place, result.runners_up[place, row]),
            "Its confidence": round(float(result.runner_up_confidence[place, row]), 3),
        }
        for place, row in zip((order // problem.rows + 1).tolist(), order % problem.rows, strict=True)
    ]
    return pd.DataFrame(lines)


def by_block(result: BlocksResult) -> pd.DataFrame:
    """How many of each block's rows were matched, how surely, and how closely the fit follows them."""
    problem, lines = result.problem, []
    for place, (block, partners) in enumerate(zip(problem.blocks, result.matches, strict=True)):
        matched, stride = np.flatnonzero(partners >= 0), 1 + len(block) // RESIDUAL_ROWS
        rows = matched[::stride]
        observed = block[partners[rows]]
        columns = column_statistics(block[::stride])
        fitted = result.step.fitted(rows)[:, problem.columns[place]]
        misses = (columns.standardised(fitted) - columns.standardised(observed))[~np.isnan(observed)]
        lines.append(
            {
                "Block": place,
                "Rows": len(block),
                "Matched": len(matched),
                "Sure": int(np.count_nonzero(result.confidence[place, matched] >= SURE)),
                "Residual, in columns' spreads": np.sqrt(np.mean(misses**2)).round(3)
                if misses.size
                else None,
            }
        )
    return pd.DataFrame(lines)


def tables(result: BlocksResult) -> dict[str, pd.DataFrame]:
    return {"Least certain matches": least_certain(result), "Block by block": by_block(result)}


def downloads(result: BlocksResult) -> list[Download]:
    labelled = result.problem.row_labels[0] is not None
    return [
        Download("Matching (CSV)", "matches.csv", "text/csv", lambda: csv_bytes(matches_table(result))),
        Download(
            "Completed table (CSV)",
            "completed.csv",
            "text/csv",
            lambda: csv_bytes(completed_table(result), index=labelled),
        ),
    ]


def _labels(problem: ShuffledBlocks, place: int, rows: Array) -> Array:
    labels = problem.row_labels[place]
    return np.full(len(rows), "") if labels is None else labels.to_numpy()[rows]


def _name(problem: ShuffledBlocks, place: int, row: int) -> str:
    if row < 0:
        return "none"
    labels = problem.row_labels[place]
    return f"row {row}" if labels is None else f"{labels[row]} (row {row})"
