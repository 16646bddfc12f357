"""How close a block's rows lie to one another.

Clustered or skewed tables resemble each other even where they share no row. A pair earns credit only
for being closer than that.
"""

import numpy as np
from scipy.special import logsumexp, softmax

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.likelihood import SAMPLE
from corrcore.blocks.clues.neighbours import CHUNK

CEILINGS = (0.6, 0.85, 0.96, 0.995)  # on the kernels' correlations: from wide kernels to narrow
LEAST_GAIN = 3.0  # nats; Gaussian points gain this much by luck


def crowding(points: Array, correlations: Array) -> Array:
    """The log of how much likelier each white point is among the others than under a Gaussian."""
    crowd = np.unique(np.linspace(0, len(points) - 1, SAMPLE).astype(int))
    if len(crowd) < 3:
        return np.zeros(len(points))
    ceilings = [ceiling for ceiling in CEILINGS if ceiling < correlations[0]]
    kernels = [np.minimum(correlations, ceiling) for ceiling in (0, *ceilings, 1)]
    logs = np.column_stack([_log_density(points, crowd, crowd, kernel) for kernel in kernels])
    shares = np.full(len(kernels), 1 / len(kernels))
    for _ in range(15):  # expectation-maximisation of the kernels' mixture
        shares = softmax(logs + np.log(shares), axis=1).mean(axis=0) + 1e-9
    if logsumexp(logs, axis=1, b=shares).sum() < LEAST_GAIN:
        return np.zeros(len(points))
    if len(crowd) < len(points):
        parts = np.array_split(np.arange(len(points)), 1 + len(points) * SAMPLE // CHUNK)
        logs = np.vstack(
            [
                np.column_stack([_log_density(points, part, crowd, kernel) for kernel in kernels])
                for part in parts
            ]
        )
    return logsumexp(logs, axis=1, b=shares)


def _log_density(points: Array, rows: Array, crowd: Array, correlations: Array) -> Array:
    """A kernel estimate at `rows` from the other rows of `crowd`, relative to the Gaussian."""
    spare = 1 - correlations**2
    own, others = points[rows], points[crowd]
    logs = own * (correlations / spare) @ others.T - others**2 @ (correlations**2 / spare) / 2
    logs[rows[:, None] == crowd] = -np.inf
    peaks = logs.max(axis=1)
    totals = np.exp((logs - peaks[:, None]).clip(-40).astype(np.float32)).sum(axis=1)
    shared = own**2 @ (correlations**2 / spare) + np.log(spare).sum()
    return np.log(totals / (len(crowd) - np.isin(rows, crowd))) + peaks - shared / 2
