"""The search, the fills, the metrics and the figures, each against an independent answer."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plotly.graph_objects import Figure

import corrcore as cc
from corrcore.tiles import confidence, figures, metrics
from corrcore.tiles.core import inpainting
from corrcore.tiles.core.matrix import ScaledTiles
from corrcore.tiles.core.seams import measure_seams
from corrcore.tiles.core.search import JigsawSearch
from corrcore.tiles.examples import preparing
from corrcore.tiles.figures import pictures
from corrcore.tiles.problem import TilesStep, TilesTruth


def random_board(seed, shape, movable):
    return measure_seams(cc.ShuffledTiles(np.random.default_rng(seed).random(shape), 4, movable))[0]


@settings(max_examples=8)
@given(st.integers(0, 999), st.sets(st.integers(0, 5), min_size=2), st.sampled_from([(8, 12), (13, 9)]))
def test_the_search_finds_the_optimum_of_small_boards(seed, movable, shape):
    board = random_board(seed, shape, movable)
    search = JigsawSearch(board, board, np.random.default_rng(0))
    list(search.first_attempt())
    while not search.finished:
        search.attempt()
    every_order = np.array(list(itertools.permutations(range(board.count))))
    assert search.cost == pytest.approx(board.cost(every_order).min(), abs=2e-3)


@given(st.integers(0, 999), st.sets(st.integers(0, 11), min_size=2))
def test_swap_gaps_equal_the_costs_of_the_swapped_orders(seed, movable):
    board = random_board(seed, (12, 17), movable)
    order = np.random.default_rng(seed).permutation(board.count)
    counts = (board.neighbours < board.count).sum(axis=0) + board.anchor_counts
    gaps = confidence._swap_gaps(board, order)
    for p, q in itertools.combinations(range(board.count), 2):
        swapped = order.copy()
        swapped[[p, q]] = order[[q, p]]
        extra = board.cost(swapped) - board.cost(order)
        assert gaps[p, q] * np.sqrt(counts[p] + counts[q]) == pytest.approx(extra, abs=1e-3)


def test_the_pairing_cost_compares_observed_pixels_only():
    rng = np.random.default_rng(0)
    data = ScaledTiles(preparing.shuffled(rng.random((4, 6)), 2, [0, 5], missing=0.3).problem)
    estimate = rng.random((4, 6))
    expected = np.nansum((estimate[:2, :2] - data.matrix[2:, 4:]) ** 2) / 4
    assert data.pairing_cost(estimate)[0, 1] == pytest.approx(expected)


def test_inpainting_solves_its_linear_system():
    rng = np.random.default_rng(0)
    image, missing = rng.random(81), rng.random(81) < 0.3
    line = np.diff(np.eye(9), axis=0).T @ np.diff(np.eye(9), axis=0)
    laplacian = np.kron(line, np.eye(9)) + np.kron(np.eye(9), line)
    system = (laplacian @ laplacian + inpainting.TENSION * laplacian)[missing]
    expected = np.linalg.solve(system[:, missing], -system[:, ~missing] @ image[~missing])
    filled = inpainting.inpainted(np.where(missing, np.nan, image).reshape(9, 9, 1))
    assert np.allclose(filled.ravel()[missing], expected, atol=1e-3)


def test_a_tall_image_shows_no_trace_of_its_bands():
    ramp = np.linspace(0, 1, 600)[:, None] * np.ones(12)
    holes = np.random.default_rng(0).random(ramp.shape) < 0.5
    assert np.abs(inpainting.inpainted(np.where(holes, np.nan, ramp)) - ramp)[8:-8].max() < 1e-3


def test_metrics_by_hand():
    problem = cc.ShuffledTiles(np.full((2, 3), 0.5), 1)
    rolled = TilesStep(objective=0, matches=np.array([1, 2, 0, 4, 5, 3]), model=np.zeros((1, 1)))
    scores = metrics.score(problem, rolled, TilesTruth(np.arange(6), np.full((2, 3), 0.4)))
    expected = {"wrong_matches": 6, "right_neighbours": 5 / 7, "relative_error": 0.25, "psnr": 20}
    assert scores == pytest.approx(expected)


def test_held_out_pixels_prefer_the_better_method():
    held_out = metrics.hold_out(cc.example("tiles", "hopper", size=120).problem, np.random.default_rng(0))
    good, poor = cc.solve(held_out.problem), cc.solve(held_out.problem, "alternating", max_iterations=1)
    assert 0 < held_out.error(good) < held_out.error(poor) < 0.2


@pytest.mark.parametrize("shape", [(50, 70), (420, 90, 3)])
def test_figures_are_valid_and_mark_the_wrong_tiles(shape):
    problem, truth = preparing.shuffled(np.random.default_rng(0).random(shape), shape[1] // 2, missing=0.2)
    result = cc.solve(problem, "m3o", max_iterations=3, truth=truth)
    for panel, run, known in itertools.product(figures.PANELS, (result, result.at_frame(1)), (truth, None)):
        Figure(panel.draw(run, known).to_dict())
    shown = pictures.thinned_restoration(problem, result.step)
    assert np.allclose(shown, pictures.thinned(result.estimate))
    (marks,) = [t for t in figures.images(result, truth).to_dict()["data"] if t.get("name") == "Wrong tile"]
    assert len(figures.images(result, truth).data[-2].x) == (result.matches != truth.matches).sum()
    assert marks["marker"]["symbol"] == "x"
