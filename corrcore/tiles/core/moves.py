"""Ways to change an arrangement: reassigning tiles, rolling rectangles, and keeping a part to regrow."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.tiles.core.board import Board, components
from corrcore.tiles.core.growing import Cell
from corrcore.transport.assignment import assign

GAIN = 1e-3  # less than this is rounding
MOST_REASSIGNED, MOST_SETTLED = 200, 260
ROLLED_TILES = 100_000  # over all the rolls that are tried at once


def reassigned(board: Board, order: Array, rng: Generator) -> Array:
    """Rearrange tiles that do not touch each other, for which an assignment is exact, until none gains."""
    order, colours = order.copy(), board.cells.sum(axis=1) % 2
    idle = turn = 0
    while idle < 4:
        # By turns a chessboard's two colours, and random sets that mix them.
        rank = rng.random(board.count) + (turn % 2 == 0) * (colours == turn // 2 % 2)
        chosen = np.flatnonzero(rank > np.append(rank, -1)[board.neighbours].max(axis=0))
        if len(chosen) > MOST_REASSIGNED:
            chosen = chosen[np.argsort(board.agreeing(order).sum(axis=0)[chosen])[:MOST_REASSIGNED]]
        costs = board.local_costs(order, chosen)[:, order[chosen]]
        cheapest = assign(costs)
        gained = (costs.diagonal() - costs[np.arange(len(chosen)), cheapest]).sum() > GAIN
        if gained:
            order[chosen] = order[chosen[cheapest]]
        idle, turn = 0 if gained else idle + 1, turn + 1
    return order


def rolls(board: Board, rng: Generator) -> Array:
    """Permutations of the positions that each roll a rectangle: the whole board, and a sample of others."""
    found = [np.arange(board.count)[None]]
    for positions, cells in ((board.positions, board.cells), (board.positions.T, board.cells[:, ::-1])):
        (rows, columns), count = positions.shape, ROLLED_TILES // (2 * board.count)
        # Draws beyond the board are clipped, which favours the rectangles that reach its border.
        bands = np.sort(rng.integers(-1, rows + 2, (count, 2)).clip(0, rows))
        cuts = np.sort(rng.integers(-1, columns + 2, (count, 3)).clip(0, columns))
        whole = [(0, rows, 0, cut, columns) for cut in range(min(columns, board.count))]
        drawn = np.unique(np.vstack([whole, np.hstack([bands, cuts])]), axis=0)
        drawn = drawn[(np.diff(drawn)[:, [0, 2, 3]] > 0).all(axis=1)]
        top, bottom, left, cut, right = drawn.T[..., None]
        row, column = cells.T
        inside = (top <= row) & (row < bottom) & (left <= column) & (column < right)
        sources = positions[row, np.where(inside, left + (column + cut - 2 * left) % (right - left), column)]
        found.append(sources[(sources < board.count).all(axis=1)])
    return np.concatenate(found)


def rolled(board: Board, order: Array, permutations: Array) -> Array:
    """Apply the best of `permutations`, whose first changes nothing, for as long as one gains."""
    while True:
        costs = board.cost(order[permutations])
        if costs.min() > costs[0] - GAIN:
            return order
        order = order[permutations[costs.argmin()]]


def crossed(board: Board, order: Array, other: Array) -> Array:
    """`order` with each separate patch in which `other` differs from it and is cheaper."""
    differs = np.append(order != other, False)
    touching = differs[:-1] & differs[board.neighbours]
    starts = np.concatenate([np.nonzero(touching)[1], np.arange(board.count)])
    ends = np.concatenate([board.neighbours[touching], np.argsort(order)[other]])
    patches = components(board.count, starts, ends)
    changed = np.unique(patches[differs[:-1]])
    gains = board.cost(order) - board.cost(np.where(patches == changed[:, None], other, order))
    return np.where(np.isin(patches, changed[gains > GAIN]), other, order)


def loose_positions(board: Board, order: Array, rng: Generator) -> Array:
    """Some positions outside the largest firm piece, near one of them that is poorly joined."""
    seams = board.seam_costs(order)
    pieces = board.pieces(board.in_squares(seams < rng.uniform(-3.5, 0)))
    loose = np.flatnonzero((pieces != np.bincount(pieces).argmax()) | board.anchor_counts.any())
    if len(loose) < 2:
        return loose
    looseness = 4.1 - board.agreeing(order).sum(axis=0)[loose]
    centre = board.cells[rng.choice(loose, p=looseness / looseness.sum())]
    distances = np.hypot(*((board.cells[loose] - centre) * np.exp(rng.normal(0, 0.5, 2))).T)
    return loose[np.argsort(distances)[: rng.integers(MOST_SETTLED // 4, MOST_SETTLED)]]


def remnant(board: Board, order: Array, rng: Generator) -> dict[Cell, int]:
    """A part of an arrangement to regrow from: one well-joined piece, or all but a window and loose tiles."""
    joined = board.agreeing(order)
    if rng.random() < 0.4:
        looseness = 4.2 - joined.sum(axis=0)
        centre = board.cells[rng.choice(board.count, p=looseness / looseness.sum())]
        outside = (np.abs(board.cells - centre) > rng.integers(0, np.array(board.shape) // 2 + 1)).any(axis=1)
        kept, shift = outside & (joined.sum(axis=0) >= rng.integers(3)), np.zeros(2, int)
    else:
        seams = board.seam_costs(order)
        pieces = board.pieces(joined & (seams <= np.quantile(seams.clip(max=0), rng.uniform(0.3, 1))))
        kept = pieces == rng.choice(pieces)
        shift = _shift_to_anchors(board, order, np.flatnonzero(kept), rng)
    return shifted(board, order, kept, shift)


def shifted(board: Board, order: Array, kept: Array, shift: Array) -> dict[Cell, int]:
    """The tiles at the `kept` positions by their cells, once moved by `shift`, less any that fall off."""
    cells = board.cells + shift
    kept = kept & (board.positions_at(cells) < board.count)
    return dict(zip(map(tuple, cells[kept].tolist()), order[kept].tolist(), strict=True))


def _shift_to_anchors(board: Board, order: Array, piece: Array, rng: Generator) -> Array:
    """A move for a piece that takes one of its tiles to a fixed neighbour that suits it, or a nudge."""
    if not board.anchor_counts.any():
        return np.zeros(2, int)
    if rng.random() < 0.5:
        return rng.integers(-1, 2, 2)
    anchored = np.flatnonzero(board.anchor_counts)
    costs = board.anchors[np.ix_(anchored, order[piece])]
    target, source = divmod(int(rng.choice(np.argsort(costs, axis=None)[:3])), len(piece))
    return board.cells[anchored[target]] - board.cells[piece[source]]
