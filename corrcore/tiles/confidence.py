"""How sure an arrangement is, allowing that the picture may not be what the seams' model expects.

A tile is sure only if every rival arrangement is clearly dearer, clear seams tie it to something whose
place is known, and the image was really cut along the given grid. The constants were chosen on shuffles of
clean, noisy, compressed, plain, repeating and mixed pictures.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from corrcore.arrays import Array
from corrcore.running.results import SURE
from corrcore.tiles.core.board import BELOW, FORBIDDEN, RIGHT, Board
from corrcore.tiles.core.grid_lines import cut_elsewhere, likely_tile, resized_grid
from corrcore.tiles.core.search import JigsawSearch
from corrcore.tiles.problem import ShuffledTiles

# A rival that costs this much more, per square root of the seams that it changes, is e times less likely.
# It rises as fewer seams agree, since a better arrangement may then well have been missed.
TEMPERATURE = 0.3
BROKEN = 2.0  # a seam that costs more joins strangers, and how badly they fit says nothing about their places
CLEAR = 0.3  # of the usual gain: a seam that gains this much is firm, and one that loses it is torn
MOST_TORN, MOST_TORN_ANCHORS = 0.04, 0.3  # the shares of torn seams that one whole picture may have
UNTIED = 0.3  # the most confidence of a tile that nothing ties down
WRONG_GRID = 0.1  # the most confidence of any tile, if the cuts run elsewhere
EMPTY_TILE = 0.5  # the most confidence of a tile with no pixel: it can only take the place that is left over


def probabilities(search: JigsawSearch) -> Array:
    """For each movable position, the probability of each movable tile.

    The rivals are every swap of two tiles, the rolls, and whatever else the search ended in. The
    cheapest rival that puts a tile at a position sets that pair's weight.
    """
    board, order = _forgiving(search.board), search.order
    gaps = np.empty((board.count, board.count))
    gaps[:, order] = _swap_gaps(board, order)
    rivals = np.concatenate([order[search.rolls], search.tried])
    np.minimum.at(gaps, (np.arange(board.count), rivals), _gaps(board, order, rivals)[:, None])
    allowed = board.anchors < FORBIDDEN
    weights = allowed * np.exp(-gaps.clip(0) * search.guide.agreement(order) / TEMPERATURE)
    chances = weights / weights.sum(axis=1, keepdims=True)
    chosen = np.eye(board.count, dtype=bool)[order]
    kept = np.minimum(chances[chosen], UNTIED + (1 - UNTIED) * expit(0.6 - 1.3 * _weakest_ties(search)))
    spare = (chances[chosen] - kept) / (allowed.sum(axis=1) - 1).clip(1)
    return np.where(chosen, kept[:, None], chances + allowed * spare[:, None])


def _forgiving(board: Board) -> Board:
    """The board on which all broken seams cost the same."""
    anchors = np.minimum(board.anchors, BROKEN * board.anchor_counts[:, None])
    anchors[board.anchors >= FORBIDDEN] = FORBIDDEN
    return replace(board, seams=board.seams.clip(max=BROKEN), anchors=anchors)


def _weakest_ties(search: JigsawSearch) -> Array:
    """For each position, the dearest seam on its best path to something whose place is known.

    That is a tile that stayed put, a pin, or the largest piece if the picture reaches all four borders.
    """
    board, order = search.board, search.order
    costs, seams = board.seam_costs(order), search.guide.seam_costs(order)
    anchors = board.anchors[np.arange(board.count), order] / board.anchor_counts.clip(1)
    anchors[board.anchor_counts == 0] = np.inf
    unbroken = costs[costs < BROKEN]
    clear = max(BROKEN, -CLEAR * np.median(unbroken)) if len(unbroken) else BROKEN
    if _share_above(np.minimum(costs - clear, seams - BROKEN), 0) > MOST_TORN and min(board.shape) > 1:
        # Edges have lost their partners, and the best of the rest may close the gap by chance.
        seams[~board.in_squares(costs < -clear)] = np.inf
    if _share_above(anchors, clear) > MOST_TORN_ANCHORS:  # what was said to stay put has moved too
        anchors[:] = np.inf
    anchors[board.pins[:, 0]] = -np.inf
    framed = _fills_the_frame(board, order) and not _wraps_round(board, order)
    ties = np.full(board.count, np.inf)
    for level in np.arange(4, -8, -0.5):
        pieces = board.pieces(seams < level)
        largest = pieces == np.bincount(pieces).argmax()
        ties[np.isin(pieces, pieces[anchors < level]) | (largest & framed & (largest.mean() > 0.2))] = level
    # A hole among tied tiles is tied too: only a swap could fill it otherwise.
    around = np.append(ties, -np.inf)[board.neighbours].max(axis=0)
    return np.where((board.neighbours < board.count).sum(axis=0) > 1, np.minimum(ties, around), ties)


def _share_above(costs: Array, level: float) -> float:
    finite = costs[np.isfinite(costs)]
    return np.count_nonzero(finite > level) / max(1, len(finite))


def _wraps_round(board: Board, order: Array) -> bool:
    """Whether opposite borders continue each other, so that the picture could start anywhere."""
    for direction, lines in ((RIGHT, board.positions), (BELOW, board.positions.T)):
        ends = lines[:, [-1, 0]]
        last, first = order[ends[(ends < board.count).all(axis=1)]].T
        fitting = np.count_nonzero(board.seams[direction, last, first] < 0)
        if min(lines.shape) > 3 and fitting > 0.7 * len(lines):
            return True
    return False


def _fills_the_frame(board: Board, order: Array) -> bool:
    """Whether the largest unbroken piece has no room to slide."""
    whole = board.seam_costs(order) < BROKEN
    pieces = board.pieces(board.in_squares(whole) if min(board.shape) > 1 else whole)
    largest = board.cells[pieces == np.bincount(pieces).argmax()]
    return bool((np.ptp(largest, axis=0) + 1 == board.shape).all())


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


def judged(problem: ShuffledTiles, matches: Array, chances: Array | None) -> dict[str, Any]:
    """The last step's confidence, runners-up and verdict, for any method's matches."""
    movable, free = problem.movable, problem.free
    confidence, second_confidence = np.ones(problem.count), np.zeros(problem.count)
    runners_up, verdict = np.full(problem.count, -1), ""
    if len(free) > 1:
        places = np.searchsorted(movable, free)
        if chances is None:
            others = np.tile(np.isin(movable, matches[free]) / len(free), (len(free), 1))
        else:
            others = chances[places]
        wrong_grid = _wrong_grid(problem)
        others = others.clip(max=WRONG_GRID if wrong_grid else 1)
        own = np.arange(len(free)), np.searchsorted(movable, matches[free])
        confidence[free] = np.minimum(
            others[own], np.where(np.isin(matches[free], problem.empty_tiles), EMPTY_TILE, 1)
        )
        others[own] = others[:, ~np.isin(movable, matches[free])] = -1
        runners_up[free], second_confidence[free] = movable[others.argmax(axis=1)], others.max(axis=1)
        unjudged = "The run ended before it could judge so many tiles, so none counts as sure."
        verdict = wrong_grid or (
            unjudged if chances is None else _verdict(confidence[free], second_confidence)
        )
    return {
        "confidence": confidence.clip(0, 1),
        "runners_up": runners_up,
        "runner_up_confidence": second_confidence,
        "warnings": (verdict,) if verdict else (),
    }


def _wrong_grid(problem: ShuffledTiles) -> str:
    rows, columns = np.divmod(problem.movable, problem.grid[1])
    height, width = problem.tile_shape
    part = problem.image[
        rows.min() * height : (rows.max() + 1) * height, columns.min() * width : (columns.max() + 1) * width
    ]
    grid = resized_grid(problem.image, problem.tile_shape)
    if grid and np.mod(problem.image.shape[:2], grid).any():
        return (
            f"The image looks cut into {grid[0]} rows of {grid[1]} tiles and then resized, so this grid "
            "is probably wrong and no tile is sure. Resize it so that each tile is a whole number of pixels."
        )
    if not grid and not cut_elsewhere(part, problem.tile_shape):
        return ""
    likely = likely_tile(problem.image)
    advice = (
        "Check that the first tile starts at the top left corner."
        if likely == problem.tile_shape
        else f"Check the tile size: it may be {likely[0]} pixels high and {likely[1]} wide."
    )
    return (
        f"Straight cuts run through the tiles, so this grid is probably wrong and no tile is sure. {advice}"
    )


def _verdict(confidence: Array, second_confidence: Array) -> str:
    count, doubtful = len(confidence), np.count_nonzero(confidence < SURE)
    if refuted := np.count_nonzero(second_confidence >= SURE):
        return f"{refuted:,} of {count:,} tiles are probably in the wrong place: others fit there far better."
    if doubtful > count / 2:
        return (
            f"The image does not determine the matching: {doubtful:,} of {count:,} tiles are uncertain, as "
            "other arrangements fit about as well. Check the tile size, or pin a tile whose place you know."
        )
    return f"The place of {doubtful:,} of {count:,} tiles is uncertain." if doubtful else ""
