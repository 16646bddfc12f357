"""How well each tile's edge continues into each other's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from corrcore.arrays import Array
from corrcore.tiles.core.board import BELOW, RIGHT, Board
from corrcore.tiles.core.grid import tile_view
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.problem import ShuffledTiles

DEPTH = 6  # the pixels behind an edge from which its missing ones are filled
WINDOW = 5  # the pixels along an edge over which its roughness is averaged
QUIETEST = 0.02  # the roughness of a flat edge, as a share of the image's spread
FREEDOM = 8  # of the Student distribution of a true seam's differences
RIVALS = slice(1, 4)  # an edge's second to fourth best partners show what it achieves by chance
PAIRS_PER_BATCH, BATCHES_PER_STEP = 100_000, 200  # in pairs of pixels; a batch stays in the cache
# Brightness and two colour differences, which vary more independently than red, green and blue.
OPPONENT_COLOURS = (np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])).astype("f4")


class Edges(NamedTuple):
    """For one side of many tiles, the pixels expected on the seam itself and their variance."""

    expected: Array
    variance: Array


def measure_seams(problem: ShuffledTiles) -> Iterator[Board | None]:
    """Score every possible seam. The board comes last, after a None for each pause on a large puzzle."""
    tiles, count = _standardised_tiles(problem), len(problem.movable)
    cells = np.stack(np.divmod(problem.movable, problem.grid[1]), axis=1)
    stays = np.ones(tiles.shape[:2], bool)
    stays[tuple(cells.T)] = False
    stays = np.pad(stays, 1)
    seams, anchors = np.zeros((2, count + 1, count + 1), np.float32), np.zeros((count, count), np.float32)
    anchor_counts = np.zeros(count, int)
    for direction, offset in ((RIGHT, (0, 1)), (BELOW, (1, 0))):
        turned = tiles if direction == RIGHT else tiles.swapaxes(2, 3)
        # The movable positions that come after, or before, something that stays put.
        led = np.flatnonzero(stays[tuple((cells + 1 - offset).T)])
        followed = np.flatnonzero(stays[tuple((cells + 1 + offset).T)])
        ends = _edges(turned[:, :, :, ::-1], np.concatenate([cells, cells[led] - offset]))
        starts = _edges(turned, np.concatenate([cells, cells[followed] + offset]))
        costs = np.empty((len(ends.expected), len(starts.expected)), np.float32)
        batch = max(1, PAIRS_PER_BATCH // starts.expected.size)
        for done, first in enumerate(range(0, len(costs), batch), 1):
            costs[first : first + batch] = _pair_costs(ends, slice(first, first + batch), starts)
            if done % BATCHES_PER_STEP == 0:
                yield None
        costs = _against_chance(costs, count)
        seams[direction, :count, :count] = costs[:count, :count]
        anchors[led] += costs[count:, :count]
        anchors[followed] += costs[:count, count:].T
        anchor_counts[led] += 1
        anchor_counts[followed] += 1
    yield Board(cells - cells.min(axis=0), seams, anchors, anchor_counts)


def _standardised_tiles(problem: ShuffledTiles) -> Array:
    """The grid of tiles, with the strips at the image's edges padded into tiles of their own."""
    image = np.atleast_3d(problem.image)
    sample = image[~np.isnan(image)]
    spread = float(sample.std()) if np.ptp(sample) > 1e-9 * np.abs(sample).max() else 1.0
    padding = [(0, -side % problem.tile) for side in image.shape[:2]]
    standard = ((image - sample.mean()) / spread).astype(np.float32)
    return tile_view(np.pad(standard, [*padding, (0, 0)], constant_values=np.nan), problem.tile)


def _edges(tiles: Array, cells: Array) -> Edges:
    """The left edges of the tiles in `cells`, extrapolated by half a pixel from each tile alone."""
    strips = tiles[:, :, :, :DEPTH][tuple(cells.T)]
    filled = inpainted(strips, iterations=15)
    if filled.shape[-1] == 3:
        filled = filled @ OPPONENT_COLOURS.T
    outer, middle, inner = (filled[:, :, min(depth, strips.shape[2] - 1)] for depth in range(3))
    roughness = uniform_filter1d((2 * (outer - middle) ** 2 + (middle - inner) ** 2) / 3, WINDOW, axis=1)
    missing = np.isnan(strips).mean(axis=-1, keepdims=True, dtype=np.float32)
    variance = (roughness.clip(0) + QUIETEST**2) * (1 + 1.5 * missing[:, :, 0])
    # Inside a large hole the fill is smooth only because nothing is known.
    variance += uniform_filter1d(missing[:, :, :3].mean(axis=2), WINDOW, axis=1) ** 16 / 4
    return Edges((1.5 * outer - 0.5 * middle).reshape(len(cells), -1), variance.reshape(len(cells), -1))


def _pair_costs(ends: Edges, rows: slice, starts: Edges) -> Array:
    """The negative log-likelihood of each seam's differences, over the square root of their number."""
    variance = (ends.variance[rows, None] + starts.variance) / 4
    squares = (ends.expected[rows, None] - starts.expected) ** 2
    terms = (FREEDOM + 1) * np.log(1 + squares / (FREEDOM * variance)) + np.log(variance)
    return terms.sum(axis=2) / (2 * np.sqrt(terms.shape[2]))


def _against_chance(costs: Array, count: int) -> Array:
    """Take off what each edge's nearest rivals cost, so that only a seam that stands out is a gain.

    Otherwise two plain edges at opposite borders of the image would make a better seam than a true one.
    """
    costs[np.arange(count), np.arange(count)] = costs.max()  # no tile lies beside itself

    def chance(table: Array) -> Array:
        return np.sort(table, axis=1)[:, RIVALS].mean(axis=1)

    return costs - (chance(costs)[:, None] + chance(costs.T)) / 2
