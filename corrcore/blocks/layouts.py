"""Turning the tables that users bring into blocks: column groups and rows of scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from corrcore.arrays import checked_array
from corrcore.blocks.tables import MOST_CELLS
from corrcore.errors import InputError


def column_groups(
    table: pd.DataFrame, groups: Sequence[Sequence[int]], *, aligned: bool
) -> list[pd.DataFrame]:
    """A block for each group of column positions. Unless the rows are `aligned`, the labels are block 0's."""
    owners: dict[int, int] = {}
    for place, group in enumerate(groups):
        if not group:
            raise InputError(f"Part {place + 1} has no column. Choose at least one.")
        for column in group:
            if owners.setdefault(column, place) != place:
                raise InputError(
                    f"Column {table.columns[column]} is in part {owners[column] + 1} and in part "
                    f"{place + 1}. Give it to one of them."
                )
    first, *others = (table.iloc[:, list(group)] for group in groups)
    return [first, *(block if aligned else block.reset_index(drop=True) for block in others)]


def scores_table(records: pd.DataFrame, name: str, columns: Sequence[int] = (0, 1, 2)) -> pd.DataFrame:
    """People × items, from the `columns` that hold person, item and score. Repeated scores are averaged."""
    if len(set(columns)) < 3 or max(columns) >= records.shape[1]:
        raise InputError(f"{name} needs three different columns, for person, item and score.")
    person, item, score = (records.iloc[:, place] for place in columns)
    scores = checked_array(score, f"{name}: the column of scores", dimensions=(1,))
    (rows, people), (places, items) = person.factorize(sort=True), item.factorize(sort=True)
    if (nameless := (rows < 0) | (places < 0)).any():
        raise InputError(f"{name}: row {nameless.argmax()} (counting from 0) lacks its person or its item.")
    if len(people) * len(items) > MOST_CELLS:
        raise InputError(
            f"{name} has {len(people):,} people and {len(items):,} items, but a block holds at most "
            f"{MOST_CELLS:,} cells. Keep only the more popular items."
        )
    means = pd.Series(scores).groupby(rows * len(items) + places).mean()
    table = np.full((len(people), len(items)), np.nan)
    table.flat[means.index.to_numpy()] = means.to_numpy()
    return pd.DataFrame(table, people.rename("person"), items.rename("item"))
