"""Oblong tiles, and shuffles that were compressed, blurred or ruled afterwards."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import corrcore as cc
from benchmarks.tiles_misfit import squares
from corrcore.tiles.core.grid_lines import likely_tile
from corrcore.tiles.core.seams import measure_seams
from corrcore.tiles.examples.preparing import region, shuffled


@pytest.fixture(scope="module")
def image(photo):
    return np.asarray(photo.resize((300, 180))) / 255


@pytest.mark.parametrize("tile", [(30, 40), (45, 20), (180, 20), (18, 300)])
def test_oblong_tiles_are_guessed_and_restored(image, tile):
    problem, truth = shuffled(image, tile, missing=0.1, seed=1)
    assert likely_tile(problem.image) == tile
    assert np.array_equal(cc.solve(problem).matches, truth.matches)


def test_a_shuffle_saved_as_jpeg_is_restored(image):
    problem, truth = shuffled(image, 30, jpeg_quality=75, seed=2)
    result = cc.solve(problem)
    assert likely_tile(problem.image) == (30, 30)
    assert np.array_equal(result.matches, truth.matches) and "JPEG" in result.step.explanation
    assert np.array_equal(result.estimate, problem.arranged(truth.matches))


@pytest.mark.parametrize(("quality", "loss"), [(None, 0), (25, 2.0), (50, 1.0), (75, 0.5)])
def test_the_quality_of_a_jpeg_is_read_from_its_pixels(image, quality, loss):
    damage = measure_seams(shuffled(image, 30, jpeg_quality=quality).problem)[1]
    assert damage.loss == pytest.approx(loss, rel=0.1)  # libjpeg's scale: 50/q, or 2 - q/50 above 50
    assert damage.colour_halved == bool(quality) and damage.rim == 0


def ruled(image):
    lines = image.copy()
    lines[::30] = lines[:, ::30] = 1
    return lines


@pytest.mark.parametrize("spoil", [ruled, lambda image: gaussian_filter(image, (0.7, 0.7, 0))])
def test_spoilt_rims_are_left_out(image, spoil):
    problem, truth = shuffled(image, 30, seed=3)
    result = cc.solve(cc.ShuffledTiles(spoil(problem.image), 30))
    assert np.mean(result.matches == truth.matches) >= 0.9 and "1 px" in result.step.explanation


def test_the_rim_of_a_clean_cut_is_kept(photo):
    (image,) = squares([photo], 180)
    for movable in ([], [7, 8], region((6, 6), (0, 3), (0, 3)), None):
        given = cc.ShuffledTiles(shuffled(image, 30, movable, missing=0.3).problem.image, 30)
        assert measure_seams(given)[1].rim == 0
