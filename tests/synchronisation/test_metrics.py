from itertools import permutations

import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy import sparse
from sklearn.metrics import precision_recall_fscore_support

import corrcore as cc
from corrcore.drawing.panels import shown_panels
from corrcore.lessons.cycles import LESSON
from corrcore.running.results import Snapshot
from corrcore.synchronisation import metrics
from corrcore.synchronisation.examples.generators import partial_permutations
from corrcore.synchronisation.rounding import one_to_one


@pytest.mark.parametrize("method", ["spectral", "match-eig"])
def test_scores_equal_scikit_learns(method):
    problem, truth = partial_permutations(6, 8, 0.8, 0.7, seed=0)
    result = cc.solve(problem, method)
    between = problem.owner[:, None] != problem.owner
    true, found = (truth.labels[:, None] == truth.labels)[between], result.pairs.toarray()[between] > 0
    scores = metrics.score(problem, result.step, truth)
    expected = precision_recall_fscore_support(true, found, average="binary")[:3]
    assert [scores[name] for name in ("precision", "recall", "f_score")] == pytest.approx(expected)
    assert scores["f_score"] < 0.9


def test_cycle_error_equals_a_count_of_chains():
    problem, _ = partial_permutations(4, 5, 0.9, 0.6, seed=0)
    matches = problem.matches.toarray()
    chains = [
        matches[a, c]
        for a, b, c in permutations(range(len(matches)), 3)
        if matches[a, b] and matches[b, c] and problem.owner[a] != problem.owner[c]
    ]
    assert 0 < metrics.cycle_error(problem, problem.matches) == pytest.approx(1 - np.mean(chains))


def test_greedy_rounding_equals_a_plain_loop():
    block = np.random.default_rng(0).random((6, 8))
    left, expected = block.copy(), np.zeros_like(block)
    while left.any():
        row, column = np.unravel_index(left.argmax(), left.shape)
        expected[row, column], left[row], left[:, column] = 1, 0, 0
    scores = sparse.block_array(
        [[None, sparse.csr_array(block)], [sparse.csr_array(block.T), None]], format="csr"
    )
    assert np.array_equal(one_to_one(scores, np.repeat([0, 1], [6, 8])).toarray()[:6, 6:], expected)


def test_held_out_error_prefers_the_better_answer():
    problem, _ = partial_permutations(12, 15, 1.0, 0.3, seed=0)
    held = metrics.hold_out(problem, np.random.default_rng(0))
    assert len(held.problem.links.first) == len(problem.links.first) - 14
    good, bad = (held.error(cc.solve(held.problem, "stiefel", max_iterations=steps)) for steps in (500, 1))
    assert good < 0.35 < 0.7 < bad


@pytest.mark.parametrize("method", ["auto", "stiefel", "match-eig"])
@pytest.mark.parametrize("example", ["rotating", "synthetic"])
def test_figures_are_valid_and_light(method, example):
    problem, truth = cc.example("synchronisation", example, objects=5, observed=0.8)
    for run in (Snapshot(problem=problem), cc.solve(problem, method, truth=truth, max_iterations=3)):
        for known in (truth, None):
            for panel in shown_panels(run, known):
                assert len(Figure(panel.draw(run, known).to_dict()).to_json()) < 100_000


def test_match_lines_count_the_wrong_matches():
    problem, truth = partial_permutations(14, 10, 1.0, 0.4, seed=0)
    rows, columns = problem.matches[:10, 10:20].nonzero()
    wrong = np.sum(truth.labels[rows] != truth.labels[10 + columns])
    before, after = cc.solve(problem).figure("match_lines", truth, first=0, second=1).layout.annotations
    assert f"{10 - wrong} right, {wrong} wrong (dashed)" in before["text"]
    assert "10 right, 0 wrong" in after["text"]


def test_the_lesson_shows_votes_repairing_matches():
    exhibit = LESSON.compute(LESSON.controls(objects=40))
    right = exhibit.figures["More objects, more cycles"].data[0]["y"]
    assert right[0] < 0.7 < 0.95 < right[-1]
    assert exhibit.reading.endswith("12 are.")
