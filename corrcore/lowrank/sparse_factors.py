"""Completion of a sparse table by variational Bayes: ridge regressions that learn their own penalties.

The model is value = row · column + row offset + column offset + noise. Each row's vector has a Gaussian
prior whose mean is linear in which columns the row has observed, and likewise each column's.
"""

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.lowrank.entries import Entries, Factors

PATTERN_FEATURES = 40
LEAST_NOISE = 1e-4  # as a variance; the values have a spread of about 1
FIRST_NOISE = 0.03  # low, since a weak factor that fades in the first sweeps never comes back
FADED = 2e-4  # a factor that explains less variance than this share of the noise is dropped


class Side:
    """The Gaussian beliefs about all rows, or all columns: the factors, then the offset."""

    def __init__(self, means: Array, features: Array) -> None:
        count, width = means.shape
        self.means = means
        self.covariances: Array = np.zeros((count, width, width))
        self.features = features  # orthogonal columns, the first of them constant
        self.prior_means, self.prior_covariance = np.zeros_like(means), np.eye(width) / width
        self.ridge = 10.0  # on the features' coefficients

    def update(self, other: "Side", mask: sparse.sparray, values: sparse.sparray, noise: float) -> float:
        """Regress on the other side. Returns the expected squared error, less Σ values²."""
        design = np.column_stack([other.means[:, :-1], np.ones(len(other.means))])
        moments = design[:, :, None] * design[:, None, :]
        moments[:, :-1, :-1] += other.covariances[:, :-1, :-1]
        with_offset = design * other.means[:, -1:]
        with_offset[:, :-1] += other.covariances[:, :-1, -1]
        gram, pull = _symmetric_sums(mask, moments), values @ design - mask @ with_offset
        prior_precision = np.linalg.inv(self.prior_covariance)
        precision = gram / noise + prior_precision
        self.covariances = np.linalg.inv(precision)
        self.means = np.einsum(
            "nij,nj->ni", self.covariances, pull / noise + self.prior_means @ prior_precision
        )
        second = self.covariances + self.means[:, :, None] * self.means[:, None, :]
        offsets = other.means[:, -1]
        return float(
            np.vdot(gram, second)
            - 2 * np.vdot(pull, self.means)
            + (mask @ (offsets**2 + other.covariances[:, -1, -1]) - 2 * (values @ offsets)).sum()
        )

    def learn_prior(self) -> None:
        """Regress the vectors on the features, with the ridge that has the most evidence."""
        count, width = self.means.shape
        energy = np.sum(self.features**2, axis=0)
        ridges = np.r_[1.0, np.full(len(energy) - 1, self.ridge)]
        coefficients = self.features.T @ self.means / (energy + ridges)[:, None]
        self.prior_means = self.features @ coefficients
        apart = self.means - self.prior_means
        scatter = apart.T @ apart + self.covariances.sum(axis=0) + (coefficients.T * ridges) @ coefficients
        self.prior_covariance = scatter / count + 1e-9 * np.eye(width)
        size = np.vdot(coefficients[1:] @ np.linalg.inv(self.prior_covariance), coefficients[1:])
        used = np.sum(energy[1:] / (energy[1:] + self.ridge))
        self.ridge = float(np.clip(width * used / (size + 1e-12), 1e-2, 1e8))

    @property
    def divergence(self) -> float:
        """Of the beliefs from the prior that has just been learned from them, in nats."""
        roots = np.linalg.cholesky(self.covariances).diagonal(axis1=1, axis2=2)
        return float(len(roots) * np.linalg.slogdet(self.prior_covariance)[1] / 2 - np.log(roots).sum())

    def transform(self, change: Array) -> None:
        """Take the factors to `factors @ change`, and leave the offset."""
        full = np.zeros((len(change) + 1, change.shape[1] + 1))
        full[:-1, :-1], full[-1, -1] = change, 1
        self.means, self.prior_means = self.means @ full, self.prior_means @ full
        self.covariances = full.T @ self.covariances @ full
        self.prior_covariance = full.T @ self.prior_covariance @ full


