"""Tracking beside SORT, ByteTrack and OC-SORT, on public videos and on generated crowds."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

import corrcore as cc
from benchmarks.harness import Table, experiment_table, footprint, public_data
from corrcore.arrays import Array
from corrcore.running.family import Case
from corrcore.running.results import SURE
from corrcore.tracking.boxes import centred, overlap
from corrcore.tracking.core.pairing import best_pairs
from corrcore.tracking.core.tracks import believed, track_table
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.methods.auto import LEAST_EVIDENCE
from corrcore.tracking.metrics import evaluate, labelled_part, rows_by_frame
from corrcore.tracking.problem import Detections, TrackingResult, TrackingTruth

# Name: detections, truth, what to add to the truth's frames.
VIDEOS = {
    "MOT17-02": ("det_yolox_full.txt", "gt_val_half.txt", 301),
    "MOT17-05": ("det_yolox_full.txt", "gt_val_half.txt", 419),
    "MOT17-10": ("det_yolox_full.txt", "gt_val_half.txt", 328),
    "TUD-Campus": ("det.txt", "gt.txt", 0),
    "TUD-Stadtmitte": ("det.txt", "gt.txt", 0),
}
OURS = ("auto", "robot-robust", "untrained")
PEERS = {"SORT": "SORTTracker", "ByteTrack": "ByteTrackTracker", "OC-SORT": "OCSORTTracker"}
SCORE_FLOORS, LONGEST_GAPS = (0.1, 0.5, 0.7), (30, 60)
CROWD_SEEDS = (101, 102)


def video(name: str) -> Case:
    """The labelled frames only, for every tracker alike."""
    detections, labels, offset = VIDEOS[name]
    folder = public_data("tracking") / name
    truth = cc.read_true_tracks(folder / labels, frame_offset=offset)
    return Case(Detections(labelled_part(cc.read_detections(folder / detections).boxes, truth)), truth)


def peer_tracks(name: str, problem: Detections, floor: float, longest_gap: int) -> Array:
    """A peer's links between detections, with clutter dropped and gaps filled by our own code."""
    import supervision
    import trackers

    tracker = getattr(trackers, PEERS[name])(lost_track_buffer=longest_gap)
    previous, last_seen = np.full(len(problem.frames), -1), {}  # type: ignore[var-annotated]
    for frame in range(problem.frames[0], problem.frames[-1] + 1):
        rows = np.arange(*np.searchsorted(problem.frames, [frame, frame + 1]))
        rows = rows[problem.strengths[rows] >= floor]
        _, corner, sides, scores = np.split(problem.boxes[rows], [1, 3, 5], axis=1)
        given = supervision.Detections(
            np.hstack([corner, corner + sides]), None, scores[:, 0], data={"row": rows}
        )
        found = tracker.update(given)
        for identity, row in zip(found.tracker_id, found.data.get("row", ()), strict=True):
            if identity >= 0:
                previous[row], last_seen[identity] = last_seen.get(identity, -1), row
    return track_table(problem, previous, believed(problem, previous, LEAST_EVIDENCE))


def _measure(name: str, case: Case) -> Array:
    """HOTA, IDF1 and MOTA. A peer gets its best of each over its settings."""
    if name in PEERS:
        answers = [peer_tracks(name, case.problem, *tried) for tried in product(SCORE_FLOORS, LONGEST_GAPS)]
    else:
        answers = [cc.solve(case.problem, name).tracks]
    scores = [evaluate(tracks, case.truth) for tracks in answers]
    return 100 * np.max([(found.hota, found.idf1, found.mota) for found in scores], axis=0)


def _rows(results: dict[str, dict[str, Array]]) -> list[dict[str, str]]:
    return [
        {"Video": title} | {name: "{:.1f} / {:.1f} / {:.1f}".format(*found) for name, found in scores.items()}
        for title, scores in results.items()
    ]


def public_videos() -> Table:
    cases = {title: video(title) for title in VIDEOS}
    results = {
        title: {name: _measure(name, case) for name in (*OURS, *PEERS)} for title, case in cases.items()
    }
    results["Mean"] = {
        name: np.mean([scores[name] for scores in results.values()], axis=0) for name in (*OURS, *PEERS)
    }
    return Table(
        "Tracking on public videos: HOTA / IDF1 / MOTA",
        "Scored as by TrackEval; of the MOT17 videos, the second halves. All five guided the design and the "
        "constants of `auto`, so its figures flatter it. Ours run with their defaults. The peers are those "
        "of the `trackers` package. They link online, and then get our gap filling and our removal of "
        "clutter, but not `auto`'s smoothing. Each shows its best over three floors on the score and two "
        "longest gaps. SORT's authors report a MOTA of 62.7 on TUD-Campus.",
        _rows(results),
    )


def generated_crowds() -> Table:
    crowds: dict[str, dict[str, Any]] = {
        "12 people": {},
        "30 people": {"people": 30},
        "Fast": {"speed": 0.2},
        "Shaky camera": {"shake": 0.15},
    }
    results = {}
    for title, settings in crowds.items():
        cases = [crowd(CrowdSettings(**settings, data_seed=seed)) for seed in CROWD_SEEDS]
        results[title] = {
            name: np.mean([_measure(name, case) for case in cases], axis=0) for name in ("auto", *PEERS)
        }
    return Table(
        "Tracking on generated crowds: HOTA / IDF1 / MOTA",
        f"The mean over {len(CROWD_SEEDS)} crowds of 100 frames, with the peers treated as above. These "
        "crowds did not guide `auto`, but others from the same generator did.",
        _rows(results),
    )


