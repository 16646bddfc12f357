"""A wrong answer is not called sure, a missing intercept is named, and a match can be looked at."""

import numpy as np
import pytest

import corrcore as cc
from benchmarks.regression_misfit import faulty_case, sure_matches
from corrcore.regression.confidence import COULD_BE_CHANCE, _cautious
from corrcore.regression.family import FAMILY
from corrcore.regression.figures.landscapes import VALLEY_SCALE
from corrcore.running.inspection import Item


@pytest.mark.parametrize(
    ("fault", "shuffle", "fewest"),
    [
        ("None", "100 rows, all", 100),
        ("None", "300 rows, half", 200),
        ("Strongly curved", "300 rows, 15%", 0),
        ("A strong feature omitted", "300 rows, 15%", 0),
        ("A weak feature omitted", "100 rows, all", 0),
        ("3% outliers, in range", "100 rows, all, 2 targets", 20),
        ("10% outliers, far out", "300 rows, 15%", 300),
    ],
)
def test_sure_matches_are_right_when_the_model_is_wrong(fault, shuffle, fewest):
    right, sure = sure_matches((faulty_case(fault, shuffle, seed) for seed in (50, 51)), "auto")
    assert sure >= fewest and right >= 0.95 * sure


@pytest.mark.parametrize("method", ["auto", "alternating", "sliced-gw"])
def test_unrelated_targets_are_never_sure(method):
    rng = np.random.default_rng(3)
    problem = cc.ShuffledRegression(rng.lognormal(size=40), rng.lognormal(size=40), intercept=True)
    result = cc.solve(problem, method)
    assert result.confidence.max() < 0.6 and COULD_BE_CHANCE in result.warnings
    assert "guess" in FAMILY.outcome(result, None)


@pytest.mark.parametrize(("feature_mean", "offset"), [(0, 200), (0, 3), (1, 200), (5, 4), (0, 0), (5, 0)])
def test_a_missing_intercept_is_named(feature_mean, offset):
    clean, _ = cc.example("regression", "linear", rows=300, shuffled=0.5, feature_mean=feature_mean)
    result = cc.solve(cc.ShuffledRegression(clean.features, clean.targets + offset))
    assert any("intercept" in warning for warning in result.warnings) == bool(offset)


def test_a_column_of_ones_is_an_intercept():
    clean, _ = cc.example("regression", "linear", shuffled=0.5)
    features = np.column_stack([clean.features, np.ones(100)])
    assert not cc.solve(cc.ShuffledRegression(features, clean.targets + 200)).warnings


def test_a_marked_point_opens_its_match_and_the_runner_up():
    features = np.array([1.0, 5.0, 5.001, 9.0, 14.0, 20.0, 27.0, 35.0])
    result = cc.solve(cc.ShuffledRegression(features, 2 * features[::-1] + np.resize([0.01, -0.01], 8)))
    targets, rows = result.figure("fit").data[1].meta["marks"]
    assert (targets["kind"], rows["numbers"]) == ("target", result.matches.tolist())
    (seen,) = FAMILY.inspect(result, Item("row", 1))
    assert result.matches[seen.subject.item.number] == 1 and seen.runners_up[0].item == Item("row", 2)
    assert seen.partner.confidence < 0.8 and seen.partner.values == {"feature 0": "5"}
    assert FAMILY.inspect(result, Item("target", 99)) == []


@pytest.mark.parametrize("page", [14, 255])
def test_the_better_the_fit_the_more_it_stands_out_from_the_page(page):
    colours = np.array([colour[5:-1].split(",") for _, colour in VALLEY_SCALE], float)
    contrast = np.abs(colours[:, :3] @ [0.2126, 0.7152, 0.0722] - page) * colours[:, 3]
    assert (np.diff(contrast) < 0).all()


def test_a_handful_of_matches_must_be_surer_than_hundreds():
    sure = [np.count_nonzero(_cautious(np.full(count, 0.98)) >= 0.9) for count in (9, 400)]
    assert sure == [0, 400] and (_cautious(np.full(9, 0.999)) >= 0.9).all()
    assert _cautious(np.repeat([0.999, 0.6], [9, 300])).max() < 0.9
