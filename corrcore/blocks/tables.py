"""What callers pass as a block: its numeric columns, its labels, its name, and the pairs they vouch for."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.phrases import listed, quoted

MOST_CELLS = 20_000_000  # of a table that corrcore itself makes dense
NAMING_COLUMNS = 2  # of text, that name a row with no label


def table_names(blocks: Sequence[Any]) -> tuple[str, ...]:
    """Each table's `attrs["name"]`, which the readers set to the file's, or else "block 0" and so on."""
    names = [str(block.attrs.get("name", "")) if isinstance(block, pd.DataFrame) else "" for block in blocks]
    return tuple(
        f"block {place}" if not name else f"{name}, part {place + 1}" if names.count(name) > 1 else name
        for place, name in enumerate(names)
    )


def split_table(block: Any, title: str) -> tuple[pd.DataFrame, Array, Array]:
    """The block with all its columns, the values of the numeric ones, and their places among all."""
    if sparse.issparse(block):
        if (cells := int(np.prod(block.shape, dtype=object))) > MOST_CELLS:
            raise InputError(f"{title} has {cells:,} cells, but a sparse block has at most {MOST_CELLS:,}.")
        block = block.toarray()
    if not isinstance(block, pd.DataFrame):
        values = checked_array(block, title)
        return pd.DataFrame(values, copy=False), values, np.arange(values.shape[1])
    if block.empty:
        raise InputError(f"{title} is empty: its shape is {block.shape}.")
    not_data = block.attrs.get("not_data", {})
    numeric = np.flatnonzero([name not in not_data and _is_numeric(column) for name, column in block.items()])
    values = checked_array(block.iloc[:, numeric], title) if len(numeric) else np.empty((len(block), 0))
    if len(numeric) == block.shape[1] and (block.dtypes == np.float64).all():
        table = pd.DataFrame(values, block.index, block.columns, copy=False)
    else:
        table = block.copy()
    table.attrs = {key: block.attrs[key] for key in ("name", "not_data") if block.attrs.get(key)}
    return table, values, numeric


def _is_numeric(column: pd.Series) -> bool:
    """Numerals that are stored as text count as numbers, unless they have leading zeros, as codes do."""
    if column.dtype.kind != "O":
        return column.dtype.kind not in "mM"
    cells = column.dropna()
    try:
        numbers = cells.astype(object).astype(float)
    except (TypeError, ValueError):
        return False
    return bool(np.isfinite(numbers).all()) and not cells.astype(str).str.match(r"\s*0\d").any()


def label_text(label: object) -> str:
    """A label as it is compared: 7, 7.0 and " 7" are the same."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label).strip()


def row_names(table: pd.DataFrame, numeric: Array, rows: Array) -> list[str]:
    if (labels := labels_of(table)[0]) is not None:
        return list(map(label_text, labels[rows]))
    sample, texts = table.iloc[:100], np.delete(np.arange(table.shape[1]), numeric)
    varied = (at for at in texts if sample.iloc[:, at].astype(str).nunique() > len(sample) / 4)
    words = table.iloc[rows, list(islice(varied, NAMING_COLUMNS))]
    cells = words.astype(object).where(words.notna(), "").to_numpy()
    return [
        f"{text} ({row})" if (text := " ".join(map(str, line)).strip()) else f"row {row}"
        for row, line in zip(rows.tolist(), cells, strict=True)
    ]


def rows_by_label(table: pd.DataFrame) -> dict[str, int]:
    """The labels that name exactly one row."""
    labels = labels_of(table)[0]
    if labels is None:
        return {}
    texts = pd.Index(list(map(label_text, labels)))
    single = ~texts.duplicated(keep=False) & ~pd.isna(labels) & (texts != "")
    return dict(zip(texts[single], np.flatnonzero(single).tolist(), strict=True))


def partners_by_label(first: pd.DataFrame, second: pd.DataFrame) -> Array:
    """For each row of `first`, the row of `second` with the same label, or -1."""
    partners, others = np.full(len(first), -1), rows_by_label(second)
    own = rows_by_label(first) if others else {}
    partners[list(own.values())] = [others.get(label, -1) for label in own]
    return partners


def checked_pairs(pairs: Any, row_counts: Sequence[int], names: Sequence[str]) -> Array:
    """Known pairs as rows of (block, row, partner)."""
    if pairs is None or (isinstance(pairs, Sized) and len(pairs) == 0):
        return np.empty((0, 3), int)
    given = checked_array(pairs, "known_pairs", allow_missing=False)
    if given.shape[1] not in (2, 3) or (given % 1).any():
        raise InputError("known_pairs must list whole numbers: (row, partner) or (block, row, partner).")
    triples = np.unique(np.column_stack([np.ones(len(given)), given])[:, -3:], axis=0)
    for block, row, partner in triples:
        if not 1 <= block < len(row_counts):
            raise InputError(f"known_pairs names block {block:.0f}; use 1 to {len(row_counts) - 1}.")
        for place, position in ((0, row), (int(block), partner)):
            if not 0 <= position < row_counts[place]:
                raise InputError(
                    f"known_pairs names row {position:.0f} of {names[place]}, "
                    f"whose rows run from 0 to {row_counts[place] - 1}."
                )
    triples = triples.astype(int)
    for side in (1, 2):
        rows, uses = np.unique(triples[:, [0, side]], axis=0, return_counts=True)
        if uses.max() > 1:
            block, row = rows[uses.argmax()]
            raise InputError(
                f"known_pairs gives row {row} of {names[block if side == 2 else 0]} two partners."
            )
    return triples


def column_named(table: pd.DataFrame, name: Hashable) -> pd.Series | None:
    """The one column of that name, or the labels if it is theirs."""
    places = [place for place, own in enumerate(table.columns) if own == name]
    if len(places) == 1:
        return table.iloc[:, places[0]]
    if not places and name is not None and name in table.index.names:
        return pd.Series(table.index.get_level_values(table.index.names.index(name)), table.index)
    return None


def checked_shared(
    shared: Any, tables: Sequence[pd.DataFrame], names: Sequence[str]
) -> dict[Any, Any] | None:
    """From block 0's name of each stated column to its name in the other blocks."""
    if shared is None:
        return None
    if isinstance(shared, str) or not isinstance(shared, Iterable):
        raise InputError(f"shared must be a list of column names or a dict of them, not {shared!r}.")
    pairs = list(shared.items()) if isinstance(shared, Mapping) else [(name, name) for name in shared]
    for pair in pairs:
        for name, places in zip(pair, ([0], range(1, len(tables))), strict=True):
            if not isinstance(name, Hashable) or all(column_named(tables[at], name) is None for at in places):
                where = " or ".join(names[at] for at in places)
                found = listed(dict.fromkeys(column for at in places for column in tables[at].columns), 20)
                raise InputError(
                    f"shared names {quoted(name)}, which is not one column of {where}. There are: {found}."
                )
    return dict(pairs)
