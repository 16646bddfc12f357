"""From named columns to the DataFrame that the caller gets."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.cells.columns import Columns, tidy
from corrcore.files.cells.numerals import number
from corrcore.files.cells.roles import (
    COUNTER,
    DATE,
    ID,
    TEXT,
    UNWANTED,
    find_roles,
    names_rows,
    stray_text,
    survives_as_numbers,
)
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.phrases import listed, quoted

_EXACT_WHOLE = 2**53  # floats hold every whole number up to here


def as_table(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """The data columns as floats, with the row labels as the index."""
    roles, suspects, labels = _settle(columns, overrides, diagnostics, with_text=False)
    if overrides.labels is None:
        labels = _likely_labels(columns, roles)
    _record(columns, roles, labels, diagnostics)
    data = [at for at in range(len(columns.names)) if at not in roles and at != labels]
    if not data:
        found = listed(f"{columns.title(at)} holds {role}" for at, role in roles.items())
        raise InputError(
            f"no column holds numbers to use as data: {found}. Check the separator and the header."
        )
    if dropped := [f"{columns.title(at)} ({role})" for at, role in roles.items() if at != labels]:
        asked = all(role == UNWANTED for at, role in roles.items() if at != labels)
        (diagnostics.notices.append if asked else diagnostics.doubt)(
            f"Not used as data: {listed(dropped, 40)}."
        )
    if (
        labels is not None
        and roles.get(labels) == TEXT
        and np.isfinite(columns.values[:, labels]).mean() > 0.2
    ):
        diagnostics.doubt(f"The row labels come from {columns.title(labels)}, which mixes numbers and words.")
    _question_numbers(columns, suspects, diagnostics)
    values = columns.values if len(data) == len(columns.names) else columns.values[:, data]
    diagnostics.missing = int(np.isnan(values).sum())
    names = [columns.names[at] for at in data] if columns.header else None
    return pd.DataFrame(values, _index(columns, labels), names, copy=False)


def as_mixed(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """The data columns as floats and the others as text, with true row labels as the index."""
    roles, suspects, labels = _settle(columns, overrides, diagnostics, with_text=True)
    if overrides.labels is None:
        labels = _true_labels(columns, roles)
    _question_numbers(columns, suspects, diagnostics)
    kept = _kept(columns, roles, labels, diagnostics)
    names = pd.Index(list(kept))
    numeric = np.array([at not in roles for at in kept.values()])
    numbers = columns.values[:, [at for at in kept.values() if at not in roles]]
    frame = pd.DataFrame(numbers, columns=names[numeric], copy=False)
    if not numeric.all():
        text = {name: _text(columns, at, roles[at], overrides) for name, at in kept.items() if at in roles}
        frame = pd.concat([frame, pd.DataFrame(text)], axis=1)[names]
    return _labelled(frame, columns, labels, diagnostics)


def as_records(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """Every column with its own type. Only the row numbers that pandas or R add become the index."""
    roles, _, labels = _settle(columns, overrides, diagnostics, with_text=True)
    if overrides.labels is None and _added_index(columns, roles):
        labels = 0
    kept = _kept(columns, roles, labels, diagnostics)
    frame = pd.DataFrame({name: _typed(columns, at, roles.get(at), overrides) for name, at in kept.items()})
    for name in frame.select_dtypes(exclude="number").columns[:5]:
        _question_spellings(frame[name], diagnostics)
    return _labelled(frame, columns, labels, diagnostics)


def _kept(
    columns: Columns, roles: dict[int, str], labels: int | None, diagnostics: Diagnostics
) -> dict[Hashable, int]:
    """The name and the position of each column that is neither the labels nor left out."""
    places = [at for at in range(len(columns.names)) if at != labels and roles.get(at) != UNWANTED]
    if not places:
        raise InputError("no column is left.")
    _record(columns, roles, labels, diagnostics)
    kept = {columns.names[at] if columns.header else count: at for count, at in enumerate(places)}
    diagnostics.not_data = {name: roles[at] for name, at in kept.items() if at in roles}
    for at in places:
        words = columns.worded[:, at]
        if roles.get(at) == TEXT and 0 < 10 * words.sum() < np.isfinite(columns.values[:, at]).sum():
            row = int(words.argmax())
            diagnostics.doubt(
                f"The cell in {columns.place(row, at)} holds {quoted(columns.text(at)[row])}, so that whole "
                "column was read as text. If it holds measurements, correct the cell."
            )
    return kept


def _labelled(
    frame: pd.DataFrame, columns: Columns, labels: int | None, diagnostics: Diagnostics
) -> pd.DataFrame:
    if labels is not None:
        frame.index = _index(columns, labels)
    diagnostics.missing = int(frame.isna().to_numpy().sum())
    return frame


def _question_numbers(columns: Columns, suspects: dict[int, str], diagnostics: Diagnostics) -> None:
    if suspects:
        looks = listed(f"{columns.title(at)} looks like {role}" for at, role in suspects.items())
        diagnostics.doubt(f"Used as data, although {looks}. If so, drop it or make it the row labels.")


def _question_spellings(column: pd.Series, diagnostics: Diagnostics) -> None:
    """Tea and tea would count as two items, which is rarely meant."""
    spellings = pd.Series(column.dropna().unique(), dtype=object)
    if len(spellings) < column.count():
        plain = spellings.str.normalize("NFKC").str.casefold().str.rstrip(".")
        if (twins := plain.duplicated()).any():
            first, second, *_ = map(quoted, spellings[plain == plain[twins].iloc[0]])
            diagnostics.doubt(
                f"In column {quoted(column.name)}, {first} and {second} count as different values."
            )


def _settle(
    columns: Columns, overrides: Overrides, diagnostics: Diagnostics, *, with_text: bool
) -> tuple[dict[int, str], dict[int, str], int | None]:
    """Apply the overrides and check the cells. Returns the roles, the suspects and the chosen labels."""
    diagnostics.columns = tuple(columns.names)
    if not columns.values.size:
        raise InputError("it holds no rows of data.")
    unlabelled = overrides.labels is None or overrides.labels is False
    labels = None if unlabelled else 0 if overrides.labels is True else columns.find(overrides.labels)
    keep, text, drop = (
        set(map(columns.find, names)) for names in (overrides.keep, overrides.text, overrides.drop)
    )
    for marker in overrides.missing:
        code = number(marker, diagnostics.decimal or ".") if isinstance(marker, str) else marker
        coded = columns.values == code
        coded[:, [at for at in (labels, columns.index) if at is not None]] = False
        columns.values[coded] = np.nan
    for at in keep - text - drop:
        if columns.worded[:, at].any():
            raise stray_text(columns, at)
    roles, suspects = find_roles(
        columns, keep | text | drop | ({labels} if labels is not None else set()), with_text=with_text
    )
    if overrides.labels is False and roles.get(0) == COUNTER:
        del roles[0]
    roles = dict(sorted((roles | dict.fromkeys(text, TEXT) | dict.fromkeys(drop, UNWANTED)).items()))
    infinite = np.isinf(columns.values)
    infinite[:, [*roles, *([] if labels is None else [labels])]] = False
    if infinite.any():
        place = columns.place(*np.argwhere(infinite)[0])
        raise InputError(f"{place} holds infinity. Correct it, or name “inf” as a missing value.")
    return roles, suspects, labels


def _likely_labels(columns: Columns, roles: dict[int, str]) -> int | None:
    candidates = [at for at, role in roles.items() if role != UNWANTED]
    if columns.index in candidates:
        return columns.index
    fallback = 0 if 0 in candidates else None
    return next((at for at in candidates[:20] if _tells_rows_apart(columns, at)), fallback)


def _true_labels(columns: Columns, roles: dict[int, str]) -> int | None:
    """Labels take no part in a matching, so a column that could be a clue is not taken for them."""
    candidates = [at for at, role in roles.items() if role != UNWANTED]
    if columns.index in candidates:
        return columns.index
    # Without a header, the only column that is not numbers names the rows if it comes first.
    leading = not columns.header and candidates == [0]
    named = [at for at in candidates if leading or roles[at] == COUNTER or names_rows(columns, at)]
    named.sort(key=lambda at: "name" in str(columns.names[at]).lower())  # beside an id, a name is a clue
    alone = len(columns.names) - len(roles) + len(candidates) == 1
    return next((at for at in named[:20] if _tells_rows_apart(columns, at) and not alone), None)


def _tells_rows_apart(columns: Columns, at: int) -> bool:
    cells = columns.cells(at)
    return len(pc.unique(cells)) == len(cells) and not pc.any(pc.equal(cells, "")).as_py()


def _added_index(columns: Columns, roles: dict[int, str]) -> bool:
    if columns.index == 0:
        return roles.get(0) == ID
    # With fewer columns, or counting from 1, it may well be the person or the frame.
    return roles.get(0) == COUNTER and len(columns.names) > 3 and columns.values[:, 0].min() == 0


def _record(columns: Columns, roles: dict[int, str], labels: int | None, diagnostics: Diagnostics) -> None:
    diagnostics.not_data = {columns.names[at]: role for at, role in roles.items() if at != labels}
    diagnostics.labels = None if labels is None else columns.names[labels]
    if labels is not None and roles.get(labels) == COUNTER:
        diagnostics.doubt(
            "The first column numbers the rows, so it was taken as their labels. If it is data, keep it."
        )


def _index(columns: Columns, at: int | None) -> pd.Index | None:
    if at is None:
        return None
    numeric = not np.isnan(columns.values[:, at]).any() and survives_as_numbers(columns, at)
    cells = _numbers(columns.values[:, at]) if numeric else _spelled(columns, at)
    return pd.Index(cells, name=(columns.names[at] or None) if columns.header else None)


def _typed(columns: Columns, at: int, role: str | None, overrides: Overrides) -> Any:
    if role == TEXT or columns.worded[:, at].any() or (role == ID and not survives_as_numbers(columns, at)):
        return _text(columns, at, role, overrides)
    return _numbers(columns.values[:, at])


def _numbers(values: Array) -> Array:
    whole = (values == np.rint(values)).all() and np.abs(values).max() < _EXACT_WHOLE
    return values.astype(np.int64) if whole else values


def _text(columns: Columns, at: int, role: str | None, overrides: Overrides) -> pd.Series:
    """A column as it was typed. NA is also Namibia, so only blanks and what the user names are missing."""
    cells = _spelled(columns, at)
    missing = cells.isin(["", *(str(marker).strip() for marker in overrides.missing)])
    if role == DATE:
        missing |= ~columns.worded[:, at] & np.isnan(columns.values[:, at])
    return cells.mask(missing)


def _spelled(columns: Columns, at: int) -> pd.Series:
    cells = columns.cells(at).dictionary_encode()
    spellings = pa.array(map(tidy, cells.dictionary.to_pylist()), pa.string())
    return spellings.take(cells.indices).to_pandas()
