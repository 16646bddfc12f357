"""Files of detections and of tracks: tables with a header, or MOTChallenge's text without one."""

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.reading import ReadingWarning
from corrcore.files.tables import read_records
from corrcore.phrases import counted, listed
from corrcore.tracking.columns import TRACK_ROLES, Roles, by_role, numbered_tracks, track_array
from corrcore.tracking.problem import Detections, TrackingTruth, check_frames

PEDESTRIAN, RIDER = 1, 2
DISTRACTORS = {RIDER: "person on a vehicle", 7: "static person", 8: "distractor", 12: "reflection"}


def read_detections(source: Any, *, columns: Roles | None = None) -> Detections:
    """Read a detector's boxes.

    Parameters
    ----------
    source : path, bytes or binary file
        A table whose header names the frame, the box and perhaps a score and a class. With no header:
        MOTChallenge's frame, id, left, top, width, height, score, or the same without the id.
    columns : dict, optional
        The column for each role that the header does not make plain, as for `Detections`.

    Returns
    -------
    Detections
        Any ids in the file are ignored.

    Examples
    --------
    >>> read_detections(b"frame,cx,cy,w,h\\n1,50,50,20,40\\n2,52,50,20,40\\n").boxes[0].tolist()
    [1.0, 40.0, 30.0, 20.0, 40.0, 1.0]
    """
    return Detections(read_records(source), columns=columns)


def read_true_tracks(source: Any, *, frame_offset: int = 0, columns: Roles | None = None) -> TrackingTruth:
    """Read the true tracks, to score against.

    Rows flagged 0 are not to be found, and MOTChallenge's distractors are kept apart. Objects of any other
    class count; a `ReadingWarning` names the classes if there are several.

    Parameters
    ----------
    source : path, bytes, binary file or DataFrame
        A table whose header names the frame, the id, the box and perhaps a flag and a class. With no
        header: frame, id, left, top, width, height, and perhaps flag, class, visibility.
    frame_offset : int
        Added to the frame numbers.
    columns : dict, optional
        The column for each role that the header does not make plain, such as ``{"id": "animal"}``.

    Returns
    -------
    TrackingTruth

    Examples
    --------
    >>> read_true_tracks(b"1,7,0,0,5,9,1\\n1,8,9,0,5,9,0\\n", frame_offset=300).tracks.tolist()
    [[301.0, 7.0, 0.0, 0.0, 5.0, 9.0]]
    """
    records = source if isinstance(source, pd.DataFrame) else read_records(source)
    truth = truth_from(records, frame_offset, columns)
    if truth.note:
        warnings.warn(truth.note, ReadingWarning, stacklevel=2)
    return truth


def motchallenge_bytes(tracks: Array, *, first_frame: int | None = None) -> bytes:
    """Write tracks as the text that MOTChallenge's evaluation takes.

    Parameters
    ----------
    tracks : array
        Rows of frame, id, left, top, width, height.
    first_frame : int, optional
        The video's first frame; by default the tracks' own. The format counts from 1, so a video that
        starts before that is shifted.

    Returns
    -------
    bytes

    Examples
    --------
    >>> motchallenge_bytes(np.array([[0, 7, 10, 20, 30, 40]]))
    b'1,7,10,20,30,40,1,-1,-1,-1\\n'
    """
    rows, text = track_array(tracks, "tracks"), io.BytesIO()
    first = rows[:, 0].min(initial=1 if first_frame is None else min(first_frame, 1))
    np.savetxt(text, _later(rows, 1 - first), fmt="%d,%d,%.7g,%.7g,%.7g,%.7g,1,-1,-1,-1")
    return text.getvalue()


def truth_from(records: pd.DataFrame, frame_offset: int = 0, columns: Roles | None = None) -> TrackingTruth:
    name = "The ground truth"
    table = by_role(records, TRACK_ROLES, name, columns)
    tracks = numbered_tracks(table, name)
    check_frames(tracks[:, 0], name)
    tracks = _later(tracks, frame_offset)
    has_area = (tracks[:, 4:] > 0).all(axis=1)
    flagged = table["flag"].to_numpy() != 0 if "flag" in table else np.ones(len(table), bool)
    distracts, note = _distractors(table["class"], flagged) if "class" in table else (flagged & False, "")
    if empty := int(np.count_nonzero(flagged & ~has_area)):
        note = f"{note} {counted(empty, 'row')} of the ground truth with no area did not count.".strip()
    counts = has_area & flagged & ~distracts
    if not counts.any():
        raise InputError("The ground truth has no box to count: each is flagged 0 or empty.")
    repeated = pd.DataFrame(tracks[counts, :2]).duplicated().to_numpy()
    if repeated.any():
        identity, frame = (table[role][counts].iloc[repeated.argmax()] for role in ("id", "frame"))
        raise InputError(
            f"The ground truth has id {_label(identity)} twice in frame {frame:.0f}. "
            "Is it a file of detections?"
        )
    distractors, ignored = (
        tracks[rows] if rows.any() else None
        for rows in (has_area & distracts, has_area & ~flagged & ~distracts)
    )
    return TrackingTruth(tracks[counts], distractors, ignored, note)


def _distractors(classes: pd.Series, flagged: Array) -> tuple[Array, str]:
    """Which rows are MOTChallenge's distractors, and what the user should know about the classes.

    Other data sets number their own classes from 0 or 1 too. MOTChallenge's meanings hold only where
    pedestrians count and nothing else does that it would call a vehicle or an obstacle.
    """
    codes = pd.to_numeric(classes, errors="coerce")
    counting = set(codes[flagged]) - {-1}
    extra = counting - {PEDESTRIAN}
    if counting != extra and extra <= set(DISTRACTORS) and extra != {RIDER}:
        names = listed(f"{code:.0f} ({DISTRACTORS[code]})" for code in sorted(extra))
        note = f"As in MOTChallenge, true boxes of class {names} are distractors, and do not count."
        return codes.isin(list(DISTRACTORS)).to_numpy(), note if extra else ""
    present = classes[flagged].dropna().unique()
    note = (
        f"True boxes of the classes {listed(map(_label, present))} all count. Flag a row 0 to leave it out."
    )
    return np.zeros(len(classes), bool), note if len(present) > 1 else ""


def _later(tracks: Array, frames: float) -> Array:
    return np.column_stack([tracks[:, 0] + frames, tracks[:, 1:]])


def _label(value: Any) -> str:
    return f"{value:.0f}" if isinstance(value, float) and value.is_integer() else str(value)
