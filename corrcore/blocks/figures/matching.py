"""Figures of who is matched with whom, and how surely."""

from typing import TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.drawing.style import (
    BLUE,
    RIGHT_MARKER,
    WEIGHT_SCALE,
    WRONG_MARKER,
    Trace,
    axis,
    evenly,
    figure,
    placeholder,
)
from corrcore.running.options import Option
from corrcore.running.results import Snapshot
from corrcore.transport.assignment import assign

BlocksRun: TypeAlias = Snapshot[ShuffledBlocks, BlocksStep]

MOST_SIDE = 200  # of the heatmap; larger plans are pooled
MOST_MARKERS = 1000
QUICK_TO_ROUND = 100_000  # cells of a plan


def block_choice(problem: ShuffledBlocks) -> tuple[Option, ...]:
    last = len(problem.blocks) - 1
    return (Option("block", 1, "whose matching to show", int, low=1, high=last),) if last > 1 else ()


def plan(run: BlocksRun, truth: BlocksTruth | None = None, block: int = 1) -> Figure:
    """The matching, with the block's rows ordered so that the right answer is a diagonal.

    With no known answer, a soft plan is ordered by its own best partners, to show how sharp it is.
    """
    step, count = run.step, run.problem.row_counts[block]
    if step is None and truth is None:
        return placeholder("Press Run to match the rows")
    weights = step.plans[block - 1] if step and step.plans else None
    chosen = _best_partners(run, block)
    if truth is not None:
        order, ordering = _partners_first(truth.matches[block], count), "in their true order"
    elif weights is not None:
        order, ordering = _partners_first(chosen, count), "by best partner"
    else:
        order, ordering = np.arange(count), "as given"

    reference = chosen if truth is None else truth.matches[block]
    row_order = np.argsort(reference < 0, kind="stable")  # rows with no partner go last
    traces = [] if weights is None else [_heatmap(weights[np.ix_(row_order, order)])]
    if truth is not None or weights is None:
        places = evenly(len(row_order), MOST_MARKERS)
        places = places[chosen[row_order[places]] >= 0]
        rows, position = row_order[places], np.empty(count, int)
        position[order] = np.arange(count)
        right = None if truth is None else chosen[rows] == reference[rows]
        traces += _markers(position[chosen[rows]], places, right, size=4)
    return figure(
        traces,
        xaxis=axis(f"Rows of block {block}, {ordering}", range=[-0.5, count - 0.5], showgrid=False),
        yaxis=axis("Rows of block 0", range=[len(row_order) - 0.5, -0.5], showgrid=False),
        showlegend=truth is not None,
    )


def confidence(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """Every match's confidence, from the least sure to the surest."""
    if run.step is None or run.step.confidence is None:
        return placeholder("Appears when the run ends")
    levels = run.step.confidence[1:].ravel()
    places = evenly(len(levels), MOST_MARKERS)
    shown = np.argsort(levels, kind="stable")[places]
    right = None if truth is None else (run.step.matches[1:] == truth.matches[1:]).ravel()[shown]
    return figure(
        _markers(places + 1, levels[shown].astype(np.float32), right, size=7),
        xaxis=axis("Matches, least sure first"),
        yaxis=axis("Confidence", range=[-0.04, 1.04], tickformat=".0%"),
        showlegend=truth is not None,
    )


def _best_partners(run: BlocksRun, block: int) -> Array:
    """The step's matches; but each row's favourite where rounding the plan would hold up the page."""
    if run.step is None:
        rows = np.arange(run.problem.rows)
        return np.where(rows < run.problem.row_counts[block], rows, -1)
    if run.step.assigned is not None:
        return run.step.assigned[block]
    weights = run.step.plans[block - 1]
    return assign(-weights) if weights.size <= QUICK_TO_ROUND else weights.argmax(axis=1)


def _partners_first(partners: Array, count: int) -> Array:
    """A block's rows in the order of their partners in block 0, and then those that have none."""
    keys = np.full(count, len(partners))
    keys[partners[partners >= 0]] = np.flatnonzero(partners >= 0)
    return np.argsort(keys, kind="stable")


def _heatmap(weights: Array) -> Trace:
    """Shaded by the square root of the weight, so that a matching shows while it is still faint."""
    pool = -(-max(weights.shape) // MOST_SIDE)
    for side in (0, 1):
        weights = np.add.reduceat(weights, np.arange(0, weights.shape[side], pool), axis=side)
    return {
        "type": "heatmap",
        "z": (255 * np.sqrt(np.clip(weights / pool, 0, 1))).astype(np.uint8),
        **dict.fromkeys(("x0", "y0"), (pool - 1) / 2),
        **dict.fromkeys(("dx", "dy"), pool),
        "zmin": 0,
        "zmax": 255,
        "colorscale": WEIGHT_SCALE,
        "showscale": False,
        "hoverinfo": "skip",
    }


def _markers(x: Array, y: Array, right: Array | None, size: int) -> list[Trace]:
    dots: Trace = {"type": "scatter", "mode": "markers"}
    if right is None:
        return [dots | {"x": x, "y": y, "name": "Match", "marker": {"color": BLUE, "size": size}}]
    return [
        dots | {"x": x[right], "y": y[right], "name": "Right", "marker": RIGHT_MARKER | {"size": size}},
        dots | {"x": x[~right], "y": y[~right], "name": "Wrong", "marker": WRONG_MARKER | {"size": size + 2}},
    ]
