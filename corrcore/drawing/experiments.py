"""An experiment in its paper's form. A mark's `customdata` is the place of the attempt that it stands for."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from corrcore.drawing.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    Trace,
    axis,
    figure,
    literal,
    picture,
    placeholder,
    translucent,
)
from corrcore.running.family import Metric
from corrcore.running.papers.experiment import Bars, Curves, Lines, Pictures, Tabular
from corrcore.running.papers.reproduction import Point, Reproduction, formatted, spelled

BEFORE_A_RUN = "Appears as the runs finish"
TABLE_LINES_PER_ROW = 5  # of a table, in each row of the board


class Look(NamedTuple):
    colour: str
    symbol: str
    glyph: str  # the symbol as text, for the legend that the plots share
    dash: str


AUTO = Look(GREEN, "star", "★", "dot")
LOOKS = (
    Look(BLUE, "circle", "●", "solid"),
    Look(ORANGE, "square", "■", "dash"),
    Look(PINK, "triangle-up", "▲", "dashdot"),
    Look(SKY, "triangle-down", "▼", "longdash"),
    Look(RED, "x", "✖", "dash"),
    Look(GREY, "cross", "✚", "solid"),
    Look("#A58A00", "triangle-left", "◀", "dashdot"),
    Look("#9467BD", "triangle-right", "▶", "longdash"),
)


class Plot(NamedTuple):
    title: str
    figure: Figure
    columns: int  # of the board's 12
    rows: int  # of the 2 that fit on the screen


def looks(reproduction: Reproduction) -> dict[str, Look]:
    """Each series' look. `auto` has the same one in every experiment, and comes last."""
    names = dict.fromkeys(point.series for point in reproduction.points())
    chosen = {name: LOOKS[place % len(LOOKS)] for place, name in enumerate(n for n in names if n != "auto")}
    return chosen | ({"auto": AUTO} if "auto" in names else {})


def plots(reproduction: Reproduction) -> list[Plot]:
    """What has been measured so far, beside what was published."""
    form, measures = reproduction.experiment.form, reproduction.experiment.measures
    points, style = reproduction.points(), looks(reproduction)
    if isinstance(form, Tabular):
        table, lines = _table(points, measures, list(style))
        return [Plot("", table, 12, max(2, math.ceil(lines / TABLE_LINES_PER_ROW)))]
    if isinstance(form, Pictures):
        drawn = _pictures(reproduction, points)
        size = (12 // len(drawn), 2) if len(drawn) <= 3 else (4, 1)  # a caption needs a third of the width
        return [Plot(*item, *size) for item in drawn]
    drawn = []
    for measure in measures:
        own, log = [point for point in points if point.measure == measure.name], measure.name in form.log_y
        if isinstance(form, Curves):
            drawn.append((measure.label, _curves(reproduction, own, measure, style, log)))
        elif isinstance(form, Bars):
            drawn.append((measure.label, _bars(own, measure, style, log)))
        else:
            for (across, *fixed), group in _grouped(own, _plot_of).items():
                title = ", ".join([measure.label, *fixed])
                drawn.append((title, _lines(group, across, measure, style, form)))
    columns = {1: 12, 2: 6, 4: 6}.get(len(drawn), 4)
    return [Plot(*item, columns, 2 if len(drawn) <= 3 else 1) for item in drawn]


def _grouped(points: Iterable[Point], key: Any) -> dict[Any, list[Point]]:
    groups = defaultdict(list)
    for point in points:
        groups[key(point)].append(point)
    return groups


def _named(at: Mapping[str, Any]) -> list[str]:
    return [f"{name} {spelled(value)}" for name, value in at.items()]


def _plot_of(point: Point) -> tuple[str, ...]:
    return next(iter(point.at), ""), *_named(point.at)[1:]


def _scale(measure: Metric, log: bool) -> dict[str, Any]:
    percent = {"tickformat": "~%"} if measure.format.endswith("%") else {}
    return axis("", log=log) | percent


def _hover(point: Point, measure: Metric) -> str:
    runs = f", the mean of {len(point.values)} runs" if len(point.values) > 1 else ""
    return "<br>".join(
        map(literal, [f"{point.series}: {formatted(point.mean, measure)}{runs}", *_named(point.at)])
    )


def _marks(x: Any, y: Any, marker: dict[str, Any], hover: Any, **details: Any) -> Trace:
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, "showlegend": False}
    return trace | {"hovertext": hover, "hoverinfo": "text", **details}


