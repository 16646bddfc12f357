"""The tracker of `untrained` and `robot-robust`: match frame by frame, with births, deaths and gaps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from corrcore.arrays import Array
from corrcore.running.options import RunOptions, option
from corrcore.tracking.core.linear_motion import LinearMotion
from corrcore.tracking.core.pairing import best_pairs
from corrcore.tracking.problem import Detections
from corrcore.tracking.scores import FAINT

FRAMES_PER_STEP = 400
PATIENCE_PER_BOX = 2  # frames unseen; a young track may be clutter, so it dies sooner
FAINT_GAP = 2  # a faint box continues only a track that was seen this recently
MOST_BOXES, MOST_BOXES_PER_FRAME = 2_000_000, 2_000


def gap_option(default: int) -> int:
    return option(default, "the most frames an object may go unseen", low=0, high=300, advanced=True)


@dataclass
class TrackerOptions(RunOptions):
    longest_gap: int = gap_option(40)


@dataclass(eq=False)
class Chains:
    """Tracks as links between detections."""

    previous: Array  # each detection's forerunner in its track, or -1
    predicted: Array  # the box that was expected where each linked detection was found
    frames_done: int = 0

    def miss(self, problem: Detections) -> float:
        """The mean of 1 − IoU between predictions and confident detections; 1 for a box not foreseen."""
        seen = np.flatnonzero(problem.confident[: problem.starts[self.frames_done]])
        expected, found = self.predicted[seen], problem.centred[seen]
        touching = (expected[:, 2:] + found[:, 2:]) / 2 - np.abs(expected[:, :2] - found[:, :2])
        shared = touching.clip(0, np.minimum(expected[:, 2:], found[:, 2:])).prod(axis=1)
        areas = expected[:, 2:].prod(axis=1) + found[:, 2:].prod(axis=1)
        return float(np.mean(1 - shared / (areas - shared))) if len(seen) else 1.0


def follow(problem: Detections, motion: LinearMotion, longest_gap: int) -> Iterator[Chains]:
    """Go through the video, pausing every few hundred frames and at the end with the chains so far."""
    chains = Chains(np.full(len(problem.frames), -1), np.zeros_like(problem.centred))
    ends = np.empty(0, int)  # the last detection of each living track
    lengths = np.ones(len(problem.frames), int)  # of each detection's track, up to it
    for place, time in enumerate(problem.times[problem.starts[:-1]]):
        unseen = time - problem.times[ends] - 1
        ends = ends[unseen <= np.minimum(longest_gap, PATIENCE_PER_BOX * lengths[ends])]
        boxes = problem.rows_at(place)
        boxes = boxes[problem.strengths[boxes] >= FAINT]
        confident, gaps = problem.confident[boxes], problem.clock[problem.starts[place]] - problem.clock[ends]
        gains, predicted = motion.gains(ends, gaps, boxes)
        tracks, found = _match(gains, confident, time - problem.times[ends] <= FAINT_GAP)
        motion.extend(ends[tracks], boxes[found])
        chains.previous[boxes[found]], chains.predicted[boxes[found]] = ends[tracks], predicted[tracks]
        lengths[boxes[found]] += lengths[ends[tracks]]
        ends[tracks] = boxes[found]
        confident[found] = False
        ends = np.concatenate([ends, boxes[confident]])
        chains.frames_done = place + 1
        if chains.frames_done % FRAMES_PER_STEP == 0 or chains.frames_done == len(problem.frame_numbers):
            yield chains


def _match(gains: Array, confident: Array, recent: Array) -> tuple[Array, Array]:
    """Confident boxes choose first, and faint ones get the tracks that are left, as in ByteTrack."""
    tracks, boxes = best_pairs(gains * confident)
    recent[tracks] = False
    if confident.all() or not recent.any():
        return tracks, boxes
    more_tracks, more_boxes = best_pairs(gains * (recent[:, None] & ~confident))
    return np.concatenate([tracks, more_tracks]), np.concatenate([boxes, more_boxes])


def size_refusal(problem: Detections) -> str | None:
    crowd = np.add.reduceat(problem.strengths >= FAINT, problem.starts[:-1]).max()
    if len(problem.boxes) > MOST_BOXES:
        return f"Tracking takes at most {MOST_BOXES:,} boxes, not {len(problem.boxes):,}. Split the video."
    if crowd > MOST_BOXES_PER_FRAME:
        return (
            f"Tracking takes at most {MOST_BOXES_PER_FRAME:,} boxes in a frame, not {crowd:,}. "
            "Check that the first column is the frame, or drop the lowest scores."
        )
    return None
