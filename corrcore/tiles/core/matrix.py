"""The image as the low-rank methods see it: small, standardised and flattened to a matrix."""

from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.lowrank.thresholding import LowRank
from corrcore.running.options import option
from corrcore.tiles.grid import cut, pasted, rearranged, shrunk
from corrcore.tiles.problem import ShuffledTiles

WORKING_SIDE = 200  # a low-rank model has no use for finer detail while it matches tiles


def rank_penalty(default: float) -> Any:
    """Declare λ, as a share of the standardised image's norm."""
    return option(default, "how low the rank is held", symbol="λ", low=1e-3, high=1, log=True, live=True)


def rank_choice() -> Any:
    return option(4, "of the image in the authors' recipe", low=1, high=50, advanced=True)


def recipe_choice() -> Any:
    return option("corrcore", "whose settings and steps", choices=("corrcore", "authors"))


class ScaledTiles:
    """A colour image's channels lie side by side in one matrix, and known tiles are in their places.

    Pixels have mean 0 and variance 1, unless they are `raw`.
    """

    def __init__(self, problem: ShuffledTiles, *, raw: bool = False) -> None:
        self._free = problem.free
        small, self.tile = shrunk(problem.image, problem.tile_shape, WORKING_SIDE)
        small, self.shape = rearranged(small, self.tile, problem.start), small.shape
        seen, self._mean, self._spread = small[~np.isnan(small)], 0.0, 1.0
        if len(seen) and not raw:
            self._mean = float(seen.mean())
            self._spread = float(seen.std()) if np.ptp(seen) > 1e-9 * abs(self._mean) else 1.0
        self.matrix = ((small - self._mean) / self._spread).reshape(len(small), -1)
        self.norm = float(np.sqrt(self.matrix.size))  # of the complete matrix; λ is a share of it
        self.mask, self.filled = (~np.isnan(self.matrix)).astype(float), np.nan_to_num(self.matrix)
        self._tile_masks, self._tiles = self._free_tiles(self.mask), self._free_tiles(self.filled)
        self._squares = (self._tiles**2).sum(axis=1)
        self.tile_size = self._tiles.shape[1]  # in numbers
        self.is_free = self._with(np.zeros(self.matrix.shape, bool), np.ones(self._tiles.shape, bool))

    def pairing_cost(self, estimate: Array) -> Array:
        """Per pixel, the squared distance from each free position of `estimate` to each free tile."""
        fitted = self._free_tiles(estimate)
        return (fitted**2 @ self._tile_masks.T - 2 * fitted @ self._tiles.T + self._squares) / fitted.shape[1]

    def blended(self, plan: Array) -> tuple[Array, Array]:
        """The mask and the observed values, with the tiles laid over each other as `plan` weighs them."""
        return self._with(self.mask, plan @ self._tile_masks), self._with(self.filled, plan @ self._tiles)

    def arranged(self, order: Array) -> Array:
        """The matrix with the free tiles in this order, and NaN where a pixel is missing."""
        return self._with(self.matrix, self._free_tiles(self.matrix)[order])

    def objective(self, fit: LowRank, lam: float, weights: Array, pixels: Array) -> float:
        """Per pixel, ½⟨C(M), P⟩ + ½ the fixed tiles' squared error + λ‖M‖∗, for a plan that was `blended`."""
        misfit = np.vdot(fit.matrix, weights * fit.matrix - 2 * pixels) + np.vdot(self.filled, self.filled)
        return float((misfit / 2 + lam * self.norm * fit.values.sum()) / self.matrix.size)

    def picture(self, estimate: Array) -> Array:
        """A matrix as a light image in the input's units."""
        return (self._mean + self._spread * estimate).reshape(self.shape).astype(np.float16)

    def _free_tiles(self, matrix: Array) -> Array:
        tiles = cut(matrix.reshape(self.shape), self.tile)
        return tiles.reshape(len(tiles), -1)[self._free]

    def _with(self, matrix: Array, tiles: Array) -> Array:
        return pasted(matrix.reshape(self.shape), self.tile, self._free, tiles).reshape(matrix.shape)
