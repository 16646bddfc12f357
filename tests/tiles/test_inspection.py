"""Known pairs, the page's pins and its question."""

import numpy as np
import pytest

import corrcore as cc
from benchmarks.tiles_misfit import squares
from corrcore.running.inspection import Item, Pin
from corrcore.tiles.examples import portrait_image
from corrcore.tiles.examples.preparing import shuffled
from corrcore.tiles.figures import images
from corrcore.tiles.inspection import inspect, pinned, question

FACE = portrait_image("astronaut", "face", 64)


def pin(place, tile):
    return Pin(Item("place", int(place)), Item("tile", int(tile)))


@pytest.mark.parametrize("recipe", [{}, {"recipe": "authors"}])
@pytest.mark.parametrize("method", ["m3o", "alternating"])
def test_low_rank_methods_keep_pins(method, recipe):
    problem = pinned(shuffled(FACE, 16).problem, [pin(0, 9), pin(5, 0)])
    result = cc.solve(problem, method, max_iterations=5, **recipe)
    assert result.matches[[0, 5]].tolist() == [9, 0] and sorted(result.matches) == list(range(16))


def test_every_step_of_auto_keeps_even_a_wrong_pin():
    problem, truth = shuffled(FACE, 16)
    wrong = truth.matches[15]
    result = cc.solve(pinned(problem, [pin(0, wrong)]), truth=truth)
    assert result.matches[0] == wrong and (result.history["wrong_matches"] >= 2).all()
    assert result.confidence[0] == 1


def test_a_later_pin_overrules_an_earlier_one():
    problem = pinned(cc.ShuffledTiles(FACE, 16, known_pairs=[(0, 3), (1, 4)]), [pin(2, 3), pin(1, 7)])
    assert problem.known_pairs.tolist() == [[1, 7], [2, 3]]


def test_a_tile_that_stays_put_cannot_be_pinned_elsewhere():
    with pytest.raises(cc.InputError, match="row 2, column 1 is not among"):
        pinned(cc.ShuffledTiles(FACE, 16, [0, 1]), [pin(0, 4)])


def test_pins_survive_saving(tmp_path):
    problem = cc.ShuffledTiles(FACE, (16, 32), known_pairs={0: 3})
    cc.save(cc.solve(problem), tmp_path / "run.corrcore")
    opened = cc.load(tmp_path / "run.corrcore")
    assert opened.problem.tile == (16, 32) and opened.problem.known_pairs.tolist() == [[0, 3]]


def test_answering_the_question_settles_a_picture_that_wraps_round(photo):
    (half,) = squares([photo], 120)
    image = np.hstack([half[:, :60], half[:, 59::-1]])
    problem, truth = shuffled(image, 20, noise=0.005, seed=1)
    result, answers = cc.solve(problem), []
    assert result.confidence.max() < 0.9
    while (asked := question(result)) and len(answers) < 2:
        place = asked.subject.item.number
        answers.append(pin(place, truth.matches[place]))
        result = cc.solve(pinned(problem, answers))
    assert np.array_equal(result.matches, truth.matches)


def test_a_tile_and_its_place_show_the_same_match():
    problem, truth = shuffled(FACE, 16, seed=2)
    result = cc.solve(problem)
    (by_place,), (by_tile,) = (inspect(result, item) for item in pin(6, truth.matches[6]))
    assert by_place.subject.label == by_tile.subject.label == "Row 2, column 3"
    assert np.allclose(by_place.partner.picture, FACE[16:32, 32:48])
    assert by_place.runners_up[0].item.number == result.runners_up[6] and question(result) is None
    marks = images(result).to_dict()["data"][0]["meta"]["marks"]
    assert marks[0]["kind"] == "tile" and marks[0]["numbers"] == truth.matches.tolist()
