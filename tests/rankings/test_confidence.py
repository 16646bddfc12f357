"""A sure preference is right, whether or not the model fits."""

import numpy as np
import pytest

import corrcore as cc
from benchmarks.rankings_misfit import faulty_case, sure_preferences
from corrcore.rankings.inspection import inspect
from corrcore.running.inspection import Item


@pytest.mark.parametrize(
    ("fault", "slips", "method", "least_share"),
    [("None", None, "auto", 0.7), ("30% of people random", None, "auto", 0.2), ("None", 0.05, "rmc", 0.05)],
)
def test_sure_preferences_are_right(fault, slips, method, least_share):
    right, sure, asked = sure_preferences(faulty_case(fault, 50, slips), method)
    assert sure >= least_share * asked and right >= 0.95 * sure


def test_unrelated_scores_are_never_sure():
    result = cc.solve(faulty_case("Unrelated scores", 50).problem)
    assert result.top_items()["confidence"].max() < 0.65


def test_the_chances_of_a_pair_add_up_and_are_unknown_without_a_test():
    problem = cc.example("rankings", "synthetic", people=60, items=30).problem
    result = cc.solve(problem)
    np.testing.assert_allclose(result.prefers(3, range(30), 7) + result.prefers(3, 7, range(30)), 1)
    assert np.isnan(cc.solve(problem, "rmc", lam=0.3).prefers(3, 0, 7))
    with pytest.raises(cc.InputError, match="unknown item tea"):
        result.prefers(3, "tea", 7)


def test_the_inspector_shows_a_persons_top_items_and_an_items_new_people():
    problem = cc.example("rankings", "synthetic", people=60, items=30).problem
    result = cc.solve(problem)
    (found,) = inspect(result, Item("person", 3))
    top = result.top_items(4).query("person == 3")
    cards = [found.partner, *found.runners_up]
    assert [card.item.number for card in cards] == top["item"].tolist()
    assert [card.confidence for card in cards] == pytest.approx(top["confidence"].tolist())
    (found,) = inspect(result, Item("item", 7))
    assert not problem.entries.mask[found.partner.item.number, 7]
    assert inspect(result, Item("person", 60)) == inspect(result, Item("tile", 0)) == []
