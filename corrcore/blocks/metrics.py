"""How good an answer is, against the truth or against held-out entries."""

import numpy as np
from numpy.random import Generator

from corrcore.blocks.core.scaling import column_statistics
from corrcore.blocks.problem import BlocksResult, BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.errors import InputError
from corrcore.running.family import HeldOut, Metric

METRICS = (
    Metric("wrong_matches", "Wrong rows per block", format=",.6g"),
    Metric("relative_error", "Reconstruction error", format=".1%"),
)
HELD_OUT_SHARE = 0.1


def score(problem: ShuffledBlocks, step: BlocksStep, truth: BlocksTruth) -> dict[str, float]:
    known = ~np.isnan(truth.matrix)
    error = np.linalg.norm((step.fitted() - truth.matrix)[known])
    return {
        "wrong_matches": float((step.matches[1:] != truth.matches[1:]).sum(axis=1).mean()),
        "relative_error": float(error / (np.linalg.norm(truth.matrix[known]) or 1)),
    }


def hold_out(problem: ShuffledBlocks, rng: Generator) -> HeldOut:
    """Hide some entries, to score a result by its root mean square error on them, in columns' spreads."""
    hidden = []
    for block in problem.blocks:
        seen = np.flatnonzero(~np.isnan(block))
        count = min(len(seen) - 1, int(np.ceil(HELD_OUT_SHARE * len(seen))))
        hidden.append(np.unravel_index(rng.choice(seen, count, replace=False), block.shape))
    if not any(len(rows) for rows, _ in hidden):
        raise InputError("The blocks have too few observed values to hold any out.")

    def error(result: BlocksResult) -> float:
        misses = []
        for place, (block, cells) in enumerate(zip(problem.blocks, hidden, strict=True)):
            columns, rows = column_statistics(block), result.matches[place]
            predicted = np.tile(columns.means, (len(block), 1))  # all there is for a row with no partner
            predicted[rows[rows >= 0]] = result.step.fitted(rows >= 0)[:, problem.columns[place]]
            misses.append((columns.standardised(predicted) - columns.standardised(block))[cells])
        return float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))

    blocks = [block.copy() for block in problem.blocks]
    for block, cells in zip(blocks, hidden, strict=True):
        block[cells] = np.nan
    return HeldOut(ShuffledBlocks(blocks, problem.known_pairs), error)
