"""A result in words, tables and files."""

import numpy as np
import pandas as pd

from corrcore.files.images import png_bytes
from corrcore.running.family import Download
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.results import SURE
from corrcore.tiles.metrics import right_neighbours
from corrcore.tiles.problem import TilesResult, TilesTruth

LISTED = 10


def outcome(result: TilesResult, truth: TilesTruth | None) -> str:
    movable = result.problem.movable
    if truth is None:
        moved = np.count_nonzero(result.matches[movable] != movable)
        sure = np.count_nonzero(result.confidence[movable] >= SURE)
        places = "Every place is" if sure == len(movable) else f"{sure:,} of the places are"
        return f"Moved {moved:,} of the {len(movable):,} tiles. {places} at least {SURE:.0%} sure."
    right = np.count_nonzero((result.matches == truth.matches)[movable])
    sentence = f"{right:,} of {len(movable):,} shuffled tiles are back in place"
    if right == len(movable):
        return f"{sentence}."
    neighbours = right_neighbours(result.problem, result.matches, truth.matches)
    return f"{sentence}, and {np.floor(100 * neighbours):.0f}% of neighbouring pairs are right."


def matches_table(result: TilesResult) -> pd.DataFrame:
    """Every position, counted from 0, with the input position of its tile."""
    positions = np.arange(result.problem.count)
    rows, columns = np.divmod(positions, result.problem.grid[1])
    return pd.DataFrame(
        {
            "position": positions,
            "row": rows,
            "column": columns,
            "tile": result.matches,
            "confidence": result.confidence.round(4),
            "runner_up": result.runners_up,
            "runner_up_confidence": result.runner_up_confidence.round(4),
        }
    )


def tables(result: TilesResult) -> dict[str, pd.DataFrame]:
    """The places that are not sure, by row and column as the page counts them."""
    doubtful = matches_table(result).query("confidence < @SURE").nsmallest(LISTED, "confidence")
    if doubtful.empty:
        return {}
    name, percent = result.problem.place_name, "{:.0%}".format
    shown = {
        "Place": doubtful["position"].map(name),
        "Its tile came from": doubtful["tile"].map(name),
        "Confidence": doubtful["confidence"].map(percent),
        "Next best tile came from": doubtful["runner_up"].map(name),
        "Its chance": doubtful["runner_up_confidence"].map(percent),
    }
    return {"Least certain tiles": pd.DataFrame(shown).reset_index(drop=True)}


def downloads(result: TilesResult) -> list[Download]:
    return [
        Download("Restored image (PNG)", "restored.png", "image/png", lambda: png_bytes(result.estimate)),
        Download(
            "Matching (CSV, counted from 0)",
            "matches.csv",
            "text/csv",
            lambda: csv_bytes(matches_table(result)),
        ),
        Download(
            "Shuffled image (PNG)", "shuffled.png", "image/png", lambda: png_bytes(result.problem.image)
        ),
    ]
