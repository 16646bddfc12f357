"""Nuclear-norm completion of a sparse table by accelerated proximal gradient steps."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.lowrank.entries import Entries, Factors

SPARE_DIRECTIONS = 5  # tracked beyond the rank, so that a rising singular value is seen in time
ROW_RIDGE, COLUMN_RIDGE = 5.0, 60.0  # an offset is a mean taken as if there were this many more zeros


class _Iterate(NamedTuple):
    left: Array  # carries the singular values
    right: Array
    observed: Array  # left @ right.T at the entries


class SparseProximal:
    """Minimises ½‖targets − X − offsets‖² + λ‖X‖∗ over the entries; the targets may move between steps.

    The matrix to threshold is low-rank plus sparse, so one subspace iteration from the last step's singular
    vectors takes the place of an SVD, and no array of the table's size is needed.
    """

    def __init__(self, entries: Entries, most_rank: int, offsets: bool, rng: Generator) -> None:
        rows, columns = entries.shape
        self._most_rank, self._rng = min(most_rank, rows, columns), rng
        self._has_offsets = offsets
        self._row_offsets, self._column_offsets = np.zeros(rows), np.zeros(columns)
        self._basis = np.zeros((columns, 0))
        self._now = _Iterate(np.zeros((rows, 0)), self._basis, np.zeros(len(entries)))
        self._objective = np.inf
        self.observe(entries)

    def observe(self, entries: Entries) -> None:
        """Carry on with other entries of the same table."""
        self.entries = entries
        self._now = self._before = self._iterate(self._now.left, self._now.right)
        self._run = 0  # steps since the momentum restarted

    @property
    def rank(self) -> int:
        return self._now.left.shape[1]

    @property
    def factors(self) -> Factors:
        rows, columns = map(np.ones, self.entries.shape)
        return Factors(
            np.column_stack([self._now.left, self._row_offsets, rows]),
            np.column_stack([self._now.right, columns, self._column_offsets]),
        )

    @property
    def fitted(self) -> Array:
        """The fit at the entries."""
        return self._now.observed + self._offsets()

    @property
    def ahead(self) -> Array:
        """The fit at the entries, at the point that the next step starts from."""
        return self._ahead() + self._offsets()

    def step(self, targets: Array, lam: float) -> float:
        """Refit the offsets, step down the gradient, shrink the singular values. Returns the objective."""
        entries, rest = self.entries, targets - self._ahead()
        if self._has_offsets:
            self._row_offsets = entries.row_means(rest - self._column_offsets[entries.columns], ROW_RIDGE)
            self._column_offsets = entries.column_means(rest - self._row_offsets[entries.rows], COLUMN_RIDGE)
        left, values, right = self._leading_triplets(rest - self._offsets())
        shrunk = values[values > lam][: self._most_rank] - lam
        self._basis = right[:, : len(shrunk) + SPARE_DIRECTIONS]
        self._before = self._now
        self._now = self._iterate(left[:, : len(shrunk)] * shrunk, right[:, : len(shrunk)])
        ridges = ROW_RIDGE * np.sum(self._row_offsets**2) + COLUMN_RIDGE * np.sum(self._column_offsets**2)
        objective = (np.sum((targets - self.fitted) ** 2) + ridges) / 2 + lam * shrunk.sum()
        self._run = self._run + 1 if objective <= self._objective else 0
        self._objective = float(objective)
        return self._objective

    @property
    def _momentum(self) -> float:
        return self._run / (self._run + 3)

    def _ahead(self) -> Array:
        return self._now.observed + self._momentum * (self._now.observed - self._before.observed)

    def _offsets(self) -> Array:
        return self._row_offsets[self.entries.rows] + self._column_offsets[self.entries.columns]

    def _iterate(self, left: Array, right: Array) -> _Iterate:
        return _Iterate(left, right, self.entries.products(left, right))

    def _leading_triplets(self, residuals: Array) -> tuple[Array, Array, Array]:
        """Of the extrapolated fit plus the sparse residuals."""
        left = np.hstack([(1 + self._momentum) * self._now.left, -self._momentum * self._before.left])
        right, spikes = np.hstack([self._now.right, self._before.right]), self.entries.matrix(residuals)
        lacking = min(self.rank + SPARE_DIRECTIONS, *self.entries.shape) - self._basis.shape[1]
        basis = np.hstack([self._basis, self._rng.standard_normal((len(right), lacking))])
        span = np.linalg.qr(left @ (right.T @ basis) + spikes @ basis)[0]
        thin = right @ (left.T @ span) + spikes.T @ span
        squares, rotation = np.linalg.eigh(thin.T @ thin)
        values, rotation = np.sqrt(squares[::-1].clip(0)), rotation[:, ::-1]
        return span @ rotation, values, thin @ rotation / np.maximum(values, 1e-12)
