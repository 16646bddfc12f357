import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import corrcore as cc
from corrcore import InputError, Rankings
from corrcore.rankings.family import FAMILY

NAN = np.nan
TABLE = pd.DataFrame([[5, 0, NAN], [NAN, 2, 4]], index=["ann", "=bo"], columns=["x", "y", "z"])


def dense(problem):
    table = np.full(problem.shape, NAN)
    table[problem.entries.rows, problem.entries.columns] = problem.scores
    return table


def test_tables_rows_and_sparse_matrices_agree():
    rows = [("=bo", "z", 4), ("ann", "x", 5), ("ann", "y", 0), ("=bo", "y", 2), ("ann", "z", NAN)]
    stored = sparse.coo_array(([5, 0, 2, 4], ([0, 0, 1, 1], [0, 1, 1, 2])))
    for problem in (Rankings(TABLE), Rankings.from_rows(rows, people=TABLE.index), Rankings(stored)):
        np.testing.assert_array_equal(dense(problem), TABLE)


def test_ids_are_labels_unless_they_are_counted():
    rows = np.array([[7, 3, 1.5], [2, 1, 4.0]])
    assert list(map(str, Rankings.from_rows(rows).people)) == ["2", "7"]
    assert dense(Rankings.from_rows(rows, people=8, items=4))[7, 3] == 1.5


def test_the_last_of_repeated_scores_counts():
    problem = Rankings.from_rows([(0, 0, 1), (0, 1, 2), (0, 0, 3)])
    assert dense(problem).tolist() == [[3, 2]]
    assert "again" in problem.warnings[0]


@pytest.mark.parametrize(
    ("pairs", "named"),
    [
        (
            [("al", "x", "y"), ("bo", "y", "x"), ("bo", "x", "z"), ("bo", "z", "y"), ("bo", "x", "w")],
            "bo.*x > z > y > x",
        ),
        ([(1, "x", "y"), (1, "y", "x")], "x > y > x"),
        ([(1, "x", "x")], "x > x"),
    ],
)
def test_a_cycle_is_named(pairs, named):
    with pytest.raises(InputError, match=named):
        Rankings.from_pairs(pairs)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Rankings([[1, 2], [np.inf, 3]]), "infinity at row 1, column 0"),
        (lambda: Rankings([[NAN, NAN]]), "no observed score"),
        (lambda: Rankings([1, 2]), "2-D"),
        (lambda: Rankings(None), "needs a table"),
        (lambda: Rankings.from_rows([(1, 2)]), "person, item, score"),
        (lambda: Rankings.from_pairs([]), "0 rows"),
        (lambda: Rankings.from_rows([(1, 2, "good")]), "real numbers"),
        (lambda: Rankings.from_rows([(1, 2, 3), (None, 2, 3)]), "Row 1 .* lacks its person"),
        (lambda: Rankings.from_pairs([(0, 1, 5)], items=3), "unknown item 5"),
        (lambda: Rankings.from_pairs([(0, 1, 2)], items=[1, 2, 1]), "listed twice"),
        (lambda: Rankings.from_pairs([(0, 1, 2)], items=10**10), "at most"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize(
    "problem", [Rankings(TABLE), Rankings.from_pairs([("p", "b", "a"), ("q", "a", "c")])]
)
def test_arguments_make_the_problem_again(problem):
    again = Rankings(**problem.arguments())
    assert again.people.equals(problem.people) and again.items.equals(problem.items)
    np.testing.assert_array_equal(cc.solve(again).estimate, cc.solve(problem).estimate)


def test_top_items_are_the_best_unseen_ones():
    problem = cc.example("rankings", "fertility").problem
    result = cc.solve(problem, "rmc", max_iterations=5)
    unseen = pd.DataFrame(result.estimate, problem.people, problem.items).where(np.isnan(dense(problem)))
    listed = result.top_items(3).groupby("person")["item"].agg(list)
    assert all(listed[year] == list(row.nlargest(3).index) for year, row in unseen.iterrows())


def test_downloads_keep_labels_as_text():
    top, *tables = (download.content().decode() for download in FAMILY.downloads(cc.solve(Rankings(TABLE))))
    assert [line.split(",")[:3] for line in top.splitlines()[1:]] == [["ann", "1", "z"], ["'=bo", "1", "x"]]
    assert [table.splitlines()[0] for table in tables] == ["person,x,y,z"] * 2
