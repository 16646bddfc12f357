"""What the page adds: guessing a file's layout, the upload form, the figures and the lesson."""

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from streamlit.testing.v1 import AppTest

import corrcore as cc
from corrcore.drawing.panels import shown_panels
from corrcore.lessons.only_order import LESSON
from corrcore.rankings import layouts
from corrcore.rankings.figures.person import item_names
from corrcore.rankings.layouts import PAIRS, ROWS, WIDE
from corrcore.running.results import Snapshot

STARS = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (40, 8)))
LONG = STARS.stack().reset_index().set_axis(range(3), axis=1)
DUELS = pd.DataFrame([(person, a, b) for person in range(5) for a, b in ("ab", "bc", "ac", "cd")])


@pytest.mark.parametrize(
    ("records", "layout", "columns"),
    [
        (STARS, WIDE, None),
        (STARS.iloc[:, :3], WIDE, None),
        (STARS.reset_index(), WIDE, None),
        (STARS.iloc[:, :3] / 7, WIDE, None),
        (LONG, ROWS, [0, 1, 2]),
        (LONG.assign(time=np.arange(320) + 10**9), ROWS, [0, 1, 2]),
        (LONG.reset_index(), ROWS, [0, 1, 2]),
        (
            LONG[[1, 2, 0]].set_axis(["movieId", "user rating", "userId"], axis=1),
            ROWS,
            ["userId", "movieId", "user rating"],
        ),
        (LONG.set_axis(["who", "what", "liking"], axis=1), ROWS, [None] * 3),
        (DUELS, PAIRS, [0, 1, 2]),
        (DUELS.set_axis(["judge", "loser", "winner"], axis=1), PAIRS, ["judge", "winner", "loser"]),
    ],
)
def test_the_layout_is_recognised(records, layout, columns):
    assert layouts.likely_layout(records) == layout
    assert columns is None or layouts.likely_columns(records, layout) == columns


def test_places_can_be_turned_round():
    assert layouts.prepared(cc.Rankings([[1, 2, 5]]), True, layouts.AS_GIVEN).problem.scores.tolist() == [
        5,
        4,
        1,
    ]


def test_bending_keeps_each_order_and_the_hidden_scores():
    straight, bent = (
        layouts.prepared(cc.Rankings(STARS), False, way) for way in (layouts.TEST, layouts.BEND)
    )
    np.testing.assert_array_equal(bent.problem.order.levels, straight.problem.order.levels)
    np.testing.assert_array_equal(bent.truth.score, STARS.to_numpy()[bent.truth.person, bent.truth.item])
    assert bent.problem.record_count + len(bent.truth.score) == STARS.size
    assert not np.allclose(bent.problem.scores, straight.problem.scores)


def form():
    import streamlit as st

    from corrcore.ui.uploads.form import UploadForm
    from corrcore.ui.uploads.rankings import upload

    st.session_state["case"] = upload(UploadForm("rankings", st.container()))


@pytest.mark.parametrize(
    ("name", "described"),
    [
        ("as_saved/food-world-cup-data.csv", "1,373 people × 40 items; 23,943 scores"),
        ("movielens_100k/u.data", "943 people × 1,682 items; 100,000 scores"),
    ],
)
def test_files_as_people_saved_them_need_no_settings(public_data, name, described):
    path = public_data(name)
    app = AppTest.from_function(form, default_timeout=120).run()
    app.file_uploader[0].set_value((path.name, path.read_bytes(), "text/plain")).run()
    assert not app.exception
    assert app.session_state["case"].problem.describe() == described


@pytest.mark.parametrize("table", [[[1.0]], [[1, 3, 2, np.nan]], [[2, 2], [np.nan, np.nan]], [[1], [2]]])
def test_figures_of_degenerate_tables_are_valid(table):
    problem = cc.Rankings(table)
    for run in (Snapshot(problem=problem), cc.solve(problem)):
        for panel in shown_panels(run, None):
            assert Figure(panel.draw(run, None).to_dict()).layout.xaxis


def test_the_learned_curve_rises_and_follows_the_true_one():
    problem, truth = cc.example("rankings", "synthetic")
    result = cc.solve(problem, "rmc", lam=0.25)
    _, learned, true = result.figure("curve", truth, person="2").data
    assert (np.diff(learned.x) >= 0).all()
    assert np.abs(np.subtract(learned.x, true.x)).mean() < 0.25


def test_item_labels_lose_a_shared_question_and_stay_text():
    problem = cc.Rankings(pd.DataFrame([[1, 2]], columns=["How do you like <b>", "How do you like New York"]))
    assert item_names(problem, np.arange(2)) == ["&lt;b&gt;", "New York"]


def test_the_lesson_shows_that_bending_hurts_only_plain_completion():
    straight, bent = (
        LESSON.compute(LESSON.controls(distortion=strength)).figures["Ranking of unseen items"].data[0].y
        for strength in (0, 3)
    )
    assert bent[1] == straight[1] and bent[0] < bent[1] - 0.1 and straight[0] > straight[1]
