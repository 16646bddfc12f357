"""The methods against planted answers and on degenerate images."""

import numpy as np
import pytest

import corrcore as cc
from benchmarks.tiles import yale_faces
from corrcore.running.options import RunOptions
from corrcore.tiles import paper
from corrcore.tiles.core.seams import measure_seams
from corrcore.tiles.examples import portrait_image, preparing
from corrcore.tiles.family import FAMILY
from corrcore.tiles.grid import greyed
from corrcore.tiles.methods import auto
from corrcore.tiles.report import tables

METHODS = ["auto", "m3o", "alternating"]
FACE = portrait_image("astronaut", "face", 48)
GREY = greyed(FACE)
UPPER_LEFT = preparing.region((6, 6), (0, 3), (0, 3))


def without(image, *index):
    image = image.copy()
    image[index] = np.nan
    return image


def wrong(result, truth):
    return np.count_nonzero(result.matches != truth.matches)


def test_m3o_restores_the_yale_faces_and_alternating_does_not(public_data):
    public_data("faces")
    cases = [preparing.shuffled(face, 30, UPPER_LEFT, missing=0.3, seed=3) for face in yale_faces()]
    assert sum(wrong(cc.solve(problem, "m3o"), truth) == 0 for problem, truth in cases) >= 7
    assert all(wrong(cc.solve(problem, "alternating"), truth) > 0 for problem, truth in cases[:2])


@pytest.mark.parametrize("movable", [paper.MOVABLE, None])
def test_auto_restores_the_authors_face(public_data, movable):
    public_data("faces")
    problem, truth = paper.authors_face(paper.FACE.read())
    result = cc.solve(cc.ShuffledTiles(problem.image, 30, movable))
    assert wrong(result, truth) == 0 and result.confidence.min() >= 0.9 and not result.warnings
    assert np.linalg.norm(result.estimate - truth.image) <= 0.025 * np.linalg.norm(truth.image)


def test_the_face_comes_back_in_the_opening_preset():
    preset = FAMILY.presets[0]
    problem, truth = cc.example("tiles", preset.example, **preset.settings)
    result = cc.solve(problem, "m3o", truth=truth, **preset.options)
    assert preset.method == "m3o" and result.status == "converged"
    assert result.history["wrong_matches"].iloc[0] >= 8 and wrong(result, truth) == 0
    assert not result.warnings


@pytest.mark.parametrize(
    "settings",
    [
        {"shuffled": 1.0, "colour": False},
        {"shuffled": 1.0, "size": 200, "tile": 32},
        {"shuffled": 0.6, "region": "scattered", "tile": 20},
        {"shuffled": 0.7, "region": "centre", "missing": 0.6},
    ],
)
def test_auto_is_exact_and_nearly_matches_the_oracle(settings):
    problem, truth = cc.example("tiles", "astronaut", data_seed=5, **settings)
    result = cc.solve(problem)
    assert wrong(result, truth) == 0 and result.status == "converged"
    assert np.allclose(result.estimate, cc.oracle(problem, truth).estimate)


def test_auto_on_144_colour_tiles():
    problem, truth = cc.example("tiles", "hopper", crop="whole", size=288, tile=24, shuffled=1.0)
    assert cc.solve(problem, truth=truth).history["right_neighbours"].iloc[-1] >= 0.9


@pytest.mark.parametrize("method", METHODS)
def test_noise_gets_a_verdict_first_and_no_confident_match(method):
    problem, _ = preparing.shuffled(np.random.default_rng(1).random((62, 62)), 12)
    result = cc.solve(problem, method)
    assert "does not determine" in result.warnings[0] and result.confidence.max() < 0.9


def test_a_stuck_method_is_not_trusted():
    problem, truth = cc.example("tiles", "hopper")
    result = cc.solve(problem, "alternating")
    misplaced = result.matches != truth.matches
    assert misplaced.any() and result.confidence[misplaced].max() < 0.1
    assert np.array_equal(result.runners_up[misplaced], truth.matches[misplaced])
    assert "probably in the wrong place" in result.warnings[0]


