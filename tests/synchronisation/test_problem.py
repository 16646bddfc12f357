import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import corrcore as cc
from corrcore.synchronisation.problem import MatchesTruth

SWAP = np.array([[0, 1], [1, 0]])
TWO = np.block([[np.eye(2), SWAP], [SWAP, np.eye(2)]])


@pytest.mark.parametrize(
    "matrix",
    [
        TWO.astype(np.uint8),
        TWO.astype(bool),
        TWO.astype(np.float32) * 1e-12,
        TWO * 1e12,
        TWO.tolist(),
        np.triu(TWO, 1),
        np.tril(TWO),
        np.where(TWO, 1, np.nan),
        sparse.coo_matrix(TWO),
        pd.DataFrame(TWO),
    ],
)
def test_every_spelling_gives_the_same_matrix(matrix):
    assert np.array_equal(cc.PairwiseMatches(matrix, [2, 2]).matrix.toarray(), TWO)


def test_blocks_given_both_ways_are_averaged_and_the_input_is_left_alone():
    given = TWO.copy()
    given[3, 0] = 0
    stored = sparse.csr_array(given)
    matches = cc.PairwiseMatches(stored, 2).matches.toarray()
    assert (matches[0, 3], matches[3, 0], matches[1, 2]) == (0.5, 0.5, 1)
    assert np.array_equal(stored.toarray(), given)


def test_small_integer_sizes_do_not_overflow():
    matrix = np.tile(np.eye(30), (10, 10))
    problem = cc.PairwiseMatches(matrix, np.full((1, 10), 30, np.uint8), np.uint8(30))
    assert problem.offsets[-1] == 300


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((TWO[:3], 2), "square"),
        ((TWO, [2, 3]), "add up to 5"),
        ((TWO, 3), "do not split"),
        ((TWO, [4]), "two objects"),
        ((TWO, [1.5, 2.5]), "whole numbers"),
        ((TWO, [[1, 1], [1]]), "sizes"),
        ((TWO, 2, 1), "one object alone has 2"),
        ((TWO, 2, "2"), "whole number"),
        ((np.eye(4), 2), "no match"),
        ((-TWO, 2), "-1 at row 0, column 0"),
        ((np.where(TWO, 1, np.inf), 2), "infinity at row 0, column 1"),
        ((sparse.csr_array(np.where(TWO, np.inf, 0)), 2), "infinity at row 0, column 0"),
        ((sparse.coo_array((10**9, 10**9)), 2), "the limit is"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(cc.InputError, match=cause):
        cc.PairwiseMatches(*arguments)


def test_gaps_in_the_data_are_announced():
    problem = cc.PairwiseMatches(
        sparse.block_diag([TWO, TWO, [[1]]]), [2, 2, 2, 2, 1], object_names=list("abcde")
    )
    result = cc.solve(problem)
    assert "point 0 of object e" in result.warnings[-2]
    assert "3 groups" in result.warnings[-1]
    assert result.universe == 5


@pytest.mark.parametrize("labels", [np.arange(3), np.ones((4, 1), int), np.full(4, 0.5), np.full(4, -1)])
def test_a_truth_that_does_not_fit_is_refused(labels):
    with pytest.raises(cc.InputError, match="tru"):
        cc.solve(cc.PairwiseMatches(TWO, 2), truth=MatchesTruth(labels))


def test_arguments_make_the_problem_again():
    problem, _ = cc.example("synchronisation", "rotating", objects=4, landmarks=6)
    again = cc.PairwiseMatches(**problem.arguments())
    assert (again.matrix != problem.matrix).nnz == 0
    assert np.array_equal(again.points, problem.points)
