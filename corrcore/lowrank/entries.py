"""The observed positions of a sparse table, and the products that completion needs on them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from corrcore.arrays import Array

CHUNK = 4096  # entries gathered at a time, so that their factors stay in cache
DENSE_SHARE = 0.03  # from this share observed, one matrix product beats gathering
DENSE_CELLS = 2**22


class Factors(NamedTuple):
    """The table left @ right.T."""

    left: Array
    right: Array


def products_at(left: Array, right: Array, rows: Array, columns: Array) -> Array:
    """(left @ right.T)[rows, columns], without forming a large product."""
    cells = len(left) * len(right)
    if cells <= DENSE_CELLS and len(rows) >= DENSE_SHARE * cells:
        return (left @ right.T).take(rows * len(right) + columns)
    left, right, products = np.ascontiguousarray(left), np.ascontiguousarray(right), np.empty(len(rows))
    for start in range(0, len(rows), CHUNK):
        part = slice(start, start + CHUNK)
        products[part] = np.einsum("ij,ij->i", left.take(rows[part], 0), right.take(columns[part], 0))
    return products


class Entries:
    """Positions in a table, sorted by row. Values travel beside them as flat arrays."""

    def __init__(self, rows: Array, columns: Array, shape: tuple[int, int]) -> None:
        self.rows, self.columns, self.shape = rows, columns, shape
        self.per_row = np.bincount(rows, minlength=shape[0])
        self.per_column = np.bincount(columns, minlength=shape[1])
        self.starts = np.concatenate([[0], np.cumsum(self.per_row)])

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def mask(self) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(self)), self.columns, self.starts), self.shape)

    def matrix(self, values: Array) -> sparse.csr_array:
        return sparse.csr_array((values, self.mask.indices, self.mask.indptr), self.shape)

    def products(self, left: Array, right: Array) -> Array:
        return products_at(left, right, self.rows, self.columns)

    def of_row(self, row: int) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def row_means(self, values: Array, ridge: float = 0) -> Array:
        """Each row's mean, as if it also held `ridge` zeros."""
        return np.bincount(self.rows, values, self.shape[0]) / np.maximum(self.per_row + ridge, 1)

    def column_means(self, values: Array, ridge: float = 0) -> Array:
        return np.bincount(self.columns, values, self.shape[1]) / np.maximum(self.per_column + ridge, 1)

    def centred(self, values: Array) -> Array:
        """The values less their row's mean."""
        return values - self.row_means(values)[self.rows]
