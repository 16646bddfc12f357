"""A result in words, tables and files."""

import numpy as np
import pandas as pd

from corrcore.files.images import png_bytes
from corrcore.running.downloads import csv_bytes
from corrcore.running.family import Download
from corrcore.tiles.confidence import SURE
from corrcore.tiles.metrics import right_neighbours
from corrcore.tiles.problem import TilesResult, TilesTruth

LISTED = 10


def outcome(result: TilesResult, truth: TilesTruth | None) -> str:
    movable = result.problem.movable
    if truth is None:
        moved = np.count_nonzero(result.matches[movable] != movable)
        sure = np.count_nonzero(result.confidence[movable] >= SURE)
        return f"{moved:,} of {len(movable):,} tiles moved; {sure:,} placed with confidence {SURE} or more."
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
            "runner_up_confidence": np.round(np.asarray(result.step.runner_up_confidence), 4),
        }
    )


def tables(result: TilesResult) -> dict[str, pd.DataFrame]:
    contested = matches_table(result).query("runner_up >= 0")
    if contested.empty:
        return {}
    least_certain = contested.nsmallest(LISTED, "confidence").reset_index(drop=True)
    least_certain.columns = (
        least_certain.columns.str.replace("r_up", "r-up").str.replace("_", " ").str.capitalize()
    )
    return {"Least certain matches (counting from 0)": least_certain}


def downloads(result: TilesResult) -> list[Download]:
    return [
        Download("Restored image (PNG)", "restored.png", "image/png", lambda: png_bytes(result.estimate)),
        Download("Matching (CSV)", "matches.csv", "text/csv", lambda: csv_bytes(matches_table(result))),
        Download(
            "Shuffled image (PNG)", "shuffled.png", "image/png", lambda: png_bytes(result.problem.image)
        ),
    ]
