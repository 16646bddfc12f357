"""Shuffled regression: auto, ROBOT and the baselines, beside the oracle."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import corrcore as cc
from benchmarks import regression_misfit, regression_proofs
from benchmarks.harness import Table, experiment_table, footprint, public_data
from corrcore.regression.core.design import Design
from corrcore.regression.examples.shuffling import split_case
from corrcore.regression.methods.robot import smoothed_cost
from corrcore.regression.metrics import score
from corrcore.regression.paper import EXPERIMENTS
from corrcore.running.family import Case
from corrcore.transport.relaxed import relaxed_sinkhorn

SEEDS = range(2000, 2005)
RIVALS = ("ransac", "robot", "alternating", "stochastic-em", "robust", "least-squares")


def _beside_oracle(cases: list[Case]) -> dict[str, Any]:
    """The oracle's mean test error, and each method's as a multiple of it."""

    def error(case: Case, result: Any) -> float:
        return score(case.problem, result.step, case.truth)["test_error"]

    least = np.array([error(case, cc.oracle(*case)) for case in cases])
    row = {"The oracle's error": f"{least.mean():.4f}"}
    for method in ("auto", *RIVALS):
        ratios = np.array([error(case, cc.solve(case.problem, method)) for case in cases]) / least
        row[f"`{method}`"] = f"{ratios.mean():.2f} ({ratios.max():.2f})"
    return row


def partly_shuffled() -> Table:
    rows = []
    for noise, share in ((0.1, 0.75), (0.1, 0.85), (0.3, 0.75)):
        settings = {"rows": 1000, "unknowns": 10, "noise": noise, "shuffled": share}
        cases = [cc.example("regression", "linear", **settings, data_seed=seed) for seed in SEEDS]
        rows.append({"SNR": f"{noise**-2:.0f}", "Shuffled": f"{share:.0%}", **_beside_oracle(cases)})
    return Table(
        "Regression: partly shuffled rows",
        "1,000 rows and 10 unknowns, with default options. The test error is Σ(ŷ − y)² / Σ(y − mean)². Each "
        "method's is a multiple of the oracle's: the mean of 5 instances, and in brackets the worst.",
        rows,
    )


def power_plant() -> Table:
    data = np.loadtxt(public_data("regression/power_plant.csv"), delimiter=",")
    rows = []
    for name, gates, share in (("Half shuffled", 1, 0.5), ("Shuffled inside 4 gates", 4, 1.0)):
        rngs = map(np.random.default_rng, SEEDS[:3])
        cases = [split_case(rng.permutation(data), 2000, share, gates, rng) for rng in rngs]
        rows.append({"Case": name, **_beside_oracle(cases)})
    return Table(
        "Regression: power plant", "As above, for 3 draws of 2,000 rows, tested on the other 7,568.", rows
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
        rows.append(row | {"Relative error": f"{error:.0e}"})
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
    partly_shuffled,
    power_plant,
    *regression_misfit.TABLES,
    *(experiment_table(experiment.name) for experiment in EXPERIMENTS),
    gradients,
    *regression_proofs.TABLES,
    scaling,
)
