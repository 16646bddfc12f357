"""How good an answer is, against the truth or against held-out pixels."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.running.family import HeldOut, Metric
from corrcore.tiles.grid import neighbour_pairs
from corrcore.tiles.problem import ShuffledTiles, TilesResult, TilesStep, TilesTruth

METRICS = (
    Metric("wrong_matches", "Wrong tiles", format=".0f"),
    Metric("right_neighbours", "Neighbours right", higher_is_better=True, format=".1%"),
    Metric("relative_error", "Image error", format=".1%"),
    Metric("psnr", "PSNR (dB)", higher_is_better=True, format=".1f"),
)
HIGHEST_PSNR = 100.0  # stands for a perfect image, whose PSNR is infinite
HELD_OUT_SHARE = 0.1


def check_truth(problem: ShuffledTiles, truth: TilesTruth) -> None:
    if np.shape(truth.image) != problem.image.shape:
        raise InputError(f"The true image's shape is {np.shape(truth.image)}, not {problem.image.shape}.")
    matches = np.asarray(truth.matches)
    if matches.dtype.kind not in "iu" or matches.ndim != 1 or sorted(matches) != list(range(problem.count)):
        raise InputError(f"The true matches must list each of the tiles 0 to {problem.count - 1} once.")


def score(problem: ShuffledTiles, step: TilesStep, truth: TilesTruth) -> dict[str, float]:
    known = ~np.isnan(truth.image)
    errors = (step.restored(problem) - truth.image)[known]
    mean_square = max(float(np.mean(errors**2)), 10 ** (-HIGHEST_PSNR / 10))
    return {
        "wrong_matches": float(np.count_nonzero(step.matches != truth.matches)),
        "right_neighbours": right_neighbours(problem, step.matches, truth.matches),
        "relative_error": float(np.linalg.norm(errors) / (np.linalg.norm(truth.image[known]) or 1)),
        "psnr": float(-10 * np.log10(mean_square)),
    }


def right_neighbours(problem: ShuffledTiles, matches: Array, true_matches: Array) -> float:
    """The share of the seams at movable positions that join two tiles as the original does."""
    before, after = neighbour_pairs(problem.grid)
    open_seams = np.isin(before, problem.movable) | np.isin(after, problem.movable)
    before, after = before[open_seams], after[open_seams]
    places = np.stack(np.divmod(np.arange(problem.count), problem.grid[1]), axis=1)
    homes = places[np.argsort(true_matches)[matches]]
    right = (homes[after] - homes[before] == places[after] - places[before]).all(axis=1)
    return float(right.mean()) if len(right) else 1.0


def hold_out(problem: ShuffledTiles, rng: Generator) -> HeldOut:
    """Hide some pixels, to score a result by its root mean square error on them."""
    planes = np.atleast_3d(problem.image)
    observed = np.flatnonzero(~np.isnan(planes).all(axis=2))
    if len(observed) < 2:
        raise InputError("The image has too few observed pixels to hold any out.")
    hidden = np.zeros(planes.shape[:2], bool)
    hidden.flat[rng.choice(observed, max(1, int(HELD_OUT_SHARE * len(observed))), replace=False)] = True
    mask = hidden if problem.image.ndim == 2 else hidden[..., None]
    secret = ShuffledTiles(np.where(mask, problem.image, np.nan), problem.tile)

    def error(result: TilesResult) -> float:
        return float(np.sqrt(np.nanmean((result.estimate - secret.arranged(result.matches)) ** 2)))

    rest = np.where(mask, np.nan, problem.image)
    return HeldOut(ShuffledTiles(rest, problem.tile, problem.movable, known_pairs=problem.known_pairs), error)
