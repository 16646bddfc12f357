"""Laying tiles one at a time, always where the gain is greatest, as one does a jigsaw."""

import heapq
from typing import TypeAlias

import numpy as np

from corrcore.arrays import Array
from corrcore.tiles.core.board import OFFSETS, Board

Cell: TypeAlias = tuple[int, int]


class Growth:
    """The tiles laid so far, and what each free tile would cost in each empty cell next to them.

    In a `floating` frame the picture may grow in any direction until it has the board's height and width,
    and pins count for nothing. `boosts` multiply each tile's gains, so that attempts differ.
    """

    def __init__(self, board: Board, start: dict[Cell, int], boosts: Array, *, floating: bool) -> None:
        self.laid: dict[Cell, int] = {}
        self._board, self._boosts, self._floating = board, boosts.tolist(), floating
        self._seams = board.towards[:, :-1, :-1]
        self._taken = np.zeros(board.count, np.float32)  # infinite once a tile is laid
        self._costs: dict[Cell, Array] = {}
        self._queue: list[tuple[float, Cell, int, int]] = []
        self._offers: dict[Cell, int] = {}  # how many were made for each cell; only the last one holds
        self._cells = set(map(tuple, board.cells.tolist()))
        self._top = self._left = board.count
        self._bottom = self._right = -board.count
        pins = [] if floating else [(tuple(board.cells[p].tolist()), tile) for p, tile in board.pins.tolist()]
        for cell, tile in [*pins, *start.items()]:
            if cell not in self.laid and not self._taken[tile]:
                self._put(cell, tile)
        for position in np.flatnonzero(board.anchor_counts):
            row, column = board.cells[position].tolist()
            self._costs[row, column] = board.anchors[position]
            self._offer((row, column))
        for cell in self.laid:
            self._open_around(cell)

    def lay(self, total: int) -> Array:
        """Go on until `total` tiles are laid, and return the order. Loose tiles fill the empty cells."""
        board = self._board
        while len(self.laid) < total:
            cell, tile = self._best_move()
            self._put(cell, tile)
            self._open_around(cell)
        cells, order = np.array(list(self.laid)), np.full(board.count, -1)
        if self._floating:  # centred, which for a whole picture is the only way that it fits
            cells += (board.shape - cells.min(axis=0) - cells.max(axis=0) - 1) // 2
        order[board.positions_at(cells)] = list(self.laid.values())
        stay = (order < 0) & (self._taken == 0)
        order[stay] = np.flatnonzero(stay)
        order[order < 0] = np.flatnonzero((self._taken == 0) & ~stay)
        return order

    def _put(self, cell: Cell, tile: int) -> None:
        self.laid[cell], self._taken[tile] = tile, np.inf
        self._top, self._bottom = min(self._top, cell[0]), max(self._bottom, cell[0])
        self._left, self._right = min(self._left, cell[1]), max(self._right, cell[1])

    def _open_around(self, cell: Cell) -> None:
        for direction, (down, across) in enumerate(OFFSETS):
            beside = (cell[0] + down, cell[1] + across)
            if self._is_open(beside):
                self._costs[beside] = self._costs.get(beside, 0) + self._seams[direction, self.laid[cell]]
                self._offer(beside)

    def _best_move(self) -> tuple[Cell, int]:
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
