"""Placing many loose tiles at once, by belief propagation over the grid of their positions.

Growth commits to one tile at a time, which goes wrong in a sky. Here every position keeps its doubts until
word has come from all sides.
"""

import numpy as np

from corrcore.arrays import Array
from corrcore.tiles.core.board import Board
from corrcore.transport.assignment import assign

ROUNDS = 30


def settled(board: Board, order: Array, loose: Array, temperature: float) -> Array:
    """`order` with the tiles at the `loose` positions rearranged, while all the others stay."""
    count, tiles, emptied = len(loose), order[loose], order.copy()
    emptied[loose] = board.count
    costs = board.local_costs(emptied, loose)[:, tiles]
    own = np.exp(-((costs - costs.min(axis=1, keepdims=True)) / temperature).clip(max=25)).astype(np.float32)
    kernels = np.exp(-board.towards[:, tiles][:, :, tiles].clip(-12, 12) / np.float32(temperature))
    number = np.full(board.count + 1, count)
    number[loose] = np.arange(count)
    neighbours = number[board.neighbours[:, loose]]
    heard, said = np.ones((4, count, count), np.float32), np.ones((4, count + 1, count), np.float32)
    available: Array = np.ones((count, count), np.float32)  # what the other positions leave of each tile
    for _ in range(ROUNDS):
        weights = _shares(own * heard.prod(axis=0)) + 1e-15
        for _ in range(2):
            claims = weights / _others(weights * available, axis=1)
            available = 1 / _others(claims, axis=0)
            available /= np.exp(np.log(available[0]).mean())
        chances = _shares(weights * available)
        for direction in range(4):
            message = (_shares(chances / heard[direction]) + 1e-12) @ kernels[direction]
            said[direction, :count] = message / message.max(axis=1, keepdims=True) + 1e-7
        for direction in range(4):  # the geometric mean with the last message damps the swings
            heard[direction] = np.sqrt(heard[direction] * said[(direction + 2) % 4, neighbours[direction]])
    emptied[loose] = tiles[assign(-np.log(chances + 1e-20))]
    return emptied


def _shares(weights: Array) -> Array:
    return weights / weights.sum(axis=1, keepdims=True)


def _others(values: Array, axis: int) -> Array:
    """For each entry, the sum of the others along an axis. The margin keeps rounding from making it 0."""
    return 1.00001 * values.sum(axis=axis, keepdims=True) - values + 1e-20
