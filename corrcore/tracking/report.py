"""A result in words, tables and files."""

import numpy as np
import pandas as pd

from corrcore.running.downloads import csv_bytes
from corrcore.running.family import Download
from corrcore.tracking.metrics import compare, labelled_part
from corrcore.tracking.motchallenge import motchallenge_bytes
from corrcore.tracking.problem import TRACK_COLUMNS, TrackingResult, TrackingTruth

LONGEST_TRACKS = 15


def outcome(result: TrackingResult, truth: TrackingTruth | None) -> str:
    count = len(np.unique(result.tracks[:, 1]))
    tracks = f"{count:,} track{'' if count == 1 else 's'}"
    if truth is None:
        if not count:
            return "No track was found: no box could be followed for more than a frame or two."
        return (
            f"{tracks}, lasting {len(result.tracks) / count:.0f} frames on average. Predicted boxes overlap "
            f"the detections by {1 - result.step.values['miss']:.0%}."
        )
    found = compare(labelled_part(result.tracks, truth), truth.tracks)
    sentence = (
        f"{tracks} for {len(np.unique(truth.tracks[:, 1])):,} objects: IDF1 {found.idf1:.1%}, "
        f"MOTA {found.mota:.1%}"
    )
    if result.method == "untrained":
        return f"{sentence}."
    before = compare(labelled_part(result.step.untrained_tracks, truth), truth.tracks)
    return f"{sentence} (untrained: {before.idf1:.1%} and {before.mota:.1%})."


def tracks_table(result: TrackingResult) -> pd.DataFrame:
    return pd.DataFrame(result.tracks, columns=TRACK_COLUMNS).astype({"frame": int, "id": int})


def tables(result: TrackingResult) -> dict[str, pd.DataFrame]:
    spans = tracks_table(result).groupby("id")["frame"].agg(["min", "max", "size"]).reset_index()
    spans = spans.set_axis(["Id", "First frame", "Last frame", "Frames"], axis=1)
    return {"Longest tracks": spans.nlargest(LONGEST_TRACKS, "Frames").reset_index(drop=True)}


def downloads(result: TrackingResult) -> list[Download]:
    return [
        Download(
            "Tracks (MOTChallenge)", "tracks.txt", "text/plain", lambda: motchallenge_bytes(result.tracks)
        ),
        Download("Tracks (CSV)", "tracks.csv", "text/csv", lambda: csv_bytes(tracks_table(result))),
    ]
