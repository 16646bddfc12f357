import numpy as np
import pandas as pd
import pytest
from sklearn import datasets

import corrcore as cc
from corrcore.blocks.examples import fertility_table, low_rank_blocks
from corrcore.blocks.examples.shuffling import shuffle_tables
from corrcore.blocks.problem import side_by_side
from corrcore.running.family import Preset, family_named
from corrcore.running.recipe import Recipe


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


@pytest.mark.parametrize("name", ["breast-cancer", "digits", "wine"])
def test_the_views_hold_scikit_learns_numbers(name):
    original = getattr(datasets, f"load_{name.replace('-', '_')}")(as_frame=True).frame[:600]
    problem, truth = cc.example("blocks", "views", table=name)
    joined = problem.table(0).join(problem.table(1))
    np.testing.assert_allclose(joined[original.columns[:-1]], original.iloc[:, :-1])
    assert joined.iloc[:, 0].factorize()[0].tolist() == original["target"].factorize()[0].tolist()
    assert (problem.row_labels[1][truth.matches[1]] == problem.row_labels[0]).all()


def test_the_digits_are_split_like_a_chessboard():
    white = cc.example("blocks", "views", table="digits").problem.column_labels[0]
    assert [(int(name[-3]) + int(name[-1])) % 2 for name in white] == [0] * 32


def test_a_mix_up_leaves_the_labels_behind():
    problem, truth = cc.example("blocks", "views", shuffled=0.1, labels="claimed")
    assert problem.row_labels[1].equals(problem.row_labels[0])
    assert 50 <= np.count_nonzero(problem.given[1] != truth.matches[1]) <= 57


def test_a_shuffle_keeps_text_labels_and_names_and_gives_away_true_pairs():
    first = pd.DataFrame({"town": list("abcdef"), "size": range(6)}, pd.Index(list("uvwxyz"), name="id"))
    second = pd.DataFrame({"code": [f"0{row}" for row in range(6)], "day": pd.date_range("2020", periods=6)})
    first.attrs, second.attrs = {"name": "a.csv"}, {"name": "b.csv"}
    problem, truth = shuffle_tables([first, second], known=2, shared={"town": "code"})
    pd.testing.assert_frame_equal(problem.table(0), first)
    pd.testing.assert_frame_equal(problem.table(1).iloc[truth.matches[1]].reset_index(drop=True), second)
    assert (problem.names, problem.shared) == (("a.csv", "b.csv"), {"town": "code"})
    told = problem.known[1] >= 0
    assert told.sum() == 2 and (problem.known[1] == truth.matches[1])[told].all()


@pytest.mark.parametrize(
    ("example", "settings", "stated"),
    [
        ("views", {"labels": "claimed"}, ("claimed", None)),
        ("records", {"compared": "surname"}, ("ignore", {"surname": "surname"})),
    ],
)
def test_a_link_carries_the_labels_and_the_shared_columns(example, settings, stated):
    family = family_named("blocks")
    link = Recipe.of_preset(family, Preset("", "", "", example, "auto", settings)).to_query(family)
    followed = Recipe.from_query(family, link)
    problem = cc.example("blocks", followed.example, **followed.settings).problem
    assert (problem.labels, problem.shared) == stated


@pytest.mark.parametrize(
    ("name", "least"), [("mix-up", 0.99), ("two-views", 0.75), ("ten-pairs", 0.98), ("records", 0.99)]
)
def test_the_presets_on_real_tables_do_what_they_say(name, least):
    preset = next(preset for preset in family_named("blocks").presets if preset.name == name)
    problem, truth = cc.example("blocks", preset.example, **preset.settings)
    assert np.mean(cc.solve(problem).matches[1] == truth.matches[1]) >= least
