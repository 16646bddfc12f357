"""One table's part of the factor model: the loadings and noise of its columns."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.lowrank.scaled_table import ScaledTable

LEAST_NOISE = 1e-7  # as a share of a column's variance
DOUBTING_COLUMNS = 10  # imagined columns without loadings, which keep a narrow table's prior near zero


class Moments(NamedTuple):
    """Weighted sums, for each row, of its factors and of their products. The last factor is 1."""

    first: Array
    second: Array  # flattened


@dataclass(frozen=True, eq=False)
class ColumnPosterior:
    means: Array  # each column's loadings, then its offset
    covariances: Array
    noise: Array  # variances
    # The rows that were fitted, how much each counted, its factors and its noise level's reciprocal.
    rows: Array
    row_weights: Array
    row_factors: Array
    row_precisions: Array

    @property
    def squares(self) -> Array:
        """The expected outer product of each column's loadings, flattened."""
        products = self.covariances + self.means[:, :, None] * self.means[:, None, :]
        return products.reshape(len(products), -1)

    def turned(self, change: Array) -> "ColumnPosterior":
        """The same columns for new factors, where the old ones are `change` times the new."""
        return replace(self, means=self.means @ change, covariances=change.T @ self.covariances @ change)

    def for_rows(self, rows: Array) -> "ColumnPosterior":
        """Ready to be refitted on `rows`, keeping the noise levels of those that it has met."""
        places = np.searchsorted(self.rows, rows).clip(max=len(self.rows) - 1)
        precisions = np.where(self.rows[places] == rows, self.row_precisions[places], 1.0)
        return replace(self, rows=rows, row_precisions=precisions)


def first_columns(table: ScaledTable, moments: Moments, rows: Array) -> ColumnPosterior:
    """A start with little noise, since a start with much would switch off weak factors for good."""
    width, size = table.mask.shape[1], moments.first.shape[1]
    covariances = np.tile(np.eye(size) / size, (width, 1, 1))
    ones = np.ones(len(rows))
    vague = ColumnPosterior(np.zeros((width, size)), covariances, np.full(width, 0.1), rows, ones, ones, ones)
    return replace(refit(table, vague, moments), noise=np.full(width, 0.02), row_precisions=ones)


def row_messages(table: ScaledTable, columns: ColumnPosterior) -> tuple[Array, Array]:
    """What each row's entries say of its factors: a precision, and that precision times a mean."""
    size = columns.means.shape[1]
    weighted = table.mask @ (columns.squares / columns.noise[:, None]) * columns.row_precisions[:, None]
    precision = weighted.reshape(-1, size, size)
    pull = table.values @ (columns.means / columns.noise[:, None]) * columns.row_precisions[:, None]
    return precision[:, :-1, :-1], pull[:, :-1] - precision[:, :-1, -1]


def refit(table: ScaledTable, columns: ColumnPosterior, moments: Moments) -> ColumnPosterior:
    """A Bayesian regression of each column on the factors, then the noise of columns and rows."""
    size = columns.means.shape[1]
    weights, levels = moments.first[:, -1], columns.row_precisions
    counts = weights @ table.mask
    prior_means, prior_precision = _prior(table, columns, counts > 0)
    grams = table.mask.T @ (moments.second * levels[:, None])
    crosses = table.values.T @ (moments.first * levels[:, None])
    covariances = np.linalg.inv(
        grams.reshape(-1, size, size) / columns.noise[:, None, None] + prior_precision
    )
    pulls = crosses / columns.noise[:, None] + prior_means @ prior_precision
    fitted = replace(columns, means=np.einsum("cij,cj->ci", covariances, pulls), covariances=covariances)

    # The expected squared error is the residual's square plus what fitting has hidden of the noise.
    factors, squares = moments.first / weights[:, None], fitted.squares
    predicted = factors @ fitted.means.T * table.mask
    residuals = (table.values - predicted) ** 2
    predicted **= 2
    hidden = np.einsum("ck,ck->c", grams, squares) - (weights * levels) @ predicted
    noise = pooled_variances((weights * levels) @ residuals, counts, hidden / columns.noise)
    noise = np.sqrt(noise * columns.noise).clip(LEAST_NOISE)  # a full step can oscillate

    hidden = np.einsum("nk,nk->n", moments.second, table.mask @ (squares / noise[:, None])) / weights
    hidden -= predicted @ (1 / noise)
    variances = pooled_variances(residuals @ (1 / noise), table.mask.sum(axis=1), hidden * levels, 4)
    variances = variances.clip(1e-9)
    return replace(
        fitted,
        noise=noise,
        row_weights=weights,
        row_factors=factors,
        row_precisions=1 / (variances * np.mean(1 / variances)),
    )


def pooled_variances(squares: Array, counts: Array, spent: Array, least: float = 2) -> Array:
    """Variances from sums of squares, drawn together as far as chance explains their differences.

    `spent` of each sum's `counts` degrees of freedom went on fitting. The strength of the pooling,
    in degrees of freedom, is at least `least`.
    """
    freedom = np.maximum(counts - spent, 0.05 * counts)
    pooled = squares.sum() / freedom.sum() if squares.any() else LEAST_NOISE
    telling = freedom > 2
    strength = 20.0
    if telling.sum() > 1:
        degrees = freedom[telling]
        logs = np.log(squares[telling] / degrees + 1e-6 * pooled) + 1 / degrees
        excess = np.var(logs, ddof=1) - np.mean(2 / (degrees - 1))
        strength = float(np.clip(2 / max(excess, 1e-9), least, 200))
        # The more the variances differ, the less their mean says of a typical one.
        pooled *= (np.exp(logs.mean()) / pooled) ** min(1, 2 / strength)
    return (squares + strength * pooled) / (freedom + strength)


def _prior(table: ScaledTable, columns: ColumnPosterior, live: Array) -> tuple[Array, Array]:
    """The Gaussian that the columns' loadings and offsets appear to be drawn from."""
    size, count = columns.means.shape[1], np.count_nonzero(live)
    means = np.zeros_like(columns.means)
    if count == 0:
        return means, np.eye(size)
    means[:, :-1] = typical = columns.means[live, :-1].sum(axis=0) / (count + DOUBTING_COLUMNS)
    if (shifts := table.shifts).any():
        means[:, -1] = np.mean((columns.means[:, -1] + shifts)[live]) - shifts
    departures = (columns.means - means)[live]
    scatter = departures.T @ departures + columns.covariances[live].sum(axis=0)
    scatter[:-1, :-1] += DOUBTING_COLUMNS * np.outer(typical, typical)
    scatter[-1, :-1] = scatter[:-1, -1] = 0
    scatter[-1, -1] += 1
    return means, np.linalg.inv(scatter / count + LEAST_NOISE * np.eye(size))
