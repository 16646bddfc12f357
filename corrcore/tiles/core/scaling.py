"""The image as the low-rank methods see it: small, standardised and flattened to a matrix."""

from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.files.scaling import scale_down
from corrcore.lowrank.thresholding import LowRank
from corrcore.running.options import option
from corrcore.tiles.core.grid import cut, pasted
from corrcore.tiles.problem import ShuffledTiles

WORKING_SIDE = 200  # a low-rank model has no use for finer detail while it matches tiles


def rank_penalty(default: float) -> Any:
    """Declare λ, as a share of the standardised image's norm."""
    return option(default, "how low the rank is held", symbol="λ", low=1e-3, high=1, log=True, live=True)


class ScaledTiles:
    """Pixels have mean 0 and variance 1, and a colour image's channels lie side by side in one matrix."""

    def __init__(self, problem: ShuffledTiles) -> None:
        self._movable = problem.movable
        small, tile, _ = scale_down(problem.image, WORKING_SIDE, tile=problem.tile)
        self._tile, self._shape = tile or problem.tile, small.shape
        seen = small[~np.isnan(small)]
        self._mean = float(seen.mean()) if len(seen) else 0.5
        self._spread = float(seen.std()) if len(seen) and np.ptp(seen) > 1e-9 * abs(self._mean) else 1.0
        self.matrix = ((small - self._mean) / self._spread).reshape(len(small), -1)
        self.norm = float(np.sqrt(self.matrix.size))  # of the complete matrix; λ is a share of it
        self.mask, self.filled = (~np.isnan(self.matrix)).astype(float), np.nan_to_num(self.matrix)
        self._tile_masks, self._tiles = self._movable_tiles(self.mask), self._movable_tiles(self.filled)
        self._squares = (self._tiles**2).sum(axis=1)

    def pairing_cost(self, estimate: Array) -> Array:
        """Per pixel, the squared distance from each movable position of `estimate` to each movable tile."""
        fitted = self._movable_tiles(estimate)
        return (fitted**2 @ self._tile_masks.T - 2 * fitted @ self._tiles.T + self._squares) / fitted.shape[1]

    def blended(self, plan: Array) -> tuple[Array, Array]:
        """The mask and the observed values, with the tiles laid over each other as `plan` weighs them."""
        return self._with(self.mask, plan @ self._tile_masks), self._with(self.filled, plan @ self._tiles)

    def arranged(self, order: Array) -> Array:
        """The matrix with the movable tiles in this order, and NaN where a pixel is missing."""
        return self._with(self.matrix, self._movable_tiles(self.matrix)[order])

    def objective(self, fit: LowRank, lam: float, weights: Array, pixels: Array) -> float:
        """Per pixel, ½⟨C(M), P⟩ + ½ the fixed tiles' squared error + λ‖M‖∗, for a plan that was `blended`."""
        misfit = np.vdot(fit.matrix, weights * fit.matrix - 2 * pixels) + np.vdot(self.filled, self.filled)
        return float((misfit / 2 + lam * self.norm * fit.values.sum()) / self.matrix.size)

    def picture(self, estimate: Array) -> Array:
        """A matrix as a light image in the input's units."""
        return (self._mean + self._spread * estimate).reshape(self._shape).astype(np.float16)

    def _movable_tiles(self, matrix: Array) -> Array:
        tiles = cut(matrix.reshape(self._shape), self._tile)
        return tiles.reshape(len(tiles), -1)[self._movable]

    def _with(self, matrix: Array, tiles: Array) -> Array:
        return pasted(matrix.reshape(self._shape), self._tile, self._movable, tiles).reshape(matrix.shape)
