"""The Tracking page's figures."""

from typing import Any, TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.curves import curves, objective
from corrcore.drawing.marks import marked
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import GREY, PALETTE, WRONG_MARKER, Trace, axis, evenly, figure, placeholder
from corrcore.running.options import Option
from corrcore.running.results import Result, Snapshot
from corrcore.tracking.figures.scene import Views, film, still
from corrcore.tracking.metrics import evaluate
from corrcore.tracking.problem import Detections, TrackingStep, TrackingTruth

Run: TypeAlias = Snapshot[Detections, TrackingStep]

PATH_POINTS = 4000
PATH_FRAMES = 300


def video(run: Run, truth: TrackingTruth | None = None) -> Figure:
    """Each track's box, id and trail; before the run, the detections alone."""
    if run.step is None:
        return _scene(run, {"Detections, with no identities": None}, 0)
    return _scene(run, {"Each track has a number, a colour and a trail": run.step.tracks}, 0)


def before_and_after(run: Run, truth: TrackingTruth | None = None, start: int | None = None) -> Figure:
    """The untrained tracker beside this run's, frame for frame, from the frame `start`."""
    numbers = run.problem.frame_numbers
    place = 0 if start is None else min(int(np.searchsorted(numbers, start)), len(numbers) - 1)
    if run.step is None:
        return placeholder("The untrained tracker and the trained one appear side by side")
    if run.method == "untrained":
        return _scene(run, {"Detections": None, "Untrained": run.step.tracks}, place)
    return _scene(
        run, {"Before training": run.step.untrained_tracks, "After training": run.step.tracks}, place
    )


def _scene(run: Run, views: Views, start: int) -> Figure:
    """A film is too heavy for every step, so during a run each step shows one frame further on."""
    if run.step is None or run.step.converged or isinstance(run, Result):
        return film(run.problem, views, start)
    return still(run.problem, views, (start + run.step.iteration) % len(run.problem.frame_numbers))


def accuracy(run: Run, truth: TrackingTruth | None = None) -> Figure:
    """IDF1 counts boxes with the right identity, MOTA misses, false boxes and switches, and HOTA both."""
    return curves(run, {"idf1": "IDF1", "hota": "HOTA", "mota": "MOTA"}, "Score")


def learnt(run: Run, truth: TrackingTruth | None = None) -> Figure:
    """The motion model's weights for the position, or the noise levels that `auto` measured."""
    if run.method == "untrained":
        return placeholder("This method learns nothing")
    if run.method == "auto":
        return curves(run, {"speed": "Speed", "jitter": "Jitter"}, "Share of a box")
    return curves(run, {"position_momentum": "Momentum", "position_smoothing": "Smoothing"}, "Weight")


def prediction_miss(run: Run, truth: TrackingTruth | None = None) -> Figure:
    """How far the predicted boxes are from the detections."""
    return curves(run, {"miss": "Miss"}, "1 − IoU")


def paths_before(run: Run, truth: TrackingTruth | None = None) -> Figure:
    """Where each untrained track is over time. Crosses mark identity switches."""
    return _paths(run.problem, run.step.untrained_tracks if run.step else None, truth, marks=False)


def paths(run: Run, truth: TrackingTruth | None = None) -> Figure:
    """Where each track is over time. Crosses mark identity switches."""
    return _paths(run.problem, run.step.tracks if run.step else None, truth)


def _paths(
    problem: Detections, tracks: Array | None, truth: TrackingTruth | None, marks: bool = True
) -> Figure:
    """Only the answer has `marks`: the untrained tracker gives the same ids to other objects."""
    first = problem.frames[0] if truth is None else max(problem.frames[0], truth.tracks[:, 0].min())
    last = first + PATH_FRAMES * problem.stride
    axes: dict[str, Any] = {"xaxis": axis("Frame"), "yaxis": axis("x of the centre")}
    if tracks is None:
        rows = np.flatnonzero(problem.confident & (problem.frames >= first) & (problem.frames <= last))
        rows = rows[evenly(len(rows), PATH_POINTS // 2)]
        dots = _points(problem.frames[rows], problem.centred[rows, 0])
        return figure([dots | {"mode": "markers", "marker": {"color": GREY, "size": 3}}], **axes)
    tracks = tracks[(tracks[:, 0] >= first) & (tracks[:, 0] <= last)]
    by_id = tracks[np.argsort(tracks[:, 1], kind="stable")]
    ids, starts, lengths = np.unique(by_id[:, 1], return_index=True, return_counts=True)
    # As many points for each track, and then a break, so that a whole path is one mark.
    along = np.linspace(0, 1, np.clip(PATH_POINTS // max(len(ids), 1), 2, lengths.max(initial=2)))
    lines = by_id[starts[:, None] + np.round(along * (lengths[:, None] - 1)).astype(int)]
    lines = np.pad(lines, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
    traces = []
    for shade, colour in enumerate(PALETTE):
        own = ids % len(PALETTE) == shade
        trace = _centres(lines[own].reshape(-1, 6)) | {"mode": "lines", "line": {"color": colour}}
        trace["showlegend"] = False
        traces.append(marked(trace, "track", ids[own] - 1) if marks else trace)
    if truth is not None:
        switched = tracks[evaluate(tracks, truth).switched]
        name = f"Identity switches: {len(switched):,}"
        style = {"mode": "markers", "marker": WRONG_MARKER | {"size": 11}, "name": name, "showlegend": True}
        traces.append(_centres(switched) | style)
    return figure(traces, **axes)


def _centres(tracks: Array) -> Trace:
    return _points(tracks[:, 0], tracks[:, 2] + tracks[:, 4] / 2)


def _points(x: Array, y: Array) -> Trace:
    return {"type": "scatter", "x": x.astype(np.float32), "y": y.astype(np.float32), "hoverinfo": "x+y"}


def _start_choice(problem: Detections) -> tuple[Option, ...]:
    first, last = problem.frame_numbers[[0, -1]].tolist()
    if first == last:
        return ()
    return (Option("start", first, "the frame to play from", int, low=first, high=last),)


PANELS = (
    Panel("video", "Boxes and trails", video, columns=8, rows=2),
    Panel("accuracy", "Accuracy", accuracy, shown=with_truth),
    Panel("miss", "How far predictions miss", prediction_miss, shown=without_truth),
    Panel("learnt", "What has been learnt", learnt),
    Panel(
        "before_and_after",
        "The same frames, tracked twice",
        before_and_after,
        tab="Before and after",
        columns=12,
        rows=2,
        choices=_start_choice,
    ),
    Panel("paths_before", "Paths before training", paths_before, tab="Paths", columns=6, rows=2),
    Panel("paths", "Paths now", paths, tab="Paths", columns=6, rows=2),
    Panel("objective", "Objective", objective, tab="Objective", columns=12, rows=2),
)
