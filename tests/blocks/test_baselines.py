from itertools import permutations

import numpy as np
import pytest

import corrcore as cc
from corrcore.blocks.examples import low_rank_blocks


def relative_error(fitted, matrix):
    return np.linalg.norm(fitted - matrix) / np.linalg.norm(matrix)


@pytest.mark.parametrize(("method", "options"), [("alternating", {"start": "given"}), ("mus", {})])
def test_baselines_repair_a_light_shuffle_but_not_a_full_one(method, options):
    def wrong(shuffled):
        problem, truth = low_rank_blocks(100, [60, 40], 5, 0.1, 0.8, 0, shuffled=shuffled)
        return np.count_nonzero(cc.solve(problem, method, **options).matches != truth.matches)

    assert wrong(0.2) <= 2
    assert wrong(1.0) > 50


def test_mus_maximises_its_inner_product():
    first, second = (
        (block - block.mean(axis=0)) / block.std(axis=0)
        for block in low_rank_blocks(6, [4, 3], 2, 0.3, 1, 0).problem.blocks
    )
    scores = first @ first.T @ second @ second.T
    best = max(permutations(range(6)), key=lambda order: scores[range(6), order].sum())
    assert tuple(cc.solve(cc.ShuffledBlocks([first, second]), "mus").matches[1]) == best


def test_the_objective_of_alternating_never_rises():
    history = cc.solve(low_rank_blocks(40, [12, 10], 3, 0.1, 0.8, 0).problem, "alternating").history
    assert (history["objective"].diff().dropna() <= 1e-9).all()


def test_independent_completes_each_block_and_claims_no_match():
    problem, truth = low_rank_blocks(80, [30, 30], 3, 0.1, 0.7, 0)
    result = cc.solve(problem, "independent")
    assert relative_error(result.estimate[truth.matches[1], 30:], truth.matrix[:, 30:]) < 0.1
    assert result.confidence[1].max() < 0.05
    assert "does not match rows" in result.warnings[0]


def test_the_oracle_gains_from_the_true_matching():
    problem, truth = low_rank_blocks(80, [40, 5], 3, 0.1, 0.5, 0)
    joint, alone = cc.oracle(problem, truth), cc.solve(problem, "independent")
    narrow = truth.matrix[:, 40:]
    assert (joint.matches == truth.matches).all()
    assert relative_error(joint.denoised[:, 40:], narrow) < 0.5 * relative_error(
        alone.denoised[truth.matches[1], 40:], narrow
    )


def test_sparse_ratings_are_completed_better_than_by_item_means():
    rng = np.random.default_rng(0)
    clean = 3 + 0.6 * rng.normal(size=(300, 1)) + 0.5 * rng.normal(size=120)
    seen = np.where(rng.random(clean.shape) < 0.12, clean + 0.5 * rng.normal(size=clean.shape), np.nan)
    result = cc.solve(cc.ShuffledBlocks([seen[:, :60], seen[:, 60:]]), "independent")
    assert relative_error(result.denoised, clean) < 0.6 * relative_error(np.nanmean(seen, axis=0), clean)
