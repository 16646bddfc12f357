"""Infinity, or a huge number, on the pairs that a plan must avoid."""

import itertools

import numpy as np
import pytest

import corrcore as cc
from corrcore.transport.assignment import assign
from corrcore.transport.hypergradient import hypergradient
from corrcore.transport.relaxed import relaxed_sinkhorn

BANS = [1e6, 1e9, 1e18, np.finfo(float).max, np.inf]


def banned(seed=0, n=20, share=0.5):
    rng = np.random.default_rng(seed)
    return rng.random((n, n)), (rng.random((n, n)) < share) & ~np.eye(n, dtype=bool)


def by_plain_scaling(cost, forbidden, epsilon):
    plan = np.exp(-cost / epsilon) * ~forbidden
    for _ in range(5000):
        plan /= plan.sum(axis=1, keepdims=True)
        plan /= plan.sum(axis=0)
    return plan


@pytest.mark.parametrize("ban", BANS)
def test_the_plan_is_that_of_a_kernel_with_zeros(ban):
    cost, forbidden = banned()
    found = cc.sinkhorn(np.where(forbidden, ban, cost), 0.05, tolerance=1e-10)
    assert found.converged
    np.testing.assert_allclose(found.plan, by_plain_scaling(cost, forbidden, 0.05), atol=1e-7)
    assert cc.sinkhorn(np.where(forbidden, ban, cost), 0.05, warm=found).iterations == 1


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("ban", BANS)
def test_the_default_epsilon_follows_the_pairs_that_are_allowed(ban, scale):
    cost, forbidden = banned()
    mixed = scale * cost + np.where(forbidden, np.where(np.tri(20), ban, 2e6), 0)
    for given in (np.where(forbidden, ban, scale * cost), mixed):
        found = cc.sinkhorn(given)
        assert found.epsilon == pytest.approx(0.01 * scale * np.ptp(cost[~forbidden]))
        expected = cc.sinkhorn(np.where(forbidden, 50, cost), found.epsilon / scale).plan
        np.testing.assert_allclose(found.plan, expected, atol=1e-4)


def test_large_costs_that_are_no_ban_keep_their_default_epsilon():
    points = np.random.default_rng(0).random(20) + np.repeat([0, 500], 10)
    cost = np.subtract.outer(points, points) ** 2
    assert cc.sinkhorn(cost).epsilon == 0.01 * cost.max()


@pytest.mark.parametrize("ban", [1e18, np.inf])
def test_the_only_allowed_matching_is_found_however_dear(ban):
    chain = np.where(np.tri(30), 0.0, ban) + np.eye(30)
    np.testing.assert_allclose(cc.sinkhorn(chain, 0.01).plan, np.eye(30), atol=1e-4)
    np.testing.assert_allclose(cc.sinkhorn(np.where(np.tri(30), 0, ban), 0.1).plan, np.eye(30), atol=1e-4)


@pytest.mark.parametrize("ban", [1e12, 1e18])
def test_a_huge_cost_that_must_be_paid_leaves_the_rest_right(ban):
    cost, _ = banned()
    cost[3] = 0
    expected = cc.sinkhorn(cost, 0.02).plan
    cost[3] = ban
    np.testing.assert_allclose(cc.sinkhorn(cost, 0.02).plan, expected, atol=1e-4)


@pytest.mark.parametrize("ban", BANS)
@pytest.mark.parametrize("rho", [None, 0.1])
def test_relaxed_plans_and_hypergradients(ban, rho):
    def solved(cost):
        options = {} if rho is None else {"rho_rows": rho, "rho_columns": rho}
        transport = (relaxed_sinkhorn if rho else cc.sinkhorn)(cost, 0.05, tolerance=1e-8, **options)
        return transport.plan, *hypergradient(cost, transport)

    cost, forbidden = banned()
    found, expected = (solved(np.where(forbidden, each, cost)) for each in (ban, 10))
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-5)


def test_a_relaxed_plan_drops_a_row_that_has_no_partner():
    cost = np.array([[0, 1], [1, 0], [np.inf, np.inf]])
    plan = relaxed_sinkhorn(cost, 0.1, rho_rows=0.6, rho_columns=0).plan
    np.testing.assert_allclose(plan.sum(axis=1), [1.5, 1.5, 0], atol=1e-5)
    with pytest.raises(cc.InputError, match="row 2"):
        relaxed_sinkhorn(cost, 0.1, rho_rows=0.1, rho_columns=0)


@pytest.mark.parametrize("ban", [1e18, np.inf])
@pytest.mark.parametrize("seed", range(6))
def test_assignment_uses_the_fewest_bans_and_then_the_least_cost(ban, seed):
    rng = np.random.default_rng(seed)
    cost, forbidden = rng.random((6, 6)), rng.random((6, 6)) < 0.7

    def price(columns):
        allowed = [cost[row, at] for row, at in enumerate(columns) if at >= 0 and not forbidden[row, at]]
        return -len(allowed), sum(allowed)

    matches = assign(np.where(forbidden, ban, cost))
    assert price(matches) == min(map(price, itertools.permutations(range(6))))
    assert (matches >= 0).sum() == (6 if ban < np.inf else -price(matches)[0])
