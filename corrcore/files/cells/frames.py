"""From named columns to the DataFrame that the caller gets."""

from typing import Any

import numpy as np
import pandas as pd

from corrcore.errors import InputError
from corrcore.files.cells.columns import Columns, tidy
from corrcore.files.cells.numerals import number
from corrcore.files.cells.roles import COUNTER, ID, TEXT, UNWANTED, find_roles, stray_text
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.phrases import listed, quoted

_EXACT_WHOLE = 2**53  # floats hold every whole number up to here


def as_table(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """The data columns as floats, with the row labels as the index."""
    roles, suspects, labels = _settle(columns, overrides, diagnostics)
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
    if suspects:
        looks = listed(f"{columns.title(at)} looks like {role}" for at, role in suspects.items())
        diagnostics.doubt(f"Used as data, although {looks}. If so, drop it or make it the row labels.")
    values = columns.values if len(data) == len(columns.names) else columns.values[:, data]
    diagnostics.missing = int(np.isnan(values).sum())
    names = [columns.names[at] for at in data] if columns.header else None
    return pd.DataFrame(values, _index(columns, labels), names, copy=False)


def as_records(columns: Columns, overrides: Overrides, diagnostics: Diagnostics) -> pd.DataFrame:
    """Every column with its own type. Only the row numbers that pandas or R add become the index."""
    roles, _, labels = _settle(columns, overrides, diagnostics)
    if overrides.labels is None and _added_index(columns, roles):
        labels = 0
    kept = [at for at in range(len(columns.names)) if at != labels and roles.get(at) != UNWANTED]
    if not kept:
        raise InputError("no column is left.")
    _record(columns, roles, labels, diagnostics)
    names = [columns.names[at] for at in kept] if columns.header else range(len(kept))
    frame = pd.DataFrame(
        {name: _typed(columns, at, roles.get(at)) for name, at in zip(names, kept, strict=True)}
    )
    if labels is not None:
        frame.index = _index(columns, labels)
    for name in frame.select_dtypes(exclude="number").columns[:5]:
        _question_spellings(frame[name], diagnostics)
    diagnostics.missing = int(frame.isna().to_numpy().sum())
    diagnostics.not_data = {name: roles[at] for name, at in zip(names, kept, strict=True) if at in roles}
    return frame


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
    columns: Columns, overrides: Overrides, diagnostics: Diagnostics
) -> tuple[dict[int, str], dict[int, str], int | None]:
    """Apply the overrides and check the cells. Returns the roles, the suspects and the chosen labels."""
    diagnostics.columns = tuple(columns.names)
    if not columns.values.size:
        raise InputError("it holds no rows of data.")
    unlabelled = overrides.labels is None or overrides.labels is False
    labels = None if unlabelled else 0 if overrides.labels is True else columns.find(overrides.labels)
    keep, drop = ({columns.find(name) for name in names} for names in (overrides.keep, overrides.drop))
    for marker in overrides.missing:
        code = number(marker, diagnostics.decimal or ".") if isinstance(marker, str) else marker
        coded = columns.values == code
        coded[:, [at for at in (labels, columns.index) if at is not None]] = False
        columns.values[coded] = np.nan
    for at in keep - drop:
        if columns.worded[:, at].any():
            raise stray_text(columns, at)
    roles, suspects = find_roles(columns, keep | drop | ({labels} if labels is not None else set()))
    if overrides.labels is False and roles.get(0) == COUNTER:
        del roles[0]
    roles = dict(sorted((roles | dict.fromkeys(drop, UNWANTED)).items()))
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
    for at in candidates[:20]:
        cells = columns.text(at)
        if "" not in cells and len(set(cells)) == len(cells):
            return at
    return 0 if 0 in candidates else None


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
    cells = _typed(columns, at, ID)
    if pd.isna(cells).any():  # NA is also Namibia
        cells = [tidy(cell) for cell in columns.text(at)]
    return pd.Index(cells, name=(columns.names[at] or None) if columns.header else None)


def _typed(columns: Columns, at: int, role: str | None) -> Any:
    values, worded = columns.values[:, at], columns.worded[:, at]
    as_text = worded.any() or role == TEXT
    if role == ID and not as_text:
        # Leading zeros and twenty-digit ids would not survive as numbers.
        as_text = any(
            len(cell) > 15 or (cell[:1] == "0" and cell[1:2].isdigit())
            for cell in columns.text(at)
            if cell.isdigit()
        )
    if as_text:
        cells = pd.Series(columns.text(at))
        spelled = cells.map({cell: tidy(cell) for cell in cells.unique()})
        return spelled.where(worded | ~np.isnan(values)).array
    whole = (values == np.rint(values)).all() and np.abs(values).max() < _EXACT_WHOLE
    return values.astype(np.int64) if whole else values
