import numpy as np
import ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import corrcore as cc
from corrcore.transport.assignment import assign


def cloud_cost(n, m, seed=0, dimensions=2):
    rng = np.random.default_rng(seed)
    cost = cdist(rng.normal(size=(n, dimensions)), rng.normal(size=(m, dimensions)), "sqeuclidean")
    return cost / cost.max()


def sum_error(plan, rows, columns):
    return max(np.abs(plan.sum(axis=1) - rows).mean(), np.abs(plan.sum(axis=0) - columns).mean())


def test_a_tiny_epsilon_gives_the_identity_not_zeros():
    np.testing.assert_allclose(cc.sinkhorn([[1, 2], [2, 1]], 0.001).plan, np.eye(2), atol=1e-12)


@pytest.mark.parametrize("shape", [(5, 4), (4, 5), (30, 30), (1, 6), (6, 1)])
@pytest.mark.parametrize("epsilon", [1.0, 0.03])
def test_agrees_with_pot(shape, epsilon):
    rng, cost = np.random.default_rng(1), cloud_cost(*shape)
    rows, columns = rng.dirichlet(np.ones(shape[0])), rng.dirichlet(np.ones(shape[1]))
    found = cc.sinkhorn(cost, epsilon, row_sums=rows, column_sums=columns, tolerance=1e-12)
    expected = ot.sinkhorn(rows, columns, cost, epsilon, stopThr=1e-13, numItermax=100_000)
    np.testing.assert_allclose(found.plan, expected, atol=1e-10)


def test_single_precision_gives_the_same_plan():
    cost = cloud_cost(200, 150)
    rough, exact = (cc.sinkhorn(cost, 1e-3, tolerance=tolerance) for tolerance in (1e-5, 1e-11))
    assert rough.plan.dtype == float
    assert sum_error(rough.plan, 1, 200 / 150) <= 1.05e-5
    np.testing.assert_allclose(rough.plan, exact.plan, atol=1e-4)


@pytest.mark.parametrize("epsilon", [1e-7, 1e-12, 1e-30])
def test_tends_to_the_exact_assignment(epsilon):
    cost = cloud_cost(40, 40, seed=2)
    found = cc.sinkhorn(cost, epsilon)
    assert found.converged
    np.testing.assert_allclose(found.plan[linear_sum_assignment(cost)], 1, atol=1e-4)


def test_tends_to_the_exact_transport_between_uneven_sums():
    rng, cost = np.random.default_rng(3), cloud_cost(30, 17)
    rows, columns = rng.dirichlet(np.full(30, 0.3)), rng.dirichlet(np.full(17, 0.3))
    found = cc.sinkhorn(cost, 1e-9, row_sums=rows, column_sums=columns, tolerance=1e-10)
    np.testing.assert_allclose(found.plan, ot.emd(rows, columns, cost), atol=1e-7)


@given(
    st.integers(1, 90),
    st.integers(1, 90),
    st.floats(-8, 1),
    st.sampled_from([1e-3, 1e-6, 1e-9]),
    st.sampled_from([1e-12, 1.0, 1e12]),
    st.booleans(),
)
def test_reaches_its_tolerance_and_its_potentials_give_its_plan(n, m, power, tolerance, unit, tied):
    cost = cloud_cost(n, m, seed=n * m)
    cost, epsilon = unit * (cost.round(1) if tied else cost), unit * 10**power
    found = cc.sinkhorn(cost, epsilon, tolerance=tolerance)
    assert found.converged
    assert sum_error(found.plan, 1, n / m) <= tolerance * 1.01
    rebuilt = np.exp((found.row_potential[:, None] + found.column_potential - cost) / epsilon)
    np.testing.assert_allclose(found.plan, rebuilt, atol=1e-5, rtol=1e-5)


