"""The blocks as one table, row by row as matched."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from corrcore.arrays import Array, labels_of


def joined_table(
    tables: Sequence[pd.DataFrame], names: Sequence[str], matches: Array, confidence: Array
) -> pd.DataFrame:
    """A heading that is taken already gains its table's name. A row with no partner has no confidence."""
    lone = [np.setdiff1d(np.arange(len(table)), rows) for table, rows in zip(tables, matches, strict=True)]
    columns: dict[Hashable, object] = {}

    def add(heading: Hashable, place: int, values: object) -> None:
        while heading in columns:
            heading = f"{heading} ({names[place]})"
        columns[heading] = values

    for place, table in enumerate(tables):
        below = [rows if other == place else np.full(len(rows), -1) for other, rows in enumerate(lone)]
        rows = np.concatenate([matches[place], *below])
        for heading, column in _labels_and_columns(table, names[place]):
            add(heading, place, taken(column, rows))
    for place in range(1, len(tables)):
        stated = np.where(matches[place] >= 0, confidence[place], np.nan)
        heading = "confidence" if len(tables) == 2 else f"confidence ({names[place]})"
        add(heading, place, np.append(stated, np.full(sum(map(len, lone)), np.nan)))
    return pd.DataFrame(columns)


def taken(column: pd.Series, rows: Array) -> object:
    """The cells of `rows`, missing at -1. Whole numbers stay whole, which floats could not promise."""
    if column.dtype.kind in "iub" and (rows < 0).any():
        column = column.convert_dtypes()
    return column.array.take(rows, allow_fill=True)


def _labels_and_columns(table: pd.DataFrame, name: str) -> list[tuple[Hashable, pd.Series]]:
    row_labels, column_labels = labels_of(table)
    levels = () if row_labels is None else table.index.names
    labels = [
        ("label" if heading is None else heading, pd.Series(table.index.get_level_values(level)))
        for level, heading in enumerate(levels)
    ]
    headings = [f"{name}: {at}" for at in table.columns] if column_labels is None else list(column_labels)
    return labels + [
        (" ".join(map(str, heading)).strip() if isinstance(heading, tuple) else heading, column)
        for heading, (_, column) in zip(headings, table.items(), strict=True)
    ]
