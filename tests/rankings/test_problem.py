import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import corrcore as cc
from corrcore import InputError, Rankings
from corrcore.rankings.family import FAMILY
from corrcore.rankings.problem import RankingsTruth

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


def edges(problem):
    item, order = problem.items[problem.entries.columns], problem.order
    return sorted(item[order.better] + item[order.worse])


@pytest.mark.parametrize(
    ("stated", "kept"),
    [
        ("xy yx yz", "yz"),
        ("xy xy yx", "xy"),
        ("xy yz zx xw", "xw"),
        ("ab bc cd ac bd da", "ab ac bc bd cd"),
        ("xx xy", "xy"),
        ("xy yx", ""),
    ],
)
@pytest.mark.parametrize("method", ["auto", "rmc", "soft-impute"])
def test_a_cycle_is_settled_by_the_majority_and_named(stated, kept, method):
    problem = Rankings.from_pairs([("bo", *pair) for pair in stated.split()])
    assert edges(problem) == edges(Rankings(**problem.arguments())) == kept.split()
    result = cc.solve(problem, method, max_iterations=10)
    assert np.isfinite(result.estimate).all()
    assert any("person bo contradict" in warning for warning in result.warnings)


def test_one_contradiction_among_many_good_pairs_costs_nothing():
    problem, truth = cc.example("rankings", "pairs", people=80, items=40, rank=2, comparisons=40)
    listing = problem.arguments()["listing"]
    pairs = np.column_stack([listing[name] for name in ("person", "better", "worse")])
    result = cc.solve(Rankings.from_pairs(np.vstack([pairs, pairs[0, [0, 2, 1]]]), items=40))
    assert FAMILY.score(result.problem, result.step, truth)["kendall"] > 0.8 and len(result.warnings) == 1


RATINGS = pd.DataFrame(
    {"user": ["ann", "ann", "bo"], "item": ["0195153448", "034545104X", "195153448"], "rating": [5, 0, 2]}
)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Rankings.from_rows(RATINGS[["rating", "item", "user"]]),
        lambda: Rankings.from_rows(
            RATINGS.set_axis(["User-ID", "ISBN", "Book-Rating"], axis=1).iloc[:, ::-1].assign(t=0)
        ),
        lambda: Rankings.from_rows(RATINGS.rename(columns={"item": "dish"}).iloc[:, ::-1]),
        lambda: Rankings.from_rows(RATINGS.set_axis(list("pqr"), axis=1).iloc[:, ::-1], columns=list("pqr")),
        lambda: Rankings.from_rows(RATINGS.set_index(["item", "user"])),
        lambda: Rankings(RATINGS),
        lambda: Rankings.from_rows(cc.read_records(RATINGS.iloc[:, ::-1].to_csv(index=False).encode())),
    ],
)
def test_names_decide_and_labels_stay_as_typed(make):
    problem = make()
    assert list(problem.people) == ["ann", "bo"] and list(problem.items) == list(RATINGS["item"])
    np.testing.assert_array_equal(dense(problem), [[5, 0, NAN], [NAN, NAN, 2]])


def test_unknown_names_are_listed():
    unknown = RATINGS.set_axis(["who", "what", "liking"], axis=1)
    assert "“who” as person, “what” as item" in Rankings.from_rows(unknown).warnings[0]
    for table in (unknown.assign(when=0), unknown.rename(columns={"who": "rating"})):
        with pytest.raises(InputError, match="“what”, “liking”"):
            Rankings.from_rows(table)
    assert "If 1 is the best" in Rankings.from_rows(RATINGS.rename(columns={"rating": "rank"})).warnings[0]


def test_pairs_are_read_by_name_and_an_id_is_the_same_as_a_number_and_as_text():
    problem = Rankings.from_pairs(pd.DataFrame({"loser": ["2", "X"], "judge": 1, "winner": [1, 2]}))
    assert edges(problem) == ["12", "2X"] and len(problem.items) == 3


def test_a_truth_is_read_by_name_and_checked():
    problem = Rankings(TABLE)
    truth = RankingsTruth.from_rows(
        problem, pd.DataFrame({"score": [1, 2], "item": "z", "user": ["=bo", "ann"]})
    )
    assert (truth.person.tolist(), truth.item.tolist(), truth.score.tolist()) == ([1, 0], [2, 2], [1, 2])
    for wrong in ([0], [1, 2], [1]), ([2], [0], [1]), (["ann"], ["x"], [1]), ([0], [0], [NAN]):
        with pytest.raises(InputError, match="tru"):
            cc.solve(problem, truth=RankingsTruth(*wrong))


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
