"""Branch and bound over directions.

A direction is (sin β, cos β · x / ‖x‖): a latitude β, and a point x on a face of the cube in the
remaining dimensions. A cell is a box in (β, x). If all of it lies within an angle θ of its centre c,
then any z that points into it has ‖z‖ cos θ ≤ z · c ≤ h(c). So one sort bounds the whole cell.

Only the latitudes at which a better fit could have the right sums are searched at all.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.regression.core.sphere import Sphere

BATCHES_PER_STEP = 8  # fixed, so that the threads only share out the same work
NUMBERS_PER_BATCH = 3_200_000
MOST_OPEN_NUMBERS = 8_000_000  # beyond this the search goes depth first, which bounds its memory


class Cells(NamedTuple):
    """Cells of one depth, which all have the same shape."""

    depth: int
    centres: Array  # one column each: the latitude on a scale from -1 to 1, then x; exact in float32
    bound: float  # no ‖z‖² inside them is larger


class BoundedCells(NamedTuple):
    cells: Cells
    bounds: Array
    halves: Cells  # of those that stay open
    pruned_bound: float
    best_direction: Array
    best_reach: float


class Proof:
    """Shows that no matching has a residual far below the best one known."""

    def __init__(self, sphere: Sphere, residual: float) -> None:
        self.sphere, self.first_residual = sphere, residual
        ends = np.array(sphere.first_coordinate(residual))
        shortest = math.sqrt(max(1 - residual, 1e-12))  # a better z is between this long and 1
        sines = np.clip([*ends, *ends / shortest], -1, 1)
        south, north = math.asin(sines.min()), math.asin(sines.max())
        self.latitude, self.band = (south + north) / 2, (north - south) / 2
        self._widest = math.cos(max(south, -north, 0))
        self._widths = [np.ones(sphere.rank - 1)]  # half-widths by depth: the latitude, then the free axes
        faces = np.eye(sphere.rank, dtype=np.float32)[:, 1:]
        self._open: dict[int, list[Cells]] = defaultdict(list)
        self._keep(Cells(0, np.hstack([faces, -faces]), math.inf))
        self._batch = max(2, min(32_768, NUMBERS_PER_BATCH // sphere.rows))
        self._pruned_bound = 1 - residual  # which also covers the latitudes left out
        self.bounded = 0

    @property
    def bound(self) -> float:
        """No matching has a larger ‖z‖²."""
        return max([self._pruned_bound, *(cells.bound for pile in self._open.values() for cells in pile)])

    @property
    def open_cells(self) -> int:
        return sum(map(self._count, self._open))

    def advance(self, ceiling: float, spread: Callable[..., Iterable[Any]] = map) -> list[BoundedCells]:
        """Bound some open cells, prune those that cannot pass `ceiling`, and halve the others."""
        batches = self._take()
        self.widths(batches[0].depth + 1)  # filled in before the threads read it
        judged = list(spread(lambda cells: self._judge(cells, ceiling), batches))
        for batch in judged:
            self._keep(batch.halves)
            self._pruned_bound = max(self._pruned_bound, batch.pruned_bound)
            self.bounded += len(batch.bounds)
        return judged

    def widths(self, depth: int) -> Array:
        """Each depth halves the side that spans the widest angle."""
        while len(self._widths) <= depth:
            widths = self._widths[-1].copy()
            angles = widths * self._widest / math.sqrt((len(widths) + 2) / 3)
            angles[0] = widths[0] * self.band
            widths[angles.argmax()] /= 2
            self._widths.append(widths)
        return self._widths[depth]

    def _judge(self, cells: Cells, ceiling: float) -> BoundedCells:
        widths = self._widths[cells.depth]
        rise, diagonal = float(widths[0] * self.band), float(widths[1:] @ widths[1:])
        # Float32 sorts twice as fast, and serves while its rounding is small beside the cell.
        coarse = rise**2 + diagonal * self._widest**2 / self.sphere.rank > 50 * self._rounding(np.float32)
        precision = np.float32 if coarse else np.float64
        directions: Array = cells.centres.astype(precision)
        latitudes, x = self.latitude + self.band * directions[0], directions[1:]
        lengths, girth = np.einsum("ij,ij->j", x, x), np.cos(latitudes)
        directions[0] = np.sin(latitudes)
        x *= girth / np.sqrt(lengths)
        reach = self.sphere.reach(directions.T)

        # By the spherical law of cosines, from the largest angle α between two x of the cell.
        squared = 1 - diagonal / lengths
        cos_alpha = np.where(squared > 0, np.sqrt(np.abs(squared)), -1)
        cos_theta = math.cos(rise) - np.abs(girth) * np.minimum(girth + rise, 1) * (1 - cos_alpha)
        margin = self._rounding(precision)
        bounds = np.square((np.maximum(reach, 0) + margin) / np.maximum(cos_theta - margin, 1e-3))
        bounds[cos_theta < 0.1] = math.inf

        stays = bounds > ceiling
        halves = self._halve(cells, cells.centres.compress(stays, axis=1), float(bounds.max()))
        best = reach.argmax()
        pruned_bound = float(np.where(stays, 0, bounds).max())
        return BoundedCells(cells, bounds, halves, pruned_bound, directions[:, best], float(reach[best]))

    def _rounding(self, precision: type[np.floating[Any]]) -> float:
        """The worst error in h or cos θ: from sums over the rows and the rank, and a few functions."""
        return (self.sphere.rows + (self.sphere.rank + 8) ** 1.5 + 32) * float(np.finfo(precision).eps) / 2

    def _halve(self, cells: Cells, centres: Array, bound: float) -> Cells:
        widths = self._widths[cells.depth + 1]
        axis = int((self._widths[cells.depth] - widths).argmax())
        halves = np.stack([centres, centres], axis=1)
        shifts = np.array([[-widths[axis]], [widths[axis]]], np.float32)
        # On the face that fixes this axis at ±1, the last axis stands in for it.
        fixed = np.abs(centres[axis]) == 1
        halves[axis] += shifts * ~fixed
        halves[-1] += shifts * fixed
        return Cells(cells.depth + 1, halves.reshape(len(centres), -1), min(bound, cells.bound))

    def _take(self) -> list[Cells]:
        """The widest cells, whose bounds are the weakest, unless memory calls for finishing narrow ones."""
        wanted = BATCHES_PER_STEP * self._batch
        depth = min(self._open)
        if self.open_cells * self.sphere.rank > MOST_OPEN_NUMBERS:
            depth = max(self._open, key=lambda depth: (min(self._count(depth), wanted), depth))
        pile, taken = self._open[depth], []
        while pile and wanted > 0:
            taken.append(pile.pop())
            wanted -= taken[-1].centres.shape[1]
        centres, bound = np.hstack([cells.centres for cells in taken]), max(cells.bound for cells in taken)
        if wanted < 0:
            pile.append(Cells(depth, centres[:, wanted:].copy(), taken[-1].bound))
            centres = centres[:, :wanted]
        if not pile:
            del self._open[depth]
        parts = min(BATCHES_PER_STEP, 2 * math.ceil(centres.shape[1] / self._batch), centres.shape[1])
        return [Cells(depth, part, bound) for part in np.array_split(centres, parts, axis=1)]

    def _keep(self, cells: Cells) -> None:
        if cells.centres.size:
            self._open[cells.depth].append(cells)

    def _count(self, depth: int) -> int:
        return sum(cells.centres.shape[1] for cells in self._open[depth])
