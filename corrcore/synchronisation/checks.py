"""Checking and tidying the arguments of `PairwiseMatches`."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.files.headings import columns_as_rows

MOST_POINTS = 1_000_000


def checked_matrix(matrix: Any) -> sparse.coo_array:
    """The non-zero entries of a square matrix of scores. A missing score means no match."""
    if isinstance(matrix, pd.DataFrame):
        matrix = columns_as_rows(matrix)
    if not sparse.issparse(matrix):
        matrix = checked_array(matrix, "matrix")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"matrix must be square, with a row and a column for each point, but its shape is {matrix.shape}."
        )
    if matrix.shape[0] > MOST_POINTS:
        raise InputError(f"matrix has {matrix.shape[0]:,} points; the limit is {MOST_POINTS:,}.")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"matrix must hold real numbers, not {matrix.dtype} values.")
    entries = sparse.csr_array(matrix, dtype=float, copy=True)
    entries.sum_duplicates()
    entries.data[np.isnan(entries.data)] = 0
    entries.eliminate_zeros()
    entries = entries.tocoo()
    for at in np.flatnonzero(np.isinf(entries.data) | (entries.data < 0))[:1]:
        found = "infinity" if np.isinf(entries.data[at]) else f"{entries.data[at]:g}"
        raise InputError(
            f"matrix holds {found} at row {entries.row[at]}, column {entries.col[at]} (counting from 0). "
            "Use 0 for no match, and 1 or a positive score for a match."
        )
    return entries


def checked_sizes(sizes: Any, points: int) -> Array:
    """The number of points in each object. A single number is every object's size."""
    given = checked_array(sizes, "sizes", dimensions=(0, 1, 2), allow_missing=False).ravel()
    for size in given[(given < 0) | (given != given.round())][:1]:
        raise InputError(f"sizes must be whole numbers of points, not {size:g}.")
    if len(given) == 1:
        if not given[0] or points % given[0]:
            raise InputError(
                f"The matrix's {points:,} rows do not split into objects of {given[0]:,.0f} points."
            )
        given = np.repeat(given, int(points // given[0]))
    if given.sum() != points:
        raise InputError(f"sizes add up to {given.sum():,.0f} points, but the matrix has {points:,} rows.")
    if np.count_nonzero(given) < 2:
        raise InputError("Matching needs at least two objects with points, but sizes describes only one.")
    counts = given.astype(np.int64)
    counts.flags.writeable = False
    return counts


def checked_universe(universe: Any, sizes: Array) -> int | None:
    if universe is None:
        return None
    if (
        isinstance(universe, bool)
        or not isinstance(universe, numbers.Real)
        or not float(universe).is_integer()
    ):
        raise InputError(f"universe must be a whole number of distinct points, or None, not {universe!r}.")
    count = int(float(universe))
    if count < sizes.max():
        raise InputError(f"universe is {count:,}, but one object alone has {sizes.max():,} points.")
    return min(count, int(sizes.sum()))


def symmetric_matches(entries: sparse.coo_array, owner: Array) -> sparse.csr_array:
    """The entries between different objects, scaled to at most 1. Blocks given both ways are averaged."""
    between = owner[entries.row] != owner[entries.col]
    if not between.any():
        raise InputError("There is no match between two different objects. Check the matrix and the sizes.")
    rows, columns, scores = entries.row[between], entries.col[between], entries.data[between]
    matches = sparse.csr_array((scores / scores.max(), (rows, columns)), shape=entries.shape)
    if (matches != matches.T).nnz:
        count = owner[-1] + 1
        both_ways = np.isin(owner[rows] * count + owner[columns], owner[columns] * count + owner[rows])
        shares = scores / scores.max() / np.where(both_ways, 2, 1)
        matches = sparse.csr_array((shares, (rows, columns)), shape=entries.shape)
        matches = matches + matches.T
        matches.data /= matches.data.max()
    matches.indices, matches.indptr = sparse.safely_cast_index_arrays(matches)
    return matches
