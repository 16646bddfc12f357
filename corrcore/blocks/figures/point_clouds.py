"""The rows of two blocks as point clouds in one plane, which `auto` brings together."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.blocks.figures.matching import BlocksRun
from corrcore.blocks.figures.partners import short
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks, row_kind
from corrcore.blocks.tables import column_named, label_text
from corrcore.drawing.marks import marked
from corrcore.drawing.style import BLUE, GREY, ORANGE, PALETTE, Trace, axis, evenly, figure, literal
from corrcore.lowrank.scaled_table import ScaledTable
from corrcore.running.options import Option

MOST_POINTS = 200  # before a run
MOST_COLUMNS = 100
MOST_THREADS = 300
MOST_CHOICES = 200  # columns of a table to colour by
BY_TABLE = "the table"
BANDS = ("#0072B2", "#56B4E9", "#B8BCC4", "#E69F00", "#D55E00")  # from low values to high ones


class Clouds(NamedTuple):
    places: tuple[int, int]
    points: tuple[Array, ...]
    rows: tuple[Array, ...]

    @classmethod
    def of(cls, run: BlocksRun) -> "Clouds":
        if run.step is not None and run.step.clouds:
            return cls((0, run.step.cloud_block), run.step.clouds, run.step.cloud_rows)
        rows = tuple(evenly(count, MOST_POINTS) for count in run.problem.row_counts[:2])
        return cls((0, 1), tuple(_components(run.problem.blocks[at][rows[at]]) for at in (0, 1)), rows)

    def dots(self, problem: ShuffledBlocks, side: int, colour: str, shown: Array | slice) -> Trace:
        """Rings for block 0 and diamonds for the other, smaller in a crowd."""
        place, (x, y), rows = self.places[side], self.points[side][shown].T, self.rows[side][shown]
        size = 12 if len(self.rows[0]) <= MOST_POINTS else 8
        marker = {"symbol": "diamond", "size": 0.6 * size}
        marker = marker if side else {"symbol": "circle-open", "size": size, "line": {"width": size / 6}}
        trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker | {"color": colour}}
        trace |= {"text": list(map(literal, problem.row_names(place, rows))), "hoverinfo": "text+name"}
        return marked(trace | {"name": literal(short(problem.titles[place]))}, row_kind(place), rows)

    def figure(self, traces: list[Trace], key: str = "") -> Figure:
        reach = max(3.0, float(np.ceil(np.abs(self.points[0]).max() + 0.1)))  # whole, so it seldom moves
        across, down = (axis(title, range=[-reach, reach]) for title in (f"Factor 1{key}", "Factor 2"))
        return figure(traces, showlegend=True, xaxis=across, yaxis=down)


def clouds(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """Rings and diamonds, with a thread between partners: the true ones if known, else the likely ones."""
    step, shown, traces = run.step, Clouds.of(run), []
    place = shown.places[1]
    if truth is not None:
        traces.append(_threads(shown, truth.matches[place], "True partners"))
    elif step is not None and step.confidence is not None:
        likely = np.where(step.confidence[place] > 0.5, step.matches[place], -1)
        traces.append(_threads(shown, likely, "Likely partners"))
    traces += [shown.dots(run.problem, side, hue, slice(None)) for side, hue in enumerate((BLUE, ORANGE))]
    return shown.figure(traces)


def kinds(run: BlocksRun, truth: BlocksTruth | None = None, colour: str | None = None) -> Figure:
    """Both tables in one picture, coloured by a column. Rows that lack it take their neighbour's colour."""
    problem, shown = run.problem, Clouds.of(run)
    colour = colour or colour_choice(problem)[0].default
    place, name = _colourings(problem).get(colour, (-1, None))
    if place not in shown.places:
        return shown.figure(
            [shown.dots(problem, at, hue, slice(None)) for at, hue in enumerate((BLUE, ORANGE))]
        )
    columns = [column_named(problem.table(at), name) for at in shown.places]
    own = shown.places.index(place)
    if isinstance(problem.table(place).columns, pd.RangeIndex) or columns[1 - own] is None:
        gaps = shown.points[1 - own][:, None] - shown.points[own]
        picks = {own: shown.rows[own], 1 - own: shown.rows[own][(gaps**2).sum(axis=2).argmin(axis=1)]}
        columns = [columns[own]] * 2
    else:
        picks = dict(enumerate(shown.rows))
    cells = [column.iloc[picks[side]] for side, column in enumerate(columns) if column is not None]
    codes, groups = _groups(pd.concat(cells, ignore_index=True))
    traces = []
    for code, (title, hue) in enumerate(groups):
        for side, part in enumerate(np.split(codes, [len(shown.rows[0])])):
            legend = {"name": literal(short(title)), "legendgroup": str(code), "showlegend": side == own}
            traces.append(shown.dots(problem, side, hue, part == code) | legend)
    first, second = (literal(short(problem.names[at])) for at in shown.places)
    return shown.figure(traces, f".  ○ {first}   ◆ {second}")