def _published(points: list[Point], x: list[Any], measure: Metric, colour: str) -> Trace:
    marker = {"symbol": "diamond-open", "size": 16, "color": colour, "line": {"width": 2.5}}
    hover = [literal(f"{point.series}, published: {formatted(point.published, measure)}") for point in points]
    return _marks(x, [point.published for point in points], marker, hover, cliponaxis=False)


def _lines(points: list[Point], across: str, measure: Metric, style: dict[str, Look], form: Lines) -> Figure:
    bands, traces = [], []
    for series, group in _grouped(points, lambda point: point.series).items():
        look = style[series]
        if not any(isinstance(point.at[across], str) for point in group):
            group.sort(key=lambda point: point.at[across])
        if stated := [point for point in group if point.stated]:
            traces.append(_published(stated, [point.at[across] for point in stated], measure, look.colour))
        done = [point for point in group if point.values]
        x = [point.at[across] for point in done]
        low, high = ([end(point.values.values()) for point in done] for end in (min, max))
        band = {"type": "scatter", "mode": "none", "x": x + x[::-1], "y": low + high[::-1], "fill": "toself"}
        bands.append(band | {"fillcolor": translucent(look.colour, 0.12), "hoverinfo": "skip"})
        marker = {"symbol": look.symbol, "size": 11 if look is AUTO else 9, "color": look.colour}
        traces.append(
            _marks(x, [point.mean for point in done], marker, [_hover(point, measure) for point in done])
            | {"mode": "lines+markers", "line": {"color": look.colour, "dash": look.dash, "width": 2.5}}
            | {"customdata": [point.typical for point in done], "name": series}
        )
    # Unseen marks hold the axis at its full width from the start.
    values = list(dict.fromkeys(point.at[across] for point in points))
    frame = _marks(values, [None] * len(values), {}, "", hoverinfo="skip")
    ticks = {"tickvals": values, "ticktext": list(map(spelled, values))} if len(values) <= 10 else {}
    if not any(isinstance(value, str) for value in values) and min(values) < max(values):
        low_end, high_end = (np.log10 if across in form.log_x else np.array)([min(values), max(values)])
        ticks["range"] = [low_end - (high_end - low_end) / 20, high_end + (high_end - low_end) / 20]
    return _plot(
        [frame, *bands, *traces],
        points,
        xaxis=axis(literal(across), log=across in form.log_x) | ticks,
        yaxis=_scale(measure, measure.name in form.log_y),
    )


def _plot(traces: list[Trace], points: list[Point], **layout: Any) -> Figure:
    if not any(point.values or point.stated for point in points):
        return placeholder(BEFORE_A_RUN)
    return figure(traces, showlegend=False, hovermode="closest", **layout)


def _bars(points: list[Point], measure: Metric, style: dict[str, Look], log: bool) -> Figure:
    groups = _grouped(points, lambda point: "<br>".join(map(literal, _named(point.at))))
    traces, width = [], 0.8 / len(style)
    for place, group in enumerate(groups.values()):
        for point in group:
            x = [place - 0.4 + width * (list(style).index(point.series) + 0.5)]
            look = style[point.series]
            if point.values:
                bar = {"type": "bar", "x": x, "y": [point.mean], "width": 0.9 * width, "name": point.series}
                bar |= {"marker": {"color": translucent(look.colour, 0.7)}, "customdata": [point.typical]}
                bar |= {"text": [look.glyph], "textposition": "outside", "textfont": {"color": look.colour}}
                traces.append(
                    bar | {"hovertext": [_hover(point, measure)], "hoverinfo": "text", "cliponaxis": False}
                )
            if point.stated:
                traces.append(_published([point], x, measure, look.colour))
    ticks = {"tickvals": list(range(len(groups))), "ticktext": list(groups), "showgrid": False}
    return _plot(
        traces,
        points,
        xaxis=ticks | {"range": [-0.5, len(groups) - 0.5]},
        yaxis=_scale(measure, log) | {"rangemode": "tozero"},
        barmode="overlay",
    )


