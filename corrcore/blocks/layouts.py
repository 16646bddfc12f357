"""Turning the tables that users bring into blocks: column groups, rows of scores and known pairs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array
from corrcore.blocks.tables import MOST_CELLS, label_text, rows_by_label
from corrcore.errors import InputError


def column_groups(
    table: pd.DataFrame, groups: Sequence[Sequence[int]], *, aligned: bool
) -> list[pd.DataFrame]:
    """A block for each group of column positions. Unless the rows are `aligned`, the labels are block 0's."""
    owners: dict[int, int] = {}
    for place, group in enumerate(groups):
        if not group:
            raise InputError(f"Block {place} has no column. Choose at least one.")
        for column in group:
            if owners.setdefault(column, place) != place:
                raise InputError(
                    f"Column {table.columns[column]} is in block {owners[column]} and in block {place}. "
                    "Give it to one of them."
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


def lined_up(tables: Sequence[pd.DataFrame], *, by_label: bool) -> list[pd.DataFrame]:
    """Clean tables in one order: by label if asked, or if all have the same labels, and else as they come."""
    indices = [table.index for table in tables]
    common = indices[0]
    if not all(index.is_unique for index in indices):
        return list(tables)
    for index in indices[1:]:
        common = common[common.isin(index)]
    if by_label and common.empty:
        raise InputError("The files have no person in common, so they cannot be clean.")
    if by_label or all(len(index) == len(common) for index in indices):
        return [table.loc[common] for table in tables]
    return list(tables)


def pairs_from_records(records: pd.DataFrame, tables: Sequence[pd.DataFrame]) -> Array:
    """Known pairs as rows of (block, row, partner).

    Column `l` of `records` names a row of block `l`, by label or by number from 0, or is blank.
    A downloaded matches table is understood too.
    """
    if {"row", "partner_row", "block"} <= set(records.columns):
        return checked_array(records[["block", "row", "partner_row"]], "The known pairs", allow_missing=False)
    if not 2 <= records.shape[1] <= len(tables):
        raise InputError(
            f"The known pairs need a column for each of the {len(tables)} blocks, not {records.shape[1]}."
        )
    lookups = [rows_by_label(table) for table in tables[: records.shape[1]]]
    cells = records.to_numpy(dtype=object)
    # A file of names with no header looks just like one with a header.
    if records.columns.dtype.kind == "O" and all(
        map(dict.__contains__, lookups, map(label_text, records.columns))
    ):
        cells = np.vstack([records.columns.to_numpy(dtype=object), cells])
    rows = [_positions(cells[:, place], lookup, place) for place, lookup in enumerate(lookups)]
    triples = np.vstack(
        [np.column_stack([np.full(len(cells), place), rows[0], rows[place]]) for place in range(1, len(rows))]
    )
    return triples[~np.isnan(triples).any(axis=1)]


def _positions(cells: Array, lookup: dict[str, int], place: int) -> Array:
    """Labels where any cell is one, so that a mistyped id is never taken for a row number."""
    present = ~pd.isna(cells)
    names = [label_text(cell) for cell in cells[present]]
    by_label = any(name in lookup for name in names)
    for name in names:
        if name not in lookup and (by_label or not name.isdecimal()):
            raise InputError(
                f"The known pairs name {name}, which is not the label of one row of block {place}."
            )
    positions = np.full(len(cells), np.nan)
    positions[present] = [lookup[name] if by_label else int(name) for name in names]
    return positions
