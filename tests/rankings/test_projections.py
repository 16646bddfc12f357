"""The three projections, against a quadratic-programming solver."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.rankings import by_quadratic_programming
from corrcore import Rankings

SEEDS, MARGINS = st.integers(0, 10**6), st.floats(0.01, 3)


@pytest.mark.parametrize("levels", [None, 2, 5])
@given(SEEDS, MARGINS)
def test_scores_project_as_a_quadratic_program_does(levels, seed, margin):
    rng = np.random.default_rng(seed)
    table = rng.random((4, 12)) if levels is None else rng.integers(levels, size=(4, 12))
    problem = Rankings(np.where(rng.random(table.shape) < 0.7, table, np.nan))
    values = 3 * rng.standard_normal(len(problem.entries))
    expected = by_quadratic_programming(problem, values, margin)
    np.testing.assert_allclose(problem.order.project(values, margin), expected, atol=1e-7)


@given(SEEDS, MARGINS, st.floats(0.1, 1))
def test_graphs_project_as_a_quadratic_program_does(seed, margin, density):
    rng = np.random.default_rng(seed)
    scores = rng.random((3, 14))
    above = scores[:, :, None] > scores[:, None, :]
    problem = Rankings.from_pairs(np.argwhere(above & (rng.random(above.shape) < density)))
    order, warm = problem.order, problem.order.projection()
    for values in 3 * rng.standard_normal((2, len(order.entries))):
        expected = by_quadratic_programming(problem, values, margin)
        np.testing.assert_allclose(order.project(values, margin), expected, atol=1e-7)
        np.testing.assert_allclose(warm(values, margin), expected, atol=1e-3)


def test_an_edge_that_skips_a_level_needs_only_one_margin():
    order = Rankings.from_pairs([(0, "a", "b"), (0, "b", "c"), (0, "a", "d")]).order
    feasible = np.array([2.0, 1, 0, 1])  # shifting by the longest chain would ask for a − d ≥ 2
    np.testing.assert_allclose(order.project(feasible, 1), feasible)


def test_the_order_among_some_entries_keeps_its_links():
    chain = Rankings.from_pairs([(0, item, item + 1) for item in range(5)]).order
    chosen = np.isin(np.arange(6), [0, 3, 4])
    assert set(zip(*chain.among(chosen), strict=True)) == {(0, 3), (3, 4)}
    assert set(zip(*chain.among(chosen, closed=True), strict=True)) == {(0, 3), (3, 4), (0, 4)}


def test_a_long_chain_of_pairs_projects_like_scores():
    values = 50 * np.random.default_rng(0).standard_normal(200)
    chain = Rankings.from_pairs([(0, item + 1, item) for item in range(199)]).order
    strict = Rankings([np.arange(200)]).order
    np.testing.assert_allclose(chain.project(values, 1), strict.project(values, 1), atol=1e-6)
