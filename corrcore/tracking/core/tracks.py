"""From links between detections to a table of tracks."""

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.core.boxes import cornered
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


def track_table(problem: Detections, previous: Array, boxes: Array | None = None) -> Array:
    """Rows of frame, id, left, top, width, height, with each gap filled along a straight line.

    `boxes` stand in for the detections, if they have been smoothed.
    """
    boxes = problem.centred if boxes is None else boxes
    kept = np.flatnonzero(believed(problem, previous))
    ids = np.unique(first_detections(previous)[kept], return_inverse=True)[1] + 1
    origins = np.where(previous[kept] < 0, kept, previous[kept])
    # Each detection brings its own frame and the unseen ones just before it.
    counts = np.maximum(problem.times[kept] - problem.times[origins], 1)
    owner = np.repeat(np.arange(len(kept)), counts)
    back = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    filled = boxes[kept[owner]] + (back / counts[owner])[:, None] * (boxes[origins] - boxes[kept])[owner]
    table = np.column_stack(
        [problem.frames[kept[owner]] - back * problem.stride, ids[owner], cornered(filled)]
    )
    return table[np.lexsort((table[:, 1], table[:, 0]))]
