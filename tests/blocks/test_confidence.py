import itertools

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import corrcore as cc
from corrcore.blocks.clues.factors.likelihood import Candidates, log_ratios
from corrcore.blocks.clues.factors.row_likelihoods import RowLikelihoods
from corrcore.blocks.clues.pairing import pair_up
from corrcore.blocks.confidence import assess
from corrcore.blocks.examples import fertility_blocks, fertility_table, low_rank_blocks
from corrcore.blocks.problem import BlocksStep


def generated(seed=21, noise=0.1, rows=60):
    return low_rank_blocks(rows, (20, 15), 4, noise, 0.9, seed)


def assessed(problem, partners):
    fit = {"left": np.zeros((problem.rows, 1)), "right": np.zeros((1, 35)), "offsets": np.zeros(35)}
    matches = np.stack([np.arange(problem.rows), partners])
    step = BlocksStep(objective=0, assigned=matches, warnings=("The method's own.",), **fit)
    return assess(problem, step, np.random.default_rng(0))


def test_likelihood_ratios_equal_those_of_the_joint_gaussian():
    rng = np.random.default_rng(0)
    loadings, values = rng.standard_normal((7, 3)), rng.standard_normal(7)
    covariance, parts = loadings @ loadings.T + np.eye(7), (slice(0, 5), slice(5, 7))
    first, second = (
        RowLikelihoods((loadings[p].T @ loadings[p])[None], (values[p] @ loadings[p])[None]) for p in parts
    )
    apart = sum(multivariate_normal(cov=covariance[p, p]).logpdf(values[p]) for p in parts)
    expected = multivariate_normal(cov=covariance).logpdf(values) - apart
    assert log_ratios(first, second, np.array([0]), np.array([0])) == pytest.approx([expected])


@pytest.mark.parametrize("seed", range(5))
def test_probabilities_and_odds_are_near_those_from_listing_every_matching(seed):
    logs = 10 + 2 * np.random.default_rng(seed).standard_normal((6, 6))
    orders = np.array(list(itertools.permutations(range(6))))
    weights = np.exp(logs[np.arange(6), orders].sum(axis=1))
    exact = np.tensordot(weights, np.eye(6)[orders], 1) / weights.sum()
    pairing, odds = pair_up(
        Candidates(*np.indices((6, 6)).reshape(2, -1), logs.ravel(), (6, 6)), np.full(6, -1)
    )
    found = pairing.as_sparse().toarray()
    assert np.abs(found - exact).max() < 0.2
    assert np.sum(found**2) < np.sum(exact**2)  # the approximation errs on the side of doubt
    assert -2.5 < odds - np.log(weights.mean()) < 0.5


def test_right_matches_are_sure_and_earn_no_warning():
    problem, truth = generated()
    step = assessed(problem, truth.matches[1])
    assert step.confidence.min() > 0.9
    assert step.warnings == ("The method's own.",)


def test_wrong_matches_are_found_out_and_their_runners_up_are_right():
    problem, truth = generated()
    partners = truth.matches[1].copy()
    partners[:10] = np.roll(partners[:10], 1)
    step = assessed(problem, partners)
    assert step.confidence[1, :10].max() < 0.1 < 0.9 < step.confidence[1, 10:].min()
    assert np.array_equal(step.runners_up[1, :10], truth.matches[1, :10])
    assert "probably wrong" in step.warnings[0]


def test_random_matches_are_not_sure():
    step = assessed(generated().problem, np.arange(60))
    assert step.confidence[1].max() < 0.5
    assert len(step.warnings) == 2


def test_a_run_stopped_early_is_not_sure():
    result = cc.solve(generated().problem, max_iterations=2)
    assert result.confidence[1].max() < 0.1
    assert result.warnings[0].startswith("Do not rely")
    assert "try auto" not in " ".join(result.warnings)


def test_confidence_is_calibrated_under_noise():
    cases = [generated(seed, noise=0.7) for seed in range(3)]
    results = [cc.solve(problem) for problem, _ in cases]
    right = np.concatenate(
        [r.matches[1] == truth.matches[1] for r, (_, truth) in zip(results, cases, strict=True)]
    )
    stated = np.concatenate([result.confidence[1] for result in results])
    assert 0.2 < np.mean(stated >= 0.9) < 0.95
    assert right[stated >= 0.9].mean() >= 0.95
    assert abs(right.mean() - stated.mean()) < 0.12


def test_duplicate_and_empty_rows_are_in_doubt():
    problem, truth = low_rank_blocks(40, (10, 10), 3, 0.01, 1, 21, shuffled=0)
    first, second = (block.copy() for block in problem.blocks)
    first[1], second[1], first[5], first[:, 2], second[:, 3] = first[0], second[0], np.nan, np.nan, 7
    order = np.random.default_rng(0).permutation(40)  # in place, the order would tell the twins apart
    result = cc.solve(cc.ShuffledBlocks([first, second[order]]))
    assert result.confidence[1, :2] == pytest.approx(0.5, abs=0.05)
    assert result.confidence[1, 5] < 0.9
    assert np.array_equal(order[result.matches[1, 2:]], truth.matches[1, 2:])
    assert np.allclose(result.denoised[:, 13], 7)


def other_countries():
    table = fertility_table().sample(120, random_state=0).to_numpy()
    return cc.ShuffledBlocks([table[:60, ::2], table[60:, 1::2]])


@pytest.mark.parametrize(
    "make",
    [
        lambda: cc.ShuffledBlocks([generated(1).problem.blocks[0], generated(2).problem.blocks[1]]),
        lambda: fertility_blocks("early-late").problem,
        other_countries,
    ],
    ids=["unrelated", "early against late", "other countries"],
)
def test_what_cannot_be_matched_is_said_so(make):
    result = cc.solve(make())
    assert result.warnings[0].startswith("The data cannot determine the matching")
    assert result.confidence[1].max() < 0.9
