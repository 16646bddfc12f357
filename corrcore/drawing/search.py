"""A search's trials: in order, against one option, and which option mattered. Points carry their trial."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from corrcore.drawing.style import BLUE, GREEN, GREY, Trace, axis, figure, placeholder
from corrcore.running.family import Metric
from corrcore.running.options import Option
from corrcore.running.tuning.candidate import DROPPED

_CLEAR: dict[str, Any] = {"ticklabelstandoff": 10}  # of a star that sits on the axis


def trials_in_order(trials: pd.DataFrame, metric: Metric, best: int | None) -> Figure:
    scores = trials[metric.name].where(trials["status"] != DROPPED).dropna()
    record = scores.cummax() if metric.higher_is_better else scores.cummin()
    line = {"type": "scatter", "mode": "lines", "x": record.index.tolist(), "y": record.tolist()}
    line |= {"name": "Best so far", "line": {"color": GREEN, "shape": "hv"}, "hoverinfo": "skip"}
    return figure(
        [line, *_dots(trials, trials.index.to_series(), metric, best)],
        xaxis=axis(
            "Trial (0 has the options as they were)", tick0=0, dtick=max(1, len(trials) // 8), **_CLEAR
        ),
        yaxis=_score_axis(metric),
        showlegend=True,
        hovermode="closest",
    )


def trials_by_option(trials: pd.DataFrame, option: Option, metric: Metric, best: int | None) -> Figure:
    values = trials[option.name].map(str) if option.kind is bool else trials[option.name]
    return figure(
        _dots(trials, values, metric, best),
        xaxis=axis(option.label, log=option.log, **_CLEAR),
        yaxis=_score_axis(metric),
        showlegend=False,
        hovermode="closest",
    )


def importance_bars(shares: Mapping[str, float], options: Mapping[str, Option]) -> Figure:
    if not shares:
        return placeholder("It takes a few trials that differ to tell")
    names = [options[name].label.partition(",")[0] for name in shares]
    bars = {"type": "bar", "x": names, "y": list(shares.values()), "marker": {"color": BLUE}}
    return figure(
        [bars | {"hovertemplate": "%{x}: %{y:.0%}<extra></extra>"}],
        yaxis=axis("Share", range=[0, 1], tickformat=".0%"),
        showlegend=False,
    )


def _score_axis(metric: Metric) -> dict[str, Any]:
    return axis(metric.label, rangemode="tozero", tickformat=".0%" if "%" in metric.format else "~g")


def _dots(trials: pd.DataFrame, x: pd.Series, metric: Metric, best: int | None) -> list[Trace]:
    dropped = trials["status"] == DROPPED
    kinds = (
        ("Dropped early", dropped, {"color": GREY, "symbol": "circle-open", "size": 8}),
        ("Ran to its end", ~dropped & trials[metric.name].notna(), {"color": BLUE, "size": 9}),
        ("The best", trials.index == best, {"color": GREEN, "symbol": "star", "size": 18}),
    )
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": x[some].tolist(),
            "y": trials[metric.name][some].tolist(),
            "customdata": trials.index[some].tolist(),
            "marker": marker,
            "cliponaxis": False,
            "hovertemplate": "Trial %{customdata}: %{y}. Click to open it<extra></extra>",
        }
        for name, some, marker in kinds
    ]
