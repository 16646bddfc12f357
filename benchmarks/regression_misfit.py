"""Whether regression's sure matches are right on inputs that break its model."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.random import Generator
from sklearn.datasets import load_diabetes

import corrcore as cc
from benchmarks.harness import Table, public_data
from corrcore.arrays import Array
from corrcore.regression.examples.shuffling import gates_by_value, partial_shuffle
from corrcore.regression.metrics import is_right
from corrcore.running.results import SURE

SEEDS = range(4000, 4003)
METHODS = ("auto", "alternating", "robot", "ransac")
FEATURES = 3

# (features, what a linear model makes of them, rng) to the targets. The signal has a spread of about 1.
Fault = Callable[[Array, Array, Generator], Array]


def _outliers(share: float, size: float) -> Fault:
    def fault(z: Array, y: Array, rng: Generator) -> Array:
        wild = rng.permutation(len(y))[:, None] < max(1, share * len(y))
        return np.where(wild, size * rng.standard_normal(y.shape), y)

    return fault


FAULTS: dict[str, Fault] = {
    "None": lambda z, y, rng: y,
    "Slightly curved": lambda z, y, rng: y + 0.05 * z[:, :1] * z[:, 1:2],
    "Strongly curved": lambda z, y, rng: y + 0.7 * (z[:, :1] ** 2 - 1),
    "Saturating": lambda z, y, rng: np.tanh(y),
    "Heavy tails": lambda z, y, rng: y + 0.02 * rng.standard_t(1.5, y.shape),
    "Noise grows with the target": lambda z, y, rng: y + 0.05 * y**2 * rng.standard_normal(y.shape),
    "3% outliers, in range": _outliers(0.03, 1),
    "10% outliers, far out": _outliers(0.1, 5),
    "A weak feature omitted": lambda z, y, rng: y + 0.1 * rng.standard_normal(y.shape),
    "A strong feature omitted": lambda z, y, rng: y + 1.5 * rng.standard_normal(y.shape),
    "A yes-or-no feature omitted": lambda z, y, rng: y + (rng.random((len(y), 1)) < 0.3),
    "Unrelated targets": lambda z, y, rng: rng.standard_normal(y.shape),
}
# Rows, the share shuffled, gates, target columns and the noise before the fault.
SHUFFLES = {
    "30 rows, all shuffled": (30, 1.0, 1, 1, 0.002),
    "100 rows, all": (100, 1.0, 1, 1, 0.002),
    "100 rows, all, 2 targets": (100, 1.0, 1, 2, 0.01),
    "100 rows, 4 gates": (100, 1.0, 4, 1, 0.002),
    "300 rows, half": (300, 0.5, 1, 1, 0.01),
    "300 rows, 15%": (300, 0.15, 1, 1, 0.01),
}


def faulty_case(fault: str, shuffle: str, seed: int) -> tuple[cc.ShuffledRegression, Array]:
    """A problem, and each target's true row of features."""
    rows, share, gates, outputs, noise = SHUFFLES[shuffle]
    rng = np.random.default_rng([seed, rows, gates, outputs])
    features, coef = rng.standard_normal((rows, FEATURES)), rng.standard_normal((FEATURES, outputs))
    signal = features @ (coef / np.linalg.norm(coef, axis=0))
    targets = FAULTS[fault](features, signal, rng) + noise * rng.standard_normal(signal.shape)
    return _shuffled(features, targets, share, gates, rng)


def _shuffled(
    features: Array, targets: Array, share: float, gates: int, rng: Generator
) -> tuple[cc.ShuffledRegression, Array]:
    groups = gates_by_value(targets[:, 0], gates)
    order = partial_shuffle(groups, share, rng)
    return cc.ShuffledRegression(features[order], targets, groups=groups, intercept=True), np.argsort(order)


def sure_matches(cases: Iterable[tuple[cc.ShuffledRegression, Array]], method: str) -> tuple[int, int]:
    """How many of the sure matches are right, and how many there are."""
    right = sure = 0
    for problem, truth in cases:
        result = cc.solve(problem, method, max_iterations=10_000 if method == "auto" else 20)
        chosen = result.confidence >= SURE
        right, sure = (
            right + int(is_right(problem, result.matches, truth)[chosen].sum()),
            sure + int(chosen.sum()),
        )
    return right, sure


def _cell(right: int, sure: int) -> str:
    return f"{right / sure:.1%} of {sure:,}" if sure else "none sure"


def misfit() -> Table:
    rows = []
    for fault in FAULTS:
        cases = {shuffle: [faulty_case(fault, shuffle, seed) for seed in SEEDS] for shuffle in SHUFFLES}
        row = {shuffle: _cell(*sure_matches(made, "auto")) for shuffle, made in cases.items()}
        others = [sure_matches((made[0] for made in cases.values()), method) for method in METHODS[1:]]
        rows.append({"Fault": fault, **row, "Other methods": _cell(*np.sum(others, axis=0))})
    return Table(
        "Regression: sure matches when the model is wrong",
        f"The share of `auto`'s matches with confidence of at least {SURE} that are right, and their number "
        f"in {len(SEEDS)} instances of each cell. There are {FEATURES} normal features, and the noise before "
        "the fault is 0.2% to 1% of the signal. The last column pools `alternating`, `robot` and `ransac` on "
        "one instance of each cell. Other seeds guided the method.",
        rows,
    )


def misfit_on_real_tables() -> Table:
    tables: dict[str, Any] = {
        "Power plant": np.loadtxt(public_data("regression/power_plant.csv"), delimiter=","),
        "Concrete": np.loadtxt(public_data("regression/concrete.csv"), delimiter=","),
        "Diabetes": np.column_stack(load_diabetes(return_X_y=True)),
    }
    shuffles = {"None moved": (0, 1), "5%": (0.05, 1), "15%": (0.15, 1), "30%": (0.3, 1), "Half": (0.5, 1)}
    shuffles |= {"20%, in 4 gates": (0.2, 4), "All, in 4 gates": (1, 4)}

    def case(table: Array, share: float, gates: int, seed: int) -> tuple[cc.ShuffledRegression, Array]:
        rng = np.random.default_rng(seed)
        some = rng.permutation(table)[:400]
        return _shuffled(some[:, :-1], some[:, -1:], share, gates, rng)

    rows = [
        {"Table": name}
        | {
            title: _cell(*sure_matches((case(table, *shuffle, seed) for seed in SEEDS), "auto"))
            for title, shuffle in shuffles.items()
        }
        for name, table in tables.items()
    ]
    return Table(
        "Regression: sure matches on real tables",
        "As above, for a linear model of 400 rows of each table, none of which is truly linear.",
        rows,
    )


TABLES = (misfit, misfit_on_real_tables)
