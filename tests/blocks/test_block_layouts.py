import numpy as np
import pandas as pd
import pytest

from corrcore import InputError
from corrcore.blocks import layouts

NAMED = pd.DataFrame(np.arange(9.0).reshape(3, 3), ["ann", "bo", "cy"], ["x", "y", "z"])
PLAIN = NAMED.reset_index(drop=True)


def test_column_groups_of_a_shuffled_file_label_only_the_first_block():
    first, second = layouts.column_groups(NAMED, [[0, 2], [1]], aligned=False)
    assert (list(first), list(first.index)) == (["x", "z"], ["ann", "bo", "cy"])
    assert (list(second), list(second.index)) == (["y"], [0, 1, 2])


@pytest.mark.parametrize(
    ("groups", "message"), [([[0], []], "Block 1 has no"), ([[0, 1], [1]], "Column y is in")]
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


def test_clean_tables_line_up_by_their_labels():
    assert list(layouts.lined_up([NAMED, NAMED[::-1]], by_label=False)[1].index) == ["ann", "bo", "cy"]
    assert list(layouts.lined_up([NAMED, NAMED[:0:-1]], by_label=True)[1].index) == ["bo", "cy"]


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (pd.DataFrame({"left": ["cy", "ann"], "right": [0, np.nan]}), [[1, 2, 0]]),
        (pd.DataFrame({"row": [1], "partner_row": [2], "block": [1]}), [[1, 1, 2]]),
    ],
)
def test_known_pairs_by_label_by_number_and_from_a_download(records, expected):
    assert layouts.pairs_from_records(records, [NAMED, PLAIN]).tolist() == expected


def test_a_first_pair_that_was_read_as_a_header_is_not_lost():
    pairs = layouts.pairs_from_records(pd.DataFrame({"ann": ["bo"], "cy": ["ann"]}), [NAMED, NAMED])
    assert pairs.tolist() == [[1, 0, 2], [1, 1, 0]]


def test_an_unknown_label_is_named():
    with pytest.raises(InputError, match=r"name zed.*block 0"):
        layouts.pairs_from_records(pd.DataFrame({"a": ["zed"], "b": [0]}), [NAMED, PLAIN])
