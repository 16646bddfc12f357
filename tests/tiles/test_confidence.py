"""A wrong answer is not called sure, whatever is wrong with the puzzle."""

from importlib.resources import files

import numpy as np
import pytest
from PIL import Image

import corrcore as cc
from benchmarks.tiles_misfit import misfits, squares
from corrcore.tiles.examples.preparing import shuffled


@pytest.fixture(scope="module")
def cases(photo):
    with Image.open(str(files("skimage.data") / "chelsea.png")) as cat:
        return misfits([cat, photo])


@pytest.mark.parametrize(
    ("name", "picture", "fewest_sure"),
    [
        ("JPEG, quality 20", 1, 20),
        ("Blurred after the shuffle", 0, 20),
        ("Nine tiles from another picture", 0, 20),
        ("Nine tiles turned", 1, 20),
        ("A repeating upper half", 1, 0),
        ("Halves of two pictures", 1, 0),
        ("Mirrored, so that it wraps round", 1, 0),
        ("The top row wrongly said to be in place", 1, 0),
    ],
)
def test_sure_tiles_are_right_where_the_model_breaks(cases, name, picture, fewest_sure):
    problem, truth = cases[name][picture]
    result = cc.solve(problem)
    right = (result.matches == truth.matches)[problem.movable][result.confidence[problem.movable] >= 0.9]
    assert len(right) >= fewest_sure and right.sum() >= 0.95 * len(right)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("Tiles of 30 given as 60", "30 pixels high and 30 wide"),
        ("Tiles of 30×45 given as 30", "30 pixels high and 45 wide"),
        ("Resized to tiles of 22.6, given as 22", "8 rows of 8 tiles and then resized"),
        ("Shifted by 7 pixels after the shuffle", "grid is probably wrong"),
    ],
)
def test_a_wrong_grid_is_named(cases, name, advice):
    result = cc.solve(cases[name][1].problem, max_iterations=1)
    assert advice in result.warnings[0] and result.confidence.max() <= 0.1


def test_a_picture_that_was_never_shuffled_stays_as_it_is(photo):
    result = cc.solve(cc.ShuffledTiles(squares([photo], 180)[0], 30))
    assert np.array_equal(result.matches, np.arange(36)) and not result.warnings


@pytest.mark.parametrize("method", ["auto", "m3o"])
def test_a_large_puzzle_out_of_time_is_filled_but_not_judged(photo, method):
    problem, _ = shuffled(squares([photo], 208)[0], 16, missing=0.3)
    result = cc.solve(problem, method, time_limit=1e-3)
    assert result.status == "time_limit" and np.isfinite(result.estimate).all()
    assert "before it could judge" in result.warnings[0] and result.confidence.max() < 0.9
