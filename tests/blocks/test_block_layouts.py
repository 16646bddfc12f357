import numpy as np
import pandas as pd
import pytest

from corrcore import InputError
from corrcore.blocks import layouts

NAMED = pd.DataFrame(np.arange(9.0).reshape(3, 3), ["ann", "bo", "cy"], ["x", "y", "z"])


def test_column_groups_of_a_shuffled_file_label_only_the_first_block():
    first, second = layouts.column_groups(NAMED, [[0, 2], [1]], aligned=False)
    assert (list(first), list(first.index)) == (["x", "z"], ["ann", "bo", "cy"])
    assert (list(second), list(second.index)) == (["y"], [0, 1, 2])


@pytest.mark.parametrize(
    ("groups", "message"), [([[0], []], "Part 2 has no"), ([[0, 1], [1]], "Column y is in")]
)
def test_bad_column_groups_are_named(groups, message):
    with pytest.raises(InputError, match=message):
        layouts.column_groups(NAMED, groups, aligned=True)


def test_scores_become_people_by_items():
    records = pd.DataFrame([["tea", "bo", 4], ["jam", "ann", 1], ["tea", "bo", 5]])
    table = layouts.scores_table(records, "shop.csv", (1, 0, 2))
    assert (list(table.index), list(table)) == (["ann", "bo"], ["jam", "tea"])
    np.testing.assert_array_equal(table, [[1, np.nan], [np.nan, 4.5]])
    with pytest.raises(InputError, match=r"shop\.csv: the column of scores"):
        layouts.scores_table(records, "shop.csv", (2, 0, 1))
