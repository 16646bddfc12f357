"""How good an answer is, against the truth or against held-out entries."""

import numpy as np
from numpy.random import Generator

from corrcore.blocks.problem import BlocksResult, BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.running.family import HeldOut, Metric

METRICS = (
    Metric("wrong_matches", "Wrong rows per block"),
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
    """Hide some entries, to score a result by its root mean square error on them."""
    hidden = [~np.isnan(block) & (rng.random(block.shape) < HELD_OUT_SHARE) for block in problem.blocks]

    def error(result: BlocksResult) -> float:
        fitted, misses = result.denoised, []
        for block, mask, rows, columns in zip(
            problem.blocks, hidden, result.matches, problem.columns, strict=True
        ):
            misses.append((fitted[:, columns] - block[rows])[mask[rows]])
        return float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))

    blocks = [np.where(mask, np.nan, block) for block, mask in zip(problem.blocks, hidden, strict=True)]
    return HeldOut(ShuffledBlocks(blocks), error)
