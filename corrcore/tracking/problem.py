"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.files.headings import has_names
from corrcore.phrases import listed, quoted
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step
from corrcore.tracking.boxes import centred
from corrcore.tracking.columns import BOX, DETECTION_ROLES, Roles, by_role, track_array
from corrcore.tracking.scores import CONFIDENT, as_probabilities

LAST_FRAME = 2**53
NAME = "The table of detections"


class Detections(Problem["TrackingResult"]):
    """Boxes found in the frames of a video, with nothing to say which is which.

    Parameters
    ----------
    boxes : array or DataFrame
        Rows of frame, left, top, width, height and perhaps score. A DataFrame's columns are found by name,
        and its boxes may also be given by their centres or by two corners. Scores are probabilities or per
        cent; on any other scale only their order counts.
    classes : sequence, optional
        Each box's class, if `boxes` has no such column. `auto` is slow to let a track change class.
    columns : dict, optional
        The DataFrame's column for each role that its name does not make plain: "frame", "left", "top",
        "width", "height", "right", "bottom", "centre x", "centre y", "score" or "class".

    Attributes
    ----------
    boxes : array
        The usable rows, in order of frame. The other arrays follow it.

    Examples
    --------
    >>> import corrcore as cc
    >>> walker = [[frame, 2 * frame, 0, 20, 50, 0.9] for frame in (1, 2, 3, 5, 6)]
    >>> cc.solve(cc.Detections(walker)).tracks[:, 0].tolist()
    [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
    """

    family_name = "tracking"

    def __init__(self, boxes: Any, *, classes: Any = None, columns: Roles | None = None) -> None:
        unused = ""
        if isinstance(boxes, pd.DataFrame):
            boxes, named_classes, unused = _from_table(boxes, columns)
            classes = named_classes if classes is None else classes
        elif columns is not None:
            raise InputError("columns names the columns of a DataFrame, but these boxes are an array.")
        self._given = given = checked_array(boxes, NAME)
        if given.shape[1] not in (5, 6):
            raise InputError(
                f"Detections are rows of frame, left, top, width, height, score, not of {given.shape[1]} "
                "values. For a MOTChallenge file, use read_detections."
            )
        if classes is not None and np.shape(classes) != (len(given),):
            raise InputError(f"classes must name the class of each of the {len(given):,} boxes.")
        self._classes = None if classes is None else pd.Series(list(classes))
        usable = ~np.isnan(given[:, :5]).any(axis=1) & (given[:, 3:5] > 0).all(axis=1)
        if not usable.any():
            raise InputError("No detection has a frame, a position, and a width and height above 0.")
        check_frames(np.where(usable, given[:, 0], 0), NAME)
        order = np.flatnonzero(usable)[np.argsort(given[usable, 0], kind="stable")]
        self.boxes = (given if given.shape[1] == 6 else np.column_stack([given, np.ones(len(given))]))[order]
        self.classes = None if self._classes is None else pd.Categorical(self._classes.iloc[order])
        self.frames = self.boxes[:, 0].astype(np.int64)
        self.centred = centred(self.boxes[:, 1:5])
        self.strengths, scale = as_probabilities(self.boxes[:, 5])
        self.confident = self.strengths >= CONFIDENT
        self.warnings = tuple(filter(None, (_left_out(np.flatnonzero(~usable)), unused, scale)))
        # The rows of frame `frame_numbers[k]` are those from `starts[k]` up to `starts[k + 1]`.
        self.frame_numbers, firsts, self.places = np.unique(self.frames, True, True)
        self.starts = np.append(firsts, len(self.frames))
        # A video that was sampled, evenly or not, keeps its frame numbers. Gaps are counted in samples
        # (`times`), and motion in the usual time from one sample to the next (`clock`).
        self.stride = _usual_step(np.diff(self.frame_numbers))
        samples = np.maximum(np.round(np.diff(self.frame_numbers) / self.stride), 1).astype(np.int64)
        self.times = np.concatenate([[0], np.cumsum(samples)])[self.places]
        self.clock = (self.frames - self.frames[0]) / self.stride
        corners = self.boxes[self.confident, 1:5]
        self.scene = np.array([corners[:, :2].min(axis=0), (corners[:, :2] + corners[:, 2:]).max(axis=0)])
        self.diagonal = float(np.hypot(*np.maximum(np.ptp(self.scene, axis=0), corners[:, 2:].max(axis=0))))
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def arguments(self) -> dict[str, Any]:
        return {"boxes": self._given} | ({} if self._classes is None else {"classes": self._classes})

    def describe(self) -> str:
        return f"{len(self.boxes):,} boxes in {len(self.frame_numbers):,} frames"

    def rows_at(self, place: int) -> Array:
        """The rows of the frame `frame_numbers[place]`."""
        return np.arange(self.starts[place], self.starts[place + 1])

    def frames_at(self, times: Array) -> Array:
        """The frame numbers of these samples. One with no detection lies evenly between its neighbours."""
        return np.interp(times, self.times[self.starts[:-1]], self.frame_numbers).round()


