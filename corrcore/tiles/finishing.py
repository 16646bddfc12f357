"""The work that waits for the last step: filling the missing pixels at full size, and the confidence."""

from collections import deque
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.files.scaling import scale_down
from corrcore.lowrank.soft_impute import soft_impute
from corrcore.running.budget import seconds_left
from corrcore.tiles.confidence import judged, probabilities
from corrcore.tiles.core.fixed_rank import FILLED
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.core.loops import propagated
from corrcore.tiles.core.seams import measure_seams
from corrcore.tiles.core.search import JigsawSearch
from corrcore.tiles.problem import ShuffledTiles, TilesStep

FILL_LAMBDA = 0.004  # as a share of the centred image's norm
# Limits that keep a stopped run from waiting long for its result.
FILL_SIDE = 400
MOST_TILES_LAID = 1_500  # by the search that judges an answer
MOST_TILES_JUDGED = 900
QUICK_TILES, QUICK_PIXELS = 150, 150_000  # a larger puzzle gets no slow work once `time_limit` has passed


def finish_low_rank(problem: ShuffledTiles, step: TilesStep, rng: Generator) -> TilesStep:
    """Fill by Soft-Impute. A plan sharpens whether or not it is right, so the seams judge the matches."""
    keep = step.stage == FILLED or _out_of_time(problem)
    model = step.model if keep else low_rank_fill(problem.arranged(step.matches))
    return replace(_with_confidence(problem, step, rng), model=model)


def finish_smoothly(problem: ShuffledTiles, step: TilesStep, rng: Generator) -> TilesStep:
    iterations = 30 if step.converged else 2 if _out_of_time(problem) else 10
    model = inpainted(problem.arranged(step.matches), iterations)
    return replace(_with_confidence(problem, step, rng), model=model)


def _out_of_time(problem: ShuffledTiles) -> bool:
    pixels = problem.image.shape[0] * problem.image.shape[1]
    return seconds_left() <= 0 and (len(problem.movable) > QUICK_TILES or pixels > QUICK_PIXELS)


def _with_confidence(problem: ShuffledTiles, step: TilesStep, rng: Generator) -> TilesStep:
    if step.confidence is not None:
        return step
    count = len(problem.movable)
    if len(problem.free) < 2 or count > MOST_TILES_JUDGED or _out_of_time(problem):
        return replace(step, **judged(problem, step.matches, None))
    guide = board = measure_seams(problem)[0]
    for sharper in propagated(board):
        guide = sharper
        if seconds_left() < -0.5:
            break
    search = JigsawSearch(board, guide, rng)
    deque(search.first_attempt(), maxlen=0)
    search.consider(np.searchsorted(problem.movable, step.matches[problem.movable]), thorough=False)
    while not search.finished and len(search.tried) * count < MOST_TILES_LAID and seconds_left() > -0.3:
        search.attempt()
    return replace(step, **judged(problem, step.matches, probabilities(search)))


def low_rank_fill(image: Array) -> Array:
    """The image completed by Soft-Impute, with a colour image's channels side by side."""
    small = scale_down(image, FILL_SIDE).image
    missing, mean, spread = np.isnan(small), np.nanmean(image), np.nanstd(image)
    if not missing.any() or spread == 0:
        return np.where(missing, mean, small).astype(np.float32)
    matrix = ((small - mean) / spread).reshape(len(small), -1)
    fit = soft_impute(matrix, FILL_LAMBDA * np.sqrt(matrix.size), most_steps=30).fit
    return (mean + spread * fit.matrix).reshape(small.shape).astype(np.float32)
