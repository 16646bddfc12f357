"""What the experiments of both papers share."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.problem import RegressionResult, ShuffledRegression
from corrcore.running.family import Metric
from corrcore.running.papers.experiment import Attempt, Check, Scores

FIRST_SEED = 1000  # lower seeds guided the methods
TEST_ERROR = Metric("test_error", "Relative error on test pairs", format=".4f")
EPSILON = 1e-4  # the ROBOT paper's, in all but its Figure 6
OUR_STEP = "robot has the paper's ε and batch size, but our step, which adapts its length."


def seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count)


def attempts(
    methods: Iterable[str], at: Mapping[str, Any], data: Any, score: Any = None, **robot_options: Any
) -> Iterator[Attempt]:
    """Each method on the same data, as a series of its own name."""
    robot_options = {"epsilon": EPSILON, **robot_options}
    options = {
        "robot": robot_options,
        "robot-robust": robot_options,
        "stochastic-em": {"max_iterations": 200},  # its average has long been steady by then
    }
    return (Attempt(method, at, data, method, options.get(method, {}), score) for method in methods)


def transport_cost(problem: ShuffledRegression, result: RegressionResult) -> float:
    """The squared residual of the result's fit under its best matching, over the targets' variance."""
    design = Design(problem)
    w = design.pack(result.step.coef, result.step.offsets)
    return design.residual(w, best_partners(design, w)) * design.total / (len(design.rows) * design.spread)


def leads(scores: Scores, leader: str, rival: str, measure: Metric, settings: Iterable[str]) -> Check:
    """Whether `leader` has the lower mean at every point of the figure, which varies these `settings`."""
    points = [scores.runs[name] for name in settings]
    ours, theirs = (
        scores.each(series, measure.name).groupby(points, dropna=False).mean() for series in (leader, rival)
    )
    won = int((ours < theirs).sum())
    return Check(
        won == len(ours),
        f"{leader} is ahead of {rival} at {won} of {len(ours)} points, with means of "
        f"{ours.mean():{measure.format}} and {theirs.mean():{measure.format}}.",
    )
