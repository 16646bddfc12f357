"""Laying tiles one at a time, always where the gain is greatest, as one does a jigsaw."""

import heapq
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.tiles.core.board import Board

Cell: TypeAlias = tuple[int, int]

OFFSETS = ((0, 1), (1, 0), (0, -1), (-1, 0))  # in the order of the board's directions


def grow(board: Board, start: dict[Cell, int], rng: Generator, jitter: float = 0) -> tuple[Array, Array]:
    """Complete the tiles laid in `start`. Returns the order, and the positions as they were filled.

    `jitter` blurs the ranking of the gains, so that attempts differ.
    """
    table = _Table(board, np.exp(jitter * rng.standard_normal(board.count)).tolist())
    for cell, tile in start.items():
        table.put(cell, tile)
    for cell in start:
        table.open_around(cell)
    while len(table.laid) < board.count:
        cell, tile = table.best_move()
        table.put(cell, tile)
        table.open_around(cell)
    cells = np.array(list(table.laid))
    filled = board.positions[tuple((cells - cells.min(axis=0)).T)]
    order = np.empty(board.count, int)
    order[filled] = list(table.laid.values())
    return order, filled


class _Table:
    """The tiles laid so far, and what each free tile would cost in each empty cell next to them.

    Where nothing stays put, the frame is not fixed in advance: the picture may grow in any direction
    until it has the board's height and width.
    """

    def __init__(self, board: Board, boosts: list[float]) -> None:
        self.laid: dict[Cell, int] = {}
        self._board, self._boosts = board, boosts
        self._seams = board.towards[:, :-1, :-1]
        self._taken = np.zeros(board.count, np.float32)  # infinite once a tile is laid
        self._costs: dict[Cell, Array] = {}
        self._queue: list[tuple[float, Cell, int, int]] = []
        self._offers: dict[Cell, int] = {}  # how many were made for each cell; only the last one holds
        self._floating = not board.anchor_counts.any()
        self._cells = set(map(tuple, board.cells.tolist()))
        self._top = self._left = board.count
        self._bottom = self._right = -board.count
        for position in np.flatnonzero(board.anchor_counts):
            row, column = board.cells[position].tolist()
            self._costs[row, column] = board.anchors[position]
            self._offer((row, column))

    def put(self, cell: Cell, tile: int) -> None:
        self.laid[cell], self._taken[tile] = tile, np.inf
        self._top, self._bottom = min(self._top, cell[0]), max(self._bottom, cell[0])
        self._left, self._right = min(self._left, cell[1]), max(self._right, cell[1])

    def open_around(self, cell: Cell) -> None:
        for direction, (down, across) in enumerate(OFFSETS):
            beside = (cell[0] + down, cell[1] + across)
            if self._is_open(beside):
                self._costs[beside] = self._costs.get(beside, 0) + self._seams[direction, self.laid[cell]]
                self._offer(beside)

    def best_move(self) -> tuple[Cell, int]:
        while True:
            _, cell, tile, offer = heapq.heappop(self._queue)
            if offer == self._offers[cell] and self._is_open(cell):
                if not self._taken[tile]:
                    return cell, tile
                self._offer(cell)

    def _offer(self, cell: Cell) -> None:
        costs = self._costs[cell] + self._taken
        tile = int(costs.argmin())
        self._offers[cell] = offer = self._offers.get(cell, 0) + 1
        heapq.heappush(self._queue, (float(costs[tile]) * self._boosts[tile], cell, tile, offer))

    def _is_open(self, cell: Cell) -> bool:
        if cell in self.laid:
            return False
        if not self._floating:
            return cell in self._cells
        (row, column), (rows, columns) = cell, self._board.shape
        return (
            self._bottom - rows < row < self._top + rows
            and self._right - columns < column < self._left + columns
        )
