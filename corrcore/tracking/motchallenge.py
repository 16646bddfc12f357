"""MOTChallenge text: rows of frame, id, left, top, width, height, score, and up to three more values."""

import io
from typing import Any

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.files.tables import read_records
from corrcore.tracking.problem import Detections, TrackingTruth, check_frames

PEDESTRIAN = 1
HEADINGS = {
    "frame": ("frame", "frame_id", "frame_number"),
    "id": ("id", "track", "track_id", "object_id"),
    "left": ("left", "bb_left", "x", "x1", "xmin"),
    "top": ("top", "bb_top", "y", "y1", "ymin"),
    "width": ("width", "bb_width", "w"),
    "height": ("height", "bb_height", "h"),
    "right": ("right", "x2", "xmax"),
    "bottom": ("bottom", "y2", "ymax"),
    "score": ("score", "conf", "confidence"),
}
BOX = ["left", "top", "width", "height"]


def read_detections(source: Any) -> Detections:
    """Detections from a path or a binary file. Any ids in it are ignored."""
    return detections_from(read_records(source))


def read_true_tracks(source: Any, *, frame_offset: int = 0) -> TrackingTruth:
    """Ground truth from a path or a binary file. `frame_offset` is added to its frame numbers."""
    return truth_from(read_records(source), frame_offset)


def motchallenge_bytes(tracks: Array) -> bytes:
    """Tracks as the text that MOTChallenge's evaluation takes."""
    text = io.BytesIO()
    np.savetxt(text, tracks, fmt="%d,%d,%.7g,%.7g,%.7g,%.7g,1,-1,-1,-1")
    return text.getvalue()


def detections_from(records: pd.DataFrame) -> Detections:
    """From named columns, MOTChallenge's layout, or frame, left, top, width, height and perhaps score."""
    table = _by_heading(records)
    if table is None:
        count = records.shape[1]
        if count < 5:
            raise InputError(
                f"The detections have {count} columns. They need frame, id, left, top, width, height, score."
            )
        # Six columns are MOTChallenge's first six if the second is its "no id", -1, throughout.
        has_id = count > 6 or (count == 6 and (records.iloc[:, 1] == -1).all())
        table = _by_position(records, ["frame", *["id"] * int(has_id), *BOX, "score"])
    return Detections(_numbers(table, ["frame", *BOX, *["score"] * ("score" in table)], "The detections"))


def truth_from(records: pd.DataFrame, frame_offset: int = 0) -> TrackingTruth:
    """Leaves out rows flagged 0 and, in the nine-column layout of MOT16 on, all but pedestrians."""
    table = _by_heading(records)
    if table is None:
        names = ["frame", "id", *BOX, "score", *["class"] * (records.shape[1] == 9)]
        table = _by_position(records, names)
    if "id" not in table or "height" not in table:
        raise InputError("The ground truth needs the columns frame, id, left, top, width, height.")
    if not pd.api.types.is_numeric_dtype(table["id"]):
        table["id"] = pd.factorize(table["id"])[0] + 1
    name = "The ground truth"
    tracks = checked_array(_numbers(table, ["frame", "id", *BOX], name), name, allow_missing=False)
    check_frames(tracks[:, 0], name)
    counted = (tracks[:, 4:] > 0).all(axis=1)
    if "score" in table:
        counted &= (table["score"] != 0).to_numpy()
    if "class" in table:
        counted &= table["class"].isin([PEDESTRIAN, -1]).to_numpy()
    tracks = tracks[counted] + [frame_offset, 0, 0, 0, 0, 0]
    if not len(tracks):
        raise InputError("The ground truth has no box to count: each is flagged 0, empty or no pedestrian.")
    repeated = pd.DataFrame(tracks[:, :2]).duplicated().to_numpy()
    if repeated.any():
        frame, identity = tracks[repeated.argmax(), :2]
        raise InputError(
            f"The ground truth has id {identity:.0f} twice in frame {frame - frame_offset:.0f}. "
            "Is it a file of detections?"
        )
    return TrackingTruth(tracks)


def _by_heading(records: pd.DataFrame) -> pd.DataFrame | None:
    """The columns under their usual names, if the header names a frame and a whole box."""
    headings = [str(name).strip(" <>#").lower().replace(" ", "_") for name in records.columns]
    places = {
        name: next((headings.index(heading) for heading in usual if heading in headings), None)
        for name, usual in HEADINGS.items()
    }
    table = pd.DataFrame({name: records.iloc[:, at] for name, at in places.items() if at is not None})
    if {"left", "top", "right", "bottom"} <= set(table):
        edges = _numbers(table, ["left", "top", "right", "bottom"], "The boxes")
        table[["width", "height"]] = edges[:, 2:] - edges[:, :2]
    return table if {"frame", *BOX} <= set(table) else None


def _by_position(records: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return records.iloc[:, : len(names)].set_axis(names[: records.shape[1]], axis=1)


def _numbers(table: pd.DataFrame, columns: list[str], name: str) -> Array:
    numbers = table[columns].apply(pd.to_numeric, errors="coerce")
    for row, column in np.argwhere((numbers.isna() & table[columns].notna()).to_numpy())[:1]:
        raise InputError(
            f"{name}: the {columns[column]} at row {row} (counting from 0) is "
            f"{table[columns[column]].iloc[row]!r}, not a number."
        )
    return numbers.to_numpy(float, na_value=np.nan)