def colour_choice(problem: ShuffledBlocks) -> tuple[Option, ...]:
    """A column of a few kinds is offered first."""
    found = _colourings(problem)
    few = (
        title
        for title, (place, name) in found.items()
        if 1 < problem.table(place)[name].iloc[:1000].nunique() <= 2 * len(PALETTE)
    )
    return (Option("colour", next(few, BY_TABLE), "by which column", str, choices=(BY_TABLE, *found)),)


def _colourings(problem: ShuffledBlocks) -> dict[str, tuple[int, Hashable]]:
    found: dict[str, tuple[int, Hashable]] = {}
    for place, title in enumerate(problem.names):
        columns = problem.table(place).columns
        names = columns[problem.text_first(place)].drop_duplicates(keep=False)[:MOST_CHOICES]
        found |= {f"{name} ({title})": (place, name) for name in names}
    return found


def _groups(cells: pd.Series) -> tuple[Array, list[tuple[str, str]]]:
    """Each cell's group, and the groups' titles and colours: bands of numbers, or the commonest values."""
    if cells.dtype.kind in "iuf" and cells.nunique() > len(PALETTE):
        bands = pd.qcut(cells, len(BANDS), duplicates="drop").cat
        titles = [f"up to {band.right:.3g}" for band in bands.categories]
        codes, groups = bands.codes.to_numpy(), list(zip(titles, BANDS, strict=False))
    else:
        common = cells.value_counts().index[: len(PALETTE)]
        codes, groups = common.get_indexer(cells), list(zip(map(label_text, common), PALETTE, strict=False))
    return np.where(codes < 0, len(groups), codes), groups + [("other", GREY)] * bool((codes < 0).any())


def _threads(shown: Clouds, matches: Array, name: str) -> Trace:
    others = pd.Index(shown.rows[1]).get_indexer(matches[shown.rows[0]])
    own = np.flatnonzero(others >= 0)
    own = own[evenly(len(own), MOST_THREADS)]
    gap = np.full((len(own), 2), np.nan, np.float32)
    x, y = np.stack([shown.points[0][own], shown.points[1][others[own]], gap], axis=1).reshape(-1, 2).T
    style = {"line": {"color": GREY, "width": 1}, "opacity": 0.5, "hoverinfo": "skip"}
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, **style}
    trace = marked(trace, row_kind(0), shown.rows[0][own])
    return marked(trace, row_kind(shown.places[1]), shown.rows[1][others[own]])


def _components(block: Array) -> Array:
    """Two white principal components: a picture of the data before anything has been fitted."""
    if not block.size:
        return np.zeros((len(block), 2), np.float32)
    values = ScaledTable.of(block[:, evenly(block.shape[1], MOST_COLUMNS)]).values
    left, strengths, _ = np.linalg.svd(values, full_matrices=False)
    return ((left * (strengths > 0)) @ np.eye(len(strengths), 2) * np.sqrt(len(left))).astype(np.float32)
