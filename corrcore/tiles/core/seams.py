"""What it costs to lay each tile beside each other tile, and beside what stays put."""

import numpy as np

from corrcore.arrays import Array
from corrcore.tiles.core.board import BELOW, FORBIDDEN, OFFSETS, RIGHT, Board
from corrcore.tiles.core.edges import DEPTH, left_edges, mismatch
from corrcore.tiles.core.jpeg import Damage, compression, unsmeared
from corrcore.tiles.core.rims import spoilt_rim, without_rims
from corrcore.tiles.grid import Shape, shrunk, tile_view
from corrcore.tiles.problem import ShuffledTiles

MOST_PIXELS_COMPARED = 2_000_000
USUAL_SPREAD = 50  # levels; a fainter image is stretched to it
RIVALS = slice(1, 4)  # an edge's second to fourth best partners show what it achieves by chance
# Brightness and two colour differences, as JPEG defines them.
YCBCR = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])


def measure_seams(problem: ShuffledTiles) -> tuple[Board, Damage]:
    """Score every possible seam, and say what damage had to be undone first."""
    planes, tile, found = _prepared(problem)
    # The strips at the image's edges are padded into tiles of their own.
    padding = [(0, -side % step) for side, step in zip(planes.shape, (*tile, 1), strict=True)]
    tiles, count = tile_view(np.pad(planes, padding, constant_values=np.nan), tile), len(problem.movable)
    cells = np.stack(np.divmod(problem.movable, problem.grid[1]), axis=1)
    stays = np.ones(tiles.shape[:2], bool)
    stays[tuple(cells.T)] = False
    stays = np.pad(stays, 1)
    seams, anchors = np.zeros((2, count + 1, count + 1), np.float32), np.zeros((count, count), np.float32)
    anchor_counts = np.zeros(count, int)
    for direction in (RIGHT, BELOW):
        turned, offset = tiles if direction == RIGHT else tiles.swapaxes(2, 3), OFFSETS[direction]
        # The movable positions that come after, or before, something that stays put.
        led = np.flatnonzero(stays[tuple((cells + 1 - offset).T)])
        followed = np.flatnonzero(stays[tuple((cells + 1 + offset).T)])
        ends = turned[:, :, :, : -DEPTH - 1 : -1][tuple(np.vstack([cells, cells[led] - offset]).T)]
        starts = turned[:, :, :, :DEPTH][tuple(np.vstack([cells, cells[followed] + offset]).T)]
        costs = against_chance(mismatch(left_edges(ends, found), left_edges(starts, found)), count)
        seams[direction, :count, :count] = costs[:count, :count]
        anchors[led] += costs[count:, :count]
        anchors[followed] += costs[:count, count:].T
        anchor_counts[led] += 1
        anchor_counts[followed] += 1
    pins = np.searchsorted(problem.movable, problem.known_pairs)
    pinned_costs = anchors[tuple(pins.T)]
    anchors[pins[:, 0]] = anchors[:, pins[:, 1]] = FORBIDDEN
    anchors[tuple(pins.T)] = pinned_costs
    return Board(cells - cells.min(axis=0), seams, anchors, anchor_counts, pins), found


def _prepared(problem: ShuffledTiles) -> tuple[Array, Shape, Damage]:
    """The image in YCbCr levels and its tiles' shape, scaled down if it is huge, and rid of any smear."""
    height, width = problem.image.shape[:2]
    longest = int(max(height, width) * np.sqrt(MOST_PIXELS_COMPARED / (height * width)))
    image, tile = shrunk(problem.image, problem.tile_shape, longest)
    planes = 255 * (image @ YCBCR.T if image.ndim == 3 else image[..., None])
    if image.ndim == 3 and np.isnan(planes).all():  # a whole channel is missing
        planes = 255 * np.fmax.reduce(image, axis=2, keepdims=True)
    found = compression(planes, tile, problem.movable)
    seen = image[~np.isnan(image)]
    if found.loss:
        planes = unsmeared(planes.astype(np.float32), tile, found)
    elif len(seen) and np.ptp(seen) > 1e-9 * np.abs(seen).max():
        planes = max(1, USUAL_SPREAD / 255 / seen.std()) * planes
    rim = spoilt_rim(planes[..., 0], tile, problem.movable)
    planes, tile = without_rims(planes.astype(np.float32), tile, rim)
    return planes, tile, found._replace(rim=rim)


def against_chance(costs: Array, count: int) -> Array:
    """Take off what each edge's nearest rivals cost, so that only a seam that stands out is a gain.

    Otherwise two plain edges at opposite borders of the image would make a better seam than a true one.
    """
    costs[np.arange(count), np.arange(count)] = costs.max()  # no tile lies beside itself

    def chance(table: Array) -> Array:
        return np.sort(table, axis=1)[:, RIVALS].mean(axis=1)

    return costs - (chance(costs)[:, None] + chance(costs.T)) / 2
