"""auto's choices, the baselines against independent answers, and every method on awkward data."""

from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

import corrcore as cc
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.core.swaps import SwapChain
from corrcore.regression.examples.shuffling import gates_by_value, partial_shuffle
from corrcore.regression.family import FAMILY
from corrcore.regression.metrics import score
from corrcore.regression.problem import RegressionTruth


def beside_the_oracle(problem, truth, result):
    errors = [score(problem, run.step, truth)["test_error"] for run in (result, cc.oracle(problem, truth))]
    return errors[0] / errors[1]


@pytest.mark.parametrize("unknowns", [5, 10])
@pytest.mark.parametrize("shuffled", [0, 0.5, 0.75])
def test_auto_uses_the_rows_in_place(unknowns, shuffled):
    settings = {"rows": 1000, "unknowns": unknowns, "noise": 0.1, "shuffled": shuffled, "data_seed": 7}
    problem, truth = cc.example("regression", "linear", **settings)
    result = cc.solve(problem)
    assert result.status == "converged" and "mixture" in result.explanation
    assert beside_the_oracle(problem, truth, result) <= 1.15
    assert result.confidence.mean() == pytest.approx(np.mean(result.matches == truth.matches), abs=0.06)


@pytest.mark.parametrize(
    ("settings", "choice"),
    [
        ({}, "ccv-min"),
        ({"rows": 400, "gates": 4, "noise": 0.3}, "gates"),
        ({"known_columns": 1, "unknowns": 2}, "many starts"),
        ({"missing": 0.05, "unknowns": 2}, "many starts"),
        ({"rows": 300, "shuffled": 0.5, "known_columns": 2, "missing": 0.1, "intercept": True}, "mixture"),
    ],
)
def test_auto_says_what_it_chose_and_recovers_the_coefficients(settings, choice):
    problem, truth = cc.example("regression", "linear", **settings)
    result = cc.solve(problem)
    assert choice in result.explanation
    assert score(problem, result.step, truth)["coefficient_error"] < 0.06


def test_auto_keeps_rows_in_place_inside_narrow_gates():
    problem, truth = cc.example("regression", "gated", shuffled=0.5)
    result = cc.solve(problem)
    assert np.mean(result.matches == truth.matches) > 0.45
    assert result.confidence.mean() == pytest.approx(0.5, abs=0.15)


def test_auto_prefers_faint_evidence_to_an_ambiguous_optimum():
    cases = [
        cc.example("regression", "linear", rows=30, unknowns=4, noise=0.4, shuffled=0.4, data_seed=seed)
        for seed in range(5)
    ]
    auto, proven = (
        np.median(
            [score(problem, cc.solve(problem, method).step, truth)["test_error"] for problem, truth in cases]
        )
        for method in ("auto", "ccv-min")
    )
    assert auto < proven / 2


def test_auto_matches_vector_targets_exactly():
    rng = np.random.default_rng(0)
    features, coef, order = rng.standard_normal((60, 3)), rng.standard_normal((3, 2)), rng.permutation(60)
    result = cc.solve(cc.ShuffledRegression(features, features[order] @ coef + [1, 5], intercept=True))
    assert np.array_equal(result.matches, order) and result.confidence.min() > 0.99
    np.testing.assert_allclose(result.predict(features), features @ coef + [1, 5], atol=1e-8)


@pytest.mark.parametrize(("gates", "share"), [(1, 0.5), (4, 1)])
def test_auto_on_the_power_plant(gates, share, public_data):
    rng = np.random.default_rng(11)
    table = rng.permutation(np.loadtxt(public_data("regression/power_plant.csv"), delimiter=","))
    groups = gates_by_value(table[:2000, 4], gates)
    order = partial_shuffle(groups, share, rng)
    problem = cc.ShuffledRegression(table[order, :4], table[:2000, 4], groups=groups, intercept=True)
    truth = RegressionTruth(np.argsort(order), None, table[2000:, :4], table[2000:, 4])
    assert beside_the_oracle(problem, truth, cc.solve(problem)) <= 1.05


def test_least_squares_and_the_oracle_agree_with_numpy():
    problem, truth = cc.example("regression", "longley")
    for result, rows in (
        (cc.solve(problem, "least-squares"), np.arange(16)),
        (cc.oracle(problem, truth), truth.matches),
    ):
        features = problem.features[rows] - problem.features.mean(axis=0)
        np.testing.assert_allclose(result.coef, np.linalg.lstsq(features, problem.targets)[0], rtol=1e-6)


def test_robust_agrees_with_a_linear_program():
    problem, _ = cc.example("regression", "linear", rows=60, shuffled=0.3, noise=0.1)
    constraints = np.hstack([problem.features, np.eye(60), -np.eye(60)])
    bounds = [(None, None)] * 3 + [(0, None)] * 120
    least = linprog([0] * 3 + [1] * 120, A_eq=constraints, b_eq=problem.targets, bounds=bounds).fun
    result = cc.solve(problem, "robust")
    assert np.abs(problem.targets - problem.features @ result.coef).sum() == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize(
    ("method", "options"),
    [("ransac", {}), ("alternating", {}), ("stochastic-em", {}), ("stochastic-em", {"hard": True})],
)
def test_baselines_recover_a_half_shuffled_table(method, options):
    problem, truth = cc.example("regression", "linear", shuffled=0.5)
    result = cc.solve(problem, method, **options)
    assert result.status == "converged" and score(problem, result.step, truth)["coefficient_error"] < 0.03


