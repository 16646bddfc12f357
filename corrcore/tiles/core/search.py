"""Looking for the cheapest arrangement by growing, tearing down and growing again."""

import numpy as np
from numpy.random import Generator

from corrcore.tiles.core.board import Board
from corrcore.tiles.core.growing import Cell, grow
from corrcore.tiles.core.moves import GAIN, reassigned, remnant, rolled, rolls

FRESH_EVERY = 4  # attempts; fresh starts also show whether the same answer is found independently
JITTER = 0.5


class Search:
    """The best arrangement so far, and every other that the attempts ended in."""

    def __init__(self, board: Board, rng: Generator) -> None:
        self.board, self._rng = board, rng
        self.rolls = rolls(board, rng)
        likeliest = board.towards[:, :-1, :-1].min(axis=2).sum(axis=0).argmin()
        self.order, self.first_filled = grow(board, self._seeded({}, int(likeliest)), rng)
        self.cost = float(board.cost(self.order))
        self.tried = [self.order]
        self.idle = 0  # attempts since the last gain

    @property
    def finished(self) -> bool:
        """Whether enough attempts in a row gained nothing: few where all seams agree, or each is slow."""
        patience = np.clip(15_000 // self.board.count, 8, 100)
        return self.idle >= (min(12, patience) if self.board.agreement(self.order) > 0.97 else patience)

    def attempt(self) -> None:
        board, rng = self.board, self._rng
        fresh = len(self.tried) % FRESH_EVERY == 0
        order = self.order
        if len(self.tried) > 1:
            start = {} if fresh else remnant(board, order, rng)
            order = grow(board, self._seeded(start, int(rng.integers(board.count))), rng, JITTER)[0]
        order = reassigned(board, order, rng)
        if fresh or len(self.tried) == 1 or board.cost(order) < self.cost - GAIN:
            order = reassigned(board, rolled(board, order, self.rolls), rng)
        self.tried.append(order)
        cost = float(board.cost(order))
        self.idle += 1
        if cost < self.cost - GAIN:
            self.order, self.cost, self.idle = order, cost, 0

    def _seeded(self, start: dict[Cell, int], tile: int) -> dict[Cell, int]:
        """Growth needs something to start from: laid tiles, tiles that stay put, or else `tile`."""
        return start if start or self.board.anchor_counts.any() else {(0, 0): tile}
