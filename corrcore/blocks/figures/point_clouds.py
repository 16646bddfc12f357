"""The rows of two blocks as point clouds, which `auto` turns into each other."""

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.drawing.style import BLUE, GREY, ORANGE, Trace, axis, evenly, figure, literal
from corrcore.lowrank.scaled_table import ScaledTable
from corrcore.running.results import Snapshot

MOST_POINTS = 200
MOST_COLUMNS = 100
MARKERS = (
    {"color": BLUE, "symbol": "circle-open", "size": 12, "line": {"width": 2}},
    {"color": ORANGE, "symbol": "diamond", "size": 7},
)


def clouds(run: Snapshot[ShuffledBlocks, BlocksStep], truth: BlocksTruth | None = None) -> Figure:
    """Rings and diamonds, with a thread between partners: the true ones if known, else the likely ones."""
    step, problem = run.step, run.problem
    if step is not None and step.clouds:
        place, points, rows = step.cloud_block, step.clouds, step.cloud_rows
    else:
        place, rows = 1, tuple(evenly(count, MOST_POINTS) for count in problem.row_counts[:2])
        points = tuple(_components(block[shown]) for block, shown in zip(problem.blocks, rows, strict=False))
    traces = []
    if truth is not None:
        traces.append(_threads(points, rows, truth.matches[place], "True partners"))
    elif step is not None and step.confidence is not None:
        likely = np.where(step.confidence[place] > 0.5, step.matches[place], -1)
        traces.append(_threads(points, rows, likely, "Likely partners"))
    for block, cloud, shown, marker in zip((0, place), points, rows, MARKERS, strict=True):
        labels = problem.row_labels[block]
        names = [f"Row {row}" for row in shown] if labels is None else list(map(literal, labels[shown]))
        trace = {"type": "scatter", "mode": "markers", "x": cloud[:, 0], "y": cloud[:, 1], "marker": marker}
        traces.append(trace | {"name": f"Block {block}", "text": names, "hoverinfo": "text+name"})
    reach = max(3.0, 1.1 * float(np.abs(points[0]).max()))  # block 0 stands still, and so do the axes
    return figure(
        traces,
        xaxis=axis("Factor 1", range=[-reach, reach]),
        yaxis=axis("Factor 2", range=[-reach, reach]),
        showlegend=True,
    )


def _threads(points: tuple[Array, ...], rows: tuple[Array, ...], matches: Array, name: str) -> Trace:
    own, others = np.nonzero(matches[rows[0], None] == rows[1])
    ends = np.stack([points[0][own], points[1][others], np.full((len(own), 2), np.nan, np.float32)], axis=1)
    x, y = ends.reshape(-1, 2).T
    style = {"line": {"color": GREY, "width": 1}, "opacity": 0.5, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, **style}


def _components(block: Array) -> Array:
    """Two white principal components: a picture of the data before anything has been fitted."""
    values = ScaledTable.of(block[:, evenly(block.shape[1], MOST_COLUMNS)]).values
    left, strengths, _ = np.linalg.svd(values, full_matrices=False)
    return ((left * (strengths > 0)) @ np.eye(len(strengths), 2) * np.sqrt(len(left))).astype(np.float32)
