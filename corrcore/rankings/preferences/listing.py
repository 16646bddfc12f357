"""The forms in which preferences arrive, turned into one: positions, with their labels."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype, is_string_dtype
from scipy import sparse

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.files.headings import find_columns
from corrcore.rankings.preferences import roles

# "people" and "items" hold the labels. Then come "person", "item" and "score", or for pairs "person",
# "better" and "worse": equally long arrays, of positions but for the scores. Any "warnings" say
# what was guessed in reading them.
Listing: TypeAlias = dict[str, Any]

MOST_RECORDS = 20_000_000
MOST_LABELS = 2_000_000


def table_listing(table: Any) -> Listing:
    """From people × items. NaN is missing, and so is whatever a sparse matrix does not store."""
    if sparse.issparse(table):
        if table.ndim != 2:
            raise InputError(f"The scores must be 2-D, but their shape is {table.shape}.")
        stored = table.tocoo()
        return rows_listing(pd.DataFrame({0: stored.row, 1: stored.col, 2: stored.data}), *stored.shape)
    if isinstance(table, pd.DataFrame) and len(find_columns(table.columns, roles.OF_SCORES)) == 3:
        return rows_listing(table, None, None)  # its names say that it holds records, not a column per item
    values = checked_array(table, "The table of scores")
    seen = ~np.isnan(values)
    _check_size(int(seen.sum()), MOST_RECORDS, "scores")
    people, items = (
        _labels(size if labels is None else labels)
        for labels, size in zip(labels_of(table), values.shape, strict=True)
    )
    person, item = np.nonzero(seen)
    return {"people": people, "items": items, "person": person, "item": item, "score": values[seen]}


def rows_listing(rows: Any, people: Any, items: Any, columns: Sequence[Hashable] | None = None) -> Listing:
    (first, second, third), warnings = _three_columns(rows, roles.OF_SCORES, columns)
    scores = checked_array(third, "The column of scores", dimensions=(1,))
    (person,), people = _positions([first], people, "person")
    (item,), items = _positions([second], items, "item")
    seen = ~np.isnan(scores)
    return {
        "people": people,
        "items": items,
        "person": person[seen],
        "item": item[seen],
        "score": scores[seen],
        "warnings": list(warnings),
    }


def pairs_listing(pairs: Any, people: Any, items: Any, columns: Sequence[Hashable] | None = None) -> Listing:
    (first, second, third), warnings = _three_columns(pairs, roles.OF_PAIRS, columns)
    (person,), people = _positions([first], people, "person")
    (better, worse), items = _positions([second, third], items, "item")
    positions = {"person": person, "better": better, "worse": worse}
    return {"people": people, "items": items, **positions, "warnings": list(warnings)}


def _three_columns(
    records: Any, known: roles.Roles, columns: Sequence[Hashable] | None
) -> tuple[list[pd.Series], tuple[str, ...]]:
    try:
        table = pd.DataFrame(records)
    except (TypeError, ValueError) as error:
        raise InputError(f"Expected rows of ({', '.join(known)}): {error}") from error
    if table.shape[1] < 3 and all(table.index.names):  # the ids are the index, as groupby leaves them
        table = table.reset_index(allow_duplicates=True)
    _check_size(len(table), MOST_RECORDS, "rows")
    table, warnings = roles.in_role_order(table, known, columns)
    return [table.iloc[:, place] for place in range(3)], warnings


def _positions(columns: list[pd.Series], known: Any, noun: str) -> tuple[list[Array], pd.Series]:
    """Each label's place among `known`, or among the sorted labels that occur."""
    if any(map(is_numeric_dtype, columns)) and any(map(is_string_dtype, columns)):
        # Item 7 is item "7": one column of a file may be read as numbers, and the other as text.
        columns = [column.convert_dtypes().astype("str") for column in columns]
    labels, rows = pd.Index(pd.concat(columns), tupleize_cols=False), len(columns[0])
    if labels.hasnans:
        raise InputError(f"Row {np.argmax(labels.isna()) % rows} (counting from 0) lacks its {noun}.")
    if labels.dtype.kind == "f" and (labels % 1 == 0).all() and np.abs(labels).max() < 2**53:
        labels = labels.astype(np.int64)  # ids that shared an array with the scores
    known = _labels(labels.factorize(sort=True)[1] if known is None else known)
    return np.split(places_among(pd.Index(known), labels, noun), len(columns)), known


def places_among(known: pd.Index, labels: Any, noun: str) -> Array:
    """The position of each label, or an InputError that names the first unknown one."""
    if not known.is_unique:
        raise InputError(f"The {noun} {known[known.duplicated()][0]} is listed twice.")
    labels = pd.Index(labels, tupleize_cols=False)
    if ((places := known.get_indexer(labels)) < 0).any():
        raise InputError(f"The rows name the unknown {noun} {labels[np.argmax(places < 0)]}.")
    return places


def _labels(labels: Any) -> pd.Series:
    labels = range(labels) if isinstance(labels, numbers.Integral) else labels
    _check_size(len(labels), MOST_LABELS, "people or items")
    return pd.Series(labels).reset_index(drop=True)


def _check_size(count: int, most: int, noun: str) -> None:
    if count > most:
        raise InputError(
            f"Rankings takes at most {most:,} {noun}, not {count:,}. Use a sample of the people."
        )
