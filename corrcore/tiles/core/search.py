"""Looking for the cheapest arrangement by growing, tearing down and growing again."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.tiles.core.board import Board
from corrcore.tiles.core.growing import Cell, Growth
from corrcore.tiles.core.moves import (
    GAIN,
    crossed,
    loose_positions,
    reassigned,
    remnant,
    rolled,
    rolls,
    shifted,
)
from corrcore.tiles.core.settling import settled

FRESH_EVERY = 4  # attempts; fresh starts also show whether the same answer is found independently
JITTER = 0.5


class JigsawSearch:
    """The best arrangement so far, and every other that the attempts ended in.

    `board` judges arrangements. `guide` is the same board with sharper seams, which suggests them.
    """

    def __init__(self, board: Board, guide: Board, rng: Generator) -> None:
        self.board, self.guide, self._rng = board, guide, rng
        self.rolls = rolls(board, rng)
        self.order, self.cost = np.arange(board.count), np.inf
        self.tried: list[Array] = []
        self._idle = 0  # attempts since the last gain
        # Where only pins stay put, they may be plain tiles that would start the picture in a wrong place.
        self._floating = not board.anchor_counts.any()

    def first_attempt(self, batches: int = 1) -> Iterator[Array]:
        """Grow from the tile with the clearest seams, and give the order after each batch of tiles."""
        count, clearest = self.board.count, self.guide.towards[:, :-1, :-1].min(axis=2).sum(axis=0).argmin()
        start = {(0, 0): int(clearest)} if self._floating else {}
        growth = Growth(self.guide, start, np.ones(count), floating=self._floating)
        for total in np.unique(np.linspace(0, count, batches + 1)[1:].round().clip(1)):
            order = growth.lay(int(total))
            yield _with_pins(order, self.board.pins)
        self.consider(self._pinned(order), thorough=True)

    @property
    def finished(self) -> bool:
        """Whether enough attempts in a row gained nothing: few where all seams agree, or each is slow."""
        patience = np.clip(12_000 // self.board.count, 8, 100)
        return self._idle >= (min(10, patience) if self.board.agreement(self.order) > 0.97 else patience)

    def attempt(self) -> None:
        board, rng = self.board, self._rng
        fresh = len(self.tried) % FRESH_EVERY == 0
        if len(self.tried) % 2 and len(loose := loose_positions(self.guide, self.order, rng)) > 1:
            self.consider(settled(board, self.order, loose, rng.uniform(0.8, 1.6)), thorough=False)
            return
        seams = self.guide if rng.random() < 0.6 else board
        start = {} if fresh else remnant(self.guide, self.order, rng)
        if self._floating and not start:
            start = {(0, 0): int(rng.integers(board.count))}
        self.consider(self._pinned(self._grown(seams, start, floating=self._floating)), thorough=fresh)

    def _grown(self, seams: Board, start: dict[Cell, int], *, floating: bool) -> Array:
        boosts = np.exp(JITTER * self._rng.standard_normal(seams.count))
        return Growth(seams, start, boosts, floating=floating).lay(seams.count)

    def _pinned(self, order: Array) -> Array:
        """The order regrown round its pins: where it lies, or moved bodily to suit one of them."""
        board, (positions, tiles) = self.board, self.board.pins.T
        if (order[positions] == tiles).all():
            return order
        shifts = np.unique(board.cells[positions] - board.cells[np.argsort(order)[tiles]], axis=0)
        joined = self.guide.agreeing(order).sum(axis=0) >= 2
        options = [
            self._grown(self.guide, shifted(board, order, joined, shift), floating=False)
            for shift in (np.zeros(2, int), *self._rng.permutation(shifts)[:2])
        ]
        return min(options, key=lambda option: float(board.cost(option)))

    def consider(self, order: Array, *, thorough: bool) -> None:
        """Polish an order, and take over whatever in it is better than the best so far."""
        board, rng = self.board, self._rng
        order = reassigned(board, order, rng)
        if thorough or board.cost(order) < self.cost - GAIN:
            order = reassigned(board, rolled(board, order, self.rolls), rng)
        self.tried.append(order)
        if len(self.tried) > 1:
            order = crossed(board, self.order, order)
        cost = float(board.cost(order))
        self._idle += 1
        if cost < self.cost - GAIN:
            self.order, self.cost, self._idle = order, cost, 0


def _with_pins(order: Array, pins: Array) -> Array:
    order = order.copy()
    for position, tile in pins:
        order[order == tile], order[position] = order[position], tile
    return order
