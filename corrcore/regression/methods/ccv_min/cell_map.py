"""The cells of a proof in 2 or 3 dimensions, as rectangles on a flat map of the directions."""

import numpy as np

from corrcore.arrays import Array
from corrcore.regression.core.sphere import Sphere
from corrcore.regression.methods.ccv_min.proof import BoundedCells, Proof

MOST_CELLS = 1_100
PRUNED, OPEN, BEST = 0, 1, 2


class CellMap:
    """Rows of west, east, south, north (in degrees), the bound on the residual, and a state."""

    def __init__(self) -> None:
        self._pruned = self._open = np.empty((0, 6), np.float32)

    def record(self, proof: Proof, batches: list[BoundedCells], ceiling: float) -> None:
        cells = np.vstack([_rectangles(proof, batch, ceiling) for batch in batches])
        self._open = cells[cells[:, 5] == OPEN][: MOST_CELLS // 2]
        self._pruned = np.vstack([self._pruned, cells[cells[:, 5] == PRUNED]])[:MOST_CELLS]

    def table(self, best: Array, residual: float) -> Array:
        """The pruned cells, the open ones, and last of all the best direction as a cell of no size."""
        east, north = place(best[:, None] / (np.linalg.norm(best) or 1))
        mark = [east[0], east[0], north[0], north[0], residual, BEST]
        return np.vstack([self._pruned[: MOST_CELLS - len(self._open)], self._open, mark], dtype=np.float32)


def whole_map(sphere: Sphere) -> tuple[Array, Array, Array]:
    """Longitudes, latitudes, and the least residual in each of those directions."""
    count = int(np.clip(5_000_000 // sphere.rows, 50, 1_800))
    if sphere.rank == 2:
        east, north = np.linspace(-90, 270, min(count, 720)), np.zeros(1)
        directions = np.column_stack([np.sin(np.radians(east)), np.cos(np.radians(east))])
    else:
        side = int((count / 2) ** 0.5)
        east, north = np.linspace(-135, 225, 2 * side), np.linspace(-90, 90, side)
        across, up = (np.radians(angles).ravel() for angles in np.meshgrid(east, north))
        directions = np.column_stack([np.sin(up), np.cos(up) * np.cos(across), np.cos(up) * np.sin(across)])
    residuals = np.maximum(1 - np.maximum(sphere.reach(directions), 0) ** 2, 1e-9)
    return east, north, residuals.reshape(len(north), -1).astype(np.float32)


def place(directions: Array) -> tuple[Array, Array]:
    """Where unit columns lie on the map. In 2 dimensions one angle says all."""
    if len(directions) == 2:
        return _wrapped(np.arctan2(directions[0], directions[1]), 90), np.zeros(directions.shape[1])
    longitudes = _wrapped(np.arctan2(directions[2], directions[1]), 135)
    return longitudes, np.degrees(np.arcsin(directions[0].clip(-1, 1)))


def _wrapped(radians: Array, seam: float) -> Array:
    return (np.degrees(radians) + seam) % 360 - seam


def _rectangles(proof: Proof, batch: BoundedCells, ceiling: float) -> Array:
    centres, widths = batch.cells.centres, proof.widths(batch.cells.depth)
    x, signs = centres[1:], np.array([[-1], [1]])
    latitudes = np.degrees(proof.latitude + proof.band * (centres[0] + signs * widths[0]))
    if len(x) == 1:
        longitudes, latitudes = np.where(x > 0, latitudes, 180 - latitudes), 0 * latitudes
    else:
        middle = np.arctan2(x[1], x[0])
        edges = x + signs[:, None] * widths[1] * (np.abs(x) < 1)
        longitudes = _wrapped(middle, 135) + _wrapped(np.arctan2(edges[:, 1], edges[:, 0]) - middle, 180)
    least = 1 - np.minimum(batch.bounds, 2)
    return np.vstack([np.sort(longitudes, axis=0), latitudes, least, batch.bounds > ceiling]).T
