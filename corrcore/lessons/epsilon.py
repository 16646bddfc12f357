"""What ε does to a matching."""

from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure
from scipy.spatial.distance import cdist

from corrcore.arrays import Array
from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import BLUE, GREY, ORANGE, WEIGHT_SCALE, Trace, axis, figure
from corrcore.running.options import Options, option
from corrcore.transport.assignment import assign
from corrcore.transport.sinkhorn import sinkhorn

POINTS = 6
LOWEST, HIGHEST = 1e-3, 10.0
FAINTEST_LINE = 0.01
NUDGES = np.linspace(-1, 1, 41)


@dataclass
class EpsilonControls(Options):
    epsilon: float = option(0.15, "how soft the matching is", symbol="ε", low=LOWEST, high=HIGHEST, log=True)
    nudge: float = option(-0.4, "how far circle A is moved", low=-1, high=1)


def points(nudge: float) -> tuple[Array, Array]:
    """Circles and squares. A and B are placed so that they trade partners as the nudge passes 0."""
    circles = np.array([[1.0 + nudge / 2, 2.3], [1.0, 1.3], [2.6, 2.2], [2.9, 1.2], [0.5, 0.4], [1.9, 0.2]])
    squares = np.array([[0.6, 1.8], [1.4, 1.8], [3.1, 1.9], [2.4, 1.4], [1.1, 0.1], [2.4, 0.6]])
    return circles, squares


def compute(controls: EpsilonControls) -> Exhibit:
    circles, squares = points(controls.nudge)
    cost = cdist(circles, squares, "sqeuclidean")
    plan = sinkhorn(cost, controls.epsilon).plan
    best = np.arange(POINTS), assign(cost)
    return Exhibit(
        {
            "Who is matched to whom": _links(circles, squares, plan),
            "The same plan as a matrix": _matrix(plan),
            "What moving A does": _response(controls, plan[0, 1]),
        },
        f"At ε = {controls.epsilon:.3g}, {plan[best].mean():.0%} of the weight lies on the cheapest "
        f"one-to-one matching. The plan costs {np.vdot(plan, cost):.2f}, against that matching's "
        f"{cost[best].sum():.2f}.",
    )


def _names(first: str) -> list[str]:
    return [chr(ord(first) + place) for place in range(POINTS)]


def _links(circles: Array, squares: Array, plan: Array) -> Figure:
    traces: list[Trace] = [
        {
            "type": "scatter",
            "mode": "lines",
            "x": [circles[row, 0], squares[column, 0]],
            "y": [circles[row, 1], squares[column, 1]],
            "line": {"color": GREY, "width": 0.5 + 9 * plan[row, column]},
            "opacity": min(1.0, 0.25 + plan[row, column]),
        }
        for row, column in np.argwhere(plan >= FAINTEST_LINE)
    ]
    for spots, first, colour, symbol, ink in (
        (circles, "A", BLUE, "circle", "white"),
        (squares, "1", ORANGE, "square", "black"),
    ):
        look = {"marker": {"color": colour, "symbol": symbol, "size": 24}, "textfont": {"color": ink}}
        where = {"x": spots[:, 0], "y": spots[:, 1], "text": _names(first)}
        traces.append({"type": "scatter", "mode": "markers+text", **where, **look})
    return figure(
        traces,
        xaxis=axis("x", range=[0.2, 3.4], showgrid=False),
        yaxis=axis("y", range=[-0.2, 2.6], showgrid=False, scaleanchor="x"),
        showlegend=False,
        hovermode=False,
    )


def _matrix(plan: Array) -> Figure:
    cells = {
        "type": "heatmap",
        "z": plan,
        "x": _names("1"),
        "y": _names("A"),
        "text": [[f"{weight:.2f}" if weight >= 0.005 else "" for weight in row] for row in plan],
        "texttemplate": "%{text}",
        "textfont": {"size": 13},
        "zmin": 0,
        "zmax": 1,
        "colorscale": WEIGHT_SCALE,
        "showscale": False,
        "hoverinfo": "skip",
    }
    return figure(
        [cells],
        xaxis=axis("Square", type="category", showgrid=False),
        yaxis=axis("Circle", autorange="reversed", showgrid=False),
    )


def _response(controls: EpsilonControls, weight: float) -> Figure:
    """The weight of the pair A–2 as A moves, under this ε and under the exact matching."""
    costs = [cdist(*points(nudge), "sqeuclidean") for nudge in NUDGES]
    soft = [sinkhorn(cost, controls.epsilon, tolerance=1e-4).plan[0, 1] for cost in costs]
    hard = [float(assign(cost)[0] == 1) for cost in costs]
    line = {"type": "scatter", "mode": "lines", "x": NUDGES}
    now = {"type": "scatter", "mode": "markers", "x": [controls.nudge], "y": [weight], "showlegend": False}
    return figure(
        [
            line | {"y": hard, "name": "ε = 0", "line": {"color": GREY, "dash": "dash", "shape": "hvh"}},
            line | {"y": soft, "name": f"ε = {controls.epsilon:.3g}", "line": {"color": BLUE, "width": 3}},
            now | {"marker": {"color": BLUE, "size": 13}},
        ],
        xaxis=axis("How far A is moved"),
        yaxis=axis("Weight of the pair A–2", range=[-0.05, 1.05]),
    )


LESSON = Lesson(
    name="epsilon",
    title="What ε does to a matching",
    question="Each circle must share one unit of weight among the squares, and each square must receive one. "
    "Why would anybody want less than the cheapest matching?",
    controls=EpsilonControls,
    compute=compute,
    takeaway="The cheapest matching jumps when a point moves, so it gives an optimiser no warning. "
    "A larger ε turns the jump into a slope but blurs the answer. Hence solvers start soft and let ε fall.",
)