def test_constants_added_to_rows_and_columns_change_nothing():
    rng, cost = np.random.default_rng(0), cloud_cost(20, 20)
    shifted = cost + 1e4 * rng.normal(size=(20, 1)) + 1e4 * rng.normal(size=20) + 1e6
    np.testing.assert_allclose(cc.sinkhorn(shifted, 0.01).plan, cc.sinkhorn(cost, 0.01).plan, atol=1e-4)


@pytest.mark.parametrize("epsilon", [1e-1, 3e-3, 1e-6])
def test_a_warm_start_from_any_epsilon_or_cost_ends_at_the_same_plan(epsilon):
    cost = cloud_cost(30, 25)
    cold = cc.sinkhorn(cost, epsilon, tolerance=1e-10)
    for warm in (cc.sinkhorn(cost, 1e-2), cc.sinkhorn(1e3 * cloud_cost(30, 25, seed=9), 1e-5)):
        found = cc.sinkhorn(cost, epsilon, tolerance=1e-10, warm=warm)
        np.testing.assert_allclose(found.plan, cold.plan, atol=1e-6)
    assert cc.sinkhorn(cost, epsilon, warm=cold).iterations == 1


def test_the_iteration_limit_is_reported_with_the_true_error():
    found = cc.sinkhorn(cloud_cost(50, 50), 1e-4, max_iterations=3)
    assert not found.converged
    assert found.iterations == 3
    assert found.error == pytest.approx(sum_error(found.plan, 1, 1), rel=1e-6)


def test_a_row_with_no_mass_gets_none():
    found = cc.sinkhorn(cloud_cost(3, 4), 1e-3, row_sums=[2, 0, 2], column_sums=[1, 1, 2, 0])
    assert found.converged
    assert max(found.plan[1].sum(), found.plan[:, 3].sum()) < 1e-9


def test_the_default_epsilon_follows_the_spread():
    cost = cloud_cost(8, 8)
    np.testing.assert_allclose(cc.sinkhorn(5000 * cost).plan, cc.sinkhorn(cost).plan, atol=1e-5)
    np.testing.assert_allclose(cc.sinkhorn(np.full((3, 3), 7, np.float32)).plan, 1 / 3)


def test_rounding_in_the_totals_is_absorbed_and_the_cost_is_untouched():
    cost = cloud_cost(3, 7)
    cost.flags.writeable = False
    sums = {"row_sums": np.full(3, 1 / 3, np.float32), "column_sums": np.full(7, 1 / 7, np.float32)}
    assert cc.sinkhorn(cost, 1e-6, tolerance=1e-12, **sums).converged


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"row_sums": [1, 1], "column_sums": [1, 2]}, "total 2 .* total 3"),
        ({"row_sums": [1, 1, 1]}, "3 entries"),
        ({"column_sums": [3, -1]}, "negative at entry 1"),
        ({"row_sums": [0, 0]}, "all zero"),
        ({"cost": np.array([[0, np.nan], [1, 0]])}, "row 0, column 1"),
        ({"cost": np.array([[0, 1], [-np.inf, 0]])}, "minus infinity at row 1, column 0"),
        ({"cost": np.array([[0, 1], [np.inf, np.inf]])}, "No plan .* such as row 1"),
        ({"cost": np.full((2, 2), np.inf)}, "forbids every pair"),
        ({"cost": [1, 2]}, "2-D"),
        ({"epsilon": 0}, "epsilon"),
        ({"epsilon": np.nan}, "epsilon"),
        ({"epsilon": 1e-300}, "too small"),
        ({"tolerance": -1}, "tolerance"),
        ({"max_iterations": 0}, "max_iterations"),
        ({"warm": cc.sinkhorn(np.eye(3))}, "warm start"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(cc.InputError, match=message):
        cc.sinkhorn(**{"cost": np.eye(2), "epsilon": 1.0} | changes)


def test_assignment_leaves_spare_rows_unmatched():
    assert assign(np.array([[5.0, 1], [9, 9], [0, 4]])).tolist() == [1, -1, 0]
