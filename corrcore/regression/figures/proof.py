"""Branch and bound in pictures: the cells being pruned, and the two bounds closing."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.cache import per_problem
from corrcore.drawing.curves import curve
from corrcore.drawing.style import BLUE, GREEN, GREY, ORANGE, Trace, axis, figure, placeholder, translucent
from corrcore.regression.core.design import Design
from corrcore.regression.figures.landscapes import VALLEY_SCALE
from corrcore.regression.methods.ccv_min import sphere_of
from corrcore.regression.methods.ccv_min.cell_map import OPEN, PRUNED, whole_map
from corrcore.regression.problem import RegressionRun, RegressionTruth, ShuffledRegression

DEGREES: dict[str, Any] = {"ticksuffix": "°", "showgrid": False}
BEST_MARKER = {"symbol": "diamond", "size": 13, "color": GREEN, "line": {"color": "white", "width": 1}}


def cells(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """Every direction of the coefficients with its best residual, under the cells pruned and still open."""
    ground = _ground(run.problem)
    if ground is None:
        return placeholder("Cells can be drawn for 2 or 3 independent features")
    east, north, residuals = ground
    table = None if run.step is None else run.step.cells
    if len(north) == 1:
        return _on_a_circle(east, residuals[0], table)
    heatmap = {"type": "heatmap", "x": east, "y": north, "z": np.log10(residuals), "colorscale": VALLEY_SCALE}
    traces: list[Trace] = [heatmap | {"zsmooth": "best", "showscale": False, "hoverinfo": "skip"}]
    if table is not None:
        filled = {"fill": "toself", "fillcolor": translucent(ORANGE, 0.55)}
        corners = [0, 1, 1, 0, 0], [2, 2, 3, 3, 2]
        traces += [
            _outlines(table, PRUNED, *corners) | {"name": "Pruned", "line": {"color": GREY, "width": 1}},
            _outlines(table, OPEN, *corners)
            | {"name": "Still open", "line": {"color": ORANGE, "width": 1}}
            | filled,
            _best(table[-1, 0], table[-1, 2]),
        ]
    return figure(
        traces,
        xaxis=axis("Longitude (the bluest fits best)", range=[-135, 225], **DEGREES),
        yaxis=axis("Latitude of the coefficients' direction", range=[-90, 90], **DEGREES),
        showlegend=True,
    )


def bounds(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """The best residual found, and the least that any matching could still have."""
    if run.step is None or "lower_bound" not in run.history:
        return placeholder("Appears as the run goes")
    upper, lower = curve(run.history, "objective", "Best"), curve(run.history, "lower_bound", "Bound")
    # Both close in on a tiny residual, so the axis is logarithmic on either side of zero.
    unit = max(run.step.objective, 1e-9)
    for line, colour, dash in ((upper, BLUE, "solid"), (lower, ORANGE, "dash")):
        line |= {"customdata": line["y"], "y": np.arcsinh(line["y"] / unit), "mode": "lines"}
        line |= {"line": {"color": colour, "width": 3, "dash": dash}, "hovertemplate": "%{customdata:.4g}"}
    middle = [] if unit > 0.01 else [10.0 ** round(np.log10(unit) / 2)]
    ticks = np.array([-1, *np.negative(middle), 0, *middle, 1])
    scale = {"tickvals": np.arcsinh(ticks / unit), "ticktext": [f"{tick:g}" for tick in ticks]}
    return figure([upper, lower], xaxis=axis("Step"), yaxis=axis("Residual", **scale), showlegend=True)


def _on_a_circle(angles: Array, residuals: Array, table: Array | None) -> Figure:
    line = {
        "type": "scatter",
        "mode": "lines",
        "x": angles,
        "y": residuals,
        "line": {"color": BLUE, "width": 3},
    }
    traces: list[Trace] = [line | {"name": "Residual"}]
    top = float(np.quantile(residuals, 0.95)) * 1.3
    if table is not None:
        table = table.copy()
        table[:, 4] = table[:, 4].clip(-0.55 * top)  # weaker bounds line the bottom edge
        traces += [
            _outlines(table, PRUNED, [0, 1], [4, 4])
            | {"name": "Pruned", "line": {"color": GREY, "width": 3}},
            _outlines(table, OPEN, [0, 1], [4, 4]) | {"name": "Open", "line": {"color": ORANGE, "width": 7}},
            _best(table[-1, 0], table[-1, 4]),
        ]
    return figure(
        traces,
        xaxis=axis("Direction of the coefficients", range=[-90, 270], **DEGREES),
        yaxis=axis("Residual, and each cell's bound", range=[-0.6 * top, top]),
        showlegend=True,
    )


def _outlines(table: Array, state: int, across: list[int], up: list[int]) -> Trace:
    """One broken line through the given columns of each cell in this state."""
    chosen = table[table[:, 5] == state]
    x, y = (np.pad(chosen[:, at], ((0, 0), (0, 1)), constant_values=np.nan).ravel() for at in (across, up))
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"}


def _best(x: float, y: float) -> Trace:
    where = {"x": [float(x)], "y": [float(y)]}
    return {"type": "scatter", "mode": "markers", "name": "Best fit", "marker": BEST_MARKER, **where}


@per_problem
def _ground(problem: ShuffledRegression) -> tuple[Array, Array, Array] | None:
    design = Design(problem)
    if not design.balanced or (sphere := sphere_of(design)).rank not in (2, 3):
        return None
    return whole_map(sphere)
