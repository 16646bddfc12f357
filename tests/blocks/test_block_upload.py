import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

FIRST = b"name,height,weight\nann,1.6,55.5\nbo,1.8,80.5\ncy,1.7,62.5\n"
SECOND = b"code,shoe,glove\nk,44.5,9.5\nl,39.5,8.0\nm,37.5,6.5\n"
MEMBERS = b"id,name,town,zip,age\nm1,Ann Lee,Ulm,0800,31\nm2,Bo Roy,Rom,4223,47\nm3,Cy Fox,Ulm,2000,52\n"
ORDERS = b"id,Name,city,age\nm3,Cy Fox,Ulm,2\nm1,An Lee,Ulm,9\nm2,Bo Roy,Rom,4\n"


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
    assert (list(problem.table(1)["code"]), truth) == (["k", "l", "m"], None)
    app.file_uploader[1].set_value(("pairs.csv", b"name,code\nann,m\nbo,k\n", "text/csv")).run()
    assert app.session_state["case"].problem.known[1].tolist() == [2, 0, -1]


def test_one_clean_file_is_grouped_and_shuffled(app):
    app.radio[0].set_value("Clean: shuffle it for me")
    problem, truth = give(app, FIRST)
    assert [list(labels) for labels in problem.column_labels] == [["height"], ["weight"]]
    assert problem.table(0)["name"].tolist() == ["ann", "bo", "cy"]
    assert problem.blocks[1][truth.matches[1], 0].tolist() == [55.5, 80.5, 62.5]


def test_files_of_scores_become_blocks(app):
    app.selectbox[0].set_value("Rows of person, item, score").run()
    problem, _ = give(app, b"who,film,stars\na,x,4\nb,y,2\nb,x,5\n", b"stars,book,who\n1,u,p\n3,u,q\n2,v,r\n")
    assert (problem.row_counts, problem.names) == ((2, 3), ("0.csv", "1.csv"))
    assert problem.table(1).loc["q", "u"] == 3
    assert problem.table(0).loc["b"].equals(pd.Series({"x": 5.0, "y": 2.0}))


def widget(widgets, label):
    return next(one for one in widgets if label in one.label)


def problem_of(app):
    assert not app.run().exception
    return app.session_state["case"].problem


def test_text_is_kept_and_the_shared_columns_are_shown(app):
    problem, _ = give(app, MEMBERS, ORDERS)
    assert (problem.names, problem.shared, problem.labels) == (("0.csv", "1.csv"), None, "ignore")
    assert problem.table(0).loc["m1"].tolist() == ["Ann Lee", "Ulm", "0800", 31]
    assert widget(app.multiselect, "Found in both").options == ["name = Name", "age"]
    assert app.dataframe[-1].value["1.csv"][0] == "Name: Cy Fox, An Lee, Bo Roy, …"
    assert problem_of(app) is problem


def test_the_shared_columns_can_be_corrected(app):
    give(app, MEMBERS, ORDERS)
    widget(app.multiselect, "Found in both").set_value(["name"])
    widget(app.multiselect, "Pair a column").set_value(["town", "id"]).run()
    widget(app.selectbox, "town is the same as").set_value("city")
    assert problem_of(app).shared == {"name": "Name", "town": "city", "id": "id"}


def test_shared_labels_can_be_checked_for_mix_ups(app):
    give(app, MEMBERS, ORDERS)
    widget(app.checkbox, "Check the 3 shared labels").check()
    assert problem_of(app).given[1].tolist() == [1, 2, 0]
    widget(app.selectbox, "Keep the order of").set_value(1)
    assert problem_of(app).names == ("1.csv", "0.csv")


def test_no_check_is_offered_without_shared_labels(app):
    give(app, FIRST, SECOND)
    assert not app.checkbox


def test_clean_files_are_lined_up_by_the_labels_that_they_share(app):
    app.radio[0].set_value("Clean: shuffle it for me")
    problem, truth = give(app, MEMBERS, ORDERS.replace(b"m2", b"m9"))
    assert problem.table(1)["Name"].iloc[truth.matches[1]].to_dict() == {"m1": "An Lee", "m3": "Cy Fox"}
    widget(app.checkbox, "Leave the labels behind").check()
    assert problem_of(app).labels == "claimed"
