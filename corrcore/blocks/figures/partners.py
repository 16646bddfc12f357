"""Figures that name rows and clues: who sits beside whom, and why."""

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.blocks.figures.matching import BlocksRun, best_partners
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks, row_kind
from corrcore.drawing.marks import marked
from corrcore.drawing.style import (
    BLUE,
    GREY,
    ORANGE,
    RIGHT_MARKER,
    WRONG_MARKER,
    Trace,
    axis,
    evenly,
    figure,
    literal,
    placeholder,
)
from corrcore.running.results import SURE

MOST_LINES, MOST_LETTERS, MOST_CLUES = 15, 26, 12
GAP = 0.09  # of the names from the middle
UNSURE_MARKER = {"color": GREY, "symbol": "circle-open"}


def partners(run: BlocksRun, truth: BlocksTruth | None = None, block: int = 1) -> Figure:
    """Some rows of block 0 by name, each beside its present partner."""
    problem, rows = run.problem, evenly(run.problem.rows, MOST_LINES)
    chosen, lines = best_partners(run, block)[rows], np.arange(len(rows))
    if truth is not None:
        good, looks = chosen == truth.matches[block, rows], {"Right": RIGHT_MARKER, "Wrong": WRONG_MARKER}
    else:
        confidence = None if run.step is None else run.step.confidence
        good = np.zeros(len(rows), bool) if confidence is None else confidence[block, rows] >= SURE
        looks = {"Sure": RIGHT_MARKER, "In doubt": UNSURE_MARKER}
    traces = [_names(problem, 0, rows, -GAP, "left"), _names(problem, block, chosen, GAP, "right")]
    for (name, marker), shown in zip(looks.items(), (good, ~good), strict=True):
        dots = {"type": "scatter", "mode": "markers", "x": 0 * lines[shown], "y": lines[shown], "name": name}
        dots = marked(dots | {"marker": marker | {"size": 11}}, row_kind(0), rows[shown])
        traces.append(marked(dots, row_kind(block), chosen[shown]))
    names = [literal(short(problem.titles[place])) for place in (0, block)]
    return figure(
        traces,
        xaxis={"range": [-1, 1], "tickvals": [-0.55, 0.55], "ticktext": names, "showgrid": False},
        yaxis={"range": [len(rows) - 0.4, -0.6], "visible": False},
        showlegend=True,
    )


def _names(problem: ShuffledBlocks, place: int, rows: Array, x: float, side: str) -> Trace:
    names = np.where(rows >= 0, problem.row_names(place, rows), "no partner")
    trace = {
        "type": "scatter",
        "mode": "text",
        "x": np.full(len(rows), x),
        "y": np.arange(len(rows)),
        "text": [literal(short(name)) for name in names],
        "textposition": f"middle {side}",
        "textfont": {"size": 13},
        "showlegend": False,
    }
    return marked(trace, row_kind(place), rows)


def short(name: str, most: int = MOST_LETTERS) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def clues(run: BlocksRun, truth: BlocksTruth | None = None, block: int = 1, row: int | None = None) -> Figure:
    """Each clue's weight for the match of one row, or for the average match, beside the runner-up's."""
    if run.step is None or not run.step.weights:
        return placeholder("Appears once a clue holds")
    weights = run.step.weights[block - 1]
    if not weights:
        return placeholder("No clue holds")
    tables = np.stack(list(weights.values()))[:, :, slice(None) if row is None else [row]] / np.log(10)
    counts = np.count_nonzero(~np.isnan(tables), axis=2)
    means = np.nansum(tables, axis=2) / np.where(counts, counts, np.nan)
    shown = np.argsort(-np.nansum(np.abs(means), axis=1), kind="stable")[:MOST_CLUES]
    names = [literal(short(list(weights)[at].removeprefix("Column "))) for at in shown]
    looks = {"Match": {"color": BLUE}, "Runner-up": {"color": ORANGE, "pattern": {"shape": "/"}}}
    bars = {"type": "bar", "orientation": "h", "y": np.arange(len(shown)), "hoverinfo": "skip"}
    return figure(
        [
            bars | {"x": means[shown, rank], "name": name, "marker": marker}
            for rank, (name, marker) in enumerate(looks.items())
        ],
        xaxis=axis("Evidence: +3 is 1,000 to 1 for the pair", zeroline=True, zerolinecolor=GREY),
        yaxis={
            "tickvals": bars["y"],
            "ticktext": names,
            "range": [len(shown) - 0.5, -0.5],
            "showgrid": False,
        },
        showlegend=True,
    )
