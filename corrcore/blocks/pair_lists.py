"""Known pairs, from a file with a line for each pair and a column for each table."""

from collections.abc import Hashable, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array
from corrcore.blocks.naming import labelled
from corrcore.blocks.tables import column_named, label_text, rows_by_label, table_names
from corrcore.errors import InputError
from corrcore.files.headings import has_names, words_of
from corrcore.phrases import listed, quoted


def known_pairs(records: pd.DataFrame, tables: Sequence[pd.DataFrame]) -> Array:
    """Rows of (block, row, partner). A downloaded table of matches is understood too.

    A column of `records` that is headed like one table's file, labels or column belongs to that table; the
    others follow the tables' order. A cell is blank, or names a row by its label or its number from 0.
    """
    if {"row", "partner_row", "block"} <= set(records.columns):
        return checked_array(records[["block", "row", "partner_row"]], "The known pairs", allow_missing=False)
    names = table_names(tables)
    # Above a list of names, a header is easily read as one more pair.
    if not has_names(records.columns) and all(_owners(cell, tables, names) for cell in records.iloc[0]):
        first = records.iloc[0]
        records = records.iloc[1:].set_axis(first.mask(first.duplicated(), first + "."), axis=1)
    headings = _headings(records, tables, names)
    named = has_names(records.columns)
    lookups = {at: _lookup(tables[at], heading if named else None) for at, heading in headings.items()}
    # A list of names with no header looks just like one with a header.
    headless = named and all(label_text(headings[at]) in lookup for at, lookup in lookups.items())
    rows = {
        at: _positions(pd.Series([heading] * headless + records[heading].tolist()), lookups[at], names[at])
        for at, heading in headings.items()
    }
    triples = np.vstack(
        [np.column_stack([np.full(len(own), at), rows[0], own]) for at, own in rows.items() if at]
    )
    return triples[~np.isnan(triples).any(axis=1)]


def _headings(
    records: pd.DataFrame, tables: Sequence[pd.DataFrame], names: Sequence[str]
) -> dict[int, Hashable]:
    """By table, its column in `records`."""
    found: dict[int, Hashable] = {}
    for heading in records.columns if has_names(records.columns) else ():
        if len(owners := _owners(heading, tables, names)) == 1:
            found.setdefault(owners[0], heading)
    spare = [heading for heading in records.columns if heading not in found.values()]
    waiting = [at for at in range(len(tables)) if at not in found]
    found |= dict(zip(waiting, spare, strict=False))
    if len(found) < 2 or 0 not in found or 0 < len(waiting) < len(spare):
        raise InputError(
            f"The known pairs need one column for each of {listed(names)}, but they have "
            f"{listed(map(quoted, records.columns))}."
        )
    return found


def _owners(heading: Hashable, tables: Sequence[pd.DataFrame], names: Sequence[str]) -> list[int]:
    """The tables that have a file name, labels or a column called so. A number is no such name."""
    return [
        at
        for at, (table, name) in enumerate(zip(tables, names, strict=True))
        if isinstance(heading, str)
        and words_of(heading) in map(words_of, [name, PurePath(name).stem, *_keys(table)])
    ]


def _keys(table: pd.DataFrame) -> list[Hashable]:
    return [name for name in [*table.index.names, *table.columns] if name is not None]


def _lookup(table: pd.DataFrame, heading: Hashable | None) -> dict[str, int]:
    """Each row by its cell in the column of that name, if there is one, and else by its label."""
    key = next((name for name in _keys(table) if words_of(name) == words_of(heading)), None)
    column = None if heading is None or key is None else column_named(table, key)
    return rows_by_label(labelled(table) if column is None else table.set_axis(pd.Index(column, name=key)))


def _positions(cells: pd.Series, lookup: dict[str, int], table_name: str) -> Array:
    """Labels where any cell is one, so that a mistyped id is never taken for a row number."""
    present = cells.notna().to_numpy()
    texts = [label_text(cell) for cell in cells[present]]
    by_label = any(text in lookup for text in texts)
    for text in texts:
        if text not in lookup and (by_label or not text.isdecimal()):
            raise InputError(f"The known pairs name {quoted(text)}, which is not one row of {table_name}.")
    positions = np.full(len(cells), np.nan)
    positions[present] = [lookup[text] if by_label else int(text) for text in texts]
    return positions
