import numpy as np
import pytest

from corrcore.lowrank.thresholding import largest_singular_value, shrink


def noisy_low_rank(shape, rank=3, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(shape[0], rank)) @ rng.normal(size=(rank, shape[1])) + 0.01 * rng.normal(
        size=shape
    )


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize("shape", [(40, 30), (5, 60), (2000, 60), (60, 2000)])
def test_shrink_agrees_with_a_full_svd(shape, hard):
    matrix = noisy_low_rank(shape)
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    kept = np.where(values > 2, values - (0 if hard else 2), 0)
    np.testing.assert_allclose(shrink(matrix, 2, hard=hard).matrix, (left * kept) @ right, atol=1e-8)


def test_a_warm_start_follows_a_nearby_matrix():
    matrix = noisy_low_rank((60, 50))
    nearby = matrix + 0.01 * np.random.default_rng(1).normal(size=matrix.shape)
    warm = shrink(nearby, 2, warm=shrink(matrix, 2))
    np.testing.assert_allclose(warm.matrix, shrink(nearby, 2).matrix, atol=1e-3)


def test_a_warm_start_notices_a_much_higher_rank():
    warm = shrink(noisy_low_rank((60, 50), rank=1), 2)
    assert len(shrink(noisy_low_rank((60, 50), rank=12), 2, warm=warm).values) == 12


def test_the_largest_singular_value_is_approached_from_below():
    matrix = np.random.default_rng(0).normal(size=(80, 50))
    assert 0.95 < largest_singular_value(matrix) / np.linalg.norm(matrix, 2) <= 1
    assert largest_singular_value(np.zeros((3, 2))) == 0
