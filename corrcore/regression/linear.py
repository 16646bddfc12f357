"""Linear algebra that is indifferent to the columns' units and to redundant columns."""

import numpy as np

from corrcore.arrays import Array

RANK_CUTOFF = 1e-10  # directions weaker than this share of the strongest are redundant


def centred(values: Array, weights: Array | None = None) -> Array:
    """Columns less their means. A constant column becomes exactly zero, not rounding noise."""
    shifted = values - values[0]
    return shifted - np.average(shifted, axis=0, weights=weights)


def solve(inputs: Array, targets: Array) -> Array:
    """The least-squares coefficients, with a column for each column of `targets`."""
    units = _units(inputs)
    return np.linalg.lstsq(inputs / units, targets, rcond=RANK_CUTOFF)[0] / units[:, None]


def whiten(inputs: Array) -> tuple[Array, Array]:
    """An orthonormal `basis` of the columns' span, and the `transform` with inputs @ transform = basis."""
    units = _units(inputs)
    left, strengths, right = np.linalg.svd(inputs / units, full_matrices=False)
    kept = strengths > RANK_CUTOFF * strengths[0]
    return left[:, kept], right[kept].T / strengths[kept] / units[:, None]


def reachable_mean(inputs: Array) -> float:
    """The largest mean of any combination of the columns, in its own standard deviations."""
    constant_share = float(np.sum(whiten(inputs)[0].sum(axis=0) ** 2)) / len(inputs)
    return (constant_share / (1 - constant_share)) ** 0.5 if constant_share < 1 - 1e-12 else np.inf


def _units(inputs: Array) -> Array:
    lengths = np.sqrt(np.einsum("ij,ij->j", inputs, inputs))
    return np.where(lengths > 0, lengths, 1)
