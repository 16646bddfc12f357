"""From named columns to the DataFrame that the caller gets."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from corrcore.errors import InputError
from corrcore.files.cells.columns import Columns
from corrcore.files.cells.labels import (
    added_row_numbers,
    as_typed,
    exact_type,
    index_of,
    likely_labels,
    true_labels,
    typed,
)
from corrcore.files.cells.numerals import number
from corrcore.files.cells.roles import COUNTER, ID, TEXT, UNWANTED, find_roles, stray_text
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.phrases import counted, listed, quoted

Roles = dict[int, str]  # by position, why a column is not data

_MOST_RETYPED = 500  # columns; a wider table is a matrix, which is best held as one array of floats


def as_table(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """The data columns as floats, with the row labels as the index."""
    roles, suspects, labels = _settle(columns, overrides, diagnostics, likely_labels, with_text=False)
    data = [at for at in range(len(columns.names)) if at not in roles and at not in labels]
    if not data:
        found = listed(f"{columns.title(at)} holds {role}" for at, role in roles.items())
        raise InputError(
            f"no column holds numbers to use as data: {found}. Check the separator and the header."
        )
    if dropped := {columns.title(at): role for at, role in roles.items() if at not in labels}:
        say = diagnostics.notices.append if set(dropped.values()) == {UNWANTED} else diagnostics.doubt
        say(f"Not used as data: {listed((f'{title} ({role})' for title, role in dropped.items()), 40)}.")
    for at in labels:
        if roles.get(at) == TEXT and np.isfinite(columns.values[:, at]).mean() > 0.2:
            diagnostics.doubt(f"The row labels come from {columns.title(at)}, which mixes numbers and words.")
    _question_numbers(columns, suspects, diagnostics)
    values = columns.values if len(data) == len(columns.names) else columns.values[:, data]
    names = [columns.names[at] for at in data] if columns.header else None
    return _labelled(pd.DataFrame(values, columns=names, copy=False), columns, labels, diagnostics)


def as_mixed(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """The data columns as numbers and the others as text, with true row labels as the index."""
    roles, suspects, labels = _settle(columns, overrides, diagnostics, true_labels, with_text=True)
    _question_numbers(columns, suspects, diagnostics)
    kept = _kept(columns, roles, labels, diagnostics)
    data = {name: at for name, at in kept.items() if at not in roles}
    frame = pd.DataFrame(columns.values[:, list(data.values())], columns=list(data), copy=False)
    if columns.header and len(data) <= _MOST_RETYPED:
        frame = frame.astype({name: kind for name, at in data.items() if (kind := exact_type(columns, at))})
    if text := {
        name: as_typed(columns, at, roles[at], overrides) for name, at in kept.items() if at in roles
    }:
        frame = pd.concat([frame, pd.DataFrame(text)], axis=1)[list(kept)]
    return _labelled(frame, columns, labels, diagnostics)


def as_records(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """Every column with its own type. Only the row numbers that pandas or R add become the index."""
    roles, _, labels = _settle(columns, overrides, diagnostics, added_row_numbers, with_text=True)
    kept = _kept(columns, roles, labels, diagnostics)
    frame = pd.DataFrame({name: typed(columns, at, roles.get(at), overrides) for name, at in kept.items()})
    for name in frame.select_dtypes(exclude="number").columns[:5]:
        _question_spellings(frame[name], diagnostics)
    return _labelled(frame, columns, labels, diagnostics)


def _settle(
    columns: Columns,
    overrides: Overrides,
    diagnostics: Diagnostics,
    find_labels: Callable[[Columns, Roles], list[int]],
    *,
    with_text: bool,
) -> tuple[Roles, Roles, list[int]]:
    """Apply the overrides and check the cells. Returns the roles, the suspects and the columns of labels."""
    diagnostics.columns = tuple(columns.names)
    if not columns.values.size:
        raise InputError("it holds no rows of data.")
    unlabelled = overrides.labels is None or overrides.labels is False
    labels = [] if unlabelled else [0 if overrides.labels is True else columns.find(overrides.labels)]
    keep, text, drop = (
        set(map(columns.find, names)) for names in (overrides.keep, overrides.text, overrides.drop)
    )
    for marker in overrides.missing:
        code = number(marker, diagnostics.decimal or ".") if isinstance(marker, str) else marker
        coded = columns.values == code
        coded[:, [*labels, *range(columns.levels)]] = False
        columns.values[coded] = np.nan
    for at in keep - text - drop:
        if columns.worded[:, at].any():
            raise stray_text(columns, at)
    roles, suspects = find_roles(columns, keep | text | drop | set(labels), with_text=with_text)
    if overrides.labels is False and roles.get(0) == COUNTER:
        del roles[0]
    roles = dict(sorted((roles | dict.fromkeys(text, TEXT) | dict.fromkeys(drop, UNWANTED)).items()))
    infinite = np.isinf(columns.values)
    infinite[:, [*roles, *labels]] = False
    if infinite.any():
        place = columns.place(*np.argwhere(infinite)[0])
        raise InputError(f"{place} holds infinity. Correct it, or name “inf” as a missing value.")
    if overrides.labels is None:
        labels = find_labels(columns, roles)
        _question_first_column(columns, roles, labels, diagnostics)
    diagnostics.not_data = {columns.names[at]: role for at, role in roles.items() if at not in labels}
    diagnostics.labels = columns.names[labels[0]] if labels else None
    return roles, suspects, labels


def _kept(columns: Columns, roles: Roles, labels: list[int], diagnostics: Diagnostics) -> dict[Hashable, int]:
    """The name and the position of each column that is neither labels nor left out."""
    places = [at for at in range(len(columns.names)) if at not in labels and roles.get(at) != UNWANTED]
    if not places:
        raise InputError("no column is left.")
    kept = {columns.names[at] if columns.header else count: at for count, at in enumerate(places)}
    diagnostics.not_data = {name: roles[at] for name, at in kept.items() if at in roles}
    for at in places:
        words = columns.worded[:, at]
        if roles.get(at) == TEXT and 0 < words.sum() <= np.isfinite(columns.values[:, at]).sum():
            row = int(words.argmax())
            diagnostics.doubt(
                f"The cell in {columns.place(row, at)} holds {quoted(columns.text(at)[row])}, so that whole "
                "column was read as text. If it holds measurements, correct the cell."
            )
    return kept


def _labelled(
    frame: pd.DataFrame, columns: Columns, labels: list[int], diagnostics: Diagnostics
) -> pd.DataFrame:
    if labels:
        frame.index = index_of(columns, labels)
    diagnostics.missing = int(frame.isna().to_numpy().sum())
    return frame


def _question_first_column(
    columns: Columns, roles: Roles, labels: list[int], diagnostics: Diagnostics
) -> None:
    if roles.get(0) == COUNTER and labels == [0]:
        diagnostics.doubt(
            "The first column numbers the rows, so it was taken as their labels. If it is data, keep it."
        )
    if roles.get(0) not in (ID, TEXT):
        return
    if labels == [0] and roles[0] == ID and columns.names[0] == "" and (columns.values[:, 0] % 1 > 0).any():
        diagnostics.doubt(
            "The first column has no name, so it was taken as the rows' labels. If it is data, keep it."
        )
    # A sheet with merged cells, once saved as CSV, has each label only in the first of its rows.
    blank = pc.equal(columns.cells(0), "").to_numpy(zero_copy_only=False)
    if blank.any() and (labels[:1] == [0] or (blank.mean() > 0.3 and not blank[0])):
        diagnostics.doubt(
            f"The first column is blank in {counted(int(blank.sum()), 'row')}, from row "
            f"{columns.rows[blank.argmax()]}. If a blank means the same as above, fill it in."
        )


def _question_numbers(columns: Columns, suspects: Roles, diagnostics: Diagnostics) -> None:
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
