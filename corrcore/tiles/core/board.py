"""The puzzle as numbers: what each seam costs, and what an arrangement costs in all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from corrcore.arrays import Array

RIGHT, BELOW = 0, 1  # directions; 2 and 3 are their opposites
OFFSETS = ((0, 1), (1, 0), (0, -1), (-1, 0))  # in rows and columns, by direction
FORBIDDEN = 1e6  # the cost of breaking a pin


@dataclass(frozen=True, eq=False)
class Board:
    """An order lists the tile at each movable position; `order[p] = t` counts movable ones only.

    Tables by direction have an extra last row and column of zeros, for "no movable neighbour".
    """

    cells: Array  # the row and column of each movable position
    seams: Array  # seams[RIGHT or BELOW, a, b]: the cost of tile b lying there beside tile a
    anchors: Array  # anchors[p, t]: the cost of the seams between tile t at position p and what stays put
    anchor_counts: Array  # how many such seams each position has
    pins: Array  # rows of (position, tile) that are known; `anchors` forbids anything else for either

    @property
    def count(self) -> int:
        return len(self.cells)

    @cached_property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.cells.max(axis=0) + 1
        return int(rows), int(columns)

    @cached_property
    def positions(self) -> Array:
        """The movable position in each cell, or `count` where there is none."""
        grid = np.full(self.shape, self.count)
        grid[tuple(self.cells.T)] = np.arange(self.count)
        return grid

    @cached_property
    def neighbours(self) -> Array:
        """neighbours[direction, p]: the movable position next to p, or `count`."""
        return np.stack([self.positions_at(self.cells + offset) for offset in OFFSETS])

    def positions_at(self, cells: Array) -> Array:
        """The movable position in each of these cells, which may lie off the board, or `count`."""
        inside = ((cells >= 0) & (cells < self.shape)).all(axis=1)
        return np.where(inside, self.positions[tuple((cells % self.shape).T)], self.count)

    @cached_property
    def towards(self) -> Array:
        """towards[direction, a, b]: the cost of tile b lying in that direction from tile a."""
        return np.concatenate([self.seams, self.seams.swapaxes(1, 2)])

    def beside(self, orders: Array) -> Array:
        """For an order or a stack of them, the tile in each direction from each position, or `count`."""
        nothing = np.full((*orders.shape[:-1], 1), self.count)
        return np.concatenate([orders, nothing], axis=-1)[..., self.neighbours]

    def cost(self, orders: Array) -> Array:
        """The total cost of an order, or of each in a stack."""
        total = self.anchors[np.arange(self.count), orders].sum(axis=-1, dtype=float)
        for direction in (RIGHT, BELOW):
            before = np.flatnonzero(self.neighbours[direction] < self.count)
            pairs = orders[..., before] * (self.count + 1) + orders[..., self.neighbours[direction, before]]
            total += self.seams[direction].take(pairs).sum(axis=-1, dtype=float)
        return total

    def local_costs(self, order: Array, positions: Array) -> Array:
        """The cost of each tile at each of these positions, while their neighbours stay as in `order`."""
        beside = self.beside(order)[:, positions]
        seams = (self.towards[(direction + 2) % 4, beside[direction], :-1] for direction in range(4))
        return sum(seams, self.anchors[positions].astype(float))

    def seam_costs(self, order: Array) -> Array:
        """By direction and position, what the seam there costs; infinity where there is no movable one."""
        costs = self.towards[np.arange(4)[:, None], order, self.beside(order)]
        return np.where(self.neighbours < self.count, costs, np.inf)

    def pieces(self, joined: Array) -> Array:
        """A label for each position, shared by those that the seams marked in `joined` connect."""
        return components(self.count, np.nonzero(joined)[1], self.neighbours[joined])

    def in_squares(self, joined: Array) -> Array:
        """Those of the marked seams that go round a square of four tiles with three more."""
        marked = np.pad(joined, [(0, 0), (0, 1)])
        closed = np.zeros_like(joined)
        for ahead in range(4):
            for aside in ((ahead + 1) % 4, (ahead + 3) % 4):
                far_sides = marked[aside, self.neighbours[ahead]] & marked[ahead, self.neighbours[aside]]
                closed[ahead] |= joined[ahead] & joined[aside] & far_sides
        return closed

    @cached_property
    def favourites(self) -> Array:
        """favourites[direction, a]: the tile whose seam with tile a costs least."""
        return self.towards[:, :-1, :-1].argmin(axis=2)

    def agreeing(self, order: Array) -> Array:
        """By direction and position, whether the tiles on both sides of a seam like each other best."""
        beside, opposite = self.beside(order), np.roll(self.favourites, 2, axis=0)
        returned = np.take_along_axis(opposite, beside % self.count, axis=1) == order
        return (self.favourites[:, order] == beside) & returned

    def agreement(self, order: Array) -> float:
        """The share of the seams between movable tiles at which both like each other best."""
        seams = np.count_nonzero(self.neighbours < self.count)
        return np.count_nonzero(self.agreeing(order)) / seams if seams else 1.0


def components(count: int, starts: Array, ends: Array) -> Array:
    """A label for each of `count` nodes, shared by those that these links connect."""
    graph = sparse.coo_array((np.ones(len(starts)), (starts, ends)), shape=(count, count))
    return connected_components(graph, directed=False)[1]
