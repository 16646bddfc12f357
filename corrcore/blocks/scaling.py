"""Bringing any units to the scale at which the M3O paper's ε and λ hold."""

from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.lowrank.thresholding import LowRank

# The paper's 100×100 matrix has entries of variance 5, scaled by 2/100.
PAPER_NORM = 2 * np.sqrt(5)
PAPER_ROWS = 100


class Scaled:
    """The blocks, centred and scaled so that the complete matrix would have the paper's norm."""

    def __init__(self, problem: ShuffledBlocks) -> None:
        tables = [np.ma.masked_invalid(block) for block in problem.blocks]
        self.offsets = np.concatenate([table.mean(axis=0).filled(0) for table in tables])
        spreads = np.concatenate([table.std(axis=0).filled(0) for table in tables])
        varying = spreads > 1e-12 * np.abs(self.offsets)
        self.units = np.where(varying, spreads, 1) * np.sqrt(problem.rows * len(spreads)) / PAPER_NORM
        self.blocks = [
            (block - self.offsets[columns]) / self.units[columns] * varying[columns]
            for block, columns in zip(problem.blocks, problem.columns, strict=True)
        ]
        self.masks = [(~np.isnan(block)).astype(float) for block in self.blocks]
        self.filled = [np.nan_to_num(block) for block in self.blocks]
        self._squares = [(block**2).sum(axis=1) for block in self.filled]

    def pairing_cost(self, place: int, fitted: Array) -> Array:
        """The squared distance from each fitted row to each row of a block, over its observed entries."""
        return fitted**2 @ self.masks[place].T - 2 * fitted @ self.filled[place].T + self._squares[place]

    def step(self, fit: LowRank, **fields: Any) -> BlocksStep:
        """A step that holds `fit` in the input's units."""
        return BlocksStep(
            left=fit.left * fit.values, right=fit.right * self.units, offsets=self.offsets, **fields
        )
