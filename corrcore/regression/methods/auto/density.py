"""How common each target is among the targets of its gate."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from corrcore.arrays import Array
from corrcore.regression import linear

BINS = 512


def log_density(values: Array, gates: Array) -> Array:
    """At each row, among the rows of its gate: kernel estimates along independent axes, multiplied."""
    density = np.zeros(len(values))
    if not values.size:
        return density
    units = values.std(axis=0)
    standard = linear.centred(values) / units
    along = standard @ np.linalg.eigh(standard.T @ standard)[1]
    for rows in np.split(np.argsort(gates, kind="stable"), np.bincount(gates).cumsum()[:-1]):
        if len(rows):
            density[rows] = sum(_log_kernel_estimate(column) for column in along[rows].T)
    return density - np.log(units).sum()


def _log_kernel_estimate(values: Array) -> Array:
    bandwidth = max(values.std(), 0.01) * len(values) ** -0.2
    if len(values) <= 64:
        kernel = np.exp(-0.5 * ((values[:, None] - values) / bandwidth) ** 2)
        return np.log(kernel.mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi)))
    width = (np.ptp(values) + bandwidth) / BINS
    bins = ((values - values.min()) / width).astype(int)
    smooth = gaussian_filter1d(np.bincount(bins).astype(float), bandwidth / width, mode="constant")
    return np.log(smooth[bins] / (len(values) * width))
