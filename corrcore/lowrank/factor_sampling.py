"""Gibbs sampling of the factor model, for tables with hardly more entries than unknowns.

Variational Bayes gives up factors there that the exact posterior still finds.
"""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.lowrank.scaled_table import ScaledTable


def sampled_completion(table: ScaledTable, rank: int, rng: Generator, sweeps: int = 600) -> Array:
    """The posterior mean of factors @ loadings, in the table's scaled units."""
    values, mask = table.values + table.mask * table.shifts, table.mask
    count, width = mask.shape
    factors = np.linalg.svd(values, full_matrices=False)[0][:, :rank] * np.sqrt(count)
    noise, offset_precision = 0.3, 10.0
    total, first_kept = np.zeros(mask.shape), sweeps // 3
    for sweep in range(sweeps):
        prior = np.diag([*[rank] * rank, offset_precision])
        columns = _regression_draw(
            np.column_stack([factors, np.ones(count)]), values.T, mask.T, noise, prior, rng
        )
        loadings, offsets = columns[:, :-1], columns[:, -1]
        centred = values - mask * offsets
        factors = _regression_draw(loadings, centred, mask, noise, np.eye(rank), rng)
        product = factors @ loadings.T
        noise = max(np.sum((centred - mask * product) ** 2) / mask.sum(), 1e-3)  # any less and it crawls
        offset_precision = width / (offsets @ offsets + 0.2)
        total += product * (sweep >= first_kept)
    return total / (sweeps - first_kept)


def _regression_draw(
    features: Array, targets: Array, mask: Array, noise: float, prior: Array, rng: Generator
) -> Array:
    """For each row of `targets`, coefficients drawn from their posterior: a fit to perturbed data."""
    size = features.shape[1]
    grams = mask @ (features[:, :, None] * features[:, None, :]).reshape(len(features), -1)
    shaken = targets + mask * rng.standard_normal(mask.shape) * np.sqrt(noise)
    pulls = shaken @ features / noise + rng.standard_normal((len(mask), size)) @ np.sqrt(prior)
    return np.linalg.solve(grams.reshape(-1, size, size) / noise + prior, pulls[:, :, None])[:, :, 0]
