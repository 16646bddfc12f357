"""The work that waits for the last step: filling the missing pixels at full size, and the confidence."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.files.scaling import scale_down
from corrcore.lowrank.soft_impute import soft_impute
from corrcore.tiles.problem import ShuffledTiles, TilesStep

FILL_LAMBDA = 0.004  # as a share of the centred image's norm
FILL_SIDE = 400  # beyond this the SVDs of the low-rank fill would keep a stopped run waiting


def finish_low_rank(problem: ShuffledTiles, step: TilesStep, rng: Generator) -> TilesStep:
    n = problem.count
    return replace(
        step,
        model=low_rank_fill(problem.arranged(step.matches)),
        confidence=np.zeros(n),
        runners_up=np.full(n, -1),
        runner_up_confidence=np.zeros(n),
    )


def low_rank_fill(image: Array) -> Array:
    """The image completed by Soft-Impute, with a colour image's channels side by side."""
    small = scale_down(image, FILL_SIDE).image
    missing, mean = np.isnan(small), np.nanmean(image)
    matrix = (small - mean).reshape(len(small), -1)
    spread = np.sqrt(np.nanmean((image - mean) ** 2))
    if not missing.any() or spread == 0:
        return np.where(missing, mean, small).astype(np.float32)
    fit = soft_impute(matrix, FILL_LAMBDA * spread * np.sqrt(matrix.size), most_steps=30).fit
    return (mean + fit.matrix).reshape(small.shape).astype(np.float32)
