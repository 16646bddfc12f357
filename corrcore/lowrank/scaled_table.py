"""A table in any units, brought to the scale at which the factor model works."""

from dataclasses import dataclass, replace

import numpy as np

from corrcore.arrays import Array

COMMON_SPREAD = 0.5  # columns whose log spreads differ by less are taken to share a unit
COMPARABLE_COLUMNS = 8  # fewer cannot show that they share a unit
WILD = 7.0  # spreads from the median


@dataclass(frozen=True, eq=False)
class ScaledTable:
    """data = centres + units × values, wherever mask is 1. Constant columns say nothing and are masked."""

    values: Array
    mask: Array
    centres: Array
    units: Array
    wild_count: int  # of values that were masked as slips

    @classmethod
    def of(cls, data: Array) -> "ScaledTable":
        wild = _wild_values(data)
        observed = ~np.isnan(data) & ~wild
        counts = observed.sum(axis=0)
        values = np.where(observed, data, 0.0)
        centres = values.sum(axis=0) / counts.clip(1)
        values -= observed * centres
        largest = np.abs(values).max(axis=0)
        varying = largest > 1e-12 * np.abs(centres)
        values /= np.where(varying, largest, np.inf)  # squares of the data itself could overflow
        spreads = largest * np.sqrt(np.einsum("ij,ij->j", values, values) / (counts - 1).clip(1))
        units = np.where(varying, spreads, 0.0)
        if varying.sum() >= COMPARABLE_COLUMNS:
            logs, weights = np.log(spreads[varying]), counts[varying]
            typical = np.average(logs, weights=weights)
            if np.average((logs - typical) ** 2, weights=weights) < COMMON_SPREAD**2:
                varying |= counts < min(10, len(data) / 4)  # a few equal values do not make a constant
                units = varying * np.exp(typical)
                centres[counts == 0] = centres[counts > 0].mean()
        values *= largest / np.where(varying, units, np.inf)
        return cls(values, (observed & varying).astype(float), centres, units, int(wild.sum()))

    @property
    def shifts(self) -> Array:
        """How far each column's centre is from the typical one, if a common unit makes that meaningful."""
        live = self.units > 0
        if live.sum() < COMPARABLE_COLUMNS or np.ptp(self.units[live]) > 0:
            return np.zeros(len(live))
        return live * (self.centres - self.centres[live].mean()) / self.units.max()

    def take(self, rows: Array | slice) -> "ScaledTable":
        return replace(self, values=self.values[rows], mask=self.mask[rows])


def _wild_values(data: Array) -> Array:
    """Slips and codes such as -9999: far out in their column, in a row that is otherwise ordinary."""
    sample = np.sort(data[:: max(1, len(data) // 2000)], axis=0)  # NaN comes last
    counts = np.count_nonzero(~np.isnan(sample), axis=0)
    places = np.outer([0.1, 0.5, 0.9], (counts - 1).clip(0)).round().astype(int)
    low, median, high = np.take_along_axis(sample, places, axis=0)
    spreads = np.where((high > low) & (counts >= 15), (high - low) / 2.56, np.inf)
    wild = (data > median + WILD * spreads) | (data < median - WILD * spreads)
    rows = np.flatnonzero(wild.any(axis=1))
    if len(rows):
        distances = np.abs(data[rows] - median) / spreads
        wild[rows] &= distances > WILD * np.nanmedian(distances, axis=1, keepdims=True)
    return wild
