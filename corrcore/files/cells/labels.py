"""Which columns label the rows, and how labels and other text are kept as they were typed."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.arrays import Array
from corrcore.files.cells.columns import Columns, tidy
from corrcore.files.cells.roles import (
    COUNTER,
    DATE,
    ID,
    TEXT,
    UNWANTED,
    holds_names,
    names_rows,
    survives_as_numbers,
)
from corrcore.files.reading import Overrides

_EXACT_WHOLE = 2**53  # floats hold every whole number up to here
_MOST_CANDIDATES = 20


def likely_labels(columns: Columns, roles: dict[int, str]) -> list[int]:
    """For a table that drops its text: the first such column that tells the rows apart."""
    candidates = [at for at, role in roles.items() if role != UNWANTED]
    return _stored(columns, candidates) or _first_distinct(columns, candidates) or [0] * (0 in candidates)


def true_labels(columns: Columns, roles: dict[int, str]) -> list[int]:
    """Labels take no part in a matching, so here a column that could be a clue is not taken for them."""
    candidates = [at for at, role in roles.items() if role != UNWANTED]
    if len(columns.names) - len(roles) + len(candidates) == 1:  # nothing would be left to label
        return []
    # Without a header, the only column that is not numbers names the rows if it comes first.
    leading = not columns.header and candidates == [0]
    named = [at for at in candidates if leading or roles[at] == COUNTER or names_rows(columns, at)]
    named = [at for at in named if not holds_names(columns, at)]
    named.sort(key=lambda at: "name" in str(columns.names[at]).lower())  # beside an id, a name is a clue
    return _stored(columns, candidates) or _first_distinct(columns, named)


def added_row_numbers(columns: Columns, roles: dict[int, str]) -> list[int]:
    """The first column, if pandas or R put it there."""
    if columns.levels:
        return [0] * (columns.levels == 1 and roles.get(0) == ID)
    # With fewer columns, or counting from 1, it may well be the person or the frame.
    counts = roles.get(0) == COUNTER and len(columns.names) > 3 and columns.values[:, 0].min() == 0
    return [0] if counts else []


def index_of(columns: Columns, labels: list[int]) -> pd.Index | None:
    levels = []
    for at in labels:
        numeric = not np.isnan(columns.values[:, at]).any() and survives_as_numbers(columns, at)
        cells = _numbers(columns.values[:, at]) if numeric else _spelled(columns, at)
        levels.append(pd.Index(cells, name=columns.own_name(at)))
    return pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else next(iter(levels), None)


def typed(columns: Columns, at: int, role: str | None, overrides: Overrides) -> Any:
    """A column as integers or floats, unless that would change how one of its labels is written."""
    if role == TEXT or columns.worded[:, at].any() or (role == ID and not survives_as_numbers(columns, at)):
        return as_typed(columns, at, role, overrides)
    return _numbers(columns.values[:, at])


def exact_type(columns: Columns, at: int) -> type | None:
    """The type in which a column of numbers is written out as it came: 31 and true, not 31.0 and 1.0."""
    if _numbers(columns.values[:, at]).dtype.kind == "f":
        return None
    truths = pc.match_substring_regex(columns.cells(at), "^(true|false)$", ignore_case=True)
    return bool if pc.all(truths).as_py() else np.int64


def as_typed(columns: Columns, at: int, role: str | None, overrides: Overrides) -> pd.Series:
    """A column as text. NA is also Namibia, so only blanks and what the user names are missing."""
    cells = _spelled(columns, at)
    missing = cells.isin(["", *(str(marker).strip() for marker in overrides.missing)])
    if role == DATE:
        missing |= ~columns.worded[:, at] & np.isnan(columns.values[:, at])
    return cells.mask(missing)


def _stored(columns: Columns, candidates: list[int]) -> list[int]:
    return [at for at in range(columns.levels) if at in candidates]


def _first_distinct(columns: Columns, candidates: list[int]) -> list[int]:
    for at in candidates[:_MOST_CANDIDATES]:
        cells = columns.cells(at)
        if len(pc.unique(cells)) == len(cells) and not pc.any(pc.equal(cells, "")).as_py():
            return [at]
    return []


def _numbers(values: Array) -> Array:
    whole = (values == np.rint(values)).all() and np.abs(values).max() < _EXACT_WHOLE
    return values.astype(np.int64) if whole else values


def _spelled(columns: Columns, at: int) -> pd.Series:
    cells = columns.cells(at).dictionary_encode()
    spellings = pa.array(map(tidy, cells.dictionary.to_pylist()), pa.string())
    return spellings.take(cells.indices).to_pandas()
