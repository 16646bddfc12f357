"""How branch and bound proves an optimum."""

from dataclasses import dataclass

from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.regression.examples import LinearSettings, linear
from corrcore.regression.figures.proof import bounds, cells
from corrcore.running.api import solve
from corrcore.running.options import Options, option

ROWS = 20
STEPS_BEFORE_THE_PROOF = 2  # the rows as given, and the search for a good fit


@dataclass
class BranchAndBoundControls(Options):
    rounds: int = option(4, "how often the open cells are halved", low=1, high=14)
    noise: float = option(0.05, "beside the signal", low=0, high=0.5)


def compute(controls: BranchAndBoundControls) -> Exhibit:
    problem, _ = linear(LinearSettings(rows=ROWS, unknowns=2, noise=controls.noise, skew=0.3, intercept=True))
    result = solve(problem, "ccv-min", max_iterations=STEPS_BEFORE_THE_PROOF + controls.rounds, threads=1)
    values = result.step.values
    state = (
        f"none of the {ROWS}! matchings can beat it by more than {result.gap:.1g}"
        if result.step.converged
        else f"cells with a bound below it ({values['open_cells'] // 2}) could still hold a better fit"
    )
    return Exhibit(
        {"Each cell's lower bound": cells(result), "The two bounds": bounds(result)},
        f"The best fit has a residual of {result.objective:.2g}. After {values['cells']} sorts, {state}.",
    )


LESSON = Lesson(
    name="branch_and_bound",
    title="How branch and bound proves an optimum",
    question=f"{ROWS} rows can be matched in 2.4 × 10¹⁸ ways. How can a few dozen sorts try them all?",
    controls=BranchAndBoundControls,
    compute=compute,
    takeaway="For one direction of the coefficients the best matching is a sort, and that sort also "
    "bounds a whole cell of directions around it. A cell whose bound lies above the best fit is pruned; "
    "the rest are halved, which tightens their bounds. When no cell is left, the fit is proven best, "
    "though noise can keep it from being true.",
)
