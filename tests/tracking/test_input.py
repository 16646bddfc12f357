import io

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import corrcore as cc
from corrcore.files.reading import ReadingWarning
from corrcore.tracking.columns import BOX_FORMS
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.motchallenge import motchallenge_bytes, read_detections, read_true_tracks
from corrcore.tracking.problem import TrackingTruth
from corrcore.tracking.report import tracks_table


def file(text):
    return io.BytesIO(text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "1,-1,10.5,20,30,40,0.9,-1,-1,-1\n2,-1,11,21,31,41,0.8,-1,-1,-1\n",
        "1 7 10.5 20 30 40 0.9\n2 7 11 21 31 41 0.8\n",
        "1,10.5,20,30,40,0.9\n2,11,21,31,41,0.8\n",
        "conf;Frame;w;h;x;y\n0,9;1;30;40;10,5;20\n0,8;2;31;41;11;21\n",
        "frame,x1,y1,x2,y2,score,label\n1,10.5,20,40.5,60,0.9,cat\n2,11,21,42,62,0.8,cat\n",
        "frame,x_center,y_center,width,height,confidence\n1,25.5,40,30,40,0.9\n2,26.5,41.5,31,41,0.8\n",
        "x_min,y_min,x_max,y_max,class_id,confidence,frame\n10.5,20,40.5,60,0,0.9,1\n11,21,42,62,0,0.8,2\n",
        "x0,y0,x1,y1,Score,FrameIdx\n10.5,20,40.5,60,0.9,1\n11,21,42,62,0.8,2\n",
        "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"
        "1,-1,10.5,20,30,40,0.9,7,7,7\n2,-1,11,21,31,41,0.8,7,7,7\n",
    ],
)
def test_layouts_of_detections(text):
    expected = [[1, 10.5, 20, 30, 40, 0.9], [2, 11, 21, 31, 41, 0.8]]
    np.testing.assert_allclose(read_detections(file(text)).boxes, expected)
    if text[0].isalpha() and ";" not in text:
        np.testing.assert_allclose(cc.Detections(pd.read_csv(file(text))).boxes, expected)


def test_written_tracks_read_back():
    tracks = crowd(CrowdSettings(frames=5)).truth.tracks
    np.testing.assert_allclose(
        read_true_tracks(io.BytesIO(motchallenge_bytes(tracks))).tracks, tracks, rtol=1e-6
    )


def test_ignored_rows_and_other_classes_are_not_truth():
    text = "1,1,0,0,5,5,1,1,0.5\n1,2,0,0,5,5,0,1,0.5\n1,3,0,0,5,5,1,7,0.5\n"
    for header in ("", "frame,id,x,y,w,h,flag,class,visibility\n"):
        with pytest.warns(ReadingWarning, match=r"class 7 \(static person\)"):
            truth = read_true_tracks(file(header + text), frame_offset=300)
        assert truth.tracks.tolist() == [[301, 1, 0, 0, 5, 5]]
        assert (truth.ignored[:, 1].tolist(), truth.distractors[:, 1].tolist()) == ([2], [3])


@pytest.mark.parametrize("other", [2, 3])
def test_true_objects_of_other_classes_count(other):
    with pytest.warns(ReadingWarning, match=f"classes 1, {other} all count"):
        truth = read_true_tracks(file(f"1,1,0,0,5,5,1,1,0.5\n1,2,9,0,5,5,1,{other},0.5\n"))
    assert truth.tracks[:, 1].tolist() == [1, 2]


def test_a_header_changes_nothing_in_a_public_truth(public_data):
    text = (public_data("tracking") / "MOT17-02" / "gt_val_half.txt").read_text()
    assert len(read_true_tracks(file("frame,id,x,y,w,h,flag,class,visibility\n" + text)).tracks) == 9880


UNKNOWN = "a,b,c,d,when\n" + "".join(f"{20 + frame},45,20,50,{frame}\n" for frame in range(1, 6))


def test_unknown_names_are_listed_and_can_be_assigned():
    with pytest.raises(cc.InputError, match="“a”, “b”, “c”, “d”, “when”"):
        read_detections(file(UNKNOWN))
    roles = {"frame": "when", "centre x": "a", "centre y": "b", "width": "c", "height": "d"}
    assert read_detections(file(UNKNOWN), columns=roles).boxes[0].tolist() == [1, 11, 20, 20, 50, 1]


