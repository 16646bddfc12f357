"""MOTA (Bernardin and Stiefelhagen 2008) and IDF1 (Ristani et al. 2016), at an IoU of one half."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.running.family import HeldOut, Metric
from corrcore.tracking.core.boxes import centred, overlap
from corrcore.tracking.core.tracker import best_pairs
from corrcore.tracking.problem import Detections, TrackingStep, TrackingTruth

LEAST_OVERLAP = 0.5
HIDDEN_SHARE = 0.1

METRICS = (
    Metric("idf1", "IDF1", higher_is_better=True, format=".1%"),
    Metric("mota", "MOTA", higher_is_better=True, format=".1%"),
    Metric("switches", "Identity switches", format=",.0f"),
    Metric("misses", "Missed boxes", format=",.0f"),
    Metric("false_boxes", "False boxes", format=",.0f"),
)


@dataclass(frozen=True, eq=False)
class Comparison:
    mota: float  # 1 − (misses + false boxes + switches) / true boxes
    idf1: float  # the share of boxes with the right identity, under the best pairing of identities
    misses: int
    false_boxes: int
    switched: Array  # the rows of the tracks at which an object changed its id


def compare(tracks: Array, true_tracks: Array) -> Comparison:
    """Both are rows of frame, id, left, top, width, height, in any order."""
    objects, ids = (np.unique(table[:, 1], return_inverse=True)[1] for table in (true_tracks, tracks))
    true_boxes, boxes = centred(true_tracks[:, 2:6]), centred(tracks[:, 2:6])
    frames = np.intersect1d(true_tracks[:, 0], tracks[:, 0])
    last_id = np.full(len(objects), -1)  # by object
    nothing = np.empty(0, int)
    matched, switched, meetings = 0, [nothing], [(nothing, nothing)]
    for true_rows, rows in zip(
        rows_by_frame(true_tracks, frames), rows_by_frame(tracks, frames), strict=True
    ):
        here, found = objects[true_rows], ids[rows]
        overlaps = overlap(true_boxes[true_rows], boxes[rows])
        near, near_found = np.nonzero(overlaps >= LEAST_OVERLAP)
        meetings.append((here[near], found[near_found]))
        # An object keeps its last id while that still fits. The rest make as many pairs as they can.
        same = last_id[here[near]] == found[near_found]
        kept_found, first = np.unique(near_found[same], return_index=True)
        overlaps[near[same][first]] = overlaps[:, kept_found] = 0
        new, new_found = best_pairs((overlaps >= LEAST_OVERLAP) * (overlaps + len(rows)))
        switched.append(rows[new_found[last_id[here[new]] >= 0]])
        last_id[here[new]] = found[new_found]
        matched += len(kept_found) + len(new)
    misses, false_boxes, switches = len(objects) - matched, len(ids) - matched, np.concatenate(switched)
    right = _best_agreement(*map(np.concatenate, zip(*meetings, strict=True)))
    mota = 1 - (misses + false_boxes + len(switches)) / len(objects)
    return Comparison(mota, 2 * right / (len(objects) + len(ids)), misses, false_boxes, switches)


def rows_by_frame(table: Array, frames: Array) -> list[Array]:
    order = np.argsort(table[:, 0], kind="stable")
    starts, stops = (np.searchsorted(table[order, 0], frames, side) for side in ("left", "right"))
    return [order[start:stop] for start, stop in zip(starts, stops, strict=True)]


def _best_agreement(objects: Array, ids: Array) -> int:
    """The most meetings that a one-to-one pairing of objects and ids can account for."""
    if not len(objects):
        return 0
    counts = sparse.csr_array((np.ones(len(objects)), (objects, ids)))
    counts.data += 1  # every object is worth 1 more, since it may also pair with a column of its own
    graph = sparse.hstack([counts, sparse.eye_array(counts.shape[0])], format="csr")
    rows, columns = min_weight_full_bipartite_matching(graph, maximize=True)
    return round(graph[rows, columns].sum()) - len(rows)


def labelled_part(tracks: Array, truth: TrackingTruth) -> Array:
    """The rows from the truth's first frame to its last: often only part of a video is labelled."""
    frames = truth.tracks[:, 0]
    return tracks[(tracks[:, 0] >= frames.min()) & (tracks[:, 0] <= frames.max())]


def score(problem: Detections, step: TrackingStep, truth: TrackingTruth) -> dict[str, float]:
    found = compare(labelled_part(step.tracks, truth), truth.tracks)
    return {
        "idf1": found.idf1,
        "mota": found.mota,
        "switches": len(found.switched),
        "misses": found.misses,
        "false_boxes": found.false_boxes,
    }


def hold_out(problem: Detections, rng: Generator) -> HeldOut:
    """Hide some confident boxes. The error is 1 − IoU with the nearest box that the tracks fill in."""
    confident = np.flatnonzero(problem.confident)
    if len(confident) < 2:
        raise InputError("There are too few confident boxes to hide any.")
    hidden = rng.choice(confident, max(1, round(HIDDEN_SHARE * len(confident))), replace=False)

    def error(result: Any) -> float:
        frames, boxes = problem.frames[hidden], centred(result.tracks[:, 2:])
        best = [
            overlap(problem.centred[[row]], boxes[rows]).max(initial=0)
            for row, rows in zip(hidden, rows_by_frame(result.tracks, frames), strict=True)
        ]
        return 1 - float(np.mean(best))

    return HeldOut(Detections(np.delete(problem.boxes, hidden, axis=0)), error)
