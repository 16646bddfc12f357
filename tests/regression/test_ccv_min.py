"""CCV-Min against brute force, and the parts of its proof one by one."""

from itertools import permutations

import numpy as np
import pytest

import corrcore as cc
from corrcore.regression.core.design import Design
from corrcore.regression.core.leaders import AMBIGUOUS
from corrcore.regression.methods import ccv_min
from corrcore.regression.methods.ccv_min import proof


def every_residual(features, targets, intercept=False, groups=None):
    """The normalised residual of every matching, by plain least squares."""
    orders = np.array(list(permutations(range(len(targets)))))
    if groups is not None:
        orders = orders[(groups[orders] == groups).all(axis=1)]
    design = np.column_stack([features, np.ones(len(targets))]) if intercept else features
    moved = targets[orders].T
    misses = moved - design @ np.linalg.lstsq(design, moved)[0]
    return np.sum(misses**2, axis=0) / np.sum((targets - intercept * targets.mean()) ** 2)


def small_case(seed):
    rng = np.random.default_rng(seed)
    rows, unknowns = rng.integers(5, 9), rng.integers(1, 5)
    features = rng.standard_normal((rows, unknowns)) + rng.choice([0, 2])
    targets = features @ rng.standard_normal(unknowns) + rng.choice([0.01, 1]) * rng.standard_normal(rows)
    if seed % 3 == 0:  # ties
        features, targets = features.round(), targets.round() + (np.arange(rows) == 0) / 2
    if seed % 5 == 0:  # rank-deficient
        features = np.column_stack([features, 2 * features[:, 0]])
    groups = rng.integers(2, size=rows) if seed % 4 == 0 else None
    return features, rng.permutation(targets), bool(seed % 2) or seed % 8 == 0, groups


@pytest.mark.parametrize("seed", range(40))
def test_equals_brute_force_and_never_excludes_the_optimum(seed):
    features, targets, intercept, groups = small_case(seed)
    optimum = every_residual(features, targets, intercept, groups).min()
    problem = cc.ShuffledRegression(features, targets, intercept=intercept, groups=groups)
    run = cc.iterate(problem, "ccv-min", tolerance=1e-8, threads=1)
    for step in run:
        assert step.objective - step.gap <= optimum + 1e-12
    result = run.result()
    assert result.status == "converged" and result.gap <= 1e-8
    misses = targets - features[result.matches] @ result.coef - result.intercept
    assert misses @ misses / np.sum((targets - intercept * targets.mean()) ** 2) == pytest.approx(
        optimum, abs=1e-8
    )


@pytest.mark.parametrize("seed", range(1, 30))
def test_the_proof_alone_finds_the_optimum(seed, monkeypatch):
    """With no search, a cell that was pruned wrongly could not be hidden by a lucky first fit."""
    monkeypatch.setattr(ccv_min, "race", lambda sphere, rng: [])
    monkeypatch.setattr(ccv_min, "look_around", lambda *arguments: [])
    monkeypatch.setattr("corrcore.regression.core.search.POLISHING_ROUNDS", 0)
    features, targets, intercept, groups = small_case(seed + 100)
    result = cc.solve(cc.ShuffledRegression(features, targets, intercept=intercept, groups=groups), "ccv-min")
    assert result.status == "converged"
    assert result.objective - result.gap <= every_residual(features, targets, intercept, groups).min() + 1e-12


@pytest.mark.parametrize("unknowns", [2, 3, 4, 5])
@pytest.mark.parametrize("mean", [0, 1])
def test_the_cell_that_holds_a_better_fit_stays_open(unknowns, mean):
    problem, _ = cc.example("regression", "linear", rows=30, unknowns=unknowns, feature_mean=mean, noise=0.05)
    best = cc.solve(problem, "ccv-min").objective
    attempt = proof.Proof(ccv_min.sphere_of(Design(problem)), best + 1e-4)
    for _ in range(12 * unknowns):
        attempt.advance(1 - best - 1e-7)
        assert attempt.open_cells and attempt.bound >= 1 - best


@pytest.mark.parametrize("unknowns", [3, 4, 5, 6])
def test_proves_a_fit_no_worse_than_the_true_matching(unknowns):
    problem, truth = cc.example("regression", "linear", unknowns=unknowns, data_seed=unknowns)
    result = cc.solve(problem, "ccv-min")
    assert result.status == "converged" and result.gap <= 1e-5 and not result.warnings
    assert result.objective <= cc.oracle(problem, truth).objective
    np.testing.assert_allclose(result.coef, truth.coef, atol=0.01 * np.linalg.norm(truth.coef))


def test_finds_ten_unknowns_and_admits_that_it_has_no_proof():
    problem, truth = cc.example("regression", "linear", unknowns=10)
    result = cc.solve(problem, "ccv-min", max_iterations=8)
    assert np.linalg.norm(result.coef - truth.coef) <= 0.01 * np.linalg.norm(truth.coef)
    assert result.status == "iteration_limit" and result.gap == result.objective > 1e-5


def test_threads_change_nothing():
    problem, _ = cc.example("regression", "linear", unknowns=6, data_seed=3)
    one, three = (cc.solve(problem, "ccv-min", threads=threads) for threads in (1, 3))
    assert one.history.drop(columns="seconds").equals(three.history.drop(columns="seconds"))
    assert np.array_equal(one.coef, three.coef) and np.array_equal(one.matches, three.matches)


def test_going_depth_first_bounds_memory_and_still_proves(monkeypatch):
    problem, _ = cc.example("regression", "linear", unknowns=4, intercept=True)
    roomy = cc.solve(problem, "ccv-min", threads=1)
    monkeypatch.setattr(proof, "MOST_OPEN_NUMBERS", 400)
    monkeypatch.setattr(proof, "NUMBERS_PER_BATCH", 2_000)
    cramped = cc.solve(problem, "ccv-min", threads=1)
    assert cramped.status == "converged" and cramped.objective == pytest.approx(roomy.objective, abs=1e-5)
    assert cramped.history["open_cells"].max() < roomy.history["open_cells"].max() / 3


def test_warns_when_distant_coefficients_fit_as_well():
    noisy, _ = cc.example("regression", "linear", rows=500, noise=0.3)
    assert AMBIGUOUS in cc.solve(noisy, "ccv-min").warnings
    assert AMBIGUOUS in cc.solve(cc.example("regression", "stack-loss").problem).warnings


@pytest.mark.parametrize("name", ["mlr01", "mlr05", "mlr09"])
def test_has_the_smallest_residual_on_the_brase_tables(name, public_data):
    table = cc.read_table(public_data(f"regression/{name}.xls")).to_numpy()
    problem = cc.ShuffledRegression(np.random.default_rng(0).permutation(table[:, 1:]), table[:, 0])
    residuals = {
        method: cc.solve(problem, method, max_iterations=60).objective for method in cc.methods(problem)
    }
    assert residuals["ccv-min"] <= min(residuals.values()) + 1e-12
