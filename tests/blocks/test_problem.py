import numpy as np
import pandas as pd
import pytest

import corrcore as cc

A, B, C = np.ones((4, 2)), np.ones((6, 3)), np.ones((3, 1))


def test_blocks_may_differ_in_rows():
    problem = cc.ShuffledBlocks([A, B, C])
    assert (problem.rows, problem.row_counts) == (4, (4, 6, 3))
    assert problem.columns == (slice(0, 2), slice(2, 5), slice(5, 6))


def test_known_pairs_take_the_shape_of_matches():
    assert cc.ShuffledBlocks([A, B], [(0, 5), (2, 1), (0, 5)]).known[1].tolist() == [5, -1, 1, -1]
    known = cc.ShuffledBlocks([A, B, C], [(1, 0, 2), (2, 0, 2)]).known
    assert known[1:].tolist() == [[2, -1, -1, -1]] * 2


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(4, 0)], "row 4 of block 0"),
        ([(0, 6)], "row 6 of block 1"),
        ([(-1, 0)], "row -1 of block 0"),
        ([(0, 1, 1)], "names block 0"),
        ([(2, 1, 1)], "names block 2"),
        ([(0, 1), (0, 2)], "row 0 of block 0 two partners"),
        ([(0, 1), (3, 1)], "row 1 of block 1 two partners"),
        ([(0.5, 1)], "whole numbers"),
        ([(0, 1, 2, 3)], "whole numbers"),
        ([("a", "b")], "real numbers"),
        ([0, 1], "2-D"),
    ],
)
def test_bad_known_pairs_are_named(pairs, message):
    with pytest.raises(cc.InputError, match=message):
        cc.ShuffledBlocks([A, B], known_pairs=pairs)


@pytest.mark.parametrize("pairs", [None, [(1, 2)]])
def test_arguments_make_the_problem_again(pairs):
    labelled = pd.DataFrame(A, index=list("wxyz"), columns=["p", "q"])
    problem = cc.ShuffledBlocks([labelled, B], pairs)
    again = cc.ShuffledBlocks(**problem.arguments())
    assert again.table(0).equals(labelled)
    assert np.array_equal(again.known, problem.known)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([A], "at least two"),
        ([A, B * np.nan], "Block 1 has no observed"),
        ([A, B * np.inf], "row 0, column 0"),
    ],
)
def test_bad_blocks_are_named(blocks, message):
    with pytest.raises(cc.InputError, match=message):
        cc.ShuffledBlocks(blocks)
