"""The panels of the Matrices page, as functions of a result or a snapshot."""

from plotly.graph_objects import Figure

from corrcore.blocks.figures.matching import BlocksRun, block_choice, confidence, plan
from corrcore.blocks.figures.matrix import matrices, recovered, residuals, singular_values
from corrcore.blocks.figures.point_clouds import clouds
from corrcore.blocks.problem import BlocksTruth
from corrcore.drawing.curves import change_marks, curve, curves, objective
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import BLUE, RED, axis, figure


def progress(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The objective and, where the answer is known, the wrong rows on an axis of their own."""
    if run.step is None or "wrong_matches" not in run.history:
        return objective(run)
    traces = [
        curve(run.history, "objective", "Objective") | {"line": {"color": BLUE, "width": 3}},
        curve(run.history, "wrong_matches", "Wrong rows")
        | {"line": {"color": RED, "width": 2, "dash": "dot"}, "yaxis": "y2"},
    ]
    wrong = axis("Wrong rows", overlaying="y", side="right", showgrid=False, tickmode="auto", color=RED)
    return figure(
        traces,
        xaxis=axis("Step", rangemode="tozero"),
        yaxis=axis("Objective", rangemode="tozero", color=BLUE),
        yaxis2=wrong | {"range": [-0.02 * run.problem.rows, 1.05 * run.problem.rows]},
        showlegend=False,
        **change_marks(run),
    )


def wrong_matches(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The wrong rows per block at each step."""
    return curves(run, {"wrong_matches": "Wrong rows"}, "Rows per block")


def schedule(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """ε, the step size and λ at each step."""
    return curves(run, {"epsilon": "ε", "step_size": "Step ρ", "lam": "λ"}, "Value", log=True)


def rank(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The rank of the fit at each step."""
    return curves(run, {"rank": "Rank"}, "Rank").update_layout(yaxis={"rangemode": "tozero"})


def _is_auto(run: BlocksRun, truth: BlocksTruth | None) -> bool:
    return run.method == "auto"


def _is_m3o(run: BlocksRun, truth: BlocksTruth | None) -> bool:
    return run.method == "m3o"


def _is_not_auto(run: BlocksRun, truth: BlocksTruth | None) -> bool:
    return run.method != "auto"


def _is_baseline(run: BlocksRun, truth: BlocksTruth | None) -> bool:
    return run.method not in ("auto", "m3o")


PANELS = (
    Panel("clouds", "The rows as two point clouds", clouds, rows=2, shown=_is_auto),
    Panel("plan", "The matching", plan, rows=2, choices=block_choice),
    Panel("recovered", "The matrix", recovered, heavy=True, shown=_is_auto),
    Panel("matrices", "The matrix", matrices, columns=8, heavy=True, shown=_is_not_auto),
    Panel("progress", "Progress", progress),
    Panel("schedule", "ε, the step size and λ", schedule, shown=_is_m3o),
    Panel("spectrum", "Singular values", singular_values, shown=_is_baseline),
    Panel("large_matrices", "The matrix", matrices, tab="Matrices", columns=8, rows=2),
    Panel("singular_values", "Singular values", singular_values, tab="Matrices"),
    Panel("rank", "Rank of the fit", rank, tab="Matrices"),
    Panel("confidence", "How sure each match is", confidence, tab="Checks", rows=2),
    Panel("residuals", "Residuals", residuals, tab="Checks", rows=2),
    Panel("objective", "Objective", objective, tab="Checks"),
    Panel("wrong_matches", "Wrong matches", wrong_matches, tab="Checks", shown=with_truth),
    Panel("fit_rank", "Rank of the fit", rank, tab="Checks", shown=without_truth),
)
