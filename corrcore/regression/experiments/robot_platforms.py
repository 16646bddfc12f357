"""The ROBOT paper's two platforms: known columns beside fully shuffled ones (4.2, F.5 and F.6)."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from corrcore.regression.core.design import Design
from corrcore.regression.experiments.common import (
    OUR_STEP,
    TEST_ERROR,
    attempts,
    leads,
    seeds,
    transport_cost,
)
from corrcore.regression.problem import RegressionResult, ShuffledRegression
from corrcore.running.family import Case, Metric
from corrcore.running.papers.experiment import ORACLE, Attempt, Check, Experiment, Lines, Scores
from corrcore.running.sweep import Generated
from corrcore.transport.relaxed import relaxed_sinkhorn

KNOWN, SHUFFLED, NOISE_VARIANCE = 2, 3, 0.1  # the paper's defaults
TEST_ROWS = 200
BATCHES, STEPS = {100: 10, 200: 30, 500: 50, 1000: 100, 2000: 300}, 80  # appendix F.2; by rows
AUTO_STEPS = 20  # most of them are starts, of which it would try up to 150
TEST_COST = Metric("cost", "Transport cost on test rows", format=".4f")
FITTING_ERROR = Metric("cost", "Fitting error", format=".4f")
LINEAR_RIVALS = ("least-squares", "stochastic-em", "sinkhorn-gw", "sliced-gw")


def _nonlinear(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def cost(case: Case, result: RegressionResult) -> dict[str, float]:
        inputs, targets = case.truth.test_inputs[:TEST_ROWS], case.truth.test_targets[:TEST_ROWS]
        test = ShuffledRegression(inputs[:, KNOWN:], targets, known=inputs[:, :KNOWN], model="sines")
        return {"cost": transport_cost(test, result)}

    def point(at: dict[str, float], rows: int, variance: float, seed: int) -> Iterator[Attempt]:
        data = Generated("regression", "sines", rows=rows, noise=variance**0.5, data_seed=seed)
        methods = ("robot-robust", "robot", "least-squares", ORACLE)
        yield from attempts(methods, at, data, cost, batch_size=BATCHES[rows], max_iterations=STEPS)
        yield Attempt("auto", at, data, "auto", {"max_iterations": AUTO_STEPS}, cost)

    for seed in seeds(1 if quick else 3):
        for rows in (100, 500) if quick else BATCHES:
            yield from point({"rows": rows}, rows, NOISE_VARIANCE, seed)
        for variance in (0.01, 1.0):
            yield from point({"noise variance": variance}, 200 if quick else 1000, variance, seed)


def _check_nonlinear(scores: Scores) -> list[Check]:
    ours, oracle = (scores.mean(series, at={"noise variance": 1.0}) for series in ("robot-robust", ORACLE))
    settings = ("rows", "noise variance")
    return [
        *(leads(scores, "robot-robust", rival, TEST_COST, settings) for rival in ("least-squares", "robot")),
        Check(ours < oracle, f"At the largest noise its cost is {ours:.3f}, and the oracle's {oracle:.3f}."),
    ]


def _linear(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def cost(case: Case, result: RegressionResult) -> dict[str, float]:
        return {"cost": transport_cost(case.problem, result)}

    def data(seed: int, shuffled: int, variance: float) -> Generated:
        settings = {"rows": 200 if quick else 1000, "known_columns": KNOWN, "unknowns": shuffled}
        # The example's noise is relative to the coefficients, whose squares sum to about their number.
        return Generated(
            "regression", "linear", **settings, noise=(variance / (KNOWN + shuffled)) ** 0.5, data_seed=seed
        )

    methods = ("robot", *LINEAR_RIVALS, "auto", ORACLE)
    for seed in seeds(1 if quick else 2):
        for shuffled in (1, 3, 6):
            yield from attempts(
                methods, {"shuffled columns": shuffled}, data(seed, shuffled, NOISE_VARIANCE), cost
            )
        for variance in (0.01, 1.0):
            yield from attempts(methods, {"noise variance": variance}, data(seed, SHUFFLED, variance), cost)


def _check_linear(scores: Scores) -> list[Check]:
    settings = ("shuffled columns", "noise variance")
    return [leads(scores, "robot", rival, FITTING_ERROR, settings) for rival in LINEAR_RIVALS]


def _uniform_pair() -> Case:
    return Case(ShuffledRegression(np.linspace(0, 1, 100), np.linspace(0, 2, 100)))


def _relaxation(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def first_half(rho: float, case: Case, result: None) -> dict[str, float]:
        design = Design(case.problem)
        cost = design.cost_table(np.ones(1))(design.rows, design.rows) / design.largest_cost
        weights = relaxed_sinkhorn(cost, 1e-3, rho_rows=rho, rho_columns=rho, tolerance=1e-4).plan.sum(axis=1)
        return {"first_half": weights[design.targets[:, 0] <= 1].sum() / weights.sum()}

    for rho in (0.0, 0.1, 0.25, 0.5, 1.0, 1.5):
        yield Attempt(
            "robot-robust's matching", {"ρ": rho}, _uniform_pair, None, score=partial(first_half, rho)
        )


def _check_relaxation(scores: Scores) -> list[Check]:
    shares = scores.along("ρ", "robot-robust's matching")
    tight, loose = shares.iloc[[0, -1]]
    sentence = f"The first half takes {tight:.0%} of the matching at ρ = 0, and {loose:.0%} at ρ = 1.5."
    return [Check(loose > 0.9, sentence)]


EXPERIMENTS = (
    Experiment(
        name="robot/nonlinear",
        title="ROBOT, Figure 3: nonlinear regression",
        claim="On a sum of sines with spare rows, ROBOT-robust beats ROBOT and least squares, and with much "
        "noise even the oracle.",
        protocol="1,000 fully shuffled rows of 3 features, 80% of their targets, 2 known columns and noise "
        "of variance 0.1, unless varied; means of 3 instances. The paper's measure is the transport cost, "
        f"here of {TEST_ROWS} fresh rows, over their variance. The error on their true pairs is our "
        f"addition. {OUR_STEP} It stops after the paper's {STEPS} steps, and auto after {AUTO_STEPS}.",
        quick="One instance, with at most 500 rows.",
        plan=_nonlinear,
        measures=(TEST_COST, TEST_ERROR),
        form=Lines(log_x=("rows", "noise variance"), log_y=(TEST_COST.name, TEST_ERROR.name)),
        checks=_check_nonlinear,
        remark="The transport cost checks only the distribution. The features are symmetric, so the signs of "
        "their coefficients cannot be known, and a low cost need not predict true pairs well.",
    ),
    Experiment(
        name="robot/gromov-wasserstein",
        title="ROBOT, Figure 10: linear regression beside Gromov-Wasserstein",
        claim="With known columns and fully shuffled ones, ROBOT fits better than least squares, stochastic "
        "EM and both Gromov-Wasserstein baselines.",
        protocol="1,000 rows, 2 known columns, 3 shuffled ones and noise of about 0.1 in variance, unless "
        "varied; means of 2 instances. The fitting error is each fit's residual under its own best "
        "matching, over the targets' variance. The error on fresh true pairs is our addition.",
        quick="One instance, of 200 rows.",
        plan=_linear,
        measures=(FITTING_ERROR, TEST_ERROR),
        form=Lines(log_x=("noise variance",), log_y=(FITTING_ERROR.name, TEST_ERROR.name)),
        checks=_check_linear,
        remark="A small fitting error is easy to reach once rows may be matched freely, and says little of "
        "the error on true pairs.",
    ),
    Experiment(
        name="robot/relaxation",
        title="ROBOT, Figure 9: what relaxed marginals let go",
        claim="With large enough ρ₁ and ρ₂, numbers spread from 0 to 1 are matched with the first half of "
        "numbers spread from 0 to 2.",
        protocol="100 evenly spaced numbers on each side, ρ₁ = ρ₂ = ρ and ε = 0.001. Nothing is fitted.",
        quick="Nothing.",
        plan=_relaxation,
        measures=(Metric("first_half", "Share of the matching in the first half", True, ".0%"),),
        form=Lines(),
        checks=_check_relaxation,
    ),
)