def _with_frames(case: Case, renumber: Callable[[Array], Array]) -> Case:
    """The same video with other frame numbers. Frames that get 0 are dropped."""
    boxes, tracks = (
        np.column_stack([renumber(rows[:, 0]), rows[:, 1:]])
        for rows in (case.problem.boxes, case.truth.tracks)
    )
    return Case(Detections(boxes[boxes[:, 0] > 0]), TrackingTruth(tracks[tracks[:, 0] > 0]))


def _spliced(first: Case, second: Case, every: int) -> Case:
    """A film that cuts back and forth between two scenes."""
    ones, others = (
        _with_frames(case, lambda frames: frames * (frames // every % 2 == turn))  # noqa: B023
        for turn, case in enumerate((first, second))
    )
    tracks = np.vstack([ones.truth.tracks, others.truth.tracks * np.array([1, 1000, 1, 1, 1, 1])])
    return Case(Detections(np.vstack([ones.problem.boxes, others.problem.boxes])), TrackingTruth(tracks))


def misfits(seed: int) -> Iterator[tuple[str, Case]]:
    """Videos that break the model of steady motion under a steady camera."""

    def made(offset: int = 0, **settings: Any) -> Case:
        return crowd(CrowdSettings(**settings, data_seed=seed + offset))

    order = np.random.default_rng(seed).permutation(101) + 1
    yield "Nobody walks straight", made(turning=1.0, speed=0.3, people=30)
    yield "One frame in ten", _with_frames(made(frames=500), lambda frames: frames * (frames % 10 == 0))
    yield "Frames out of order", _with_frames(made(), lambda frames: order[frames.astype(int)])
    yield "A cut every 10 frames", _spliced(made(), made(1000), 10)
    yield (
        "A new scene in every frame",
        _with_frames(made(frames=3000, speed=0.3), lambda frames: frames / 50 * (frames % 50 == 0)),
    )
    yield "A violent camera", made(shake=1.0)
    yield "A very poor detector", made(noise=0.2, missing=0.4, clutter=1.0)


def judged_links(result: TrackingResult, truth: TrackingTruth) -> tuple[Array, Array]:
    """Each link's confidence, and whether both its ends lie on one object. Unlabelled things do not count."""
    tracks, objects = result.tracks, np.full(len(result.tracks), -1.0)
    assert result.confidence is not None
    frames = np.unique(tracks[:, 0])
    for rows, true_rows in zip(
        rows_by_frame(tracks, frames), rows_by_frame(truth.tracks, frames), strict=True
    ):
        overlaps = overlap(centred(tracks[rows, 2:]), centred(truth.tracks[true_rows, 2:]))
        one, other = best_pairs(overlaps * (overlaps > 0.2))
        objects[rows[one]] = truth.tracks[true_rows[other], 1]
    seen = ~np.isnan(result.confidence)
    seen[np.unique(tracks[:, 1], return_index=True)[1]] = True
    order = np.flatnonzero(seen)[np.argsort(tracks[seen, 1], kind="stable")]
    before, after, confidence = objects[order[:-1]], objects[order[1:]], result.confidence[order[1:]]
    counts = ~np.isnan(confidence) & (np.maximum(before, after) >= 0)
    return confidence[counts], (before == after)[counts]


def sure_links() -> Table:
    cases: dict[str, list[Case]] = {}
    for seed in CROWD_SEEDS:
        for title, case in misfits(seed):
            cases.setdefault(title, []).append(case)
    rows = []
    for title, group in (cases | {title: [video(title)] for title in VIDEOS}).items():
        results = [cc.solve(case.problem) for case in group]
        judged = [judged_links(result, case.truth) for result, case in zip(results, group, strict=True)]
        confidence, right = map(np.concatenate, zip(*judged, strict=True))
        sure = confidence >= SURE
        rows.append(
            {
                "Video": title,
                "Links": f"{len(right):,}",
                "Right": f"{right.mean():.1%}" if len(right) else "",
                "Sure": f"{sure.sum():,}",
                "Sure and right": f"{right[sure].mean():.1%}" if sure.any() else "",
                "Warned": "yes" if all(result.warnings for result in results) else "no",
            }
        )
    return Table(
        "Tracking: sure links where the model does not hold",
        f"A link joins two sightings in a track of `auto`, and is sure from a confidence of {SURE}. It is "
        f"right if both lie on the same true object. The generated rows pool {len(CROWD_SEEDS)} videos. A "
        "track of hundreds of links can still hold a wrong one.",
        rows,
    )


def _solve(method: str, frames: int) -> float:
    return cc.solve(crowd(CrowdSettings(frames=frames, data_seed=CROWD_SEEDS[0])).problem, method).seconds


def time_and_memory() -> Table:
    rows = []
    for method in OURS[:2]:
        for frames in (100, 1000):
            used = footprint(_solve, method, frames)
            cost = {"Seconds": f"{used.value:.2f}", "Peak MB": f"{used.peak_megabytes:.0f}"}
            rows.append({"Method": method, "Frames": f"{frames:,}", **cost})
    return Table("Tracking: time and memory", "A crowd of 12 people, in a fresh process.", rows)


TABLES = (public_videos, generated_crowds, sure_links, experiment_table("robot/tracking"), time_and_memory)
