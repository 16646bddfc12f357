"""From links between detections to a table of tracks."""

from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.boxes import cornered
from corrcore.tracking.problem import Detections

SUREST = 0.95  # no detector is right more often than this, whatever its score
LEAST_EVIDENCE = 8.0  # log odds: three sure boxes, or more that are less sure


def first_detections(previous: Array) -> Array:
    """For each detection, the one that its track began with."""
    firsts = np.where(previous < 0, np.arange(len(previous)), previous)
    while not np.array_equal(further := firsts[firsts], firsts):
        firsts = further
    return firsts


def following(previous: Array) -> Array:
    """Each detection's successor in its track, or -1."""
    linked = np.flatnonzero(previous >= 0)
    successors = np.full(len(previous), -1)
    successors[previous[linked]] = linked
    return successors


def believed(problem: Detections, previous: Array, least: float = LEAST_EVIDENCE) -> Array:
    """Which detections belong to a track with enough confident boxes to be more than clutter."""
    strengths = problem.strengths.clip(0.5, SUREST)
    odds = np.log(strengths / (1 - strengths)) + 0.5 * problem.confident
    firsts = first_detections(previous)
    # A clip of a frame or two cannot offer much evidence.
    least = min(least, len(problem.frame_numbers) * float(np.median(odds[problem.confident])) * 0.99)
    return np.bincount(firsts, odds)[firsts] >= least


def only(previous: Array, kept: Array) -> Array:
    """The links with every other detection taken out of its track."""
    previous = previous.copy()
    while (skips := (previous >= 0) & ~kept[previous]).any():
        previous[skips] = previous[previous[skips]]
    return np.where(kept, previous, -1)


class TrackRows(NamedTuple):
    """A row for each track and frame, seen or not, in order of frame and id."""

    frames: Array
    ids: Array
    before: Array  # the track's last detection up to this frame,
    after: Array  # and its first from this frame on

    def table(self, boxes: Array) -> Array:
        return np.column_stack([self.frames, self.ids, cornered(boxes)])


def track_rows(problem: Detections, previous: Array, kept: Array) -> TrackRows:
    """The rows of the tracks whose detections are `kept`."""
    found = np.flatnonzero(kept)
    ids = np.unique(first_detections(previous)[found], return_inverse=True)[1] + 1
    origins = np.where(previous[found] < 0, found, previous[found])
    # Each detection brings its own frame and the unseen ones just before it.
    counts = np.maximum(problem.times[found] - problem.times[origins], 1)
    owner = np.repeat(np.arange(len(found)), counts)
    back = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    frames = problem.frames_at(problem.times[found[owner]] - back)
    order = np.lexsort((ids[owner], frames))
    owner, back = owner[order], back[order]
    return TrackRows(frames[order], ids[owner], np.where(back, origins[owner], found[owner]), found[owner])


def track_table(problem: Detections, previous: Array, kept: Array | None = None) -> Array:
    """Rows of frame, id, left, top, width, height, with each gap filled along a straight line."""
    rows = track_rows(problem, previous, believed(problem, previous) if kept is None else kept)
    start, end = problem.frames[rows.before], problem.frames[rows.after]
    share = ((rows.frames - start) / np.maximum(end - start, 1))[:, None]
    return rows.table((1 - share) * problem.centred[rows.before] + share * problem.centred[rows.after])
