"""Boxes and trails, at one frame or playing through the video."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.marks import marked
from corrcore.drawing.style import GREY, PALETTE, Trace, axis, figure
from corrcore.tracking.problem import Detections

TRAIL = np.array([0, 4, 9, 16])  # how many frames back each point of a trail lies
MOST_BOXES = 200  # in one picture
FILM_BYTES, BYTES_PER_BOX, BYTES_PER_VIEW = 380_000, 90, 1300
SPACING = 0.02  # between two views
MOST_SKIP = 3  # a long video skips frames, but not so many that the eye loses people

Views = dict[str, Array | None]  # by title: a table of tracks, or None for the bare detections


def still(problem: Detections, views: Views, place: int) -> Figure:
    """The views side by side, at the frame `frame_numbers[place]`."""
    return figure(_traces(problem, views, place), **_layout(problem, list(views)))


def film(problem: Detections, views: Views, start: int) -> Figure:
    """The same, playing from `start` for as long as a light figure allows."""
    count = len(problem.frame_numbers)
    boxes = [problem.confident.sum() if table is None else len(table) for table in views.values()]
    frame_bytes = sum(BYTES_PER_VIEW + BYTES_PER_BOX * min(total / count, MOST_BOXES) for total in boxes)
    affordable = int(FILM_BYTES / frame_bytes)
    skip = min(-(-(count - start) // affordable), MOST_SKIP)
    frames: list[dict[str, Any]] = [
        {"name": f"Frame {problem.frame_numbers[place]}", "data": _traces(problem, views, place)}
        for place in range(start, count, skip)[:affordable]
    ]
    return figure(frames[0]["data"], frames, **_layout(problem, list(views)))


def _traces(problem: Detections, views: Views, place: int) -> list[Trace]:
    """Always the same number of traces, so that one frame can replace another."""
    digits = 3 - int(np.floor(np.log10(problem.diagonal)))

    def short(values: Array) -> list[Any]:
        rounded = values.round(digits).ravel().tolist()
        return [None if value != value else int(value) if digits <= 0 else value for value in rounded]

    traces: list[Trace] = []
    for number, table in enumerate(views.values(), 1):
        common = {"type": "scatter"} | ({"xaxis": f"x{number}", "yaxis": f"y{number}"} if number > 1 else {})
        if table is None:
            rows = problem.rows_at(place)
            x, y = _outlines(problem.boxes[rows[problem.confident[rows]][:MOST_BOXES], 1:5])
            traces.append(common | {"mode": "lines", "x": short(x), "y": short(y), "line": {"color": GREY}})
            continue
        now, trails = _with_trails(table, problem.frames_at(problem.times[problem.starts[place]] - TRAIL))
        x, y = (np.hstack(parts) for parts in zip(_outlines(now[:, 2:]), trails, strict=True))
        ids = now[:, 1].astype(int)
        # The last view holds the answer. An earlier one gives the same ids to other objects.
        items = ids - 1 if number == len(views) else np.full(len(ids), -1)
        for shade, colour in enumerate(PALETTE):
            own = ids % len(PALETTE) == shade
            points = {"x": short(x[own]), "y": short(y[own])}
            lines = common | points | {"mode": "lines", "line": {"color": colour}}
            traces.append(marked(lines, "track", items[own]))
        labels = {
            "x": short(now[:, 2] + now[:, 4] / 2),
            "y": short(now[:, 3]),
            "text": ids.astype(str).tolist(),
        }
        traces.append(
            marked(common | labels | {"mode": "text", "textposition": "top center"}, "track", items)
        )
    return traces


def _outlines(corners: Array) -> tuple[Array, Array]:
    """One row of points per box, ending in a break."""
    left, top, width, height = corners.T[:, :, None]
    return left + width * [0, 1, 1, 0, 0, np.nan], top + height * [0, 0, 1, 1, 0, np.nan]


def _with_trails(table: Array, frames: Array) -> tuple[Array, Array]:
    """The rows of `frames[0]`, and x and y of where each one's feet were in all of `frames`."""
    starts, stops = (np.searchsorted(table[:, 0], frames, side) for side in ("left", "right"))
    now = table[starts[0] : stops[0]][:MOST_BOXES]
    trails = np.full((2, len(now), len(frames) + 1), np.nan)
    for point, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        _, ours, theirs = np.intersect1d(now[:, 1], table[start:stop, 1], True, return_indices=True)
        left, top, width, height = table[start + theirs, 2:].T
        trails[:, ours, point] = left + width / 2, top + height
    return now, trails


def _layout(problem: Detections, titles: list[str]) -> dict[str, Any]:
    (left, top), (right, bottom) = problem.scene + np.array([[-0.03], [0.02]]) * problem.diagonal
    layout: dict[str, Any] = {"showlegend": False, "hovermode": False, "annotations": []}
    for place, title in enumerate(titles):
        suffix = str(place + 1) if place else ""
        left_edge = place * (1 + SPACING) / len(titles)
        domain = [left_edge, min(1, left_edge + (1 + SPACING) / len(titles) - SPACING)]
        framed: dict[str, Any] = {
            "showgrid": False,
            "showline": True,
            "mirror": True,
            "linecolor": GREY,
            "constrain": "domain",
        }
        layout[f"xaxis{suffix}"] = axis(
            "x", range=[left, right], domain=domain, anchor=f"y{suffix}", **framed
        )
        layout[f"yaxis{suffix}"] = axis(
            "" if place else "y",
            range=[bottom, top],
            anchor=f"x{suffix}",
            scaleanchor=f"x{suffix}",
            showticklabels=not place,
            **framed,
        )
        above = {
            "xref": f"x{suffix} domain",
            "yref": f"y{suffix} domain",
            "x": 0.5,
            "y": 1,
            "yanchor": "bottom",
        }
        layout["annotations"].append(above | {"text": title, "showarrow": False})
    return layout | {"margin": {"t": 28}}
