"""Everything that the driver and the app need to know about regression."""

from corrcore.regression import examples, inspection, metrics, report
from corrcore.regression.methods import (
    alternating,
    auto,
    ccv_min,
    least_squares,
    ransac,
    robot,
    robot_robust,
    robust,
    sinkhorn_gw,
    sliced_gw,
    stochastic_em,
)
from corrcore.regression.problem import RegressionResult, RegressionStep, RegressionTruth, ShuffledRegression
from corrcore.running.family import Family

FAMILY = Family(
    name="regression",
    problem_type=ShuffledRegression,
    step_type=RegressionStep,
    result_type=RegressionResult,
    truth_type=RegressionTruth,
    methods=(
        auto.METHOD,
        ccv_min.METHOD,
        robot.METHOD,
        robot_robust.METHOD,
        alternating.METHOD,
        stochastic_em.METHOD,
        ransac.METHOD,
        robust.METHOD,
        sinkhorn_gw.METHOD,
        sliced_gw.METHOD,
        least_squares.METHOD,
    ),
    examples=examples.EXAMPLES,
    presets=examples.PRESETS,
    metrics=metrics.METRICS,
    score=metrics.score,
    check_truth=metrics.check_truth,
    hold_out=metrics.hold_out,
    outcome=report.outcome,
    downloads=report.downloads,
    tables=report.tables,
    inspect=inspection.inspect,
    oracle=least_squares.oracle,
)
