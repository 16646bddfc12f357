"""Singular value thresholding."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from corrcore.arrays import Array

SPARE_DIRECTIONS = 4  # tracked beyond the rank, so that a rising singular value is seen in time
LARGE = 100_000  # cells
GRAM_ACCURACY = 1e-6  # squaring a matrix loses the singular values below this share of its norm


@dataclass(frozen=True, eq=False)
class LowRank:
    """The matrix left @ diag(values) @ right."""

    left: Array
    values: Array
    right: Array
    basis: Array  # the leading right singular vectors before thresholding, as columns

    @cached_property
    def matrix(self) -> Array:
        return (self.left * self.values) @ self.right


def shrink(matrix: Array, threshold: float, *, hard: bool = False, warm: LowRank | None = None) -> LowRank:
    """Drop the singular values below `threshold`; unless `hard`, also take it off the others.

    Soft thresholding is the proximal operator of the nuclear norm. With `warm`, the answer for a
    nearby matrix, one step of subspace iteration replaces the full SVD.
    """
    left, values, right = _leading_triplets(matrix, threshold, warm)
    rank = int(np.count_nonzero(values > threshold))
    kept = values[:rank] if hard else values[:rank] - threshold
    return LowRank(left[:, :rank], kept, right[:rank], right[: rank + SPARE_DIRECTIONS].T)


def largest_singular_value(matrix: Array) -> float:
    """The spectral norm, from below and to within a few per cent, by power iteration."""
    vector, length = matrix[np.argmax(np.einsum("ij,ij->i", matrix, matrix))], 0.0
    for _ in range(20):
        image = matrix @ (vector / (np.linalg.norm(vector) or 1))
        vector, length = image @ matrix, float(np.linalg.norm(image))
    return length


def _leading_triplets(matrix: Array, threshold: float, warm: LowRank | None) -> tuple[Array, Array, Array]:
    if warm is not None and 2 * warm.basis.shape[1] < min(matrix.shape):
        columns = _orthonormal(matrix @ warm.basis)
        right, values, rotation = np.linalg.svd(matrix.T @ columns, full_matrices=False)
        if values[-1] <= threshold:  # otherwise the rank has outgrown the tracked subspace
            return columns @ rotation.T, values, right.T
    if matrix.size >= LARGE and threshold > GRAM_ACCURACY * np.linalg.norm(matrix):
        return _triplets_from_gram(matrix, threshold)
    return np.linalg.svd(matrix, full_matrices=False)


def _orthonormal(columns: Array) -> Array:
    """The Q of a QR factorisation. On thin matrices, NumPy's wrapper takes longer than the work."""
    reflectors, scales, *_ = lapack.dgeqrf(columns)
    return lapack.dorgqr(reflectors, scales)[0].astype(columns.dtype, copy=False)


def _triplets_from_gram(matrix: Array, threshold: float) -> tuple[Array, Array, Array]:
    """Several times faster than a full SVD, since only the leading vectors of the longer side are formed."""
    wide = matrix.shape[1] > len(matrix)
    tall = matrix.T if wide else matrix
    squares, vectors = np.linalg.eigh(tall.T @ tall)
    leading = vectors[:, ::-1][:, : np.count_nonzero(squares > threshold**2) + SPARE_DIRECTIONS]
    left, values, rotation = np.linalg.svd(tall @ leading, full_matrices=False)
    right = rotation @ leading.T
    return (right.T, values, left.T) if wide else (left, values, right)
