"""Shuffled regression: auto, ROBOT and the baselines, beside the oracle."""

import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

import corrcore as cc
from benchmarks import regression_proofs
from benchmarks.harness import Table, footprint, public_data
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.examples.shuffling import gates_by_value, partial_shuffle
from corrcore.regression.methods.robot import smoothed_cost
from corrcore.regression.metrics import score
from corrcore.regression.problem import RegressionTruth
from corrcore.running.family import Case
from corrcore.transport.relaxed import relaxed_sinkhorn

SEEDS = range(1000, 1010)


def _test_error(case: Case, method: str, **options: Any) -> float:
    result = cc.oracle(*case) if method == "oracle" else cc.solve(case.problem, method, **options)
    return score(case.problem, result.step, case.truth)["test_error"]


def _errors(cases: list[Case], methods: Iterable[str]) -> dict[str, Any]:
    """Each method's mean test error, and auto's as a multiple of the oracle's."""
    errors = {method: np.array([_test_error(case, method) for case in cases]) for method in methods}
    ratios = errors["auto"] / errors["oracle"]
    means = {f"`{method}`": f"{values.mean():.4f}" for method, values in errors.items()}
    return {"`auto` / oracle": f"{ratios.mean():.3f} (worst {ratios.max():.3f})", **means}


def partly_shuffled() -> Table:
    rows = []
    for unknowns, share in ((5, 0.5), (5, 0.75), (10, 0.5), (10, 0.75)):
        settings = {"rows": 1000, "unknowns": unknowns, "noise": 0.1, "shuffled": share}
        cases = [cc.example("regression", "linear", **settings, data_seed=seed) for seed in SEEDS]
        methods = ("oracle", "auto", "robot", "alternating", "robust", "least-squares")
        rows.append(
            {"Unknowns": unknowns, "Shuffled": f"{share:.0%}", "Target": "≤ 1.15", **_errors(cases, methods)}
        )
    return Table(
        "Regression: partly shuffled rows",
        "1,000 rows at SNR 100. Mean test error, Σ(ŷ − y)² / Σ(y − mean)², of 10 instances. "
        "`robot` is to beat `least-squares`. It and `alternating` begin at the same RANSAC fit; "
        "the paper finds ROBOT the better.",
        rows,
    )


def random_starts() -> Table:
    settings = {"rows": 1000, "unknowns": 5, "noise": 0.14, "feature_mean": 1}
    cases = [cc.example("regression", "linear", **settings, data_seed=seed) for seed in SEEDS[:3]]
    runs: list[tuple[str, dict[str, float], str]] = [
        ("robot", {"epsilon": 0.01}, "30%"),
        ("alternating", {}, "0%"),
    ]
    rows = []
    for method, options, paper in runs:
        errors = np.array(
            [
                _test_error(case, method, start="random", seed=seed, **options)
                for case in cases
                for seed in range(10)
            ]
        )
        rows.append(
            {
                "Method": f"`{method}`",
                "Test error below 1": f"{np.mean(errors < 1):.0%}",
                "The paper": paper,
                "Below 0.1": f"{np.mean(errors < 0.1):.0%}",
                "Median": f"{np.median(errors):.2f}",
            }
        )
    return Table(
        "Regression: ROBOT and alternation from random starts",
        "The ROBOT paper's Figure 6: 1,000 fully shuffled rows, 5 unknowns, features of mean 1, ε = 0.01. "
        "Both methods take the same 10 starts on each of 3 instances.",
        rows,
    )


def sum_of_sines() -> Table:
    methods = ("oracle", "robot-robust", "robot", "least-squares")
    scores: dict[str, list[tuple[float, float]]] = {method: [] for method in methods}
    for seed in SEEDS[:5]:
        problem, truth = cc.example("regression", "sines", data_seed=seed)
        inputs, targets = truth.test_inputs[:200], truth.test_targets[:200]
        test = Design(cc.ShuffledRegression(inputs[:, 2:], targets, known=inputs[:, :2], model="sines"))
        for method in methods:
            result = cc.oracle(problem, truth) if method == "oracle" else cc.solve(problem, method)
            cost = (
                test.residual(result.coef, best_partners(test, result.coef))
                * test.total
                / (200 * test.spread)
            )
            scores[method].append((cost, score(problem, result.step, truth)["test_error"]))
    ignoring = np.array(scores["least-squares"])[:, 0]
    rows = [
        {
            "Method": f"`{method}`",
            "Transport cost": f"{np.mean(values, axis=0)[0]:.4f}",
            "Beats `least-squares`": f"{np.sum(np.array(values)[:, 0] < ignoring)} of 5",
            "Error on true pairs": f"{np.mean(values, axis=0)[1]:.3f}",
        }
        for method, values in scores.items()
    ]
    return Table(
        "Regression: sum of sines",
        "800 targets with 2 known columns, and 1,000 fully shuffled rows of 3 features; "
        "means of 5 instances. The paper's measure is the transport cost of 200 test rows over their "
        "variance, which checks only the distribution. `robot-robust` is to beat `least-squares`; "
        "the paper also finds it better than `robot`.",
        rows,
    )