def test_identical_tiles_are_each_others_runners_up():
    image = portrait_image("hopper", "face", 120)
    image[:30, :30] = image[90:, 90:] = 0.5
    result = cc.solve(cc.ShuffledTiles(image, 30, [0, 1, 2, 5, 10, 15]))
    (table,) = tables(result).values()
    assert sorted(table["Place"]) == ["row 1, column 1", "row 4, column 4"]
    assert result.confidence[[0, 15]].max() <= 0.55
    assert result.runners_up[0] == result.matches[15] and result.confidence[5] >= 0.9


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_tile_is_named_and_not_trusted(method):
    result = cc.solve(cc.ShuffledTiles(without(FACE, slice(16), slice(16)), 16), method)
    assert any("its content is a guess: (row 1, column 1)" in warning for warning in result.warnings)
    assert result.confidence[result.matches == 0] < 0.9


DEGENERATE = {
    "one pixel": ([[0.5]], 1),
    "one row of pixels": (GREY[20:21, :6], 1),
    "one column of tiles": (FACE[:, :12], 12),
    "one tile": (without(GREY, 3), 40),
    "nothing movable": (without(GREY, 3), 12, []),
    "two far apart": (FACE, 12, [0, 15]),
    "constant": (without(np.full((12, 12), 0.3), 2, 2), 4),
    "black": (np.zeros((8, 8, 3)), 4),
    "empty column": (without(GREY, slice(None), 15), 16),
    "empty channel": (without(FACE, ..., 1), 24),
    "one observed pixel": (np.where(np.arange(64).reshape(8, 8) == 9, 0.7, np.nan), 4),
    "tiny values": (GREY * 1e-12, 16),
    "integers": ((GREY > 0.5).astype(int), 16),
    "float32": (FACE.astype(np.float32), 23),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_images_give_valid_answers(name, method):
    problem = cc.ShuffledTiles(*DEGENERATE[name])
    result = cc.solve(problem, method, max_iterations=25)
    fixed = np.setdiff1d(np.arange(problem.count), problem.movable)
    assert result.status in ("converged", "iteration_limit")
    assert sorted(result.matches) == list(range(problem.count))
    assert np.array_equal(result.matches[fixed], fixed)
    assert ((result.confidence >= 0) & (result.confidence <= 1)).all()
    arranged = problem.arranged(result.matches)
    seen = ~np.isnan(arranged)
    assert np.isfinite(result.estimate).all() and np.array_equal(result.estimate[seen], arranged[seen])


@pytest.mark.parametrize("end", ["low", "high"])
@pytest.mark.parametrize("name", ["epsilon", "lam", "omega", "epsilon_decay", "step_floor"])
def test_m3o_at_the_ends_of_its_ranges(name, end):
    value = getattr(FAMILY.method("m3o").options.declared()[name], end)
    problem, _ = preparing.shuffled(FACE, 16, [0, 1, 4], missing=0.3)
    result = cc.solve(problem, "m3o", max_iterations=15, **{name: value})
    assert result.status != "failed" and np.isfinite(result.estimate).all()


def test_live_options_act_from_the_next_step():
    problem, _ = preparing.shuffled(GREY, 12, [0, 1, 4, 5], missing=0.3)
    changes = [(5, "epsilon", 2.0), (8, "lam", 0.5), (11, "omega", 0.0)]
    history = cc.solve(problem, "m3o", changes=changes, max_iterations=13).history
    assert history["epsilon"][5] == 2.0 and history["lam"][8] == 0.5
    assert history["step_size"][10] == 0.5 and history["step_size"][11] > 0.9


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_run_has_a_whole_answer_and_repeats(method):
    problem, _ = preparing.shuffled(FACE, 12, missing=0.5)
    first, second = (cc.solve(problem, method, max_iterations=1, seed=4) for _ in range(2))
    assert first.status == "iteration_limit" and np.isfinite(first.estimate).all()
    assert np.array_equal(first.confidence, second.confidence)


def test_refusals_name_the_limit_and_a_way_out():
    assert cc.methods(cc.ShuffledTiles(GREY, 1)) == ["auto"]
    with pytest.raises(cc.InputError, match=r"900 tiles.*auto"):
        cc.solve(cc.ShuffledTiles(GREY, 1), "m3o")
    with pytest.raises(cc.InputError, match="2,500"):
        cc.solve(cc.ShuffledTiles(np.zeros((60, 60)), 1))


def test_each_step_of_auto_states_the_cost_of_the_arrangement_that_it_shows():
    problem, _ = preparing.shuffled(FACE, 12, missing=0.2)
    board = measure_seams(problem)[0]
    steps = list(auto.steps(problem, RunOptions(), np.random.default_rng(0)))
    assert [step.objective for step in steps] == pytest.approx([board.cost(step.matches) for step in steps])
    assert steps[-1].objective == min(step.objective for step in steps) < steps[0].objective
