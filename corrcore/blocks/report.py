"""A result in words, tables and files."""

import numpy as np
import pandas as pd

from corrcore.blocks.problem import BlocksResult, BlocksTruth
from corrcore.files.writing import csv_bytes
from corrcore.running.family import Download


def outcome(result: BlocksResult, truth: BlocksTruth | None) -> str:
    matches = result.matches[1:]
    if truth is not None:
        return (
            f"{np.count_nonzero(matches == truth.matches[1:]):,} of {matches.size:,} rows matched correctly."
        )
    return f"{np.count_nonzero(matches >= 0):,} rows matched."


def matches_table(result: BlocksResult) -> pd.DataFrame:
    return pd.DataFrame({f"row_{place}": rows for place, rows in enumerate(result.matches)})


def downloads(result: BlocksResult) -> list[Download]:
    return [Download("Matching (CSV)", "matches.csv", "text/csv", lambda: csv_bytes(matches_table(result)))]
