"""The figures of the Faces page, as functions of a result or a snapshot."""

from typing import Any, TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.curves import curves, objective
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import ORANGE, SKY, WEIGHT_SCALE, WRONG_MARKER, Trace, axis, figure, placeholder
from corrcore.running.results import Snapshot
from corrcore.tiles.confidence import SURE
from corrcore.tiles.examples.preparing import greyed
from corrcore.tiles.figures.pictures import Frame, thinned, thinned_restoration
from corrcore.tiles.problem import ShuffledTiles, TilesStep, TilesTruth

TilesRun: TypeAlias = Snapshot[ShuffledTiles, TilesStep]

SMALL, GAP = 0.45, 0.04  # the side pictures and the space between pictures, against the current image
SMALL_SIDE = 200  # pixels
MOST_ARROWS, MOST_OUTLINED = 8, 150
ARROW_FRAMES = 5  # a move stays in view for this many frames, as the page shows only some of them
MOST_PLAN_ROWS = 100


def images(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    """The corrupted, current and original images side by side, with moves and wrong tiles marked."""
    problem, step = run.problem, run.step
    height, width = problem.image.shape[:2]
    current = thinned_restoration(problem, step) if step else thinned(problem.image)
    left_side = {"Corrupted": problem.image}
    right_side = {} if truth is None else {"Original": truth.image}
    if run.method != "auto":
        left_side["Low rank"] = step.model if step else np.full((1, 1), 0.5)
    if truth is not None:
        right_side["Error"] = greyed(np.abs(np.nan_to_num(current) - thinned(truth.image)))
    main = Frame(problem, left=(SMALL + GAP) * width)
    traces, captions = [main.picture(current)], [main.caption("<b>Current</b>")]
    for left, column in ((0, left_side), (main.left + (1 + GAP) * width, right_side)):
        for top, (title, image) in zip((0, (1 - SMALL) * height), column.items(), strict=False):
            frame = Frame(problem, left, top, SMALL)
            traces.append(frame.picture(image, SMALL_SIDE))
            captions.append(frame.caption(title))
    traces += [Frame(problem, zoom=SMALL).outline(problem.movable, ORANGE), *_marks(main, run, truth)]
    right = main.left + width * (1 + (GAP + SMALL) * bool(right_side))
    return figure(
        traces,
        annotations=captions,
        xaxis={"visible": False, "range": [-0.01 * width, right], "constrain": "domain"},
        yaxis={
            "visible": False,
            "range": [height, -0.01 * height],
            "scaleanchor": "x",
            "constrain": "domain",
        },
        showlegend=True,
        legend={"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top"},
        margin={"l": 0, "r": 0, "t": 24, "b": 32},
    )


def _marks(frame: Frame, run: TilesRun, truth: TilesTruth | None) -> list[Trace]:
    matches = run.step.matches if run.step else np.arange(run.problem.count)
    starts = ends = doubtful = np.empty(0, int)
    finished = run.step is not None and run.step.confidence is not None
    if run.frames and not finished:
        starts = np.argsort(run.frames[max(0, len(run.frames) - 1 - ARROW_FRAMES)].matches)[matches]
        ends = np.flatnonzero(starts != np.arange(len(starts)))[:MOST_ARROWS]
        starts = starts[ends]
    if run.step is not None and run.step.confidence is not None:
        doubtful = np.flatnonzero(run.step.confidence < SURE)
    moves = frame.arrows(starts, ends, "Just moved", SKY)
    if truth is None:
        return [moves, frame.marks(doubtful, "Uncertain tile", {"color": ORANGE, "symbol": "diamond"})]
    wrong = np.flatnonzero(matches != truth.matches)
    outlined = wrong if len(wrong) <= MOST_OUTLINED else wrong[:0]
    return [
        moves,
        frame.marks(wrong, "Wrong tile", WRONG_MARKER),
        frame.outline(outlined, WRONG_MARKER["color"]),
    ]


def plan(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    """The matching of movable positions to tiles, ordered so that the right answer is a diagonal."""
    movable = run.problem.movable
    if run.step is None or not len(movable):
        return placeholder("Appears as the run goes" if len(movable) else "No tile may move")
    chosen = np.searchsorted(movable, run.step.matches[movable])
    order = chosen if truth is None else np.searchsorted(movable, truth.matches[movable])
    weights = chosen[:, None] == order if run.step.plan is None else run.step.plan[:, order]
    starts = np.arange(0, len(movable), -(-len(movable) // MOST_PLAN_ROWS))
    pooled = np.maximum.reduceat(np.maximum.reduceat(weights, starts), starts, axis=1)
    return figure(
        [_shares(pooled, "Weight") | {"x": starts, "y": starts}],
        xaxis=axis(f"Tile, in the {'found' if truth is None else 'true'} order", showgrid=False),
        yaxis=axis("Movable position", autorange="reversed", showgrid=False),
    )


def confidence(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    """How likely the tile at each movable position is to be the right one."""
    problem = run.problem
    if run.step is None or run.step.confidence is None or not len(problem.movable):
        return placeholder("Appears when the run ends")
    rows, columns = np.divmod(problem.movable, problem.grid[1])
    (ys, y), (xs, x) = np.unique(rows, return_inverse=True), np.unique(columns, return_inverse=True)
    shares = np.full((len(ys), len(xs)), np.nan)
    shares[y, x] = run.step.confidence[problem.movable]
    numbers = {"texttemplate": "%{z:.2f}"} if max(shares.shape) <= 8 else {}
    whole = {"showgrid": False, "dtick": max(1, max(problem.grid) // 6), "constrain": "domain"}
    return figure(
        [_shares(shares, "Confidence") | {"x": xs, "y": ys, "xgap": 1, "ygap": 1} | numbers],
        xaxis=axis("Tile column") | whole,
        yaxis=axis("Tile row", autorange="reversed", scaleanchor="x") | whole,
    )


def _shares(values: Array, title: str) -> dict[str, Any]:
    return {
        "type": "heatmap",
        "z": values.astype(np.float32),
        "zmin": 0,
        "zmax": 1,
        "colorscale": WEIGHT_SCALE,
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": title + " %{z:.2f}<extra></extra>",
    }


def wrong_matches(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    return curves(run, {"wrong_matches": "Wrong tiles"}, "Tiles")


def psnr(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    return curves(run, {"psnr": "PSNR"}, "dB")


def progress(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    """What drives the method: the seams' agreement, or ε, λ and the step size."""
    if run.method == "auto":
        return curves(run, {"agreeing_seams": "Seams that both tiles like best"}, "Share of seams")
    return curves(run, {"epsilon": "ε", "lam": "λ", "step_size": "Step ρ"}, "Value", log=True)


PANELS = (
    Panel("images", "The image", images, columns=8, rows=2),
    Panel("objective", "Objective", objective),
    Panel("wrong_matches", "Wrong tiles", wrong_matches, shown=with_truth),
    Panel("progress", "Progress", progress, shown=without_truth),
    Panel("plan", "The matching", plan, tab="Matching", columns=6, rows=2),
    Panel("confidence", "Confidence", confidence, tab="Matching", columns=6, rows=2),
    Panel("psnr", "Image quality (PSNR)", psnr, tab="Curves", columns=6, rows=2, shown=with_truth),
    Panel("schedule", "Progress", progress, tab="Curves", columns=6, rows=2, shown=with_truth),
)
