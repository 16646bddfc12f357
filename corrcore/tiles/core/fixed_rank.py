"""The image model in the program of M3O's authors, which its baseline shares: a fixed rank on raw pixels."""

import numpy as np

from corrcore.arrays import Array
from corrcore.lowrank.thresholding import shrink
from corrcore.tiles.core.matrix import ScaledTiles
from corrcore.tiles.grid import cut, pasted

TILE_THRESHOLD = 1.2  # singular values below this are dropped while a tile is completed alone
FILL_RANK = 15
FILLED = f"Filling at rank {FILL_RANK}"  # the stage of a step whose model is final
SPARE = 6  # directions tracked beyond the rank


class FixedRank:
    """Projection to a rank. From the second call on, one subspace iteration replaces the full SVD."""

    def __init__(self, rank: int) -> None:
        self.values = np.zeros(1)  # the singular values that the last call kept
        self._rank = rank
        self._basis: Array | None = None

    def __call__(self, matrix: Array) -> Array:
        columns = np.eye(len(matrix)) if self._basis is None else np.linalg.qr(matrix @ self._basis)[0]
        left, values, right = np.linalg.svd(columns.T @ matrix, full_matrices=False)
        self.values, self._basis = values[: self._rank], right[: self._rank + SPARE].T
        return (columns @ left[:, : self._rank] * self.values) @ right[: self._rank]


def first_estimate(data: ScaledTiles) -> Array:
    """The rank-1 part of the image, once each tile has been completed alone."""
    image = data.matrix.reshape(data.shape)
    tiles = cut(image, data.tile).copy()
    for tile in tiles:
        matrix = tile.reshape(len(tile), -1)
        missing = np.isnan(matrix)
        matrix[missing] = 0
        for _ in range(20 * missing.any()):
            matrix[missing] = shrink(matrix, TILE_THRESHOLD, hard=True).matrix[missing]
    completed = pasted(np.nan_to_num(image), data.tile, np.arange(len(tiles)), tiles)
    return FixedRank(1)(completed.reshape(data.matrix.shape))


def moved(data: ScaledTiles, estimate: Array, plan: Array, size: float) -> Array:
    """Free positions go `size` of the way to the plan's blend of the tiles; the rest return to the data.

    The blend counts a missing pixel as 0.
    """
    blend = data.blended(plan)[1]
    return np.where(data.is_free, estimate + size * (blend - estimate), np.where(data.mask, blend, estimate))


def filled(data: ScaledTiles, order: Array, estimate: Array) -> Array:
    """The picture of the tiles in this order, completed at rank `FILL_RANK`."""
    arranged, project = data.arranged(order), FixedRank(FILL_RANK)
    for _ in range(50):
        estimate = project(np.where(np.isnan(arranged), estimate, arranged))
    return data.picture(estimate)
