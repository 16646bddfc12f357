import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import corrcore as cc
from corrcore.rankings.metrics import hold_out, score
from corrcore.rankings.preferences.latent import truncated_moments
from corrcore.rankings.problem import RankingsStep, RankingsTruth


def scored(estimate, true, **details):
    seen = np.nonzero(~np.isnan(true))
    step = RankingsStep(objective=0, left=estimate, right=np.eye(true.shape[1]))
    truth = RankingsTruth(*(part[::-1] for part in (*seen, true[seen])))
    return score(cc.Rankings(true), step, truth, **details)


@given(st.integers(0, 10**6), st.sampled_from([4, 1000]))
def test_correlations_equal_scipys(seed, levels):
    rng = np.random.default_rng(seed)
    estimate = rng.integers(levels, size=(5, 37)).astype(float)
    true = np.where(rng.random(estimate.shape) < 0.7, rng.integers(1, 6, estimate.shape), np.nan)
    found = scored(estimate, true)
    for name, reference in (("kendall", stats.kendalltau), ("spearman", stats.spearmanr)):
        each = [reference(a[b > 0], b[b > 0]).statistic for a, b in zip(estimate, true, strict=True)]
        assert found[name] == pytest.approx(np.mean(each))


def test_top_of_the_list_by_hand():
    true = np.array([[3, 5, 1, 4], [2, 2, 2, 2.0]])  # the second person has no order, and is skipped
    estimate = np.array([[4, 3, 2, 1], [1, 2, 3, 4.0]])
    found = scored(estimate, true, k=2)
    assert found["ndcg"] == pytest.approx((7 + 31 / np.log2(3)) / (31 + 15 / np.log2(3)))
    assert found["precision"] == 1 / 2
    assert scored(estimate, true, k=9)["precision"] == 2 / 4


def test_a_flat_estimate_earns_nothing_from_the_items_order():
    found = scored(np.zeros((1, 4)), np.array([[1, 2, 3, 5.0]]), k=1)
    assert (found["kendall"], found["spearman"], found["precision"]) == (0, 0, 1 / 4)


@pytest.mark.parametrize("example", ["synthetic", "pairs"])
def test_held_out_error_tells_good_options_from_bad(example):
    problem = cc.example("rankings", example, people=80, items=50, rank=2).problem
    held = hold_out(problem, np.random.default_rng(0))
    assert len(held.problem.entries) == pytest.approx(0.8 * len(problem.entries), rel=0.05)
    good, bad = (held.error(cc.solve(held.problem, "rmc", lam=lam, max_iterations=30)) for lam in (0.4, 10))
    assert good < 0.25 and bad > 0.35


def test_truncated_moments_equal_scipys():
    low, high = np.array([[-np.inf, np.inf], [-np.inf, -9], [8, np.inf], [-1, 2], [3, 3.01], [50, 60]]).T
    np.testing.assert_allclose(truncated_moments(low, high), stats.truncnorm.stats(low, high), atol=0.02)
