"""A table's columns as a few principal components, which is all that a relation is learned from."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from corrcore.arrays import Array

MOST_COMPONENTS = 60
SAMPLE = 4000  # rows that the axes are taken from
FILLING_ROUNDS = 8
GAP = 1.7
MOST_SKEWED = 0.7  # the share of all variance beyond which one axis in the input's units is all there is


class Components(NamedTuple):
    """Principal components of variance 1, strongest first, and the spread of the table along each."""

    white: Array
    spreads: Array


def rank_components(table: Array) -> Components:
    """From the normal scores of each column's ranks, so that units, skew and outliers do not matter."""
    ranks = pd.DataFrame(table, copy=False).rank().to_numpy()
    return _principal(ndtri((ranks - 0.5) / np.count_nonzero(~np.isnan(table), axis=0).clip(1)))


def unit_components(table: Array) -> Components | None:
    """From the values as they are, or None where the columns plainly have different units.

    Columns that are principal components already keep their order of importance only in this way.
    """
    found = _principal(table / (np.nanmax(np.abs(table)) or 1))
    variances = found.spreads**2
    return found if len(variances) > 2 and variances[0] < MOST_SKEWED * variances.sum() else None


def _principal(table: Array) -> Components:
    missing = np.isnan(table)
    centres = np.nansum(table, axis=0) / np.count_nonzero(~missing, axis=0).clip(1)
    values = np.where(missing, 0, table - centres)
    stride = 1 + len(values) // SAMPLE
    for _ in range(FILLING_ROUNDS * bool(missing.any())):
        variances, axes = _axes(values[::stride])
        # Each gap moves towards what the strong axes say of it; an axis of average strength says nothing.
        shares = (1 - variances.sum() / values.shape[1] / 2 / variances).clip(0)
        values = np.where(missing, (values @ axes * shares) @ axes.T, values)
    variances, axes = _axes(values[::stride])
    scores = (values - values.mean(axis=0)) @ axes
    return Components((scores / np.sqrt(variances)).astype(np.float32), np.sqrt(variances, dtype=np.float32))


def _axes(values: Array) -> tuple[Array, Array]:
    """The leading variances and axes, from the smaller of the two Gram matrices."""
    wide = values.shape[1] > len(values)
    variances, axes = np.linalg.eigh((values @ values.T if wide else values.T @ values) / len(values))
    kept = np.flatnonzero(variances > 1e-8 * variances.max(initial=0) + 1e-24)[::-1][:MOST_COMPONENTS]
    variances, axes = variances[kept], axes[:, kept]
    return variances, values.T @ axes / np.sqrt(variances * len(values)) if wide else axes


def has_gap(components: Components) -> bool:
    """Whether a few strong axes stand well above a floor of even noise, as in a table of low rank."""
    spreads = components.spreads[: max(2, 3 * len(components.spreads) // 4)]
    if len(spreads) < 2:
        return True
    rank = int(np.argmax(spreads[:-1] / spreads[1:])) + 1
    # Many tables have one axis of overall size, and below it a slope that is no floor.
    sloping = rank == 1 and spreads[1] > GAP * spreads[-1]
    return bool(spreads[rank - 1] > GAP * spreads[rank] and not sloping)


def without_sort_keys(first: Array, second: Array) -> tuple[Array, Array]:
    """Where both tables are sorted by a column, the ranks of those would agree perfectly and mean nothing."""
    if min(len(first), len(second)) < 2:
        return first, second
    steps = [np.diff(table[:: 1 + len(table) // SAMPLE], axis=0) for table in (first, second)]
    turns = [np.sort([np.mean(step > 0, axis=0), np.mean(step < 0, axis=0)], axis=0) for step in steps]
    keys = [(rarer <= 0.01) & (commoner > 0.25) for rarer, commoner in turns]
    return (first[:, ~keys[0]], second[:, ~keys[1]]) if keys[0].any() and keys[1].any() else (first, second)