def _from_table(table: pd.DataFrame, columns: Roles | None) -> tuple[pd.DataFrame, pd.Series | None, str]:
    """The boxes, their classes, and a warning if the scores may have been overlooked."""
    found = by_role(table, DETECTION_ROLES, NAME, columns)
    boxes, warning = found[["frame", *BOX, *["score"] * ("score" in found)]], ""
    unused = found.attrs["unused"]
    if unused and "score" not in {*found, *(columns or ())} and has_names(table.columns):
        names = listed(map(quoted, unused))
        warning = f"No column is known to hold scores, so every box is trusted. Not used: {names}."
    return boxes, found.get("class"), warning


def _usual_step(steps: Array) -> float:
    """The mean step from one frame to the next, leaving aside those that skip a sample."""
    if len(steps) < 2:
        return 1.0
    return float(steps[steps < 2 * np.quantile(steps, 0.25, method="lower")].mean())


def check_frames(frames: Array, name: str) -> None:
    wrong = np.flatnonzero((frames % 1 != 0) | (np.abs(frames) > LAST_FRAME))
    if len(wrong):
        raise InputError(
            f"{name} has frame {frames[wrong[0]]:g} at row {wrong[0]} (counting from 0). "
            "Frames must be numbered with whole numbers."
        )


def _left_out(rows: Array) -> str:
    if not len(rows):
        return ""
    return (
        f"Boxes with a missing value or no area were left out: {len(rows):,} in all, "
        f"the first at row {rows[0]} (counting from 0)."
    )


@dataclass(frozen=True, eq=False)
class TrackingTruth:
    """The true tracks of a video, as `read_true_tracks` gives them."""

    tracks: Array  # rows of frame, id, left, top, width, height
    distractors: Array | None = None  # the same for things like a reflection: a box on one does not count
    ignored: Array | None = None  # the other labelled boxes, which are not to be found
    note: str = ""  # what the user should know of how they were read


def check_truth(problem: Detections, truth: TrackingTruth) -> None:
    name = "The ground truth"
    if not isinstance(truth.tracks, np.ndarray):
        raise InputError(f"{name} must hold an array. For a DataFrame or a file, use read_true_tracks.")
    frames = checked_array(track_array(truth.tracks, name), name, allow_missing=False)[:, 0]
    if frames.max() < problem.frames[0] or frames.min() > problem.frames[-1]:
        raise InputError(
            f"{name} covers frames {frames.min():.0f} to {frames.max():.0f}, but the detections cover "
            f"{problem.frames[0]} to {problem.frames[-1]}."
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class TrackingStep(Step):
    tracks: Array  # rows of frame, id, left, top, width, height, in order of frame and id
    untrained_tracks: Array  # the same before anything was learnt, for comparison
    # For each row of `tracks`, where the method can tell:
    confidence: Array | None = None
    runners_up: Array | None = None  # the id of the likeliest other way on, or -1
    runner_up_confidence: Array | None = None


class TrackingResult(Result[Detections, TrackingStep]):
    """What `solve` returns for `Detections`.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("tracking", "crowd", people=3, frames=10).problem)
    >>> result.tracks.shape[1], len(result.confidence) == len(result.tracks)
    (6, True)
    """

    @property
    def tracks(self) -> Array:
        """Rows of frame, id, left, top, width, height. Ids count from 1, and gaps are filled in."""
        return self.step.tracks

    @property
    def confidence(self) -> Array | None:
        """For each row of `tracks`, the chance that it shows the object that its track last saw.

        It is NaN for a track's first row and in gaps. Only `auto` gives it, once it has converged.
        """
        return self.step.confidence