def power_plant() -> Table:
    data = np.loadtxt(public_data("regression/power_plant.csv"), delimiter=",")

    def case(seed: int, gates: int, share: float) -> Case:
        rng = np.random.default_rng(seed)
        table = rng.permutation(data)
        groups = gates_by_value(table[:2000, 4], gates)
        order = partial_shuffle(groups, share, rng)
        problem = cc.ShuffledRegression(table[order, :4], table[:2000, 4], groups=groups, intercept=True)
        return Case(problem, RegressionTruth(np.argsort(order), None, table[2000:, :4], table[2000:, 4]))

    methods = ("oracle", "auto", "robot", "stochastic-em", "alternating", "least-squares")
    rows = [
        {
            "Case": name,
            "Target": "≤ 1.05",
            **_errors([case(seed, gates, share) for seed in SEEDS[:3]], methods),
        }
        for name, gates, share in (("Half shuffled", 1, 0.5), ("Shuffled inside 4 gates", 4, 1.0))
    ]
    return Table(
        "Regression: power plant", "2,000 rows; mean test error on the other 7,568, over 3 draws.", rows
    )


def gradients() -> Table:
    matchings: dict[str, Callable[..., Any]] = {
        "Exact": partial(cc.sinkhorn, epsilon=0.01, tolerance=1e-11),
        "Relaxed": partial(relaxed_sinkhorn, epsilon=0.01, rho_rows=0.1, rho_columns=0.1, tolerance=1e-11),
    }
    rows = []
    for name, matching in matchings.items():
        row, w = {"Marginals": name}, np.random.default_rng(0).standard_normal(5)
        for size in (100, 400):
            design = Design(cc.example("regression", "sines", rows=size, data_seed=SEEDS[0]).problem)
            cost = partial(smoothed_cost, design, batch=design.gates, soft_matching=matching)
            tracemalloc.start()
            gradient = cost(w)[1]
            row[f"Peak memory, m = {size}"] = (
                f"{tracemalloc.get_traced_memory()[1] / (6.4 * size**2):.1f} nm floats"
            )
            tracemalloc.stop()
        differences = [(cost(w + nudge)[0] - cost(w - nudge)[0]) / 2e-5 for nudge in 1e-5 * np.eye(5)]
        error = np.linalg.norm(gradient - differences) / np.linalg.norm(differences)
        rows.append(row | {"Error (target ≤ 1e-5)": f"{error:.0e}"})
    return Table(
        "Regression: ROBOT's gradient",
        "In the sum of sines' coefficients, with n = 0.8 m targets, against central differences.",
        rows,
    )


def _solve(method: str, settings: dict[str, Any]) -> tuple[str, float]:
    problem, _ = cc.example("regression", "linear", **settings, data_seed=SEEDS[0])
    result = cc.solve(problem, method, time_limit=20)
    return str(result.status), result.seconds


def scaling() -> Table:
    half = {"unknowns": 10, "noise": 0.1, "shuffled": 0.5}
    runs: list[tuple[str, str, int, dict[str, Any]]] = [
        ("auto", "half shuffled, 10 unknowns", 1000, half),
        ("auto", "4 gates, 8 unknowns", 1000, {"unknowns": 8, "noise": 0.3, "gates": 4}),
        ("robot", "half shuffled, 10 unknowns", 1000, half),
        ("ccv-min", "fully shuffled, 4 unknowns", 100, {"unknowns": 4}),
    ]
    rows = []
    for method, data, usual, settings in runs:
        for size in (usual, 10 * usual):
            (status, seconds), _, megabytes = footprint(_solve, method, settings | {"rows": size})
            cost = {"Status": status, "Seconds": f"{seconds:.2f}", "Peak MB": f"{megabytes:.0f}"}
            rows.append({"Method": f"`{method}`", "Data": data, "Rows": f"{size:,}", **cost})
    return Table(
        "Regression: time and memory",
        "Each in a fresh process, whose whole memory is counted, with a limit of 20 s.",
        rows,
    )


TABLES = (
    *regression_proofs.TABLES,
    partly_shuffled,
    random_starts,
    sum_of_sines,
    power_plant,
    gradients,
    scaling,
)