def _curves(
    reproduction: Reproduction, points: list[Point], measure: Metric, style: dict[str, Look], log: bool
) -> Figure:
    traces: list[Trace] = []
    for place, history in reproduction.courses().items():
        if measure.name not in history:
            continue
        series = reproduction.attempts[place].series
        look, known = style[series], history[["iteration", measure.name]].dropna()
        x, y = known["iteration"].to_numpy(), known[measure.name].to_numpy()
        sizes = [0] * (len(x) - 1) + [11]  # the symbol marks where a run ends
        hover = [
            literal(f"{series}: {value:{measure.format}} at step {step:,.0f}")
            for step, value in zip(x, y, strict=True)
        ]
        traces.append(
            _marks(x, y, {"symbol": look.symbol, "size": sizes, "color": look.colour, "opacity": 1}, hover)
            | {"mode": "lines+markers", "line": {"color": translucent(look.colour, 0.8), "dash": look.dash}}
            | {"customdata": [place] * len(x), "name": series}
        )
    if not traces:
        return placeholder("Appears as the runs go")
    last = max(max(trace["x"], default=1) for trace in traces)
    traces += [
        _published([point], [1.5 * last], measure, style[point.series].colour)
        for point in points
        if point.stated
    ]
    return figure(
        traces,
        xaxis=axis("Step", log=True),
        yaxis=_scale(measure, log),
        showlegend=False,
        hovermode="closest",
    )


def _table(points: list[Point], measures: Iterable[Metric], series: list[str]) -> tuple[Figure, int]:
    """The table, and its number of lines. It is a figure so that its cells can be clicked."""
    by_name = {measure.name: measure for measure in measures}
    rows = _grouped(points, lambda point: (*_named(point.at), by_name[point.measure].label))
    headings = [
        ", ".join(row[:-1] if len(by_name) == 1 and point[0].at else row) for row, point in rows.items()
    ]
    x, y, texts, places = [], [], [], []
    for line, group in enumerate(rows.values()):
        for point in group:
            measure = by_name[point.measure]
            parts = [f"<b>{formatted(point.mean, measure)}</b>"] if point.values else []
            if point.stated:
                parts.append(f"◇ {formatted(point.published, measure)}")
            x.append(series.index(point.series))
            y.append(line)
            texts.append("<br>".join(parts) or "·")
            places.append(point.typical)
    cells = _marks(x, y, {"size": 36, "opacity": 0}, "", mode="markers+text", text=texts, hoverinfo="none")
    rules = [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": line - 0.5, "y1": line - 0.5}
        | {"line": {"color": translucent(GREY, 0.4), "width": 1}}
        for line in range(len(rows))
    ]

    def side(labels: list[str], ends: list[float]) -> dict[str, Any]:
        ticks = {"tickvals": list(range(len(labels))), "ticktext": list(map(literal, labels)), "range": ends}
        return ticks | {"showgrid": False, "fixedrange": True, "tickfont": {"size": 15}}

    table = figure(
        [cells | {"customdata": places, "textfont": {"size": 16}}],
        xaxis=side(series, [-0.5, len(series) - 0.5]) | {"side": "top"},
        yaxis=side(headings, [max(len(rows), 3) - 0.5, -0.52]),
        shapes=rules,
        hovermode="closest",
        showlegend=False,
    )
    return table, len(rows)


def _pictures(reproduction: Reproduction, points: list[Point]) -> list[tuple[str, Figure]]:
    measure, drawn = reproduction.experiment.measures[0], []
    for caption, pixels in reproduction.pictures.items():
        point = next((point for point in points if point.series == caption and point.values), None)
        traces, hidden = [picture(pixels)], {"visible": False}
        if point:
            place, value = next(iter(point.values.items()))
            caption = f"{caption}: {measure.label.lower()} {value:{measure.format}}"
            edges = {"x": [-0.5, pixels.shape[1] - 0.5], "y": [-0.5, len(pixels) - 0.5]}
            sheet = {"type": "heatmap", "z": [[0]], "opacity": 0, "showscale": False, "hoverinfo": "none"}
            traces.append(sheet | edges | {"customdata": [[place]]})
        drawn.append((caption, figure(traces, xaxis=hidden, yaxis=hidden)))
    return drawn or [("", placeholder(BEFORE_A_RUN))]
