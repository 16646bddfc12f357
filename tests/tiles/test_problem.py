"""What ShuffledTiles accepts, and how photos become problems."""

import io

import numpy as np
import pytest

import corrcore as cc
from corrcore.tiles.core.grid_lines import likely_tile
from corrcore.tiles.examples import portrait_image, preparing
from corrcore.tiles.report import downloads

IMAGE = np.arange(35).reshape(5, 7) / 35


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.zeros((4, 4, 4)), 2), "H×W×3"),
        ((np.zeros(4), 2), "2-D"),
        ((IMAGE * 255, 2), "from 0 to 1"),
        ((IMAGE * 1e12, 2), "from 0 to 1"),
        ((np.where(IMAGE == 0, np.inf, IMAGE), 2), "row 0, column 0"),
        ((IMAGE * np.nan, 2), "no observed pixel"),
        ((IMAGE, 0), "tile must be"),
        ((IMAGE, 6), "from 1 to 5"),
        ((IMAGE, 2.5), "whole number"),
        ((IMAGE, 2, [0, 6]), "holds 6"),
        ((IMAGE, 2, [-1]), "holds -1"),
        ((IMAGE, 2, [0.5]), "holds 0.5"),
        ((IMAGE, 2, 3), "list of tile positions"),
        ((IMAGE, 2, [True, False]), "2×3 Boolean"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(cc.InputError, match=cause):
        cc.ShuffledTiles(*arguments)


@pytest.mark.parametrize("movable", [[4, 1, 1], {1, 4}, range(1, 5, 3), [[False, True, False]] * 2])
def test_movable_positions_may_be_listed_or_marked(movable):
    assert cc.ShuffledTiles(IMAGE, 2, movable).movable.tolist() == [1, 4]


def test_matches_name_the_input_position_and_strips_stay():
    problem = cc.ShuffledTiles(IMAGE, 2)
    arranged = problem.arranged(np.array([1, 5, 2, 3, 4, 0]))
    assert np.array_equal(arranged[:2, 2:4], IMAGE[2:4, 4:6])
    assert np.array_equal(arranged[4], IMAGE[4]) and np.array_equal(arranged[:, 6], IMAGE[:, 6])
    assert "1 px at the right and 1 px at the bottom" in problem.warnings[0]


def test_the_truth_undoes_the_shuffle():
    clean = portrait_image("hopper", "face", 64)
    problem, truth = preparing.shuffled(clean, 15, preparing.region((4, 4), (1, 4), (0, 2)), missing=0.25)
    restored = problem.arranged(truth.matches)
    seen = ~np.isnan(restored)
    assert problem.movable.tolist() == [4, 5, 8, 9, 12, 13]
    assert (truth.matches != np.arange(16)).any() and np.array_equal(restored[seen], clean[seen])
    assert seen.mean() == pytest.approx(0.75, abs=0.03)


def test_cropping():
    assert np.array_equal(preparing.cropped(IMAGE, (20, 60), (0, 100)), IMAGE[1:3])
    with pytest.raises(cc.InputError, match="leaves nothing"):
        preparing.cropped(IMAGE, (40, 41), (0, 100))


def test_missing_pixels_by_colour_or_by_mask():
    image = np.full((4, 4, 3), 0.5)
    image[0, 0], image[1, 1] = 0, (0, 0, 0.5)
    mask = np.zeros((4, 4))
    mask[3, 2] = 1
    problem, _ = preparing.already_shuffled(image, 2, None, (0, 0, 0), mask)
    assert np.argwhere(np.isnan(problem.image).any(axis=2)).tolist() == [[0, 0], [3, 2]]
    with pytest.raises(cc.InputError, match="The mask is 4×3"):
        preparing.already_shuffled(image, 2, mask=mask[:3])


def test_a_large_shuffled_image_shrinks_without_blurring_its_grid():
    shades = np.random.default_rng(0).random((2, 7))
    problem, _ = preparing.already_shuffled(np.kron(shades, np.ones((301, 301))), 301)
    assert problem.tile < 301 and "scaled down" in problem.warnings[-1]
    assert np.allclose(problem.image, np.kron(shades, np.ones((problem.tile, problem.tile))))


@pytest.mark.parametrize(
    ("tile", "share"), [(12, 1.0), (20, 0.5), (30, 0.25), (30, 1.0), (41, 1.0), (60, 1.0)]
)
@pytest.mark.parametrize("name", ["astronaut", "hopper"])
def test_the_tile_size_is_guessed(name, tile, share):
    problem, _ = cc.example("tiles", name, tile=tile, shuffled=share)
    assert likely_tile(problem.image) == (tile, tile)


def test_the_downloaded_png_is_the_estimate():
    result = cc.solve(cc.example("tiles", "hopper", size=120).problem)
    image = cc.read_image(io.BytesIO(downloads(result)[0].content()))
    assert np.abs(image - result.estimate).max() <= 0.51 / 255
