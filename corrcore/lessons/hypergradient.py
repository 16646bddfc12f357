"""The hypergradient against alternating minimisation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import axis, figure
from corrcore.regression.core.design import Design
from corrcore.regression.examples import BUMPY, LinearSettings, linear
from corrcore.regression.figures.landscapes import PATH_STYLES, draw_landscape
from corrcore.regression.figures.objective_plane import landscape
from corrcore.running.api import iterate
from corrcore.running.options import Options, option
from corrcore.transport.sinkhorn import sinkhorn

STEPS = 40


@dataclass
class HypergradientControls(Options):
    epsilon: float = option(0.02, "how soft the matching is", symbol="ε", low=1e-3, high=0.1, log=True)
    angle: int = option(256, "where to start, in degrees", low=0, high=359)


def compute(controls: HypergradientControls) -> Exhibit:
    problem, truth = linear(LinearSettings.create(BUMPY))
    design, turn = Design(problem), np.radians(controls.angle)
    start = np.sqrt(design.spread) * np.array([np.cos(turn), np.sin(turn)])

    def path(method: str, **options: Any) -> Array:
        steps = iterate(problem, method, initial=start, max_iterations=STEPS, **options)
        return np.array([step.coef for step in steps])

    paths = {
        "Alternating": path("alternating"),
        "Soft alternating": _soft_alternation(design, start, controls.epsilon),
        "ROBOT": path("robot", epsilon=controls.epsilon),
    }
    errors = {
        name: np.linalg.norm(points - truth.coef, axis=1) / np.linalg.norm(truth.coef)
        for name, points in paths.items()
    }
    lines = [
        {"type": "scatter", "mode": "lines+markers", "name": name, "y": error}
        | {"line": {"color": PATH_STYLES[name][0], "width": 3}, "marker": {"symbol": PATH_STYLES[name][1]}}
        for name, error in errors.items()
    ]
    surface = landscape(design, start, controls.epsilon, side=45)
    hard, soft, robot = (error[-1] for error in errors.values())
    return Exhibit(
        {
            "Three paths from one start": draw_landscape(
                surface, paths, problem.feature_names, truth.coef, f"Cost at ε = {controls.epsilon:.2g}"
            ),
            "Distance from the truth": figure(
                lines,
                xaxis=axis("Step"),
                yaxis=axis("Coefficient error", tickformat=".0%", rangemode="tozero"),
            ),
        },
        f"From this start, alternating ends {hard:.0%} from the true coefficients, alternating with a soft "
        f"matching {soft:.0%}, and ROBOT {robot:.0%}.",
    )


def _soft_alternation(design: Design, start: Array, epsilon: float) -> Array:
    """Fit to the soft matching as if it were fixed: ROBOT without the hypergradient's correction."""
    path = [start]
    for _ in range(STEPS - 1):
        cost = design.cost_table(path[-1])(design.rows, design.rows) / design.largest_cost
        plan = sinkhorn(cost, epsilon, tolerance=1e-3).plan
        path.append(design.fit(design.features, plan.T @ design.targets, start))
    return np.array(path)


LESSON = Lesson(
    name="hypergradient",
    title="The hypergradient against alternating minimisation",
    question="Alternation fits as if the matching were fixed. What is gained by allowing for its response?",
    controls=HypergradientControls,
    compute=compute,
    takeaway="A soft matching smooths away shallow dips, but fitting to it as if it were fixed shrinks the "
    "coefficients. The hypergradient keeps the smoothing and undoes most of the shrinking. "
    "It is still a local method: move the start, and a deep valley traps all three.",
)
