"""Figures of the matrices themselves. Each draws an even sample, with every column in its own spread."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.blocks.core.scaling import ColumnStatistics, column_statistics
from corrcore.blocks.figures.matching import BlocksRun
from corrcore.blocks.figures.partners import short
from corrcore.blocks.problem import BlocksStep, BlocksTruth, ShuffledBlocks, row_kind
from corrcore.drawing.cache import per_problem
from corrcore.drawing.marks import marked
from corrcore.drawing.style import (
    BLUE,
    GREY,
    ORANGE,
    SIGNED_SCALE,
    Trace,
    axis,
    evenly,
    figure,
    literal,
    placeholder,
)

MOST_ROWS, MOST_COLUMNS = 120, 120
MOST_VALUES = 15
COLOUR_RANGE = 2.0  # in spreads either side of the mean
GIVEN, RECOVERED, TRUE = "Observed", "Recovered", "True"

# Level 0 is a missing entry, and the levels from 1 to 255 run through the signed scale.
_LEVELS = [[0, "rgba(0,0,0,0)"], [1 / 255, SIGNED_SCALE[0][1]], *SIGNED_SCALE[1:]]


class Sample:
    """The same rows and columns of the observed, the recovered and the true matrix."""

    def __init__(self, problem: ShuffledBlocks, truth: BlocksTruth | None) -> None:
        self.rows = evenly(problem.rows, MOST_ROWS)
        share = min(1, MOST_COLUMNS / problem.columns[-1].stop)
        self.picks = [
            evenly(block.shape[1], max(1, round(share * block.shape[1]))) for block in problem.blocks
        ]
        self.edges = np.cumsum([0, *map(len, self.picks)])
        self._columns = np.concatenate(
            [at.start + pick for at, pick in zip(problem.columns, self.picks, strict=True)]
        )
        self.scale = self._scale(problem)
        tables = {GIVEN: self.lined_up(problem, problem.given[:, self.rows])}
        if truth is not None:
            tables[TRUE] = truth.matrix[np.ix_(self.rows, self._columns)]
        self.still = {name: self.scale.standardised(table) for name, table in tables.items()}
        self.row_order, self.column_order = self._arrangement(problem)
        self.still_cells = {name: self.cells(table) for name, table in self.still.items()}

    def recovered(self, step: BlocksStep) -> Array:
        fit = step.offsets[self._columns] + step.left[self.rows] @ step.right[:, self._columns]
        return self.scale.standardised(fit)

    def cells(self, table: Array) -> Trace:
        """The table as a heatmap, with its rows and columns sorted."""
        spreads = table[np.ix_(self.row_order, self.column_order)]
        levels = np.nan_to_num(128 + 127 * np.clip(spreads / COLOUR_RANGE, -1, 1)).astype(np.uint8)
        scale = {"zmin": 0, "zmax": 255, "colorscale": _LEVELS, "showscale": False}
        trace = {"type": "heatmap", "z": levels, "hoverinfo": "skip", **scale}
        return marked(trace, row_kind(0), self.rows[self.row_order])

    def lined_up(self, problem: ShuffledBlocks, partners: Any) -> Array:
        """The sampled columns of each block's `partners`, missing where there is no such row."""
        parts = []
        for block, rows, pick in zip(problem.blocks, partners, self.picks, strict=True):
            present = (rows >= 0) & (rows < len(block))
            parts.append(np.where(present[:, None], block[np.ix_(rows * present, pick)], np.nan))
        return np.hstack(parts)

    def _scale(self, problem: ShuffledBlocks) -> ColumnStatistics:
        parts = [
            column_statistics(block[np.ix_(evenly(len(block), 4 * MOST_ROWS), pick)])
            for block, pick in zip(problem.blocks, self.picks, strict=True)
        ]
        return ColumnStatistics(*map(np.concatenate, zip(*parts, strict=True)))

    def _arrangement(self, problem: ShuffledBlocks) -> tuple[Array, Array]:
        """Rows by block 0's main factor, and unlabelled columns by their part in it: order looks smooth."""
        given = np.nan_to_num(self.still[GIVEN])
        guides = np.split(np.nan_to_num(self.still.get(TRUE, given)), self.edges[1:-1], axis=1)
        first = given[:, : self.edges[1]]
        scores = first @ np.linalg.eigh(first.T @ first)[1][:, -1]
        columns = [
            start + (np.argsort(scores @ guide) if labels is None else np.arange(guide.shape[1]))
            for start, guide, labels in zip(self.edges[:-1], guides, problem.column_labels, strict=True)
        ]
        return np.argsort(scores), np.concatenate(columns)


_sample = per_problem(Sample)