@pytest.mark.parametrize(("targets", "features"), [(12, 12), (8, 15), (15, 8), (1, 4)])
@pytest.mark.parametrize("outputs", [1, 2])
def test_the_matching_is_the_cheapest(targets, features, outputs):
    rng = np.random.default_rng(targets)
    z, x, y = (rng.standard_normal(shape) for shape in ((features, 2), (targets, 1), (targets, outputs)))
    coef = rng.standard_normal((3, outputs))
    design = Design(cc.ShuffledRegression(z, y, known=x))
    cost = np.sum(((y - x @ coef[:1])[:, None] - z @ coef[1:]) ** 2, axis=2)
    found = design.residual(coef.ravel(), best_partners(design, coef.ravel())) * design.total
    assert found == pytest.approx(cost[linear_sum_assignment(cost)].sum())


def test_the_chain_samples_the_posterior():
    features, targets = np.array([0.0, 0.5, 1.1, 1.5]), np.array([0.2, 1.0, 1.3])
    design = Design(cc.ShuffledRegression(features, targets))
    orders = np.array(list(permutations(range(4), 3)))
    weights = np.exp(-np.sum((targets - features[orders]) ** 2, axis=1) / (2 * 0.2))
    chain = SwapChain(design, np.arange(3), np.random.default_rng(0))
    samples = np.vstack([chain.sample(np.ones(1), 0.2, 20) for _ in range(300)])
    for column in range(4):
        exact = weights @ (orders == column) / weights.sum()
        np.testing.assert_allclose((samples == column).mean(axis=0), exact, atol=0.05)


def awkward_problems():
    rng = np.random.default_rng(0)
    z = rng.standard_normal((12, 2))
    y = rng.permutation(z @ [1.0, -2.0])
    holes = np.where(np.arange(12)[:, None] == 3, np.nan, z)
    return {
        "one row": (z[:1], y[:1], {"intercept": True}),
        "more unknowns than rows": (z.T, y[:2], {}),
        "constant targets": (z, np.full(12, 0.1), {"intercept": True}),
        "all zero": (0 * z, 0 * y, {}),
        "constant features": (np.full((12, 2), 0.1), y, {"intercept": True}),
        "duplicate rows": (z[np.arange(12) % 2], y[np.arange(12) % 3], {}),
        "an empty column": (np.column_stack([z, np.full(12, np.nan)]), y, {}),
        "an empty target column": (z, np.column_stack([y, np.full(12, np.nan)]), {"known": y**2}),
        "empty rows": (holes, np.where(np.arange(12) == 5, np.nan, y), {}),
        "tiny": (z * 1e-12, y * 1e-12, {}),
        "huge and tiny": (z * [1e12, 1e-12], y * 1e12, {"intercept": True}),
        "huge sines": (z * 1e12, y * 1e12, {"model": "sines"}),
        "integers and float32": ((5 * z).astype(int), y.astype(np.float32), {}),
        "gates of one": (z, y, {"groups": np.arange(12)}),
        "lopsided gates": (z[:9], y, {"groups": list("aaaaaabbbbcc"), "feature_groups": list("abbbbbbdd")}),
    }


def assert_valid(result):
    problem, matches = result.problem, result.matches
    used = matches[matches >= 0]
    assert len(matches) == len(problem.targets) and len(set(used)) == len(used) > 0
    assert np.array_equal(problem.feature_gates[used], problem.target_gates[matches >= 0])
    assert len(used) == sum(min(len(rows), len(columns)) for rows, columns in Design(problem).gates)
    assert np.isfinite(result.coef).all() and ((result.confidence >= 0) & (result.confidence <= 1)).all()
    assert result.status != "failed"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", awkward_problems())
def test_every_method_survives_awkward_data(name):
    features, targets, details = awkward_problems()[name]
    problem = cc.ShuffledRegression(features, targets, **details)
    for method in cc.methods(problem):
        start = {"start": "random"} if "start" in FAMILY.method(method).options.declared() else {}
        result = cc.solve(problem, method, max_iterations=200 if method == "auto" else 5, **start)
        assert_valid(result)
        assert FAMILY.outcome(result, None) and all(file.content() for file in FAMILY.downloads(result))
        if method in ("auto", "ccv-min", "robot"):
            assert result.figure("fit") and result.figure("residuals") and result.figure("progress")
    assert result.figure("landscape") and result.figure("cells")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", FAMILY.methods, ids=lambda method: method.name)
def test_options_at_their_ends_and_the_same_seed(method):
    problem, _ = cc.example("regression", "linear", rows=12, unknowns=2)
    for name, option in method.options.declared().items():
        if option.kind in (int, float) and name not in ("seed", "max_iterations", "time_limit"):
            for value in (option.low, option.high):
                assert_valid(cc.solve(problem, method.name, max_iterations=4, **{name: value}))
    first, second = (cc.solve(problem, method.name, seed=3, max_iterations=10) for _ in range(2))
    assert np.array_equal(first.coef, second.coef) and np.array_equal(first.confidence, second.confidence)


@pytest.mark.parametrize("method", ["auto", "ccv-min", "robot", "alternating"])
def test_units_do_not_matter(method):
    problem, _ = cc.example("regression", "linear", rows=30, shuffled=0.4)
    units = np.array([1e-9, 1, 1e9])
    plain = cc.solve(problem, method)
    scaled = cc.solve(cc.ShuffledRegression(problem.features * units, problem.targets * 1e6), method)
    np.testing.assert_allclose(scaled.coef * units / 1e6, plain.coef, atol=2e-3)
