"""Bringing any units to the scale at which the M3O paper's ε and λ hold."""

from typing import Any, NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.lowrank.thresholding import LowRank

# The paper's 100×100 matrix has entries of variance 5, scaled by 2/100. A shuffled row shows 32 of them.
PAPER_NORM = 2 * np.sqrt(5)
PAPER_ROW_ENERGY = 32 * 5 * (2 / 100) ** 2

SPARSE_SHARE = 0.2  # a table with less than this observed is treated as ratings are
FEW_VALUES = 20
CHANCE_OFFSET = 10  # the mean squared z-score of the column means, beyond which they are real offsets
WEIGHT_RANGE = (0.05, 5.0)
WIDEST_BALANCED = 1000


class ColumnStatistics(NamedTuple):
    means: Array
    spreads: Array  # 0 for a constant column
    counts: Array

    def standardised(self, table: Array) -> Array:
        return (table - self.means) / np.where(self.spreads > 0, self.spreads, np.inf)


def column_statistics(table: Array) -> ColumnStatistics:
    """Each column's mean and spread. In a sparse table, rarely seen columns borrow from the others."""
    seen = ~np.isnan(table)
    counts = seen.sum(axis=0)
    divisors = np.maximum(counts, 1)
    means = np.nansum(table, axis=0) / divisors
    spreads = np.sqrt(np.nansum((table - means) ** 2, axis=0) / divisors)
    spreads[spreads <= 1e-12 * np.abs(means)] = 0
    typical = counts >= FEW_VALUES
    if seen.mean() < SPARSE_SHARE and typical.any():
        pooled = np.median(spreads[typical])
        if np.all(np.abs(spreads[typical] - pooled) <= pooled):  # the columns share their units
            spreads = np.full_like(spreads, pooled)
        centre, between = means[typical].mean(), means[typical].var()
        trust = counts * between / np.maximum(counts * between + spreads**2, np.finfo(float).tiny)
        means = np.where((spreads > 0) | (counts == 0), centre + trust * (means - centre), means)
    return ColumnStatistics(means, spreads, counts)


def balancing_weights(table: Array) -> Array:
    """Column weights under which the hidden factors of a standardised table are about equally strong.

    Columns that say the same thing share their weight. A soft matching takes up the strongest factor first,
    and one factor alone says little about who is who, so it is better to meet them all at once.
    """
    seen, filled = (~np.isnan(table)).astype(float), np.nan_to_num(table)
    weights = np.ones(table.shape[1])
    if seen.mean() < SPARSE_SHARE or len(weights) > WIDEST_BALANCED:
        return weights
    energies = (filled**2).T @ seen
    overlap = (filled.T @ filled) ** 2 / np.maximum(energies * energies.T, 1e-12)  # squared correlations
    varying = np.diag(overlap) > 0
    if varying.any():
        overlap, shares = overlap[np.ix_(varying, varying)], weights[varying]
        for _ in range(30):
            shares = shares / (overlap @ shares)
            shares = np.clip(shares / shares.mean(), *WEIGHT_RANGE)
        weights[varying] = shares
    return weights


class ScaledBlocks:
    """The blocks, column by column in units that give the complete matrix the paper's norm.

    Column means that chance could explain are left in: the blocks share their mean row whatever the order,
    and that is the only hint a random start gets.
    """

    def __init__(self, problem: ShuffledBlocks, *, balanced: bool = False) -> None:
        means, spreads, counts = map(
            np.concatenate, zip(*map(column_statistics, problem.blocks), strict=True)
        )
        varying = spreads > 0
        units = np.where(varying, spreads, np.inf)
        has_offsets = np.sum(counts * (means / units) ** 2) > CHANCE_OFFSET * varying.sum()
        self.offsets = np.where(varying & ~has_offsets, 0, means)
        self.blocks, self._columns, self._left_out = [], problem.columns, problem.left_out()
        for block, columns in zip(problem.blocks, problem.columns, strict=True):
            if balanced:
                units[columns] /= np.sqrt(balancing_weights((block - self.offsets[columns]) / units[columns]))
            units[columns] *= np.sqrt(problem.rows * max(varying.sum(), 1)) / PAPER_NORM
            self.blocks.append((block - self.offsets[columns]) / units[columns])
        self.units = np.where(varying, units, 0)
        # Single precision halves the time of the products, and the values are now of a known size.
        self.masks = [(~np.isnan(block)).astype(np.float32) for block in self.blocks]
        self.filled = [np.nan_to_num(block).astype(np.float32) for block in self.blocks]
        self.energies = [(block**2).sum(axis=1) for block in self.filled]
        self.observed = float(sum(map(np.count_nonzero, self.masks)) / sum(mask.size for mask in self.masks))
        # What ε, and the λ of a soft threshold, are multiples of. Both are about 1 in the paper's setting.
        self.epsilon_units = [float(energy.mean()) / PAPER_ROW_ENERGY or 1.0 for energy in self.energies]
        self.lam_unit = float(np.clip(self._noise_level(), self.observed, 1))

    def pairing_cost(self, place: int, estimate: Array) -> Array:
        """The squared distance from each fitted row to each row of a block, over its observed entries."""
        fitted = estimate[:, self._columns[place]]
        cost = fitted**2 @ self.masks[place].T
        cost -= (2 * fitted) @ self.filled[place].T
        cost += self.energies[place]
        return cost

    def step(self, fit: LowRank, **fields: Any) -> BlocksStep:
        """A step that holds `fit` in the input's units."""
        left, right = fit.left * fit.values, fit.right * self.units
        return BlocksStep(left=left, right=right, offsets=self.offsets, warnings=self._left_out, **fields)

    def _noise_level(self) -> float:
        """About the largest singular value that the observed entries would have if they were pure noise."""
        per_row = sum(map(_heavy_mean, self.energies))
        per_column = _heavy_mean(np.concatenate([(block**2).sum(axis=0) for block in self.filled]))
        return float(np.sqrt(per_row) + np.sqrt(per_column))


def _heavy_mean(energies: Array) -> float:
    """The mean in which each counts by its own size, as the fullest rows set the largest singular value."""
    return float(energies @ energies / (energies.sum() or 1))
