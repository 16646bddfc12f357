"""ROBOT's gradient through every kind of model, and what the descent achieves."""

from functools import partial

import numpy as np
import pytest

import corrcore as cc
from corrcore.regression.core.design import Design
from corrcore.regression.figures.objective_plane import landscape
from corrcore.regression.methods.robot import smoothed_cost
from corrcore.regression.metrics import score
from corrcore.regression.models import RegressionModel
from corrcore.transport.relaxed import relaxed_sinkhorn

MATCHINGS = {
    "exact": partial(cc.sinkhorn, epsilon=0.02, tolerance=1e-12),
    "relaxed": partial(relaxed_sinkhorn, epsilon=0.02, rho_rows=0.05, rho_columns=0.2, tolerance=1e-12),
}
ENTANGLED = RegressionModel(lambda inputs, coef: np.tanh(inputs @ coef), np.zeros((3, 2)))


@pytest.mark.parametrize("matching", MATCHINGS)
@pytest.mark.parametrize("model", ["linear", "sines", ENTANGLED], ids=["linear", "sines", "user's"])
def test_the_gradient_matches_finite_differences(model, matching):
    rng = np.random.default_rng(0)
    problem = cc.ShuffledRegression(
        rng.standard_normal((14, 2)),
        rng.standard_normal((10, 2)),
        known=rng.standard_normal(10),
        groups=np.arange(10) % 2,
        feature_groups=np.arange(14) % 2,
        intercept=True,
        model=model,
    )
    design, w = Design(problem), rng.standard_normal(8)
    cost = partial(smoothed_cost, design, batch=design.gates, soft_matching=MATCHINGS[matching])
    differences = [(cost(w + nudge)[0] - cost(w - nudge)[0]) / 2e-5 for nudge in 1e-5 * np.eye(8)]
    assert np.linalg.norm(cost(w)[1] - differences) <= 1e-5 * np.linalg.norm(differences)


@pytest.mark.parametrize("epsilon", [1e-3, 0.05])
def test_the_drawn_landscape_is_the_objective(epsilon):
    design = Design(cc.example("regression", "linear", rows=30, unknowns=2).problem)
    surface = landscape(design, design.start, epsilon, side=5)
    for across, up in [(0, 1), (3, 1), (4, 3)]:
        w = np.array([surface.axes[0][across], surface.axes[1][up]])
        value, _ = smoothed_cost(design, w, design.gates, partial(cc.sinkhorn, epsilon=epsilon))
        assert surface.heights[up, across] == pytest.approx(value * 30 / design.total, rel=0.02)


def error_of(case, method, **options):
    return score(case.problem, cc.solve(case.problem, method, **options).step, case.truth)["test_error"]


@pytest.mark.parametrize("start", ["ransac", "least-squares"])
def test_robot_beats_least_squares(start):
    case = cc.example("regression", "linear", rows=600, unknowns=5, noise=0.1, shuffled=0.5)
    assert error_of(case, "robot", start=start) < error_of(case, "least-squares") / 4


def test_robot_robust_beats_ignoring_the_shuffle_on_sines():
    case = cc.example("regression", "sines", rows=300)
    assert error_of(case, "robot-robust", batch_size=60) < error_of(case, "least-squares")


def test_relaxed_marginals_shrug_off_outliers():
    rng = np.random.default_rng(1)
    features = rng.exponential(size=80)
    targets = rng.permutation(np.append(2 * features[:72], rng.uniform(20, 25, 8)))
    problem = cc.ShuffledRegression(features, targets)
    plain = cc.solve(problem, "robot", initial=[1.0])
    robust = cc.solve(problem, "robot-robust", initial=[1.0], rho1=0.12, rho2=0)
    assert abs(robust.coef[0] - 2) < 0.3 < 1 < abs(plain.coef[0] - 2)


@pytest.mark.parametrize("method", ["auto", "robot", "alternating", "stochastic-em"])
def test_a_model_of_the_users(method):
    rng = np.random.default_rng(2)
    times = rng.uniform(0, 3, 60)
    decay = RegressionModel(lambda inputs, coef: coef[0] * np.exp(-coef[1] * inputs[:, 0]), [1.0, 1.0])
    problem = cc.ShuffledRegression(rng.permutation(times), 3 * np.exp(-0.7 * times), model=decay)
    options = {} if method == "auto" else {"initial": [1.0, 1.0]}
    np.testing.assert_allclose(cc.solve(problem, method, **options).coef, [3, 0.7], rtol=0.03)
    assert problem.arguments()["model"] is decay


def test_local_methods_share_their_start_and_epsilon_is_live():
    problem, _ = cc.example("regression", "linear", rows=40)
    robot = cc.solve(problem, "robot", start="random", max_iterations=6, changes=[(3, "epsilon", 0.1)])
    assert np.array_equal(robot.step.path[0], cc.solve(problem, "alternating", start="random").step.path[0])
    assert robot.history["epsilon"].tolist()[1:] == [1e-3, 1e-3, 0.1, 0.1, 0.1]