def matrices(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The observed, recovered and true matrices side by side."""
    return _side_by_side(run, truth, [GIVEN, RECOVERED, *([TRUE] if truth else [])])


def recovered(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The observed and recovered matrices side by side."""
    return _side_by_side(run, truth, [GIVEN, RECOVERED])


def singular_values(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The leading singular values. Shuffling spreads them over more directions than the true matrix has."""
    looks = {GIVEN: (GREY, "square"), RECOVERED: (BLUE, "circle"), TRUE: (ORANGE, "diamond-open")}
    sample, traces = _sample(run.problem, truth), []
    tables = sample.still | ({RECOVERED: sample.recovered(run.step)} if run.step else {})
    for name, table in ((name, tables[name]) for name in looks if name in tables):
        filled = np.nan_to_num(table) / max(np.mean(~np.isnan(table)), 1e-9) / np.sqrt(table.size)
        squares = np.linalg.eigvalsh(filled.T @ filled)[::-1][: min(MOST_VALUES, *table.shape)]
        colour, symbol = looks[name]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers" if name == TRUE else "lines+markers",
                "x": np.arange(1, len(squares) + 1),
                "y": np.sqrt(squares.clip(0)),
                "name": name,
                "marker": {"color": colour, "symbol": symbol, "size": 12 if name == TRUE else 7},
            }
        )
    return figure(
        traces, xaxis=axis("Largest first"), yaxis=axis("Relative size", rangemode="tozero"), showlegend=True
    )


def residuals(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """How far the observed entries lie from the fit. A badly matched block has the wider curve."""
    if run.step is None:
        return placeholder("Appears as the run goes")
    sample = _sample(run.problem, None)
    observed = sample.scale.standardised(sample.lined_up(run.problem, run.step.matches[:, sample.rows]))
    misses = observed - sample.recovered(run.step)
    reach = 3 * float(np.sqrt(np.nansum(misses**2) / max(np.isfinite(misses).sum(), 1))) + 1e-6
    traces = []
    for place, part in enumerate(np.split(misses, sample.edges[1:-1], axis=1)):
        counts, bins = np.histogram(part[~np.isnan(part)], 31, (-reach, reach))
        line = {"width": 3, "shape": "hvh", "dash": ("solid", "dash", "dot")[place % 3]}
        x, y = (bins[1:] + bins[:-1]) / 2, counts / max(counts.sum(), 1)
        name = literal(short(run.problem.titles[place]))
        traces.append({"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": line})
    return figure(
        traces,
        xaxis=axis("Observed − fitted, in columns' spreads"),
        yaxis=axis("Share of entries", tickformat=".0%", rangemode="tozero"),
        showlegend=True,
    )


def _side_by_side(run: BlocksRun, truth: BlocksTruth | None, names: list[str]) -> Figure:
    sample = _sample(run.problem, truth)
    fit = sample.recovered(run.step) if run.step else np.full_like(sample.still[GIVEN], np.nan)
    cells = sample.still_cells | {RECOVERED: sample.cells(fit)}
    traces: list[Trace] = []
    layout: dict[str, Any] = {"shapes": [], "annotations": []}
    middles = (sample.edges[1:] + sample.edges[:-1] - 1) / 2
    crowded = len(middles) * len(names) > 6
    ticks = [str(at) if crowded else literal(short(name, 7)) for at, name in enumerate(run.problem.names)]
    for place, name in enumerate(names):
        suffix = str(place + 1) if place else ""
        layout[f"xaxis{suffix}"] = axis(
            name,
            domain=[place / len(names) + 0.01, (place + 1) / len(names) - 0.01],
            range=[-0.5, sample.edges[-1] - 0.5],
            tickvals=middles,
            ticktext=ticks,
            showgrid=False,
            tickangle=0,
            tickfont={"size": 11},
            ticks="",
        )
        traces.append(cells[name] | {"xaxis": f"x{suffix}"})
        line = {"type": "line", "xref": f"x{suffix}", "yref": "paper", "y0": 0, "y1": 1}
        style = {"color": GREY, "width": 2}
        if run.step or name != RECOVERED:
            layout["shapes"] += [
                line | {"x0": at, "x1": at, "line": style} for at in sample.edges[1:-1] - 0.5
            ]
        else:
            note = {"text": "Press Run", "showarrow": False, "font": {"color": GREY}}
            layout["annotations"].append(
                note | {"xref": f"x{suffix} domain", "yref": "paper", "x": 0.5, "y": 0.5}
            )
    title = "Rows, sorted" if len(sample.rows) == run.problem.rows else f"{len(sample.rows)} rows, sorted"
    return figure(traces, yaxis=axis(title, showticklabels=False, ticks="", showgrid=False), **layout)
