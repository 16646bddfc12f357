from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore import Rankings, Status
from corrcore.lowrank.entries import Entries
from corrcore.lowrank.sparse_proximal import SparseProximal
from corrcore.rankings.family import FAMILY
from corrcore.rankings.metrics import score
from corrcore.rankings.problem import RankingsTruth

METHODS = ("auto", "rmc", "soft-impute")


def tastes(seed=0, shape=(60, 40), rank=2, observed=0.5):
    rng = np.random.default_rng(seed)
    whole = rng.standard_normal((shape[0], rank)) @ rng.standard_normal((rank, shape[1]))
    return whole, np.where(rng.random(shape) < observed, whole, np.nan)


def kendall(case, method):
    result = cc.solve(case.problem, method)
    assert result.status is Status.CONVERGED
    return score(case.problem, result.step, case.truth)["kendall"]


def test_sparse_steps_reach_the_optimum_of_dense_thresholding():
    table, lam = tastes()[1], 3.0
    seen, expected = ~np.isnan(table), np.zeros_like(table)
    for _ in range(300):
        left, values, right = np.linalg.svd(np.where(seen, table, expected), full_matrices=False)
        expected = left * np.maximum(values - lam, 0) @ right
    fit = SparseProximal(Entries(*np.nonzero(seen), table.shape), 40, False, np.random.default_rng(0))
    for _ in range(200):
        fit.step(table[seen], lam)
    np.testing.assert_allclose(fit.factors.left @ fit.factors.right.T, expected, atol=1e-5)


def test_rmc_reaches_the_fixed_point_of_the_papers_algorithm():
    problem = Rankings(np.round(tastes(shape=(20, 15))[1]))
    entries, margin = problem.entries, 1 / problem.level_spread
    lam = 0.3 * (np.sqrt(len(entries) / 20) + np.sqrt(len(entries) / 15))
    matrix, targets = np.zeros(problem.shape), np.zeros(len(entries))
    for _ in range(1500):
        seen = matrix[entries.rows, entries.columns]
        left, values, right = np.linalg.svd(matrix + entries.matrix(targets - seen) / 2, full_matrices=False)
        matrix = left * np.maximum(values - lam / 2, 0) @ right
        targets = problem.order.project((targets + seen) / 2, margin)
    np.testing.assert_allclose(cc.solve(problem, "rmc", lam=0.3, offsets=False).estimate, matrix, atol=0.02)


@pytest.mark.parametrize("decimals", [0, 8])
def test_rmc_ignores_any_rising_change_of_each_persons_scores(decimals):
    table = np.round(tastes()[1], decimals)
    changed = np.exp(table * np.linspace(0.1, 3, 60)[:, None]) * 10.0 ** np.arange(-30, 30)[:, None]
    np.testing.assert_array_equal(
        *(cc.solve(Rankings(scores), "rmc").estimate for scores in (table, changed))
    )


def test_scaling_lambda_and_epsilon_together_scales_the_answer():
    problem = Rankings(tastes()[1])
    one, three = (cc.solve(problem, "rmc", lam=0.25 * size, epsilon=size).estimate for size in (1, 3))
    np.testing.assert_allclose(three, 3 * one, atol=1e-4)


@pytest.mark.parametrize("seed", [11, 12])
def test_retargeting_beats_plain_completion_on_bent_scales(seed):
    case = cc.example("rankings", "synthetic", people=120, items=80, data_seed=seed)
    auto, rmc, plain = (kendall(case, method) for method in METHODS)
    assert auto >= rmc >= plain + 0.05


@pytest.mark.parametrize("method", METHODS)
def test_pairs_rank_unseen_items(method):
    case = cc.example("rankings", "pairs", people=80, items=40, rank=2, comparisons=40, data_seed=11)
    assert kendall(case, method) > 0.75


@pytest.mark.parametrize("method", ["auto", "rmc"])
def test_chains_of_neighbouring_pairs_do_as_well_as_scores(method):
    whole, table = tastes()
    ranked = [np.argsort(-row)[: np.isfinite(row).sum()] for row in table]
    chains = [(person, *pair) for person, items in enumerate(ranked) for pair in pairwise(items)]
    truth = RankingsTruth(*np.nonzero(np.isnan(table)), whole[np.isnan(table)])
    problem = Rankings.from_pairs(chains, items=40)
    assert kendall(cc.Case(problem, truth), method) > kendall(cc.Case(Rankings(table), truth), "rmc") - 0.03
    assert not cc.solve(problem, method).warnings


def test_auto_takes_honest_scores_at_face_value():
    whole, table = tastes()
    result = cc.solve(Rankings(100 + table))
    assert result.explanation.startswith("The scores were taken at face value")
    assert np.abs(result.predicted_scores - 100 - whole).mean() < 0.05


def test_auto_adds_factors_when_it_has_used_them_all():
    whole, table = tastes(shape=(120, 100), rank=20, observed=0.8)
    result = cc.solve(Rankings(table))
    assert result.step.values["rank"] >= 20
    assert np.corrcoef(result.estimate.ravel(), whole.ravel())[0, 1] > 0.98


