"""The two Gromov-Wasserstein baselines, against the definition and against POT."""

import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

import corrcore as cc
from corrcore.regression.core import gromov
from corrcore.regression.core.design import Design


def distances(problem):
    return [cdist(side.points, side.points, "sqeuclidean") for side in gromov.point_sets(Design(problem))]


def test_the_discrepancy_is_the_sum_over_all_pairs_of_pairs():
    rng = np.random.default_rng(0)
    problem = cc.ShuffledRegression(rng.random((7, 3)), rng.random(5), known=rng.random(5))
    (one, other), plan = distances(problem), cc.sinkhorn(rng.random((5, 7)), 0.2, tolerance=1e-12).plan / 5
    expected = np.einsum("ikjl,ij,kl", np.subtract.outer(one, other) ** 2, plan, plan)
    assert gromov.discrepancy(*gromov.point_sets(Design(problem)), plan) == pytest.approx(expected)


def test_sinkhorn_gw_takes_the_steps_of_pots_proximal_solver():
    problem, _ = cc.example("regression", "linear", rows=30, known_columns=1, skew=0.3)
    ours = cc.solve(problem, "sinkhorn-gw", epsilon=20, max_iterations=4).step.values["gromov_wasserstein"]
    theirs = ot.gromov.entropic_gromov_wasserstein2(*distances(problem), epsilon=20, solver="PPA", max_iter=4)
    assert ours == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("method", ["sinkhorn-gw", "sliced-gw"])
def test_a_lopsided_feature_is_aligned_whatever_its_sign(method):
    rng = np.random.default_rng(0)
    features = rng.exponential(size=80)
    result = cc.solve(
        cc.ShuffledRegression(features, rng.permutation(5 - 2 * features), intercept=True), method
    )
    assert result.status == "converged" and result.coef[0] == pytest.approx(-2, rel=0.05)
