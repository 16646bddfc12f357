"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step
from corrcore.tracking.core.boxes import centred

TRACK_COLUMNS = ("frame", "id", "left", "top", "width", "height")
LAST_FRAME = 2**53
CONFIDENT, FAINT = 0.5, 0.1  # a confident box may start a track; a faint one may only continue it


class Detections(Problem):
    """Boxes found in the frames of a video: rows of frame, left, top, width, height, score.

    The score may be left out. Scores from 0 to 1 are read as probabilities, and others by their order.
    `boxes` holds the usable rows in order of frame, and the other arrays follow it.
    """

    family_name = "tracking"

    def __init__(self, boxes: Any) -> None:
        self._given = given = checked_array(boxes, "The table of detections")
        if given.shape[1] not in (5, 6):
            raise InputError(
                f"Detections are rows of frame, left, top, width, height, score, not of {given.shape[1]} "
                "values. For a MOTChallenge file, use read_detections."
            )
        usable = ~np.isnan(given[:, :5]).any(axis=1) & (given[:, 3:5] > 0).all(axis=1)
        if not usable.any():
            raise InputError("No detection has a frame, a position, and a width and height above 0.")
        check_frames(np.where(usable, given[:, 0], 0), "The table of detections")
        self.warnings = _left_out(np.flatnonzero(~usable))
        scored = given if given.shape[1] == 6 else np.column_stack([given, np.ones(len(given))])
        self.boxes = scored[usable][np.argsort(given[usable, 0], kind="stable")]
        self.frames = self.boxes[:, 0].astype(np.int64)
        self.centred = centred(self.boxes[:, 1:5])
        self.strengths = _as_probabilities(self.boxes[:, 5])
        self.confident = self.strengths >= CONFIDENT
        # The rows of frame `frame_numbers[k]` are those from `starts[k]` up to `starts[k + 1]`.
        self.frame_numbers, firsts = np.unique(self.frames, return_index=True)
        self.starts = np.append(firsts, len(self.frames))
        # A video sampled at every nth frame keeps its numbers, but time is counted in samples.
        self.stride = int(np.gcd.reduce(np.diff(self.frame_numbers))) if len(firsts) > 2 else 1
        self.times = (self.frames - self.frames[0]) // self.stride
        corners = self.boxes[self.confident, 1:5]
        self.scene = np.array([corners[:, :2].min(axis=0), (corners[:, :2] + corners[:, 2:]).max(axis=0)])
        self.diagonal = float(np.hypot(*np.maximum(np.ptp(self.scene, axis=0), corners[:, 2:].max(axis=0))))
        for array in (self.boxes, self.frames, self.times, self.centred, self.strengths, self.confident):
            array.flags.writeable = False

    def arguments(self) -> dict[str, Any]:
        return {"boxes": self._given}

    def describe(self) -> str:
        return f"{len(self.boxes):,} boxes in {len(self.frame_numbers):,} frames"

    def rows_at(self, place: int) -> Array:
        """The rows of the frame `frame_numbers[place]`."""
        return np.arange(self.starts[place], self.starts[place + 1])


def check_frames(frames: Array, name: str) -> None:
    wrong = np.flatnonzero((frames % 1 != 0) | (np.abs(frames) > LAST_FRAME))
    if len(wrong):
        raise InputError(
            f"{name} has frame {frames[wrong[0]]:g} at row {wrong[0]} (counting from 0). "
            "The first column must number the frames with whole numbers."
        )


def _left_out(rows: Array) -> tuple[str, ...]:
    if not len(rows):
        return ()
    return (
        f"Boxes with a missing value or no area were left out: {len(rows):,} in all, "
        f"the first at row {rows[0]} (counting from 0).",
    )


def _as_probabilities(scores: Array) -> Array:
    """Always with at least one confident box. A box with no score is trusted."""
    known = np.sort(scores[~np.isnan(scores)])
    if len(known) and known[0] >= 0 and CONFIDENT <= known[-1] <= 1:
        return np.nan_to_num(scores, nan=1.0)
    # On an unknown scale, the lowest fifth count as faint.
    ranks = np.searchsorted(known, scores, side="right") / max(len(known), 1)
    return np.where(np.isnan(scores), 1.0, np.interp(ranks, [0, 0.2, 0.5, 1], [0.3, CONFIDENT, 0.9, 1]))


@dataclass(frozen=True, eq=False)
class TrackingTruth:
    tracks: Array  # rows of frame, id, left, top, width, height


@dataclass(frozen=True, kw_only=True, eq=False)
class TrackingStep(Step):
    tracks: Array  # rows of frame, id, left, top, width, height, in order of frame and id
    untrained_tracks: Array  # the same before anything was learnt, for comparison


class TrackingResult(Result[Detections, TrackingStep]):
    @property
    def tracks(self) -> Array:
        """Rows of frame, id, left, top, width, height. Ids count from 1, and gaps are filled in."""
        return self.step.tracks
