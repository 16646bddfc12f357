"""A sweep's table as curves with bands, or as a phase diagram. Points carry their row as customdata."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from corrcore.drawing.style import BLUE, GREY, PALETTE, WRONG_MARKER, Trace, axis, figure, translucent
from corrcore.running.family import Metric
from corrcore.running.reporting.wording import shown_value

OFF_THE_SCALE = 100  # times the typical size
_SILENT = {"showlegend": False, "hoverinfo": "skip"}


class SweptAxis(NamedTuple):
    """One axis of a sweep's grid.

    Parameters
    ----------
    name, label : str
        The column of the sweep's table, and the axis's title.
    values : list
        The values that were swept.
    log : bool
        Whether to draw it on a log scale.

    Examples
    --------
    >>> SweptAxis("epsilon", "ε", [0.01, 0.1, 1], log=True).values
    [0.01, 0.1, 1]
    """

    name: str
    label: str
    values: Sequence[Any]
    log: bool = False


def diverged(table: pd.DataFrame, metric: str) -> pd.Series:
    """The runs that failed, or whose score is so large that it would flatten the others."""
    size = table.get(metric, pd.Series(np.nan, table.index)).astype(float).abs()
    sound = np.isfinite(size) & (table["status"] != "failed")
    typical = size[sound & (size > 0)].quantile(0.5, interpolation="lower")
    return ~sound | (size > OFF_THE_SCALE * np.fmax(typical, 1))


def best_point(table: pd.DataFrame, names: Sequence[str], metric: Metric) -> pd.Series | None:
    """The typical run of the grid point with the fewest diverged runs and then the best mean score."""
    lost = diverged(table, metric.name)
    if lost.all():
        return None
    loss = (-table[metric.name] if metric.higher_is_better else table[metric.name]).mask(lost)
    points = table.assign(_lost=lost, _loss=loss).groupby(list(names), sort=False, dropna=False)
    _, runs = min(points, key=lambda point: (point[1]["_lost"].mean(), point[1]["_loss"].mean()))
    return table.loc[_typical(runs[~runs["_lost"]], metric.name)]


def sweep_curves(
    table: pd.DataFrame, across: SweptAxis, metric: Metric, lines: SweptAxis | None = None
) -> Figure:
    """Each run as a dot, their mean as a line and their range as a band; one line per value of `lines`.

    Parameters
    ----------
    table : DataFrame
        From `sweep`.
    across, lines : SweptAxis
        The swept option along the horizontal axis, and perhaps a second.
    metric : Metric
        The column to draw.

    Returns
    -------
    plotly.graph_objects.Figure
        Runs that failed or diverged are crosses at the top.

    Examples
    --------
    >>> runs = pd.DataFrame({"lam": [1, 1, 2], "status": "converged", "error": [0.5, 0.25, 1.0]})
    >>> drawn = sweep_curves(runs, SweptAxis("lam", "λ", [1, 2]), Metric("error", "Error"))
    >>> list(drawn.data[1].y)
    [0.375, 1.0]
    """
    lost = diverged(table, metric.name)
    sound = table[~lost]
    numeric = not any(isinstance(value, str | bool) for value in across.values)
    place = {value: value if numeric else str(value) for value in across.values}
    traces: list[Trace] = []
    for count, value in enumerate(lines.values if lines else [None]):
        runs = sound[sound[lines.name] == value] if lines else sound
        if len(runs):
            name = f"{lines.label.partition(',')[0]} = {shown_value(value)}" if lines else "Mean of the seeds"
            traces += _band(
                runs, across.name, place, metric.name, name, PALETTE[count % len(PALETTE)] if lines else BLUE
            )
    # Both ends of the grid, so that the axis holds still while the results come in.
    ends = list(place.values())
    traces.append(
        {"type": "scatter", "x": ends, "y": [0] * len(ends), "yaxis": "y2", "mode": "markers", "opacity": 0}
        | _SILENT
    )
    if lost.any():
        marks = _crosses(table[lost][across.name].map(place), [0.97] * int(lost.sum()), table.index[lost])
        traces.append(marks | {"yaxis": "y2"})
    scale = (
        axis(across.label, log=across.log, tickvals=ends)
        if numeric
        else axis(across.label, type="category", categoryarray=ends)
    )
    return figure(
        traces,
        xaxis=scale,
        yaxis=axis(metric.label),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        showlegend=True,
        hovermode="closest",
    )


def phase_diagram(table: pd.DataFrame, across: SweptAxis, up: SweptAxis, metric: Metric) -> Figure:
    """The mean score at each point of the grid. Cells are even, so a log option gets a log axis."""
    lost = diverged(table, metric.name)
    scores = np.full((len(up.values), len(across.values)), np.nan)
    rows = np.full(scores.shape, None)
    crossed = []
    for (x, y), runs in table.groupby([across.name, up.name], sort=False):
        cell = (list(up.values).index(y), list(across.values).index(x))
        sound = runs[~lost[runs.index]]
        rows[cell] = int(_typical(sound, metric.name) if len(sound) else runs.index[0])
        if len(sound):
            scores[cell] = sound[metric.name].mean()
        if len(sound) < len(runs):
            crossed.append((cell[1] + 0.35, cell[0] + 0.3, runs.index[lost[runs.index]][0]))
    cells = {
        "type": "heatmap",
        "z": scores,
        "customdata": rows.tolist(),
        "text": [
            ["" if np.isnan(score) else format(score, metric.format) for score in row] for row in scores
        ],
        "texttemplate": "%{text}",
        "hovertemplate": "%{text}: click to open its typical run<extra></extra>",
        "hoverongaps": False,
        "colorscale": "Cividis",
        "reversescale": not metric.higher_is_better,
        "colorbar": {"title": {"text": metric.label, "side": "right"}, "thickness": 14},
        "xgap": 2,
        "ygap": 2,
    }
    marks = [_crosses(*zip(*crossed, strict=True))] if crossed else []
    return figure([cells, *marks], xaxis=_cell_axis(across), yaxis=_cell_axis(up), showlegend=bool(marks))


def empty_grid(axes: Sequence[SweptAxis], metric: Metric) -> Figure:
    """The points of a sweep that has yet to run, on one or two axes."""
    across, up = axes[0], axes[1] if len(axes) > 1 else None
    rows, columns = np.indices((len(up.values) if up else 1, len(across.values))).reshape(2, -1).tolist()
    marker = {"symbol": "square-open", "size": 34, "color": GREY, "line": {"width": 2}}
    points = {
        "type": "scatter",
        "mode": "markers+text",
        "x": columns,
        "y": rows,
        "text": "?",
        "marker": marker,
    }
    scores = axis(metric.label, showticklabels=False, showgrid=False)
    return figure([points | _SILENT], xaxis=_cell_axis(across), yaxis=_cell_axis(up) if up else scores)


def _band(
    runs: pd.DataFrame, across: str, place: dict[Any, Any], metric: str, name: str, colour: str
) -> list[Trace]:
    summary = runs.groupby(across)[metric].agg(["min", "mean", "max"])
    x = [place[value] for value in summary.index]
    outline = {"x": x + x[::-1], "y": [*summary["max"], *summary["min"][::-1]]}
    dots = {
        "x": runs[across].map(place).tolist(),
        "y": runs[metric].tolist(),
        "customdata": runs.index.tolist(),
    }
    return [
        {
            "type": "scatter",
            "mode": "none",
            "fill": "toself",
            "fillcolor": translucent(colour, 0.2),
            **outline,
            **_SILENT,
        },
        {
            "type": "scatter",
            "mode": "lines",
            "x": x,
            "y": summary["mean"].tolist(),
            "name": name,
            "hoverinfo": "skip",
        }
        | {"line": {"color": colour, "width": 3}},
        {
            "type": "scatter",
            "mode": "markers",
            "marker": {"color": colour, "size": 9},
            "showlegend": False,
            **dots,
        }
        | {"hovertemplate": "%{y:.4g}: click to open this run<extra></extra>"},
    ]


def _crosses(x: Any, y: Any, rows: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": list(x),
        "y": list(y),
        "customdata": [int(row) for row in rows],
        "marker": WRONG_MARKER | {"size": 12, "line": {"color": GREY, "width": 1}},
        "name": "Failed or diverged",
        "hovertemplate": "Failed or diverged: click to open<extra></extra>",
    }


def _cell_axis(swept: SweptAxis) -> dict[str, Any]:
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(swept.values))),
        "ticktext": [shown_value(value) for value in swept.values],
    }
    title = f"{swept.label} (log scale)" if swept.log else swept.label
    return axis(title, range=[-0.5, len(swept.values) - 0.5], showgrid=False, **ticks)


def _typical(runs: pd.DataFrame, metric: str) -> Any:
    return runs[metric].sort_values(kind="stable").index[(len(runs) - 1) // 2]
