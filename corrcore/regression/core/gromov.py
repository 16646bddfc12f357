"""The Gromov-Wasserstein discrepancy, which compares two sets of points by the distances inside each.

With squared Euclidean distances C and D it is GW(T) = Σ (C[i, k] − D[j, l])² T[i, j] T[k, l]. Both tables
of distances have low rank, so neither is ever formed.
"""

from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.core.design import Design
from corrcore.regression.problem import ShuffledRegression

MOST_COLUMNS = 100


class PointSet:
    """A table's rows, scaled so that units do not matter. Their squared distances are `left @ right.T`."""

    def __init__(self, table: Array) -> None:
        centred = linear.centred(table)
        spread = centred.std(axis=0)
        self.points = centred / np.where(spread > 0, spread, 1) / np.sqrt(np.count_nonzero(spread) or 1)
        lengths, ones = np.sum(self.points**2, axis=1), np.ones(len(table))
        self.left = np.column_stack([lengths, ones, -2 * self.points])
        self.right = np.column_stack([ones, lengths, self.points])
        self.mean_square = (
            float(np.sum((self.left.T @ self.left) * (self.right.T @ self.right))) / len(table) ** 2
        )


def point_sets(design: Design) -> tuple[PointSet, PointSet]:
    """The targets with their known columns, and the features."""
    return PointSet(np.hstack([design.known, design.targets])), PointSet(design.features)


def discrepancy(one: PointSet, other: PointSet, coupling: Any) -> float:
    """GW of a dense or sparse coupling whose entries sum to 1, and whose rows and columns sum evenly."""
    together = np.sum((one.right.T @ (coupling @ other.left)) * (one.left.T @ (coupling @ other.right)))
    return one.mean_square + other.mean_square - 2 * float(together)


def gradient(one: PointSet, other: PointSet, coupling: Array) -> Array:
    """Of GW in the coupling, up to terms that are constant along a row or a column: −4 C T D."""
    return -4 * one.left @ (one.right.T @ coupling @ other.left) @ other.right.T


def refusal(name: str, problem: ShuffledRegression, most_rows: int) -> str | None:
    if problem.target_gates.any() or problem.feature_gates.any():
        return f"{name} cannot use gates. Use auto or robot."
    columns = len(problem.input_names) + len(problem.target_names)
    if max(len(problem.targets), len(problem.features)) > most_rows or columns > MOST_COLUMNS:
        return f"{name} takes at most {most_rows:,} rows and {MOST_COLUMNS} columns. Use auto or robot."
    return None
