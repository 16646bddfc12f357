import numpy as np
import pytest

from corrcore.lowrank.soft_impute import soft_impute, soft_impute_steps


@pytest.fixture
def tables():
    rng = np.random.default_rng(0)
    full = rng.normal(size=(50, 3)) @ rng.normal(size=(3, 40))
    return full, np.where(rng.random(full.shape) < 0.6, full, np.nan)


def test_it_recovers_the_hidden_entries(tables):
    full, seen = tables
    assert np.linalg.norm(soft_impute(seen, 0.2).fit.matrix - full) < 0.02 * np.linalg.norm(full)


@pytest.mark.parametrize("momentum", [0, 0.7])
def test_the_answer_meets_the_optimality_conditions(tables, momentum):
    *_, (fit, _, converged) = soft_impute_steps(tables[1], 2.0, tolerance=1e-9, momentum=momentum)
    residual = np.nan_to_num(tables[1] - fit.matrix)
    assert converged
    assert np.linalg.norm(residual, 2) <= 2 + 1e-5
    np.testing.assert_allclose(residual @ fit.right.T, 2 * fit.left, atol=1e-5)


def test_a_table_of_zeros_converges():
    completion = soft_impute(np.array([[0.0, np.nan], [0.0, 0.0]]), 0.1)
    assert completion.converged
    assert not completion.fit.matrix.any()


def test_running_out_of_steps_is_not_convergence(tables):
    assert not soft_impute(tables[1], 0.2, most_steps=2).converged
