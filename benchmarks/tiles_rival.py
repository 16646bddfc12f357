"""The usual seam measure of jigsaw solvers, placed by our own search so that only the measure differs.

It is the Mahalanobis gradient compatibility of A. Gallagher, "Jigsaw Puzzles with Pieces of Unknown
Orientation", CVPR 2012.
"""

from collections import deque

import numpy as np

from corrcore.arrays import Array
from corrcore.tiles.core.board import Board
from corrcore.tiles.core.loops import propagated
from corrcore.tiles.core.seams import against_chance
from corrcore.tiles.core.search import JigsawSearch
from corrcore.tiles.grid import cut, greyed
from corrcore.tiles.problem import ShuffledTiles

SHARPNESS = 8  # turns the measure's logarithm into log odds; the best of those tried on our tuning photos


def solve_by_gradients(problem: ShuffledTiles, *, brightness_only: bool) -> Array:
    """The matches of a puzzle with no missing pixel, in which every tile may have moved."""
    tiles = 255 * cut(greyed(problem.image) if brightness_only else problem.image, problem.tile_shape)
    count = len(tiles)
    seams = np.zeros((2, count + 1, count + 1), np.float32)
    for direction, turned in enumerate((tiles, tiles.swapaxes(1, 2))):
        distances = _distances(turned) + _distances(turned[:, :, ::-1]).T
        seams[direction, :-1, :-1] = against_chance(SHARPNESS * np.log(distances + 1), count)
    cells = np.stack(np.divmod(np.arange(count), problem.grid[1]), axis=1)
    board = Board(cells, seams, np.zeros((count, count)), np.zeros(count, int), np.zeros((0, 2), int))
    search = JigsawSearch(board, deque(propagated(board), maxlen=1)[0], np.random.default_rng(0))
    deque(search.first_attempt(), maxlen=0)
    while not search.finished:
        search.attempt()
    return search.order


def _distances(tiles: Array) -> Array:
    """How unlike the gradients inside each tile's right edge are those from there into each other tile."""
    channels = tiles.shape[3]
    # A few made-up gradients keep the covariance of a flat edge invertible.
    dummies = np.vstack(
        [np.zeros(channels), np.ones(channels), -np.ones(channels), np.eye(channels), -np.eye(channels)]
    )
    rows = []
    for tile in tiles:
        inside = tile[:, -1] - tile[:, -2]
        precision = np.linalg.inv(np.atleast_2d(np.cov(np.vstack([inside, dummies]).T)))
        across = tiles[:, :, 0] - tile[:, -1] - inside.mean(axis=0)
        rows.append((across @ precision * across).sum(axis=(1, 2)))
    return np.array(rows)