def test_the_page_asks_for_unknown_columns():
    def page():
        import streamlit as st

        from corrcore.errors import InputError
        from corrcore.ui.uploads.form import UploadForm
        from corrcore.ui.uploads.tracking import upload

        try:
            st.session_state["case"] = upload(UploadForm("tracking", st.container()))
        except InputError as error:
            st.session_state["case"] = str(error)

    app = AppTest.from_function(page, default_timeout=60).run()
    app.file_uploader[0].set_value(("boxes.csv", UNKNOWN.encode(), "text/plain")).run()
    assert "“when”" in app.session_state["case"]
    next(box for box in app.selectbox if "given as" in box.label).set_value(BOX_FORMS[2]).run()
    roles = {"Frame": "when", "Centre x": "a", "Centre y": "b", "Width": "c", "Height": "d"}
    for box in app.selectbox:
        if box.label in roles:
            box.set_value(roles[box.label])
    assert app.run().session_state["case"].problem.boxes[0].tolist() == [1, 11, 20, 20, 50, 1]


def test_an_overlooked_score_is_named_and_classes_reach_the_export():
    table = pd.DataFrame({"frame": range(6), "x": 0, "y": 0, "w": 9, "h": 9, "quality": 0.7})
    result = cc.solve(cc.Detections(table.assign(label=["007", "007", "cat", "007", "007", "007"])))
    assert "“quality”" in result.warnings[0]
    assert set(tracks_table(result)["class"]) == {"007"}


@pytest.mark.parametrize(
    ("scores", "objects", "words"),
    [((75, 85, 95, 30, 45), 3, "per cent"), ((0.1, 0.15, 0.2, 0.25, 0.3), 5, "only their order")],
)
def test_scores_on_other_scales(scores, objects, words):
    boxes = [[frame, frame, 99 * at, 20, 50, score] for frame in range(20) for at, score in enumerate(scores)]
    result = cc.solve(cc.Detections(boxes))
    assert set(result.tracks[:, 3].round()) == {99 * at for at in range(objects)}
    assert words in result.warnings[0]


@pytest.mark.parametrize("tracks", [np.ones((3, 4)), np.ones(6), np.ones((0, 6)), np.full((1, 6), 50)])
def test_a_truth_that_does_not_fit_is_refused(tracks):
    with pytest.raises(cc.InputError, match="ground truth"):
        cc.solve(cc.Detections([[1, 0, 0, 5, 5]]), truth=TrackingTruth(tracks))


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_detections, "1,2,3\n4,5,6\n", "3 columns"),
        (read_detections, "1.5,-1,1,1,5,5,1\n2.5,-1,1,1,5,5,1\n", "frame 1.5 at row 0"),
        (read_detections, "frame,x,y,w,h\n1,2,3,4,wide\n2,2,3,4,tall\n", "height at row 0"),
        (read_true_tracks, "1,-1,1,1,5,5,1\n1,-1,9,1,5,5,1\n", "id -1 twice in frame 1"),
        (read_true_tracks, "1,1,1,1,5,5,0\n2,1,1,1,5,5,0\n", "no box to count"),
        (read_true_tracks, "1,1,1,1\n2,1,1,1\n", "needs the columns"),
    ],
)
def test_bad_files_are_explained(read, text, message):
    with pytest.raises(cc.InputError, match=message):
        read(file(text))


@pytest.mark.parametrize(
    ("boxes", "message"),
    [
        ([[1, 0, np.inf, 5, 5, 1]], "row 0, column 2"),
        ([[1, 0, 0, 0, 5, 1]], "above 0"),
        (np.ones((2, 10)), "read_detections"),
        (np.ones((0, 6)), "empty"),
    ],
)
def test_bad_boxes_are_explained(boxes, message):
    with pytest.raises(cc.InputError, match=message):
        cc.Detections(boxes)


def test_unusable_boxes_are_left_out_with_a_warning():
    result = cc.solve(cc.Detections([[1, 0, 0, 5, 5, 1], [1, np.nan, 0, 5, 5, 1], [1, 9, 0, -5, 5, 1]]))
    assert len(result.tracks) == 1
    assert "2 in all, the first at row 1" in result.warnings[0]
