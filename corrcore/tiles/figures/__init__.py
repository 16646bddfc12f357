"""The figures of the Faces page, as functions of a result or a snapshot."""

from typing import Any, TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.cache import per_problem
from corrcore.drawing.curves import curves, objective
from corrcore.drawing.marks import marked
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import BLUE, ORANGE, WEIGHT_SCALE, WRONG_MARKER, Trace, axis, figure, placeholder
from corrcore.running.results import SURE, Snapshot
from corrcore.tiles.figures.pictures import Frame, thinned, thinned_restoration
from corrcore.tiles.grid import greyed
from corrcore.tiles.problem import ShuffledTiles, TilesStep, TilesTruth

TilesRun: TypeAlias = Snapshot[ShuffledTiles, TilesStep]

SMALL, GAP = 0.45, 0.04  # the side pictures and the space between pictures, against the current image
SMALL_SIDE = 200  # pixels
MOST_OUTLINED = 150
MOST_PLAN_ROWS = 100


def images(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    """The given, current and original images side by side, with pinned and wrong tiles marked."""
    problem, step = run.problem, run.step
    height, width = problem.image.shape[:2]
    current = thinned_restoration(problem, step) if step else thinned(problem.arranged(problem.start))
    matches = step.matches if step else problem.start
    main, given, model, original, error = _frames(problem)
    shuffled, movable = _given(problem)
    traces = [main.tiles(main.picture(current), matches, problem.movable), shuffled]
    captions = [main.caption("<b>Current</b>"), given.caption("Shuffled")]
    if run.method != "auto":
        traces.append(model.picture(step.model if step else np.full((1, 1), 0.5), SMALL_SIDE))
        captions.append(model.caption("Low rank"))
    if truth is not None:
        whole, small = _original(problem, truth)
        errors = np.nan_to_num(thinned(current, SMALL_SIDE)) - small
        traces += [whole, error.picture(greyed(np.abs(errors)))]
        captions += [original.caption("Original"), error.caption("Error")]
    traces += [movable, *_marks(main, matches, step, truth)]
    right = main.left + width * (1 + (GAP + SMALL) * (truth is not None))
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


def _frames(problem: ShuffledTiles) -> tuple[Frame, ...]:
    """The current image in the middle, and then two small ones on its left and two on its right."""
    height, width = problem.image.shape[:2]
    main = Frame(problem, left=(SMALL + GAP) * width)
    lefts, tops = (0, main.left + (1 + GAP) * width), (0, (1 - SMALL) * height)
    return main, *(Frame(problem, left, top, SMALL) for left in lefts for top in tops)


@per_problem
def _given(problem: ShuffledTiles) -> tuple[Trace, Trace]:
    """The shuffled image, and a line around the tiles that may move."""
    frame = Frame(problem, zoom=SMALL)
    trace = frame.tiles(frame.picture(problem.image, SMALL_SIDE), np.arange(problem.count))
    # Here a cell stands for its tile alone, since the tile does not belong in that place.
    trace["meta"]["marks"] = [mark for mark in trace["meta"]["marks"] if mark["kind"] == "tile"]
    return trace, frame.outline(problem.movable, ORANGE)


@per_problem
def _original(problem: ShuffledTiles, truth: TilesTruth) -> tuple[Trace, Array]:
    """The true image, and its pixels as the error picture needs them."""
    *_, frame, _ = _frames(problem)
    trace = frame.tiles(frame.picture(truth.image, SMALL_SIDE), np.asarray(truth.matches))
    return trace, thinned(thinned(truth.image), SMALL_SIDE)


def _marks(frame: Frame, matches: Array, step: TilesStep | None, truth: TilesTruth | None) -> list[Trace]:
    pins = frame.marks(frame.problem.known_pairs[:, 0], "Pinned", {"color": BLUE, "symbol": "square"}, 0.75)
    pins["showlegend"] = bool(len(frame.problem.known_pairs))
    if truth is None:
        confidence = np.ones(0) if step is None or step.confidence is None else step.confidence
        doubtful = np.flatnonzero(confidence < SURE)
        return [pins, frame.marks(doubtful, "Uncertain tile", {"color": ORANGE, "symbol": "diamond"})]
    wrong = np.flatnonzero(matches != truth.matches)
    outlined = wrong if len(wrong) <= MOST_OUTLINED else wrong[:0]
    crosses = marked(frame.marks(wrong, "Wrong tile", WRONG_MARKER), "tile", matches[wrong])
    return [pins, crosses, frame.outline(outlined, WRONG_MARKER["color"])]


def plan(run: TilesRun, truth: TilesTruth | None = None) -> Figure:
    """The matching of free positions to tiles, ordered so that the right answer is a diagonal."""
    free = run.problem.free
    if run.step is None or not len(free):
        return placeholder("Appears as the run goes" if len(free) else "No tile is left to place")
    tiles, chosen = run.problem.start[free], run.step.matches[free]
    order = np.argsort(np.argsort(run.step.matches if truth is None else truth.matches)[tiles])
    weights = (chosen[:, None] == tiles if run.step.plan is None else run.step.plan)[:, order]
    starts = np.arange(0, len(free), -(-len(free) // MOST_PLAN_ROWS))
    pooled = np.maximum.reduceat(np.maximum.reduceat(weights, starts), starts, axis=1)
    trace = _shares(pooled, "Weight") | {"x": starts + 1, "y": starts + 1}
    if len(starts) == len(free):
        trace = marked(marked(trace, "place", free), "tile", tiles[order], along="x")
    return figure(
        [trace],
        xaxis=axis(f"Tiles to place, in the {'found' if truth is None else 'true'} order", showgrid=False),
        yaxis=axis("Places to fill", autorange="reversed", showgrid=False),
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
    cells = _shares(shares, "Confidence") | {"x": xs + 1, "y": ys + 1, "xgap": 1, "ygap": 1} | numbers
    # Unseen points let each cell light up with its place.
    points: Trace = {"type": "scatter", "mode": "markers", "x": columns + 1, "y": rows + 1}
    points |= {"hoverinfo": "skip", "marker": {"opacity": 0, "size": 12}, "showlegend": False}
    return figure(
        [cells, marked(points, "place", problem.movable)],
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
        return curves(run, {"agreeing_seams": "Seams between best partners"}, "Share of seams")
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
