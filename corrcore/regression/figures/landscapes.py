"""The objective's landscape, with the paths of ROBOT and of alternating minimisation on it."""

from collections import deque
from collections.abc import Mapping
from itertools import islice

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.cache import per_problem
from corrcore.drawing.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    Trace,
    axis,
    figure,
    literal,
    placeholder,
    translucent,
)
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs
from corrcore.regression.figures.objective_plane import Landscape, can_draw, landscape
from corrcore.regression.methods.alternating import alternate
from corrcore.regression.metrics import true_coefficients
from corrcore.regression.problem import RegressionRun, RegressionTruth, ShuffledRegression
from corrcore.regression.report import coefficient_names

# One colour that fades out, so the best fit stands out most from a light page and from a dark one alike.
VALLEY_SCALE = [
    [place, translucent("#2E9BEA", opacity)] for place, opacity in ((0, 1), (0.45, 0.6), (1, 0.03))
]
TRUTH_MARKER = {"symbol": "star", "size": 17, "color": GREEN, "line": {"color": "white", "width": 1}}
PATH_STYLES = {
    "ROBOT": (RED, "circle"),
    "Alternating": (ORANGE, "square"),
    "Soft alternating": (PINK, "diamond"),
}
MOST_ALTERNATIONS = 60


def landscape_figure(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """ROBOT's objective at its current ε; for a method with hard matchings, at ε = 0."""
    problem = run.problem
    if not can_draw(Design(problem)):
        return placeholder("The landscape needs one target column and few gates")
    path = None if run.step is None else run.step.path
    start = None if path is None else tuple(path[0])
    paths = {} if start is None else {"Alternating": _alternating_path(problem, start)}
    if path is not None:
        paths["Alternating" if run.method == "alternating" else "ROBOT"] = path
    epsilon = run.step.values.get("epsilon") if run.step else None
    epsilon = run.current_options().get("epsilon", 0) if epsilon is None else epsilon
    sliced = np.size(problem.function.start) > 2
    surface = _surface(problem, start if sliced else None, epsilon)
    names = [literal(coefficient_names(problem)[place]) for place in surface.places]
    title = f"Cost at ε = {epsilon:.2g}" + (", on a slice" if sliced else "")
    return draw_landscape(
        surface, paths, names, None if truth is None else true_coefficients(problem, truth), title
    )


def draw_landscape(
    surface: Landscape, paths: Mapping[str, Array], names: list[str], true_coef: Array | None, title: str
) -> Figure:
    """Each path holds parameters in rows, and ends in a large marker."""
    flat = len(surface.places) == 1
    heights = np.maximum(surface.heights, 1e-6)

    def points(parameters: Array) -> dict[str, Array]:
        x = parameters[:, surface.places[0]]
        return {
            "x": x,
            "y": np.interp(x, surface.axes[0], heights[0]) if flat else parameters[:, surface.places[1]],
        }

    if flat:
        ground = {
            "type": "scatter",
            "mode": "lines",
            "x": surface.axes[0],
            "y": heights[0],
            "line": {"color": BLUE},
        }
    else:
        ground = {
            "type": "heatmap",
            "x": surface.axes[0],
            "y": surface.axes[1],
            "z": np.log10(heights).astype(np.float32),
            "colorscale": VALLEY_SCALE,
            "zsmooth": "best",
            "showscale": False,
        }
    traces: list[Trace] = [ground | {"showlegend": False, "hoverinfo": "skip"}]
    for name, path in paths.items():
        colour, symbol = PATH_STYLES[name]
        marker = {"symbol": symbol, "size": [5] * (len(path) - 1) + [13], "opacity": 1, "line": {"width": 0}}
        line = {"color": colour, "width": 3}
        traces.append(
            {"type": "scatter", "mode": "lines+markers", "name": name, "line": line, "marker": marker}
            | points(path)
        )
    if true_coef is not None:
        star = {"type": "scatter", "mode": "markers", "name": "Truth", "marker": TRUTH_MARKER}
        traces.append(star | points(true_coef.reshape(1, -1)))
    if not flat:
        levels = {
            "type": "contour",
            "contours": {"coloring": "none"},
            "line": {"color": translucent(GREY, 0.5)},
        }
        traces.append(levels | {key: traces[0][key] for key in ("x", "y", "z", "showlegend", "hoverinfo")})
    note = {
        "text": title if flat else f"{title}; the bluest is best",
        "xref": "paper",
        "yref": "paper",
        "x": 0.01,
        "y": 0.01,
    }
    return figure(
        traces,
        xaxis=axis(f"Coefficient of {names[0]}", showgrid=False),
        yaxis=axis("Transport cost", log=True)
        if flat
        else axis(f"Coefficient of {names[1]}", showgrid=False),
        annotations=[
            note | {"showarrow": False, "font": {"color": "white"}, "bgcolor": "rgba(60,64,72,0.75)"}
        ],
        showlegend=True,
    )


@per_problem
def _alternating_path(problem: ShuffledRegression, start: tuple[float, ...]) -> Array:
    path = deque(islice(alternate(Design(problem), np.array(start)), MOST_ALTERNATIONS), 1)[0].path
    assert path is not None
    return path


@per_problem
def _surface(problem: ShuffledRegression, start: tuple[float, ...] | None, epsilon: float) -> Landscape:
    """Beyond two coefficients, the slice passes through the end of the alternating path."""
    design = Design(problem)
    if start is None:
        return landscape(design, fit_pairs(design, design.home, np.random.default_rng(0)), epsilon)
    return landscape(design, _alternating_path(problem, start)[-1], epsilon)