class SparseFactorModel:
    """Call `sweep` until `factors` settle. Give it values with a mean near 0 and a spread near 1."""

    def __init__(self, entries: Entries, values: Array, rank: int, rng: Generator) -> None:
        self.entries, self.noise = entries, FIRST_NOISE
        left, strengths, right = leading_triplets(entries.matrix(entries.centred(values)), rank, rng)
        scale = 0.7 * np.sqrt(len(right)) / len(strengths) ** 0.25  # shares the spread between the sides
        row_features, column_features = pattern_features(entries, rng)
        self.rows = Side(np.zeros((len(left), len(strengths) + 1)), row_features)
        self.columns = Side(np.column_stack([right * scale, np.zeros(len(right))]), column_features)

    @property
    def rank(self) -> int:
        return self.rows.means.shape[1] - 1

    @property
    def factors(self) -> Factors:
        rows, columns = self.rows.means, self.columns.means
        return Factors(
            np.column_stack([rows, np.ones(len(rows))]),
            np.column_stack([columns[:, :-1], np.ones(len(columns)), columns[:, -1]]),
        )

    @property
    def free_energy(self) -> float:
        """What the sweeps minimise, per entry: the misfit plus the cost of the factors."""
        return (1 + float(np.log(self.noise))) / 2 + (self.rows.divergence + self.columns.divergence) / len(
            self.entries
        )

    def sweep(self, values: Array, doubt: float = 0) -> None:
        """Update the rows, the columns, their priors and the noise. `doubt` is the values' own variance."""
        mask, matrix = self.entries.mask, self.entries.matrix(values)
        self.rows.update(self.columns, mask, matrix, self.noise)
        self.rows.learn_prior()
        squares = values @ values + self.columns.update(self.rows, mask.T, matrix.T, self.noise)
        self.columns.learn_prior()
        self.noise = max(squares / len(values) + doubt, LEAST_NOISE)
        self._drop_faded_factors()

    def _drop_faded_factors(self) -> None:
        if not self.rank:
            return
        rows, columns = self.rows.means[:, :-1], self.columns.means[:, :-1]
        moment = rows.T @ rows / len(rows) + self.rows.covariances[:, :-1, :-1].mean(axis=0)
        root = np.linalg.cholesky(moment)
        whitened = columns @ root
        strengths, axes = np.linalg.eigh(whitened.T @ whitened / len(columns))
        axes = axes[:, strengths > FADED * self.noise]
        self.rows.transform(np.linalg.solve(root.T, axes))
        self.columns.transform(root @ axes)


def leading_triplets(matrix: sparse.sparray, count: int, rng: Generator) -> tuple[Array, Array, Array]:
    """Roughly the leading singular vectors (as columns) and values, by a few subspace iterations."""
    right = rng.standard_normal((matrix.shape[1], min(count + 8, *matrix.shape)))
    for _ in range(3):
        left = np.linalg.qr(matrix @ right)[0]
        right = matrix.T @ left
    right, values, rotation = np.linalg.svd(right, full_matrices=False)
    return (left @ rotation.T)[:, :count], values[:count], right[:, :count]


def pattern_features(entries: Entries, rng: Generator) -> tuple[Array, Array]:
    """For rows and for columns: how many entries each has, and the main patterns in where they lie."""
    weights = (entries.per_row[entries.rows] * entries.per_column[entries.columns]) ** -0.25
    left, values, right = leading_triplets(entries.matrix(weights), PATTERN_FEATURES, rng)
    return _features(left * values, entries.per_row), _features(right * values, entries.per_column)


def _features(patterns: Array, counts: Array) -> Array:
    patterns = patterns / np.maximum(np.linalg.norm(patterns, axis=1, keepdims=True), 1e-9)
    features = np.column_stack([np.log1p(counts) / 2, patterns])
    axes, sizes, _ = np.linalg.svd(features - features.mean(axis=0), full_matrices=False)
    return np.column_stack([np.ones(len(counts)), axes * sizes])


def _symmetric_sums(mask: sparse.sparray, matrices: Array) -> Array:
    """For each row of the mask, the sum of its columns' symmetric matrices, at half the work."""
    width = matrices.shape[1]
    upper = np.triu_indices(width)
    place = np.zeros((width, width), dtype=int)
    place[upper] = place.T[upper] = np.arange(len(upper[0]))
    packed = matrices.reshape(len(matrices), -1).take(upper[0] * width + upper[1], axis=1)
    return (mask @ packed).take(place.ravel(), axis=1).reshape(-1, width, width)
