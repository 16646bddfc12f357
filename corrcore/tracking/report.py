"""A result in words, tables and files."""

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.phrases import counted
from corrcore.running.family import Download
from corrcore.running.inspection import Card, Inspection, Item
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.results import SURE
from corrcore.tracking.boxes import centred, overlap
from corrcore.tracking.columns import BOX
from corrcore.tracking.metrics import evaluate, rows_by_frame
from corrcore.tracking.motchallenge import motchallenge_bytes
from corrcore.tracking.problem import TrackingResult, TrackingTruth

LONGEST_TRACKS = 15


def outcome(result: TrackingResult, truth: TrackingTruth | None) -> str:
    count = len(np.unique(result.tracks[:, 1]))
    tracks = counted(count, "track")
    if truth is None:
        if not count:
            return "No track was found: no box could be followed for more than a frame or two."
        sentence = f"{tracks}, lasting {len(result.tracks) / count:.0f} frames on average."
        if result.confidence is None:
            return (
                f"{sentence} Predicted boxes overlap the detections by {1 - result.step.values['miss']:.0%}."
            )
        doubtful = len(np.unique(result.tracks[result.confidence < SURE, 1]))
        return f"{sentence} {doubtful or 'None'} of them may have changed object somewhere."
    found = evaluate(result.tracks, truth)
    objects = counted(len(np.unique(truth.tracks[:, 1])), "object")
    sentence = f"{tracks} for {objects}: IDF1 {found.idf1:.1%}, HOTA {found.hota:.1%}, MOTA {found.mota:.1%}"
    if result.method == "untrained":
        return f"{sentence}."
    return f"{sentence} (untrained: IDF1 {evaluate(result.step.untrained_tracks, truth).idf1:.1%})."


def tracks_table(result: TrackingResult) -> pd.DataFrame:
    """The tracks, with each one's class and each link's confidence where those are known."""
    table = pd.DataFrame(result.tracks, columns=["frame", "id", *BOX]).astype({"frame": int, "id": int})
    if result.problem.classes is not None:
        table["class"] = table["id"].map(_classes(result))
    return table if result.confidence is None else table.assign(link_confidence=result.confidence.round(3))


def _classes(result: TrackingResult) -> pd.Series:
    """By id, the class of the detections that a track overlaps most."""
    problem, tracks = result.problem, result.tracks
    assert problem.classes is not None
    nearest, fit = np.zeros(len(tracks), int), np.zeros(len(tracks))
    for place, rows in enumerate(rows_by_frame(tracks, problem.frame_numbers)):
        found = problem.rows_at(place)
        overlaps = overlap(centred(tracks[rows, 2:]), problem.centred[found])
        nearest[rows], fit[rows] = found[overlaps.argmax(axis=1)], overlaps.max(axis=1)
    votes = pd.DataFrame({"id": tracks[:, 1].astype(int), "class": problem.classes[nearest], "fit": fit})
    totals = votes.groupby(["id", "class"], observed=True, as_index=False).sum()
    return totals.sort_values("fit").groupby("id")["class"].last()


def tables(result: TrackingResult) -> dict[str, pd.DataFrame]:
    table = tracks_table(result)
    columns = {
        "Class": ("class", "first"),
        "First frame": ("frame", "min"),
        "Last frame": ("frame", "max"),
        "Frames": ("frame", "size"),
        "Least sure link": ("link_confidence", "min"),
    }
    spans = table.groupby("id").agg(**{title: how for title, how in columns.items() if how[0] in table})
    return {"Longest tracks": spans.nlargest(LONGEST_TRACKS, "Frames").rename_axis("Id").reset_index()}


def downloads(result: TrackingResult) -> list[Download]:
    first = int(result.problem.frames[0])
    label = "Tracks (MOTChallenge)" if first >= 1 else f"Tracks (MOTChallenge, frames + {1 - first})"
    return [
        Download(
            label, "tracks.txt", "text/plain", lambda: motchallenge_bytes(result.tracks, first_frame=first)
        ),
        Download("Tracks (CSV)", "tracks.csv", "text/csv", lambda: csv_bytes(tracks_table(result))),
    ]


def inspect(result: TrackingResult, item: Item) -> list[Inspection]:
    """A track up to its least sure link, beside how it goes on and how else it might have."""
    tracks, step = result.tracks, result.step
    rows = np.flatnonzero(tracks[:, 1] == item.number + 1)
    if item.kind != "track" or len(rows) < 2:
        return []
    if step.confidence is None or np.isnan(step.confidence[rows]).all():
        return [
            Inspection(
                _card(tracks[rows[:1]], "where it starts"), "track", _card(tracks[rows[1:]], "from there on")
            )
        ]
    assert step.runners_up is not None and step.runner_up_confidence is not None
    at = int(np.nanargmin(step.confidence[rows]))
    link, last_seen = rows[at], np.flatnonzero(~np.isnan(step.confidence[rows[:at]])).max(initial=0)
    rival = tracks[(tracks[:, 1] == step.runners_up[link]) & (tracks[:, 0] > tracks[rows[last_seen], 0])]
    return [
        Inspection(
            _card(tracks[rows[: last_seen + 1]], "up to its least sure link"),
            "track",
            _card(tracks[rows[at:]], "after that link", step.confidence[link]),
            (_card(rival, "after that link", step.runner_up_confidence[link]),) if len(rival) else (),
        )
    ]


def _card(piece: Array, part: str, confidence: float | None = None) -> Card:
    number = int(piece[0, 1])
    values = {
        title: f"frame {frame:.0f}, at x {left + width / 2:.4g} and y {top + height / 2:.4g}"
        for title, (frame, _, left, top, width, height) in (("From", piece[0]), ("To", piece[-1]))
    }
    return Card(Item("track", number - 1), f"Track {number}, {part}", confidence, values)
