import io

import numpy as np
import pytest

import corrcore as cc
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.motchallenge import motchallenge_bytes, read_detections, read_true_tracks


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
    ],
)
def test_layouts_of_detections(text):
    expected = [[1, 10.5, 20, 30, 40, 0.9], [2, 11, 21, 31, 41, 0.8]]
    np.testing.assert_allclose(read_detections(file(text)).boxes, expected)


def test_written_tracks_read_back():
    tracks = crowd(CrowdSettings(frames=5)).truth.tracks
    np.testing.assert_allclose(
        read_true_tracks(io.BytesIO(motchallenge_bytes(tracks))).tracks, tracks, rtol=1e-6
    )


def test_ignored_rows_and_other_classes_are_not_truth():
    text = "1,1,0,0,5,5,1,1,0.5\n1,2,0,0,5,5,0,1,0.5\n1,3,0,0,5,5,1,7,0.5\n"
    assert read_true_tracks(file(text), frame_offset=300).tracks.tolist() == [[301, 1, 0, 0, 5, 5]]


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
