"""The forms in which preferences arrive, turned into one: positions, with their labels."""

import numbers
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError

# "people" and "items" hold the labels. Then come "person", "item" and "score", or for pairs "person",
# "better" and "worse": equally long arrays, of positions but for the scores.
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
    values = checked_array(table, "The table of scores")
    seen = ~np.isnan(values)
    _check_size(int(seen.sum()), MOST_RECORDS, "scores")
    people, items = (
        _labels(size if labels is None else labels)
        for labels, size in zip(labels_of(table), values.shape, strict=True)
    )
    person, item = np.nonzero(seen)
    return {"people": people, "items": items, "person": person, "item": item, "score": values[seen]}


def rows_listing(rows: Any, people: Any, items: Any) -> Listing:
    first, second, third = _three_columns(rows, "(person, item, score)")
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
    }


def pairs_listing(pairs: Any, people: Any, items: Any) -> Listing:
    first, second, third = _three_columns(pairs, "(person, preferred item, other item)")
    (person,), people = _positions([first], people, "person")
    (better, worse), items = _positions([second, third], items, "item")
    return {"people": people, "items": items, "person": person, "better": better, "worse": worse}


def _three_columns(records: Any, form: str) -> list[pd.Series]:
    try:
        table = pd.DataFrame(records)
    except (TypeError, ValueError) as error:
        raise InputError(f"Expected rows of {form}: {error}") from error
    if table.shape[1] != 3 or not len(table):
        raise InputError(f"Expected rows of {form}, but got {len(table):,} rows of {table.shape[1]} values.")
    _check_size(len(table), MOST_RECORDS, "rows")
    return [table.iloc[:, place] for place in range(3)]


def _positions(columns: list[pd.Series], known: Any, noun: str) -> tuple[list[Array], pd.Series]:
    """Each label's place among `known`, or among the sorted labels that occur."""
    labels, rows = pd.Index(pd.concat(columns), tupleize_cols=False), len(columns[0])
    if labels.hasnans:
        raise InputError(f"Row {np.argmax(labels.isna()) % rows} (counting from 0) lacks its {noun}.")
    if labels.dtype.kind == "f" and (labels % 1 == 0).all() and np.abs(labels).max() < 2**53:
        labels = labels.astype(np.int64)  # ids that shared an array with the scores
    known = _labels(labels.factorize(sort=True)[1] if known is None else known)
    if not known.is_unique:
        raise InputError(f"The {noun} {known[known.duplicated()].iloc[0]} is listed twice.")
    places = pd.Index(known).get_indexer(labels)
    if (places < 0).any():
        first = np.argmax(places < 0)
        raise InputError(f"Row {first % rows} (counting from 0) has the unknown {noun} {labels[first]}.")
    return np.split(places, len(columns)), known


def _labels(labels: Any) -> pd.Series:
    labels = range(labels) if isinstance(labels, numbers.Integral) else labels
    _check_size(len(labels), MOST_LABELS, "people or items")
    return pd.Series(labels).reset_index(drop=True)


def _check_size(count: int, most: int, noun: str) -> None:
    if count > most:
        raise InputError(
            f"Rankings takes at most {most:,} {noun}, not {count:,}. Use a sample of the people."
        )
