"""How sure an arrangement is, from how much dearer its rivals are."""

from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.running.results import SURE
from corrcore.tiles.core.board import BELOW, RIGHT, Board
from corrcore.tiles.core.search import Search
from corrcore.tiles.problem import ShuffledTiles

# A rival that costs this much more, per square root of the seams that it changes, is e times less likely.
TEMPERATURE = 2.5
# Where fewer seams than this agree, a better arrangement may well have been missed, so the log odds fall
# by DISTRUST times the shortfall. All three were fitted to shuffles of faces, photos and noise.
TRUSTED_AGREEMENT, DISTRUST = 0.7, 5.0
EMPTY_TILE_CONFIDENCE = 0.5  # at most: such a tile can only take the place that is left over


def probabilities(search: Search) -> Array:
    """For each movable position, the probability of each movable tile.

    The rivals are every swap of two tiles, the rolls, and whatever else the search ended in. The
    cheapest rival that puts a tile at a position sets that pair's weight.
    """
    board, order = search.board, search.order
    gaps = np.empty((board.count, board.count))
    gaps[:, order] = _swap_gaps(board, order)
    rivals = np.concatenate([order[search.rolls], search.tried])
    np.minimum.at(gaps, (np.arange(board.count), rivals), _gaps(board, order, rivals)[:, None])
    weights = np.exp(-gaps.clip(0) / TEMPERATURE)
    chances = weights / weights.sum(axis=1, keepdims=True)
    chosen = np.eye(board.count, dtype=bool)[order]
    found = chances[chosen][:, None]
    trusted = found * np.exp(-DISTRUST * max(0, TRUSTED_AGREEMENT - board.agreement(order)))
    lowered = trusted / (trusted + 1 - found)
    return np.where(chosen, lowered, chances + (found - lowered).clip(0) / (board.count - 1))


def _gaps(board: Board, order: Array, rivals: Array) -> Array:
    """Each rival's extra cost over the square root of the seams that it changes, as their errors add up."""
    changed = (rivals != order) @ board.anchor_counts
    homes = np.argsort(order)[rivals]
    for direction in (RIGHT, BELOW):
        after = board.neighbours[direction]
        before = np.flatnonzero(after < board.count)
        changed += (after[homes[:, before]] != homes[:, after[before]]).sum(axis=1)
    return (board.cost(rivals) - board.cost(order)) / np.sqrt(changed.clip(1))


def _swap_gaps(board: Board, order: Array) -> Array:
    """The same for swapping the tiles at any two positions."""
    positions = np.arange(board.count)
    local = board.local_costs(order, positions)[:, order]
    extra = local - local.diagonal()[:, None]
    extra = extra + extra.T
    for direction in (RIGHT, BELOW):  # the seam between two neighbours turns round when they swap
        before = np.flatnonzero(board.neighbours[direction] < board.count)
        after = board.neighbours[direction, before]
        seams, a, b = board.seams[direction], order[before], order[after]
        extra[before, after] += seams[b, a] + seams[a, b] - seams[a, a] - seams[b, b]
        extra[after, before] = extra[before, after]
    counts = (board.neighbours < board.count).sum(axis=0) + board.anchor_counts
    return extra / np.sqrt((counts[:, None] + counts).clip(1))


def judged(problem: ShuffledTiles, matches: Array, chances: Array) -> dict[str, Any]:
    """The last step's confidence, runners-up and verdict, for any method's matches."""
    movable, places = problem.movable, np.arange(len(problem.movable))
    confidence, second_confidence = np.ones(problem.count), np.zeros(problem.count)
    runners_up = np.full(problem.count, -1)
    if len(movable) > 1:
        order = np.searchsorted(movable, matches[movable])
        confidence[movable] = chances[places, order]
        empty = np.isin(matches, np.intersect1d(problem.empty_tiles, movable))
        confidence[empty] = confidence[empty].clip(max=EMPTY_TILE_CONFIDENCE)
        others = chances.copy()
        others[places, order] = -1
        runners_up[movable], second_confidence[movable] = movable[others.argmax(axis=1)], others.max(axis=1)
    return {
        "confidence": confidence.clip(0, 1),
        "runners_up": runners_up,
        "runner_up_confidence": second_confidence,
        "warnings": _verdict(confidence[movable], second_confidence[movable]),
    }


def _verdict(confidence: Array, second_confidence: Array) -> tuple[str, ...]:
    count, doubtful = len(confidence), np.count_nonzero(confidence < SURE)
    if refuted := np.count_nonzero(second_confidence >= SURE):
        return (
            f"{refuted:,} of {count:,} tiles are probably in the wrong place: others fit their seams far "
            "better, and a full run of auto finds them.",
        )
    if doubtful > count / 2:
        return (
            f"The image does not determine the matching: {doubtful:,} of {count:,} tiles are uncertain, as "
            "other arrangements fit the seams about as well. Check the tile size.",
        )
    if doubtful:
        return (f"The seams leave the place of {doubtful:,} of {count:,} tiles uncertain.",)
    return ()
