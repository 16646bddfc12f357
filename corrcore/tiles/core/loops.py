"""Belief propagation round squares of four tiles.

If b lies right of a, then what lies below b lies right of what lies below a. A faint seam that closes such
loops is likelier than a clear one that closes none.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from corrcore.arrays import Array
from corrcore.tiles.core.board import BELOW, RIGHT, Board

ROUNDS = 12
UNCLOSED = 1e-4  # the weight of a loop that does not close, as at the picture's border
ALONE = 0.1  # the weight of an edge with no partner
NEGLIGIBLE = 1e-3


def propagated(board: Board) -> Iterator[Board]:
    """After each round, the board with each seam costing the log odds against it."""
    squares = (board.neighbours[[RIGHT, BELOW]] < board.count).all(axis=0).sum()
    if squares < board.count / 2:
        return
    kernels = np.exp(-board.seams[:, :-1, :-1].clip(-16, 16))
    # messages[direction, side]: from the square below or right of a seam, and from the one above or left.
    messages = np.ones((2, *kernels.shape), np.float32)
    for _ in range(ROUNDS):
        # A square hears each of its seams without what it said to that seam itself.
        heard = [[_likely(kernels[d] * messages[d, 1 - side]) for side in (0, 1)] for d in (RIGHT, BELOW)]
        seams = np.zeros_like(board.seams)
        for direction in (RIGHT, BELOW):
            (near, far), (first, second) = heard[direction], heard[1 - direction]
            for side, closed in enumerate((first @ far @ second.T, first.T @ near @ second)):
                # The geometric mean with the last message damps the swings.
                messages[direction, side] *= (closed.toarray() + UNCLOSED) / np.float32(UNCLOSED**0.5 / 3)
            np.sqrt(messages[direction], out=messages[direction])
            chances = _balanced(kernels[direction] * messages[direction, 0] * messages[direction, 1])
            seams[direction, :-1, :-1] = np.log((1.001 - chances) / (chances + 1e-9))
        yield replace(board, seams=seams)


def _likely(weights: Array) -> sparse.csr_array:
    chances = _balanced(weights)
    kept = np.flatnonzero(chances > NEGLIGIBLE)
    return sparse.csr_array((chances.flat[kept], np.divmod(kept, len(chances))), chances.shape)


def _balanced(weights: Array) -> Array:
    """Sinkhorn's scaling, so that no edge has more than one partner."""
    columns = np.ones(len(weights), np.float32)
    for _ in range(15):
        rows = 1 / (weights @ columns + ALONE)
        columns = 1 / (rows @ weights + ALONE)
    return weights * rows[:, None] * columns
