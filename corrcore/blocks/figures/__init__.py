"""The panels of the Matrices page, as functions of a result or a snapshot."""

from collections.abc import Callable
from functools import partial

from plotly.graph_objects import Figure

from corrcore.blocks.figures.matching import BlocksRun, block_choice, confidence, plan
from corrcore.blocks.figures.matrix import matrices, recovered, residuals, singular_values
from corrcore.blocks.figures.partners import clues, partners
from corrcore.blocks.figures.point_clouds import clouds, colour_choice, kinds
from corrcore.blocks.problem import BlocksTruth
from corrcore.drawing.curves import change_marks, curve, curves, objective
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import BLUE, RED, axis, figure


def progress(run: BlocksRun, truth: BlocksTruth | None = None) -> Figure:
    """The objective and, where the answer is known, the wrong rows on an axis of their own."""
    if run.step is not None and run.method == "auto":  # whose objective counts rows too
        reach = [-0.03 * run.problem.rows, 1.05 * run.problem.rows]
        return curves(run, {"objective": "Expected", "wrong_matches": "True"}, "Wrong rows", range=reach)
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
    return curves(run, {"rank": "Rank"}, "Rank", rangemode="tozero")


def _view(run: BlocksRun) -> str:
    """Which figures suit the run. Tables with much text have little to show as a matrix."""
    if run.method != "auto":
        return "m3o" if run.method == "m3o" else "baseline"
    if run.step is not None and run.step.kinds_only:
        return "kinds"
    return "numbers" if run.problem.mostly_numbers else "records"


def _for(*views: str) -> Callable[[BlocksRun, BlocksTruth | None], bool]:
    return lambda run, truth: _view(run) in views


def _all_numeric(run: BlocksRun, truth: BlocksTruth | None) -> bool:
    return run.problem.mostly_numbers or run.method != "auto"


def _lacks_numbers(run: BlocksRun, truth: BlocksTruth | None) -> bool:
    return not _all_numeric(run, truth)


_PAPERS = ("m3o", "baseline")
_wide = partial(Panel, columns=6, rows=2, choices=block_choice)
_numeric = partial(Panel, shown=_all_numeric)

PANELS = (
    Panel("clouds", "The rows as two point clouds", clouds, rows=2, shown=_for("numbers")),
    Panel("kinds", "Kinds of row", kinds, columns=8, rows=2, shown=_for("kinds"), choices=colour_choice),
    _wide("partners", "Some rows and their partners", partners, columns=5, shown=_for("records")),
    _wide("record_clues", "What each clue says, on average", clues, columns=4, shown=_for("records")),
    _wide("record_progress", "Progress", progress, columns=3, shown=_for("records"), choices=lambda _: ()),
    Panel("kinds_progress", "Progress", progress, rows=2, shown=_for("kinds")),
    _wide("plan", "The matching", plan, columns=4, shown=_for("numbers", *_PAPERS)),
    Panel("recovered", "The matrix", recovered, shown=_for("numbers")),
    Panel("matrices", "The matrix", matrices, columns=8, shown=_for(*_PAPERS)),
    Panel("progress", "Progress", progress, shown=_for("numbers", *_PAPERS)),
    Panel("schedule", "ε, the step size and λ", schedule, shown=_for("m3o")),
    Panel("spectrum", "Singular values", singular_values, shown=_for("baseline")),
    _wide(
        "named_rows", "Some rows and their partners", partners, tab="Clues", shown=_for("numbers", "kinds")
    ),
    _wide("clues", "What each clue says, on average", clues, tab="Clues", shown=_for("numbers", "kinds")),
    _numeric("large_matrices", "The matrix", matrices, tab="Matrices", columns=8, rows=2),
    _numeric("singular_values", "Singular values", singular_values, tab="Matrices"),
    _numeric("rank", "Rank of the fit", rank, tab="Matrices"),
    Panel("confidence", "How sure each match is", confidence, tab="Checks", rows=2),
    _numeric("residuals", "Residuals", residuals, tab="Checks", rows=2),
    _wide("text_plan", "The matching", plan, tab="Checks", columns=4, shown=_lacks_numbers),
    Panel("objective", "Objective", objective, tab="Checks"),
    Panel("wrong_matches", "Wrong matches", wrong_matches, tab="Checks", shown=with_truth),
    Panel("fit_rank", "Rank of the fit", rank, tab="Checks", shown=without_truth),
)
