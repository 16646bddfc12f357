"""How good an answer is, against the truth or against held-out entries."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.core.scaling import column_statistics
from corrcore.blocks.problem import BlocksResult, BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.errors import InputError
from corrcore.running.family import HeldOut, Metric

METRICS = (
    Metric("wrong_matches", "Wrong rows per block", format=",.6g"),
    Metric("relative_error", "Reconstruction error", format=".1%"),
)
HELD_OUT_SHARE = 0.1


def check_truth(problem: ShuffledBlocks, truth: BlocksTruth) -> None:
    matches, shape = np.asarray(truth.matches), (problem.rows, problem.columns[-1].stop)
    fits = matches.shape == problem.known.shape and matches.dtype.kind in "iu"
    if not fits or (matches < -1).any() or (matches.max(axis=1) >= problem.row_counts).any():
        raise InputError(
            f"The true matches must be {len(problem.blocks)} lists of {problem.rows:,} row numbers, or -1."
        )
    if np.shape(truth.matrix) != shape:
        raise InputError(f"The true matrix's shape is {np.shape(truth.matrix)}, not {shape}.")


def score(problem: ShuffledBlocks, step: BlocksStep, truth: BlocksTruth) -> dict[str, float]:
    scores = {"wrong_matches": float((step.matches[1:] != truth.matches[1:]).sum(axis=1).mean())}
    if problem.mostly_numbers:
        known = ~np.isnan(truth.matrix)
        error = np.linalg.norm((step.fitted() - truth.matrix)[known])
        scores["relative_error"] = float(error / (np.linalg.norm(truth.matrix[known]) or 1))
    return scores


def hold_out(problem: ShuffledBlocks, rng: Generator) -> HeldOut:
    """Hide some entries, to score a result by its root mean square error on them, in columns' spreads."""
    hidden = []
    for block in problem.blocks:
        seen = np.flatnonzero(~np.isnan(block))
        count = min(max(len(seen) - 1, 0), int(np.ceil(HELD_OUT_SHARE * len(seen))))
        hidden.append(np.unravel_index(rng.choice(seen, count, replace=False), block.shape))
    if not any(len(rows) for rows, _ in hidden):
        raise InputError("The blocks have too few observed numbers to hold any out.")

    def error(result: BlocksResult) -> float:
        misses = []
        for place, (block, cells) in enumerate(zip(problem.blocks, hidden, strict=True)):
            if not block.size:
                continue
            columns, rows = column_statistics(block), result.matches[place]
            predicted = np.tile(columns.means, (len(block), 1))  # all there is for a row with no partner
            predicted[rows[rows >= 0]] = result.step.fitted(rows >= 0)[:, problem.columns[place]]
            misses.append((columns.standardised(predicted) - columns.standardised(block))[cells])
        return float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))

    tables = [_without(problem, place, cells) for place, cells in enumerate(hidden)]
    return HeldOut(problem.replaced(blocks=tables), error)


def _without(problem: ShuffledBlocks, place: int, cells: tuple[Array, ...]) -> pd.DataFrame:
    table, values = problem.table(place), problem.blocks[place].copy()
    if values.size:
        values[cells] = np.nan
        table.isetitem(problem.numeric_places(place).tolist(), values)
    return table
