"""Calling rows by a column of text, in a table that has no labels."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from corrcore.arrays import Array, labels_of
from corrcore.blocks.tables import partners_by_label


def naming_column(table: pd.DataFrame) -> Hashable | None:
    """The first column of text whose values all differ, or else a leading one in which most do."""
    if labels_of(table)[0] is not None or not table.columns.is_unique:
        return None
    text = table.columns[[dtype.kind == "O" for dtype in table.dtypes]]
    if (name := next((name for name in text if table[name].nunique() == len(table)), None)) is not None:
        return name
    leading = table.columns[0]
    return leading if leading in text and table[leading].nunique() > len(table) / 2 else None


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its naming column as the labels, if it has one and that is not all that it has."""
    name = naming_column(table)
    return table if name is None or table.shape[1] == 1 else table.set_index(name)


def rows_with_common_labels(tables: Sequence[pd.DataFrame]) -> Array:
    """For each table, the rows whose labels occur once in every table, in the first table's order."""
    partners = np.stack([partners_by_label(tables[0], table) for table in tables])
    return partners[:, (partners >= 0).all(axis=0)]
