"""HOTA, MOTA and IDF1, as MOTChallenge's own evaluation (TrackEval) defines them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.running.family import HeldOut, Metric
from corrcore.tracking.boxes import centred, overlap
from corrcore.tracking.columns import track_array
from corrcore.tracking.core.pairing import best_pairs, best_sparse_pairs
from corrcore.tracking.problem import Detections, TrackingStep, TrackingTruth

ROUNDING = 1e-12  # an overlap of exactly one half must not be lost to it
LEAST_OVERLAP = 0.5 - ROUNDING
HOTA_OVERLAPS = np.linspace(0.05, 0.95, 19) - ROUNDING
HIDDEN_SHARE = 0.1

METRICS = (
    Metric("idf1", "IDF1", higher_is_better=True, format=".1%"),
    Metric("hota", "HOTA", higher_is_better=True, format=".1%"),
    Metric("mota", "MOTA", higher_is_better=True, format=".1%"),
    Metric("switches", "Identity switches", format=",.0f"),
    Metric("misses", "Missed boxes", format=",.0f"),
    Metric("false_boxes", "False boxes", format=",.0f"),
)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The scores of some tracks, each from 0 to 1 except that MOTA may be negative."""

    mota: float  # 1 − (misses + false boxes + switches) / true boxes
    idf1: float  # the share of boxes with the right identity, under the best pairing of identities
    misses: int
    false_boxes: int
    switched: Array  # the rows of the tracks at which an object changed its id
    hota: float  # √(detection accuracy × association accuracy), averaged over 19 levels of overlap


class _Frame(NamedTuple):
    """The true boxes and the tracks' boxes of one frame."""

    true_rows: Array
    rows: Array
    overlaps: Array


def evaluate(tracks: Array, truth: TrackingTruth) -> Comparison:
    """Score tracks as MOTChallenge does.

    Only the frames from the truth's first to its last count, and boxes on distractors are removed first.

    Parameters
    ----------
    tracks : array
        Rows of frame, id, left, top, width, height, in any order.
    truth : TrackingTruth
        From `read_true_tracks`, or an example's.

    Returns
    -------
    Comparison
        With `hota`, `idf1`, `mota`, `misses`, `false_boxes` and `switched`.

    References
    ----------
    Luiten et al., "HOTA: a higher order metric for evaluating multi-object tracking", 2021.
    Ristani et al., "Performance measures and a data set for multi-target, multi-camera tracking", 2016.
    Bernardin and Stiefelhagen, "Evaluating multiple object tracking performance", 2008.

    Examples
    --------
    >>> truth = TrackingTruth(np.array([[frame, 1, 0, 0, 10, 20] for frame in range(1, 5)], float))
    >>> round(evaluate(truth.tracks[:2], truth).hota, 2)
    0.5
    """
    tracks = track_array(tracks, "tracks")
    return _compare(tracks, scored_rows(tracks, truth), truth.tracks, forgetful=True)


def compare(tracks: Array, true_tracks: Array) -> Comparison:
    """Score every row of some tracks, as py-motmetrics does.

    Its MOTA can differ a little from `evaluate`'s: an object's last id has first call on it even after a
    frame in which the object was missed.

    Parameters
    ----------
    tracks, true_tracks : array
        Rows of frame, id, left, top, width, height, in any order.

    Returns
    -------
    Comparison
        With `hota`, `idf1`, `mota`, `misses`, `false_boxes` and `switched`.

    Examples
    --------
    >>> true_tracks = np.array([[frame, 1, 0, 0, 10, 20] for frame in range(1, 5)], float)
    >>> compare(true_tracks[:3], true_tracks).mota
    0.75
    """
    tracks, true_tracks = track_array(tracks, "tracks"), track_array(true_tracks, "true_tracks")
    return _compare(tracks, np.arange(len(tracks)), true_tracks, forgetful=False)


