import numpy as np
import pytest

import corrcore as cc
from benchmarks.synchronisation import MISFITS, sure_matches, views
from corrcore.running.inspection import Item
from corrcore.synchronisation import metrics, report
from corrcore.synchronisation.examples.generators import corrupted_matches, partial_permutations
from corrcore.synchronisation.problem import MatchesTruth


@pytest.mark.parametrize(
    "title",
    [
        "The same, noise 0.01",
        "Sets with 45% of the points",
        "Points that jitter past each other",
        "A fish that turns by 140°",
        "Two groups, 60% of pairs mirrored",
    ],
)
def test_shared_errors_are_not_called_sure(title):
    problem, truth = MISFITS[title](7)
    right, sure = sure_matches(cc.solve(problem), truth)
    assert right >= 0.95 * sure


@pytest.mark.parametrize(("axes", "alignment"), [(2, "rotate"), (3, "rotate"), (2, "centre"), (2, "none")])
def test_sets_that_share_65_per_cent_of_their_points_are_matched_and_sure(axes, alignment):
    problem, truth = views(7, share=0.65, noise=0.001, axes=axes, alignment=alignment)
    right, sure = sure_matches(cc.solve(problem), truth)
    assert right >= 0.99 * sure > 0.9 * metrics.equal_pairs(truth.labels)


def drifting(reaches):
    """Twenty frames. Two that are over `reaches[n]` apart always exchange the points 2n and 2n + 1."""
    rng, point_of, matrix = np.random.default_rng(0), np.arange(400).reshape(20, 20), 0
    for first, second in zip(*np.triu_indices(20, 1), strict=True):
        seen = point_of.copy()
        for at in 2 * np.flatnonzero(second - first > np.array(reaches)):
            seen[second, [at, at + 1]] = seen[second, [at + 1, at]]
        matrix = matrix + corrupted_matches(seen, np.array([[first, second]]), 0, rng)
    return cc.PairwiseMatches(matrix, 20), MatchesTruth(point_of.ravel() % 20)


def test_a_sequence_is_followed_where_distant_pairs_repeat_their_errors():
    problem, truth = drifting(range(6, 16))
    auto, stiefel = (
        metrics.score(problem, cc.solve(problem, name).step, truth) for name in ("auto", "stiefel")
    )
    assert auto["f_score"] == 1 > stiefel["f_score"]


def test_an_error_that_most_pairs_repeat_is_not_sure():
    problem, truth = drifting([4, 8, 12])
    right, sure = sure_matches(cc.solve(problem), truth)
    assert right == sure > 0


def test_matches_that_no_triangle_checks_are_not_sure():
    result = cc.solve(cc.PairwiseMatches(np.tile(np.eye(5), (2, 2)), 5))
    assert result.confidence.max() < 0.9
    assert "could not be checked" in result.warnings[0]
    assert report.outcome(result, None).startswith("None of the 10 points is sure")


def test_a_click_shows_a_points_partners_and_where_its_rejected_match_led():
    matrix = np.tile(np.eye(3), (5, 5))
    matrix[:3, 12:] = matrix[12:, :3] = np.eye(3)[[1, 0, 2]]
    result = cc.solve(cc.PairwiseMatches(matrix, 3, object_names=list("abcde"), point_names=list("xyz") * 5))
    (found,) = report.inspect(result, Item("point", 0))
    assert (found.subject.label, found.partner.label) == ("Point x of object a", "Point x of object b")
    assert found.partner.values["Given matches for it"] == "3 of 4"
    assert [card.label for card in found.runners_up] == ["Point y of object e"]
    assert report.inspect(result, Item("point", 15)) == []


@pytest.mark.parametrize("method", ["spectral", "match-eig"])
def test_every_point_can_be_inspected_after_any_method(method):
    problem, _ = partial_permutations(4, 6, 0.5, 0.6, seed=1)
    result = cc.solve(problem, method)
    for point, partners in enumerate(result.pairs.sum(axis=1) - 1):
        assert (report.inspect(result, Item("point", point))[0].partner is None) == (partners == 0)
