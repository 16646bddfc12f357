"""The genie: it is told the true column factors, so its mistakes are the data's fault."""

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.likelihood import log_ratios
from corrcore.blocks.clues.factors.row_likelihoods import RowLikelihoods
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks
from corrcore.transport.assignment import assign

SWEEPS = 5


def genie_matches(problem: ShuffledBlocks, truth: BlocksTruth, rank: int, noise: float) -> Array:
    """The likeliest matching under the true loadings and noise. It compares all pairs of rows.

    Parameters
    ----------
    problem : ShuffledBlocks
    truth : BlocksTruth
        Its matrix must be complete and free of noise. Its matches are not looked at.
    rank : int
    noise : float
        The standard deviation of the entries' noise.

    Returns
    -------
    array
        In the shape of a result's `matches`.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=30)
    >>> bool((genie_matches(problem, truth, 5, 0.1) == truth.matches).all())
    True
    """
    _, values, right = np.linalg.svd(truth.matrix, full_matrices=False)
    loadings = values[:rank, None] * right[:rank] / np.sqrt(problem.rows)
    variance = max(noise**2, 1e-9 * np.mean(truth.matrix**2))
    likelihoods = [
        _likelihoods(block, loadings[:, columns], variance)
        for block, columns in zip(problem.blocks, problem.columns, strict=True)
    ]
    matches = np.full((len(likelihoods), problem.rows), -1)
    matches[0] = np.arange(problem.rows)
    for _ in range(SWEEPS):
        before = matches.copy()
        for place in range(1, len(likelihoods)):
            rest = likelihoods[0]
            for other in set(range(1, len(likelihoods))) - {place}:
                rest = rest.joined(likelihoods[other], matches[other])
            rows, partners = np.indices((problem.rows, len(likelihoods[place]))).reshape(2, -1)
            matches[place] = assign(
                -log_ratios(rest, likelihoods[place], rows, partners).reshape(problem.rows, -1)
            )
        if len(likelihoods) == 2 or (matches == before).all():
            break
    return matches


def _likelihoods(block: Array, loadings: Array, variance: float) -> RowLikelihoods:
    precisions = (loadings * ~np.isnan(block)[:, None, :]) @ loadings.T
    return RowLikelihoods(precisions / variance, np.nan_to_num(block) @ loadings.T / variance)