def _compare(tracks: Array, rows: Array, true_tracks: Array, forgetful: bool) -> Comparison:
    tracks = tracks[rows]
    objects, ids = (np.unique(table[:, 1], return_inverse=True)[1] for table in (true_tracks, tracks))
    shape = objects.max() + 1, ids.max(initial=0) + 1
    last_id, holder = np.full((2, shape[0]), -1)  # by object; a holder keeps its object while it fits
    matched, switched, meetings = 0, [np.empty(0, int)], [np.empty((4, 0))]
    for true_rows, found_rows, overlaps in _frames(true_tracks, tracks):
        here, found, near = objects[true_rows], ids[found_rows], overlaps >= LEAST_OVERLAP
        held = near & (holder[here, None] == found)
        if forgetful:
            gains = overlaps + len(found) * held
            holder[:] = -1
        else:  # two objects may have had one id last, and the rest make as many pairs as they can
            gains = overlaps + len(found) + 2 * len(found) ** 2 * (held & (held.cumsum(axis=0) == 1))
        one, other = best_pairs(near * gains)
        before = last_id[here[one]]
        switched.append(found_rows[other[(before >= 0) & (before != found[other])]])
        last_id[here[one]] = holder[here[one]] = found[other]
        matched += len(one)
        one, other = np.nonzero(overlaps)
        rivalry = overlaps.sum(axis=1)[one] + overlaps.sum(axis=0)[other] - overlaps[one, other]
        meetings.append(np.stack([here[one], found[other], near[one, other], overlaps[one, other] / rivalry]))
    met, met_ids, near, shares = np.hstack(meetings)
    cells = met.astype(int), met_ids.astype(int)
    together = sparse.csr_array((near, cells), shape).tocoo()
    right = together.data[best_sparse_pairs(together.row, together.col, together.data)].sum()
    misses, false_boxes, switches = len(objects) - matched, len(ids) - matched, np.concatenate(switched)
    return Comparison(
        mota=1 - (misses + false_boxes + len(switches)) / len(objects),
        idf1=float(2 * right / (len(objects) + len(ids))),
        misses=misses,
        false_boxes=false_boxes,
        switched=rows[switches],
        hota=_hota(_frames(true_tracks, tracks), objects, ids, sparse.csr_array((shares, cells), shape)),
    )


def _hota(frames: Iterator[_Frame], objects: Array, ids: Array, shared_frames: sparse.csr_array) -> float:
    """Pair boxes by their overlap times that of their whole tracks, then score each level of overlap."""
    if not shared_frames.nnz:
        return 0.0
    links = shared_frames.tocoo()
    keys = links.row.astype(np.int64) * links.shape[1] + links.col
    lengths = np.bincount(objects)[links.row] + np.bincount(ids)[links.col]
    alignment, paired, closeness = links.data / (lengths - links.data), [], []
    for true_rows, rows, overlaps in frames:
        wanted = objects[true_rows, None] * links.shape[1] + ids[rows]
        link = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)  # wrong only where nothing overlaps
        pairs = best_pairs(alignment[link] * overlaps)
        paired.append(link[pairs])
        closeness.append(overlaps[pairs])
    link, overlaps = np.concatenate(paired), np.concatenate(closeness)
    hits = np.array([np.bincount(link[overlaps >= least], minlength=len(keys)) for least in HOTA_OVERLAPS])
    association = (hits**2 / (lengths - hits)).sum(axis=1)
    return float(np.sqrt(association / (len(objects) + len(ids) - hits.sum(axis=1))).mean())


def scored_rows(tracks: Array, truth: TrackingTruth) -> Array:
    """The rows that count: those in the labelled frames, which often are not all, and on no distractor."""
    others = [table for table in (truth.distractors, truth.ignored) if table is not None]
    labelled = np.vstack([truth.tracks, *others])
    counts = (tracks[:, 0] >= labelled[:, 0].min()) & (tracks[:, 0] <= labelled[:, 0].max())
    if truth.distractors is not None:
        for true_rows, rows, overlaps in _frames(labelled, tracks):
            one, other = best_pairs(overlaps * (overlaps >= LEAST_OVERLAP))
            place = true_rows[one] - len(truth.tracks)
            counts[rows[other[(place >= 0) & (place < len(truth.distractors))]]] = False
    return np.flatnonzero(counts)


def labelled_part(rows: Array, truth: TrackingTruth) -> Array:
    """The tracks or detections from the truth's first frame to its last."""
    frames = truth.tracks[:, 0]
    return rows[(rows[:, 0] >= frames.min()) & (rows[:, 0] <= frames.max())]


def _frames(true_tracks: Array, tracks: Array) -> Iterator[_Frame]:
    true_boxes, boxes = centred(true_tracks[:, 2:6]), centred(tracks[:, 2:6])
    frames = np.intersect1d(true_tracks[:, 0], tracks[:, 0])
    for true_rows, rows in zip(
        rows_by_frame(true_tracks, frames), rows_by_frame(tracks, frames), strict=True
    ):
        yield _Frame(true_rows, rows, overlap(true_boxes[true_rows], boxes[rows]))


def rows_by_frame(table: Array, frames: Array) -> list[Array]:
    order = np.argsort(table[:, 0], kind="stable")
    starts, stops = (np.searchsorted(table[order, 0], frames, side) for side in ("left", "right"))
    return [order[start:stop] for start, stop in zip(starts, stops, strict=True)]


def score(problem: Detections, step: TrackingStep, truth: TrackingTruth) -> dict[str, float]:
    found = evaluate(step.tracks, truth)
    return {
        "idf1": found.idf1,
        "hota": found.hota,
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

    rest = np.delete(np.arange(len(problem.boxes)), hidden)
    classes = None if problem.classes is None else problem.classes[rest]
    return HeldOut(Detections(problem.boxes[rest], classes=classes), error)
