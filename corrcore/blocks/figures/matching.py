"""Figures of who is matched with whom, and how surely."""

from typing import TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksStep, BlocksTruth, ShuffledBlocks, row_kind
from corrcore.drawing.marks import marked
from corrcore.drawing.style import (
    BLUE,
    RIGHT_MARKER,
    WEIGHT_SCALE,
    WRONG_MARKER,
    Trace,
    axis,
    evenly,
    figure,
    literal,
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

    Parameters
    ----------
    run : BlocksResult or a snapshot of a run
    truth : BlocksTruth, optional
    block : int
        Whose matching with block 0 to show.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=30)
    >>> [trace.type for trace in plan(cc.solve(problem), truth).data]
    ['heatmap', 'scatter', 'scatter']
    """
    step, count = run.step, run.problem.row_counts[block]
    if step is None and truth is None:
        return placeholder("Press Run to match the rows")
    first, second = (literal(run.problem.titles[place]) for place in (0, block))
    weights = step.plans[block - 1] if step and step.plans else None
    chosen = best_partners(run, block)
    if truth is not None:
        order, ordering = _partners_first(truth.matches[block], count), "in true order"
    elif weights is not None:
        order, ordering = _partners_first(chosen, count), "by best partner"
    else:
        order, ordering = np.arange(count), "as given"

    reference = chosen if truth is None else truth.matches[block]
    row_order = np.argsort(reference < 0, kind="stable")  # rows with no partner go last
    traces = [] if weights is None else [_heatmap(weights[np.ix_(row_order, order)])]
    if weights is not None and truth is None:
        pool = traces[0]["dx"]  # a pooled line stands for the first of its rows
        traces = [
            marked(marked(traces[0], row_kind(0), row_order[::pool]), row_kind(block), order[::pool], "x")
        ]
    if truth is not None or weights is None:
        places = evenly(len(row_order), MOST_MARKERS)
        places = places[chosen[row_order[places]] >= 0]
        rows, position = row_order[places], np.empty(count, int)
        position[order] = np.arange(count)
        right = None if truth is None else chosen[rows] == reference[rows]
        items = {row_kind(0): rows, row_kind(block): chosen[rows]}
        traces += _markers(position[chosen[rows]], places, right, items, size=4)
    return figure(
        traces,
        xaxis=axis(f"{second}, {ordering}", range=[-0.5, count - 0.5], showgrid=False),
        yaxis=axis(first, range=[len(row_order) - 0.5, -0.5], showgrid=False),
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
    items = {row_kind(0): shown % run.problem.rows}
    return figure(
        _markers(places + 1, levels[shown].astype(np.float32), right, items, size=7),
        xaxis=axis("Matches, least sure first"),
        yaxis=axis("Confidence", range=[-0.04, 1.04], tickformat=".0%"),
        showlegend=truth is not None,
    )


def best_partners(run: BlocksRun, block: int) -> Array:
    """The step's matches; but each row's favourite where rounding the plan would hold up the page."""
    if run.step is None:
        return run.problem.given[block]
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


def _markers(x: Array, y: Array, right: Array | None, items: dict[str, Array], size: int) -> list[Trace]:
    def dots(name: str, marker: Trace, shown: Array | slice) -> Trace:
        trace = {"type": "scatter", "mode": "markers", "x": x[shown], "y": y[shown], "name": name}
        for kind, numbers in items.items():
            trace = marked(trace, kind, numbers[shown])
        return trace | {"marker": marker}

    if right is None:
        return [dots("Match", {"color": BLUE, "size": size}, slice(None))]
    return [
        dots("Right", RIGHT_MARKER | {"size": size}, right),
        dots("Wrong", WRONG_MARKER | {"size": size + 2}, ~right),
    ]
