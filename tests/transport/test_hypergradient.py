import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from corrcore.errors import InputError
from corrcore.transport.hypergradient import hypergradient
from corrcore.transport.relaxed import relaxed_sinkhorn
from corrcore.transport.sinkhorn import sinkhorn


def residual_cost(n, m, seed=0):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=(n, 1)) - rng.normal(size=m)) ** 2


def solve(cost, epsilon, rho, **more):
    if rho is None:
        return sinkhorn(cost, epsilon, **more)
    return relaxed_sinkhorn(cost, epsilon, rho_rows=rho[0], rho_columns=rho[1], **more)


@pytest.mark.parametrize("rho", [None, (0.05, 0.2), (0, 0.1), (1e-3, 9), (9, 9)])
@pytest.mark.parametrize(
    ("shape", "epsilon"), [((9, 9), 0.01), ((12, 7), 0.1), ((7, 12), 1), ((1, 4), 0.5), ((230, 210), 1)]
)
def test_matches_finite_differences(shape, epsilon, rho):
    cost, direction = residual_cost(*shape), np.random.default_rng(1).normal(size=shape)
    transport, nudge = solve(cost, epsilon, rho, tolerance=1e-12), 1e-4 * epsilon

    def value(moved):
        return np.vdot(moved, solve(moved, epsilon, rho, tolerance=1e-12, warm=transport).plan)

    found = hypergradient(cost, transport)
    slope = (value(cost + nudge * direction) - value(cost - nudge * direction)) / (2 * nudge)
    assert found.value == pytest.approx(value(cost))
    assert np.vdot(found.gradient, direction) == pytest.approx(slope, rel=1e-5)


def test_a_hard_plan_is_its_own_gradient():
    cost = np.random.default_rng(0).random((10, 10))
    transport = sinkhorn(cost, 1e-5, tolerance=1e-10)
    np.testing.assert_allclose(hypergradient(cost, transport).gradient, transport.plan, atol=1e-5)


@pytest.mark.parametrize("rho", [None, (0.1, 0.1)])
@pytest.mark.parametrize("shape", [(2000, 20), (20, 2000)])
def test_memory_is_a_few_copies_of_the_cost(shape, rho):
    cost = residual_cost(*shape)
    tracemalloc.start()
    hypergradient(cost, solve(cost, 0.5, rho))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * cost.nbytes


@pytest.mark.parametrize("rho", [(0.02, 0.1), (0.3, 0.01)])
def test_the_relaxed_plan_is_that_of_a_general_optimiser(rho):
    cost, epsilon = residual_cost(4, 3, seed=4), 0.7
    constraints = [
        {"type": "eq", "fun": lambda p: p.sum() - 4},
        {"type": "ineq", "fun": lambda p: rho[0] - np.mean((p.reshape(4, 3).sum(axis=1) - 1) ** 2)},
        {"type": "ineq", "fun": lambda p: rho[1] - np.mean((p.reshape(4, 3).sum(axis=0) * 3 / 4 - 1) ** 2)},
    ]
    expected = minimize(
        lambda p: p @ (cost.ravel() + epsilon * np.log(p)),
        np.full(12, 1 / 3),
        method="SLSQP",
        bounds=[(1e-12, 4)] * 12,
        constraints=constraints,
        options={"ftol": 1e-13, "maxiter": 500},
    )
    np.testing.assert_allclose(solve(cost, epsilon, rho).plan.ravel(), expected.x, atol=2e-3)


def test_no_slack_is_exact_transport():
    cost = residual_cost(8, 11)
    np.testing.assert_allclose(solve(cost, 0.1, (0, 0)).plan, sinkhorn(cost, 0.1).plan, atol=1e-4)


def test_an_outlier_is_dropped():
    targets = np.append(np.arange(9.0), 100)
    plan = solve((targets[:, None] - np.arange(9.0)) ** 2, 0.05, (1 / 9 + 1e-3, 0)).plan
    assert plan[9].sum() < 1e-6
    assert (plan[:9].argmax(axis=1) == np.arange(9)).all()


@given(st.integers(1, 30), st.integers(1, 30), st.floats(-4, 1), st.floats(0, 2), st.floats(0, 2))
def test_relaxed_sums_stay_in_their_balls_cold_and_warm(n, m, power, rho_rows, rho_columns):
    found = None
    for seed in (0, 1):
        found = solve(
            residual_cost(n, m, seed), 10 ** (power - seed / 2), (rho_rows, rho_columns), warm=found
        )
        assert found.converged
        assert found.plan.sum() == pytest.approx(n, rel=1e-4)
        assert np.mean((found.plan.sum(axis=1) - 1) ** 2) <= rho_rows + 1e-4
        assert np.mean((found.plan.sum(axis=0) * m / n - 1) ** 2) <= rho_columns + 1e-3


def test_a_negative_rho_is_refused():
    with pytest.raises(InputError, match="rho_columns"):
        solve(np.eye(2), 1, (0, -1))
