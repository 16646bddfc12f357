"""Convergence curves from a run's history."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from corrcore.drawing.style import GREY, PALETTE, Trace, axis, evenly, figure, literal, placeholder
from corrcore.running.family import family_of
from corrcore.running.results import Change, Snapshot

MOST_POINTS = 300
MOST_MARKS = 8  # of mid-run changes
DASHES = ("solid", "dash", "dot", "dashdot")


def curve(history: pd.DataFrame, column: str, name: str, *, against: str = "iteration") -> Trace:
    """One history column as a line, without the steps that lack it."""
    x, y = history[against].to_numpy(), history[column].to_numpy()
    present = np.flatnonzero(np.isfinite(y))
    shown = present[evenly(len(present), MOST_POINTS)]
    mode = "lines+markers" if len(shown) < 25 else "lines"
    return {"type": "scatter", "mode": mode, "x": x[shown], "y": y[shown], "name": name}


def curves(
    run: Snapshot[Any, Any], columns: Mapping[str, str], title: str, *, log: bool = False, **y_axis: Any
) -> Figure:
    """The history columns (name: legend label) that this run has, with its mid-run changes marked."""
    present = [name for name in columns if name in run.history]
    if run.step is None or not present:
        return placeholder("Appears as the run goes")
    traces: list[Trace] = [
        curve(run.history, name, columns[name]) | {"line": {"width": 3, "dash": DASHES[place % len(DASHES)]}}
        for place, name in enumerate(present)
    ]
    values = np.concatenate([trace["y"] for trace in traces])
    log = bool(log and len(values) and values.min() > 0)
    return figure(
        traces,
        xaxis=axis("Step", rangemode="tozero"),
        yaxis=axis(title, log=log, **y_axis),
        showlegend=len(columns) > 1,
        **change_marks(run),
    )


def change_marks(run: Snapshot[Any, Any]) -> dict[str, Any]:
    """Layout entries that mark where the user moved an option."""
    shapes, notes = [], []
    for place, (iteration, name, value) in enumerate(_resting_values(run.changes)):
        symbol = family_of(run.problem).method(run.method).options.declared()[name].symbol or name
        line = {"color": GREY, "dash": "dot", "width": 2}
        shapes.append(
            {
                "type": "line",
                "x0": iteration,
                "x1": iteration,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "line": line,
            }
        )
        text = f"{symbol} = {value:.3g}" if isinstance(value, float) else f"{symbol} = {value}"
        height = 1 - 0.12 * (place % 4)
        notes.append(
            {
                "text": text,
                "x": iteration,
                "yref": "paper",
                "y": height,
                "showarrow": False,
                "xanchor": "left",
            }
        )
    return {"shapes": shapes, "annotations": notes}


def _resting_values(changes: Sequence[Change]) -> list[Change]:
    """Without the values that a dragged slider only passed through."""
    near = max((change.iteration for change in changes), default=0) / 10
    return [
        change
        for change, following in zip_longest(changes, changes[1:])
        if following is None or following.name != change.name or following.iteration - change.iteration > near
    ][-MOST_MARKS:]


def overlaid(
    runs: Mapping[str, Snapshot[Any, Any]], column: str, title: str, against: str = "iteration"
) -> Figure:
    """One history column of several runs, by their names. Each line ends in a dot."""
    traces = []
    for place, (name, run) in enumerate(runs.items()):
        if run.step is not None and column in run.history:
            line = curve(run.history, column, literal(name), against=against)
            colour, sizes = PALETTE[place % len(PALETTE)], [0] * (len(line["x"]) - 1) + [11]
            style = {"color": colour, "width": 3, "dash": DASHES[place % len(DASHES)]}
            traces.append(
                line
                | {
                    "mode": "lines+markers",
                    "line": style,
                    "marker": {"size": sizes, "opacity": 1, "line": {"width": 0}},
                }
            )
    if not traces:
        return placeholder("Appears as the runs go")
    # Methods differ a hundredfold in length, which only a log axis shows.
    return figure(
        traces,
        xaxis=axis("Step" if against == "iteration" else "Seconds", log=True),
        yaxis=axis(title),
        showlegend=True,
    )


def objective(run: Snapshot[Any, Any], truth: Any = None) -> Figure:
    """The objective at each step."""
    return curves(run, {"objective": "Objective"}, "Objective")
