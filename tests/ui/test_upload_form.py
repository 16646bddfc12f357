import io

import numpy as np
import pytest
from PIL import Image
from streamlit.testing.v1 import AppTest

from corrcore.files import limits
from corrcore.files.images import png_bytes

GOOD = ("good.csv", b"id,x,y\nAnn,1,2\nBob,3,\n", "text/csv")


def page():
    import numpy as np
    import streamlit as st

    from corrcore.errors import InputError
    from corrcore.running.family import Case
    from corrcore.ui.uploads.form import UploadForm

    state = st.session_state
    form = UploadForm(state.get("family", "blocks"), st.container())
    state["got"] = state["problem"] = None
    if not state.get("away"):
        with st.sidebar:
            try:
                state["got"] = getattr(form, state.get("ask", "mixed_tables"))("Files", "files")
                if "roles" in state and state["got"]:
                    state["assigned"] = form.assign_columns(state["got"], state["roles"], optional=["Score"])
                size = state.get("size", 0) * bool(state["got"])
                state["case"] = form.case(
                    lambda *parts: Case((parts, np.ones(parts[-1]))), state["got"], form.wants_shuffle(), size
                )
            except InputError as error:
                state["problem"] = str(error)


def visit(*files, ask="mixed_tables"):
    app = AppTest.from_function(page, default_timeout=60)
    app.session_state["ask"] = ask
    app.run()
    return give(app, *files) if files else app


def give(app, *files):
    uploader = app.file_uploader[0]
    uploader.set_value(list(files) if uploader.accept_multiple_files else files[0]).run()
    assert not app.exception
    return app


def widget(widgets, label):
    return next(each for each in widgets if each.label == label)


def contents(app):
    return [reading.content.to_numpy().tolist() for reading in app.session_state["got"]]


def test_readings_and_cases_keep_their_identity_until_something_changes():
    app = visit(GOOD)
    (reading,), case = app.session_state["got"], app.session_state["case"]
    assert reading.content.loc["Bob", "x"] == 3
    app.run()
    assert app.session_state["got"][0] is reading
    assert app.session_state["case"] is case
    app.radio[0].set_value("Clean: shuffle it for me").run()
    assert app.session_state["got"][0] is reading
    assert app.session_state["case"] is not case


def test_files_outlast_the_uploader_and_can_be_removed():
    app = give(visit(GOOD), GOOD)
    before = app.session_state["got"]
    assert [reading.name for reading in before] == ["good.csv", "good.csv (2)"]
    for away in (True, False):
        app.session_state["away"] = away
        app.run()
    assert app.session_state["got"] == before
    widget(app.button, "Remove").click().run()
    assert app.session_state["got"] == before[1:]


def test_pages_and_visitors_share_no_files():
    app = visit(GOOD)
    assert visit().session_state["got"] == []
    app.session_state["family"] = "regression"
    assert app.run().session_state["got"] == []


def test_a_single_file_is_replaced_by_the_next():
    app = give(visit(GOOD, ask="records"), ("other.csv", b"a,b\n1,x\n", "text/csv"))
    assert app.session_state["got"].content.to_numpy().tolist() == [[1, "x"]]


def test_the_preview_names_what_was_detected():
    app = visit(("a.csv", "Größe;Maß\n1,5;2,25\n".encode("cp1252"), "text/csv"))
    assert contents(app) == [[[1.5, 2.25]]]
    assert widget(app.selectbox, "Encoding").value == "cp1252"
    assert widget(app.selectbox, "Separator").value == ";"
    assert widget(app.selectbox, "Decimal mark").value == ","
    assert widget(app.selectbox, "First row").value is True


def test_an_ambiguous_file_is_repaired_in_its_preview():
    app = visit(("a.tsv", b"x\ty\n1,234\t5\n", "text/plain"))
    assert app.session_state["problem"].startswith("a.tsv: the mark in “1,234” in row 2, column 1")
    widget(app.selectbox, "Decimal mark").set_value(".").run()
    assert contents(app) == [[[1234, 5]]]
    widget(app.button, "Detect again").click().run()
    assert app.session_state["problem"]


def test_header_labels_and_missing_values_can_be_overridden():
    app = visit(("a.csv", b"7,3,5\n4,-9,6\n8,1,2\n", "text/csv"))
    widget(app.selectbox, "First row").set_value(True).run()
    widget(app.selectbox, "Row labels").set_value(1).run()
    widget(app.text_input, "Also missing").set_value("-9").run()
    np.testing.assert_array_equal(contents(app), [[[np.nan, 6], [1, 2]]])
    assert app.session_state["got"][0].content.index.tolist() == [4, 8]


def test_a_column_with_a_stray_word_can_be_left_out():
    app = visit(("a.csv", b"x,y\n1,2\n3,oops\n5,6\n", "text/csv"))
    assert "row 3, column 2" in app.session_state["problem"]
    widget(app.multiselect, "Leave out").set_value(["y"]).run()
    assert contents(app) == [[[1], [3], [5]]]


