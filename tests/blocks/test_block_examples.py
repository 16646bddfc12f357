import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore.blocks.examples import fertility_table, low_rank_blocks
from corrcore.blocks.examples.shuffling import shuffle_tables
from corrcore.blocks.problem import side_by_side


@pytest.mark.parametrize("own_units", [False, True])
def test_the_true_matches_line_the_blocks_up(own_units):
    problem, truth = low_rank_blocks(50, [6, 5, 4], 3, 0, 0.7, 0, shared=0.8, own_units=own_units)
    joined = side_by_side(problem.blocks, truth.matches)
    seen = ~np.isnan(joined)
    np.testing.assert_allclose(joined[seen], truth.matrix[seen])
    assert (truth.matches < 0).sum(axis=1).tolist() == [0, 10, 10]


def test_only_the_shuffled_share_moves():
    truth = cc.example("blocks", "synthetic", shuffled=0.3).truth
    assert 25 <= np.count_nonzero(truth.matches[1] != np.arange(100)) <= 30


def test_fertility_keeps_each_country_with_its_years():
    problem, truth = cc.example("blocks", "fertility")
    assert problem.row_counts == (194, 194)
    assert (problem.row_labels[1][truth.matches[1]] == problem.row_labels[0]).all()
    assert all(int(year) % 2 for year in problem.column_labels[0])
    assert problem.table(1).loc["Aruba", "1960"] == fertility_table().loc["Aruba", "1960"] == 4.82


def test_unlabelled_tables_gain_no_labels_from_a_shuffle():
    table = pd.DataFrame(np.arange(20.0).reshape(10, 2))
    assert shuffle_tables([table, table]).problem.row_labels == (None, None)
    with pytest.raises(cc.InputError, match="10, 4 rows"):
        shuffle_tables([table, table[:4]])


def test_the_generator_refuses_a_huge_matrix():
    with pytest.raises(cc.InputError, match="at most 20,000,000 cells"):
        cc.example("blocks", "synthetic", rows=100_000, first_columns=1000)
