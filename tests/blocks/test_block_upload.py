import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

FIRST = b"name,height,weight\nann,1.6,55.5\nbo,1.8,80.5\ncy,1.7,62.5\n"
SECOND = b"code,shoe,glove\nk,44.5,9.5\nl,39.5,8.0\nm,37.5,6.5\n"


def form():
    import streamlit as st

    from corrcore.ui.uploads.blocks import upload
    from corrcore.ui.uploads.form import UploadForm

    st.session_state["case"] = upload(UploadForm("blocks", st.container()))


@pytest.fixture
def app():
    return AppTest.from_function(form, default_timeout=120).run()


def give(app, *contents):
    files = [(f"{place}.csv", content, "text/csv") for place, content in enumerate(contents)]
    app.file_uploader[0].set_value(files).run()
    assert not app.exception
    return app.session_state["case"]


def test_a_file_per_block_with_known_pairs(app):
    assert app.session_state["case"] is None
    problem, truth = give(app, FIRST, SECOND)
    assert (list(problem.row_labels[1]), truth) == (["k", "l", "m"], None)
    app.file_uploader[1].set_value(("pairs.csv", b"name,code\nann,m\nbo,k\n", "text/csv")).run()
    assert app.session_state["case"].problem.known[1].tolist() == [2, 0, -1]


def test_one_clean_file_is_grouped_and_shuffled(app):
    app.radio[0].set_value("Clean: shuffle it for me")
    problem, truth = give(app, FIRST)
    assert [list(labels) for labels in problem.column_labels] == [["height"], ["weight"]]
    assert problem.blocks[1][truth.matches[1], 0].tolist() == [55.5, 80.5, 62.5]


def test_files_of_scores_become_blocks(app):
    app.selectbox[0].set_value("Rows of person, item, score").run()
    problem, _ = give(app, b"who,film,stars\na,x,4\nb,y,2\nb,x,5\n", b"who,book,stars\np,u,1\nq,u,3\nr,v,2\n")
    assert problem.row_counts == (2, 3)
    assert problem.table(0).loc["b"].equals(pd.Series({"x": 5.0, "y": 2.0}))
