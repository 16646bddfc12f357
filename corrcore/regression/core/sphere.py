"""CCV-Min's reformulation, in which the best matching for a direction is found by sorting.

With U an orthonormal basis of the features and ȳ the targets scaled to length 1, a matching Π has
the residual 1 − ‖z‖², where z = UᵀΠȳ. Along a unit direction u, the points z reach as far as
h(u) = sort(Uu) · sort(ȳ). The best fit lies in the direction that maximises h.
"""

import numpy as np

from corrcore.arrays import Array
from corrcore.regression import linear

BLOCK_PRODUCTS = 500_000  # a matrix product this small stays in the cache, and on one BLAS thread


class Sphere:
    """`targets` and `features` have equally many rows in each gate, and row i of both is in `gates[i]`."""

    def __init__(self, features: Array, targets: Array, gates: Array, intercept: bool) -> None:
        if intercept:
            features, targets = linear.centred(features), linear.centred(targets)
        # Gates of one size lie side by side, so that one call sorts them all.
        sizes = np.bincount(gates)
        order = np.lexsort((targets, gates, sizes[gates]))
        self._runs = list(
            zip(*np.unique(sizes[gates][order], return_index=True, return_counts=True), strict=True)
        )
        self.length = float(np.linalg.norm(targets))
        self.targets = targets[order] / (self.length or 1)
        basis, transform = linear.whiten(features[order])
        self.rows, self.rank = basis.shape

        # No matching changes a gate's sum. Axis 0 is turned to where those sums say most about z.
        firsts = np.flatnonzero(np.diff(gates[order], prepend=-1))
        roots = np.sqrt(sizes[gates[order][firsts]])
        sums = np.add.reduceat(basis, firsts) / roots[:, None]
        turn = np.linalg.eigh(sums.T @ sums)[1][:, ::-1]
        self.basis, self._transform = basis @ turn, transform @ turn
        along = (sums @ turn)[:, :1].sum(axis=1)
        self._sum_strength = float(along @ along)
        self._sum_product = float(along @ (np.add.reduceat(self.targets, firsts) / roots))

    def coefficients(self, point: Array) -> Array:
        return self._transform @ point * self.length

    def first_coordinate(self, residual: float) -> tuple[float, float]:
        """The range of z[0] over all matchings whose residual is at most `residual`.

        The fit Uz must give the gates' sums up to the length of what is left over, Πȳ − Uz.
        """
        strength = self._sum_strength
        if strength < 1e-6:
            return -1.0, 1.0
        play = np.sqrt(strength * max(1 - strength, 1e-12) * max(residual, 1e-12)) + 1e-9
        low, high = np.clip([(self._sum_product + sign * play) / strength for sign in (-1, 1)], -1, 1)
        return float(low), float(high)

    def reach(self, directions: Array) -> Array:
        """h of each row of `directions`, in their own precision."""
        basis, targets = self._in_precision(directions)
        reach = np.empty(len(directions), directions.dtype)
        for block in self._blocks(len(directions)):
            np.matmul(self._sort(directions[block] @ basis), targets, out=reach[block])
        return reach

    def points(self, directions: Array) -> Array:
        """The z that reaches farthest along each direction: one round of alternating minimisation."""
        basis, targets = self._in_precision(directions)
        integer = np.dtype(f"i{directions.itemsize}")
        low_bits = (1 << self.rows.bit_length()) - 1
        points = np.empty_like(directions)
        for block in self._blocks(len(directions)):
            # Each number carries its row in its last bits, as sorting is several times quicker than argsort.
            predicted = directions[block] @ basis
            rows = predicted.view(integer)
            rows &= ~low_bits
            rows |= np.arange(self.rows, dtype=integer)
            self._sort(predicted)
            rows &= low_bits
            placed = np.empty_like(predicted)
            placed.reshape(-1)[rows + np.arange(0, rows.size, self.rows)[:, None]] = targets
            points[block] = placed @ basis.T
        return points

    def _in_precision(self, directions: Array) -> tuple[Array, Array]:
        return np.ascontiguousarray(self.basis.T, directions.dtype), self.targets.astype(directions.dtype)

    def _blocks(self, count: int) -> list[slice]:
        size = max(1, BLOCK_PRODUCTS // (self.rows * max(self.rank, 8)))
        return [slice(first, first + size) for first in range(0, count, size)]

    def _sort(self, predicted: Array) -> Array:
        for size, first, count in self._runs:
            predicted[:, first : first + count].reshape(len(predicted), -1, size).sort()
        return predicted
