"""Tracking beside SORT and ByteTrack, on three public sequences and on generated crowds."""

from typing import Any

import numpy as np

import corrcore as cc
from benchmarks.harness import Table, footprint, public_data
from corrcore.arrays import Array
from corrcore.running.family import Case
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.metrics import compare, labelled_part
from corrcore.tracking.motchallenge import read_detections, read_true_tracks

# Name: detections, truth, what to add to the truth's frames, frames a second.
SEQUENCES = {
    "TUD-Campus": ("det.txt", "gt.txt", 0, 25),
    "TUD-Stadtmitte": ("det.txt", "gt.txt", 0, 25),
    "MOT17-02": ("det_yolox_full.txt", "gt_val_half.txt", 301, 30),
}
OURS, PEERS = ("auto", "robot-robust", "untrained"), ("SORT", "ByteTrack")
SCORE_FLOORS = (0.1, 0.3, 0.5, 0.7)
CROWD_SEEDS = (101, 102)


def sequence(name: str) -> Case:
    """The labelled frames only, for every tracker alike."""
    detections, labels, offset, _ = SEQUENCES[name]
    folder = public_data("tracking") / name
    truth = read_true_tracks(folder / labels, frame_offset=offset)
    return Case(cc.Detections(labelled_part(read_detections(folder / detections).boxes, truth)), truth)


def peer_tracks(name: str, problem: Any, frame_rate: int) -> Array:
    import supervision
    import trackers

    tracker = {"SORT": trackers.SORTTracker, "ByteTrack": trackers.ByteTrackTracker}[name](
        frame_rate=frame_rate
    )
    rows: list[list[float]] = []
    for frame in range(problem.frames[0], problem.frames[-1] + 1):
        boxes = problem.boxes[slice(*np.searchsorted(problem.frames, [frame, frame + 1]))]
        edges = np.hstack([boxes[:, 1:3], boxes[:, 1:3] + boxes[:, 3:5]])
        found = tracker.update(supervision.Detections(xyxy=edges, confidence=boxes[:, 5]))
        rows += [
            [frame, identity, *box[:2], *(box[2:] - box[:2])]
            for identity, box in zip(found.tracker_id, found.xyxy, strict=True)
            if identity >= 0
        ]
    return np.array(rows)


def _measure(name: str, case: Case, frame_rate: int) -> Array:
    """MOTA and IDF1. A peer gets its best of each over several floors on the detections' scores."""
    if name in PEERS:
        boxes = case.problem.boxes
        inputs = {len(kept): kept for kept in (boxes[boxes[:, 5] >= floor] for floor in SCORE_FLOORS)}
        answers = [peer_tracks(name, cc.Detections(kept), frame_rate) for kept in inputs.values()]
    else:
        answers = [cc.solve(case.problem, name).tracks]
    scores = [compare(tracks, case.truth.tracks) for tracks in answers]
    return 100 * np.max([(found.mota, found.idf1) for found in scores], axis=0)


def _row(title: str, scores: dict[str, Array]) -> dict[str, str]:
    met = all((scores["auto"] >= scores[peer]).all() for peer in PEERS)
    cells = {name: f"{mota:.1f} / {idf1:.1f}" for name, (mota, idf1) in scores.items()}
    return {"Video": title, **cells, "auto ≥ both peers": "yes" if met else "no"}


def public_sequences() -> Table:
    results = {}
    for title, (*_, frame_rate) in SEQUENCES.items():
        case = sequence(title)
        results[title] = {name: _measure(name, case, frame_rate) for name in (*OURS, *PEERS)}
    results["Mean"] = {
        name: np.mean([scores[name] for scores in results.values()], axis=0) for name in (*OURS, *PEERS)
    }
    return Table(
        "Tracking on public sequences: MOTA / IDF1",
        "Targets: `auto` at least equals both peers on each video, and `robot-robust` beats `untrained` "
        "in the mean. Ours run with their defaults on all the detections. The peers, from the `trackers` "
        "package, do badly on faint boxes, so each shows its best over four floors on the score. They "
        "work online, while ours see the whole video and fill gaps. SORT's authors report a MOTA of 62.7 "
        "on TUD-Campus. The ROBOT paper, training a video network on all of MOT17 with other "
        "detections, goes from 44.0 / 49.9 to 48.3 / 55.3.",
        [_row(title, scores) for title, scores in results.items()],
    )


def generated_crowds() -> Table:
    rows = []
    crowds: dict[str, dict[str, Any]] = {"12 people": {}, "30 people": {"people": 30}, "Fast": {"speed": 0.2}}
    for title, settings in crowds.items():
        cases = [crowd(CrowdSettings(**settings, data_seed=seed)) for seed in CROWD_SEEDS]
        scores = {
            name: np.mean([_measure(name, case, 25) for case in cases], axis=0) for name in (*OURS, *PEERS)
        }
        rows.append(_row(title, scores))
    return Table(
        "Tracking on generated crowds: MOTA / IDF1",
        f"The mean over {len(CROWD_SEEDS)} crowds of 100 frames. Our constants were set on other crowds from "
        "this generator, and the peers' were not, so this flatters us.",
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


TABLES = (public_sequences, generated_crowds, time_and_memory)
