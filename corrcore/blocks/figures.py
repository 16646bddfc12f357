"""The figures of the Matrices page, as functions of a result or a snapshot."""

from typing import TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.blocks.problem import BlocksStep, BlocksTruth, ShuffledBlocks, side_by_side
from corrcore.drawing.curves import curves, objective
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import SIGNED_SCALE, WEIGHT_SCALE, axis, figure, placeholder
from corrcore.running.results import Snapshot

BlocksRun: TypeAlias = Snapshot[ShuffledBlocks, BlocksStep]


def plan(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The soft matching, ordered so that the right answer is a diagonal."""
    if run.step is None:
        return placeholder("Press Run")
    order = (truth or run.step).matches[1]
    weights = run.step.plans[0][:, order].astype(np.float32)
    heatmap = {"type": "heatmap", "z": weights, "colorscale": WEIGHT_SCALE, "zmin": 0, "showscale": False}
    return figure([heatmap], xaxis=axis("Block 1"), yaxis=axis("Block 0", autorange="reversed"))


def recovered(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    problem = run.problem
    as_given = np.tile(np.arange(problem.rows), (len(problem.blocks), 1))
    matrix = run.step.fitted() if run.step else side_by_side(problem.blocks, as_given)
    heatmap = {
        "type": "heatmap",
        "z": matrix.astype(np.float32),
        "colorscale": SIGNED_SCALE,
        "showscale": False,
    }
    return figure([heatmap], xaxis=axis("Column"), yaxis=axis("Row", autorange="reversed"))


def wrong_matches(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    return curves(run, {"wrong_matches": "Wrong rows"}, "Rows")


def schedule(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    return curves(run, {"epsilon": "ε", "step_size": "Step ρ"}, "", log=True)


PANELS = (
    Panel("plan", "The matching", plan, columns=5, rows=2),
    Panel("recovered", "Recovered matrix", recovered, columns=4),
    Panel("objective", "Objective", objective, columns=3),
    Panel("wrong_matches", "Wrong matches", wrong_matches, columns=4, shown=with_truth),
    Panel("fit", "Objective", objective, columns=4, shown=without_truth),
    Panel("schedule", "ε and the step size", schedule, columns=3),
)
