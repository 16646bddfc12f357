"""The genie: it is told the true column factors, so its mistakes are the data's fault."""

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.alignment.beliefs import Beliefs
from corrcore.blocks.alignment.likelihood import log_ratios
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks
from corrcore.transport.assignment import assign

SWEEPS = 5


def genie_matches(problem: ShuffledBlocks, truth: BlocksTruth, rank: int, noise: float) -> Array:
    """The likeliest matching under the true loadings and noise. It compares all pairs of rows.

    `truth.matrix` must be complete and free of noise; the true matches are not looked at.
    """
    _, values, right = np.linalg.svd(truth.matrix, full_matrices=False)
    loadings = values[:rank, None] * right[:rank] / np.sqrt(problem.rows)
    variance = max(noise**2, 1e-9 * np.mean(truth.matrix**2))
    beliefs = [
        _beliefs(block, loadings[:, columns], variance)
        for block, columns in zip(problem.blocks, problem.columns, strict=True)
    ]
    matches = np.full((len(beliefs), problem.rows), -1)
    matches[0] = np.arange(problem.rows)
    for _ in range(SWEEPS):
        before = matches.copy()
        for place in range(1, len(beliefs)):
            rest = beliefs[0]
            for other in set(range(1, len(beliefs))) - {place}:
                rest = rest.joined(beliefs[other], matches[other])
            rows, partners = np.indices((problem.rows, len(beliefs[place]))).reshape(2, -1)
            matches[place] = assign(
                -log_ratios(rest, beliefs[place], rows, partners).reshape(problem.rows, -1)
            )
        if len(beliefs) == 2 or (matches == before).all():
            break
    return matches


def _beliefs(block: Array, loadings: Array, variance: float) -> Beliefs:
    precisions = (loadings * ~np.isnan(block)[:, None, :]) @ loadings.T
    return Beliefs(precisions / variance, np.nan_to_num(block) @ loadings.T / variance)