def test_a_corrected_file_replaces_the_one_that_failed():
    app = give(visit(("good.csv", b"1,2\n3,inf\n", "text/csv")), GOOD)
    assert [reading.name for reading in app.session_state["got"]] == ["good.csv"]


def test_pasted_cells_are_read_like_a_file():
    app = visit()
    app.text_area[0].set_value("x\ty\n1,5\t2\n")
    widget(app.button, "Use these cells").click().run()
    assert contents(app) == [[[1.5, 2]]]


@pytest.mark.parametrize(
    ("ask", "data", "shape"), [("image", png_bytes(np.eye(3)), (3, 3)), ("sparse", b"0,1\n1,0\n", (2, 2))]
)
def test_images_and_sparse_matrices(ask, data, shape):
    assert visit(("a", data, "x/y"), ask=ask).session_state["got"].content.shape == shape


def test_a_visitor_can_hold_only_so_much(monkeypatch):
    monkeypatch.setattr(limits, "VISITOR_FILES", 1)
    app = visit(GOOD)
    app.session_state["family"] = "regression"
    give(app.run(), GOOD)
    assert "can keep 1 files" in app.warning[0].value
    widget(app.button, "Remove all my other files").click().run()
    assert len(give(app, GOOD).session_state["got"]) == 1

    monkeypatch.setattr(limits, "VISITOR_BYTES", 1000)
    assert "over all pages" in visit(("a.csv", b"1,5\n" * 200, "text/csv")).session_state["problem"]


def test_the_problems_made_of_the_files_count_as_well(monkeypatch):
    monkeypatch.setattr(limits, "VISITOR_BYTES", 3 * limits.MEGABYTE)
    app = visit()
    app.session_state["size"] = 2 * limits.MEGABYTE // 8
    assert give(app, GOOD).session_state["problem"] is None
    app.session_state["family"] = "regression"
    assert (
        give(app.run(), GOOD)
        .session_state["problem"]
        .startswith("The problem made of these files takes 2 MB")
    )
    widget(app.button, "Remove all my other files").click().run()
    assert app.session_state["problem"] is None


def test_unknown_columns_are_listed_until_the_user_assigns_them():
    app = visit(ask="records")
    app.session_state["roles"] = {"Person": "who", "Item": None, "Score": None}
    give(app, ("a.csv", b"who,was,n\nAnn,Tea,1\nBob,Jam,2\n", "text/csv"))
    assert "“Item”. The columns are “who”, “was”, “n”" in app.session_state["problem"]
    assert (
        "both Person and Item"
        in widget(app.selectbox, "Item").set_value("who").run().session_state["problem"]
    )
    widget(app.selectbox, "Item").set_value("was").run()
    assert app.session_state["assigned"] == {"Person": "who", "Item": "was"}


def test_a_column_can_be_read_as_text():
    app = visit(("a.csv", b"id,town,class\nA,Ulm,1\nB,Rom,2\n", "text/csv"), ask="mixed_tables")
    assert contents(app) == [[["Ulm", 1], ["Rom", 2]]]
    widget(app.multiselect, "Read as text").set_value(["class"]).run()
    assert contents(app) == [[["Ulm", "1"], ["Rom", "2"]]]


def test_a_photo_that_was_turned_upright_gets_no_warning_sign():
    exif, file = Image.Exif(), io.BytesIO()
    exif[0x0112] = 6
    Image.new("L", (40, 20)).save(file, "JPEG", exif=exif)
    captions = [each.value for each in visit(("a.jpg", file.getvalue(), "x/y"), ask="image").caption]
    assert any("turned upright" in text for text in captions)
    assert not any("warning" in text for text in captions)


def test_names_are_never_markdown():
    picture = "![x](picture.png)"
    app = visit((f"{picture}.csv", f"a,{picture}\n1.5,12a\n2.5,7\n3.5,8\n".encode(), "text/csv"))
    shown = [caption.value for caption in app.caption if "picture" in caption.value]
    assert len(shown) >= 2
    assert not any("picture" in outside for text in shown for outside in text.split("`")[::2])


def test_raw_files_are_handed_on_unread_and_a_newer_one_replaces_its_namesake():
    def page():
        import streamlit as st

        from corrcore.ui.uploads.form import UploadForm

        st.session_state["given"] = UploadForm("papers", st.container()).raw_files("Its files", "data")

    app = AppTest.from_function(page, default_timeout=120).run()
    app.file_uploader[0].set_value([("u.data", b"\0old", "text/plain"), ("u.item", b"1", "text/plain")]).run()
    app.file_uploader[0].set_value([("u.data", b"\0new", "text/plain")]).run()
    assert app.session_state["given"] == {"u.item": b"1", "u.data": b"\0new"}