@pytest.mark.parametrize("method", ["auto", "rmc"])
def test_predicted_scores_follow_each_persons_own_scale(method):
    whole, table = tastes(shape=(100, 80))
    stars = np.where(np.arange(100)[:, None] % 2, np.digitize(whole, [0, 1]) ** 3, 50 - 5 * (whole < -0.5))
    unseen = np.isnan(table)
    predicted = cc.solve(Rankings(np.where(unseen, np.nan, stars)), method).predicted_scores
    guessing_the_mean = (stars - stars.mean(axis=1, keepdims=True))[unseen].std()
    assert np.sqrt(np.mean((predicted - stars)[unseen] ** 2)) < 0.6 * guessing_the_mean


@pytest.mark.parametrize("method", METHODS)
def test_noise_is_called_a_guess(method):
    result = cc.solve(Rankings(np.random.default_rng(0).random((60, 30))), method)
    assert any("no better than by chance" in warning for warning in result.warnings)
    assert "guesses" in FAMILY.outcome(result, None)


@pytest.mark.parametrize("method", METHODS)
def test_people_and_items_without_data_are_flagged(method):
    whole, table = tastes()
    table[3], table[:, 5] = np.nan, np.nan
    table[4] = np.where(np.isnan(table[4]), np.nan, 1)
    result = cc.solve(Rankings(pd.DataFrame(table).rename(index="p{}".format, columns="i{}".format)), method)
    assert all(any(name in warning for warning in result.warnings) for name in ("p3,", "p4,", "i5,"))
    top = result.top_items(40)
    assert top["guess"].equals(top["person"].isin(["p3", "p4"]) | (top["item"] == "i5"))
    assert np.median([np.corrcoef(*rows)[0, 1] for rows in zip(result.estimate, whole, strict=True)]) > 0.9


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_fixes_the_answer_and_a_limit_is_reported(method):
    first, second = (cc.solve(Rankings(tastes()[1]), method, seed=4, max_iterations=6) for _ in range(2))
    np.testing.assert_array_equal(first.estimate, second.estimate)
    assert first.status is Status.ITERATION_LIMIT


def test_a_lambda_given_mid_run_ends_the_search():
    problem = Rankings(tastes()[1])
    moved = cc.solve(problem, "rmc", changes=[(10, "lam", 0.7)])
    assert (moved.history["lam"][11:] == 0.7).all()
    np.testing.assert_allclose(moved.estimate, cc.solve(problem, "rmc", lam=0.7).estimate, atol=0.02)


SMALL = tastes(shape=(25, 12), observed=0.8)[1]
DEGENERATE = {
    "one cell": [[1.0]],
    "one row": [[1, 3, 2, np.nan]],
    "one long row": [np.arange(200)],
    "one column": [[1], [2], [np.nan]],
    "constant": np.full((25, 12), 0.1),
    "zeros": np.zeros((25, 12)),
    "duplicate rows": np.tile(np.arange(12), (25, 1)),
    "one score each": np.where(np.eye(9), 1.0, np.nan),
    "tiny": SMALL * 1e-12,
    "huge": SMALL * 1e12,
    "float32": SMALL.astype(np.float32),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_tables(name, method):
    result = cc.solve(Rankings(DEGENERATE[name]), method)
    assert result.status is Status.CONVERGED
    assert np.isfinite(result.estimate).all() and np.isfinite(result.predicted_scores).all()
    assert FAMILY.outcome(result, None) and all(download.content() for download in FAMILY.downloads(result))
    if name == "duplicate rows":
        assert (np.diff(result.estimate) > 0).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_units_do_not_matter(method, scale):
    plain, scaled = (cc.solve(Rankings(SMALL * size), method).predicted_scores / size for size in (1, scale))
    np.testing.assert_allclose(scaled, plain, atol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_few_preferences_are_respected(method):
    pairs = [(person, a, b) for person in "pq" for a, b in ("ab", "bc")] + [("r", "a", "b")]
    for problem in (Rankings.from_pairs(pairs), Rankings([[3, 2, 1], [5, 4, np.nan], [9, 2, 0]])):
        result = cc.solve(problem, method)
        assert (np.diff(result.estimate) < 0).all()
        assert any("too few" in warning for warning in result.warnings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["lam", "epsilon", "most_rank"])
@pytest.mark.parametrize("end", ["low", "high"])
def test_options_at_their_ends(name, end):
    value = getattr(FAMILY.method("rmc").options.declared()[name], end)
    result = cc.solve(Rankings(SMALL), "rmc", max_iterations=200, **{name: value})
    assert result.status is not Status.FAILED and np.isfinite(result.estimate).all()


def test_auto_on_a_movielens_fold(public_data):
    training, test = (
        np.loadtxt(public_data("movielens_100k") / f"u1.{part}", dtype=int, usecols=(0, 1, 2)) - [1, 1, 0]
        for part in ("base", "test")
    )
    problem = Rankings.from_rows(training, people=943, items=1682)
    result = cc.solve(problem)
    assert score(problem, result.step, RankingsTruth(*test.T))["kendall"] > 0.3383
    assert np.sqrt(np.mean((result.predicted_scores[test[:, 0], test[:, 1]] - test[:, 2]) ** 2)) < 0.92
