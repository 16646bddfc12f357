"""The parts of the papers' experiments that their verdicts rest on."""

import numpy as np
import pytest

import corrcore as cc
from corrcore.regression.core.design import Design
from corrcore.regression.experiments.common import transport_cost
from corrcore.regression.experiments.robot_sensing import with_right_moments


def test_chance_has_the_targets_mean_and_spread_and_nothing_else():
    problem = cc.example("regression", "linear", rows=2000, unknowns=5, feature_mean=1).problem
    rng = np.random.default_rng(0)
    one, other = (problem.features @ with_right_moments(Design(problem), rng) for _ in range(2))
    assert one.mean() == pytest.approx(problem.targets.mean())
    assert one.std() == pytest.approx(problem.targets.std(), rel=0.05)
    assert np.corrcoef(one, other)[0, 1] < 0.95


def test_the_transport_cost_of_a_fit_on_another_table_is_that_of_sorting():
    problem, truth = cc.example("regression", "linear", rows=40)
    result = cc.solve(problem, "least-squares")
    inputs, targets = truth.test_inputs[:90], truth.test_targets[:90]
    misses = np.sort(inputs @ result.coef) - np.sort(targets)
    cost = transport_cost(cc.ShuffledRegression(inputs, targets), result)
    assert cost == pytest.approx(np.mean(misses**2) / targets.var())
