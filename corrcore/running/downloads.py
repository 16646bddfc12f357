"""Tables as files that are safe to open in a spreadsheet, and that read back as they were."""

from typing import Any

import pandas as pd

from corrcore.files.cells.formulas import guarded


def csv_bytes(table: pd.DataFrame, *, index: bool = False) -> bytes:
    """UTF-8 CSV in which no label can run as a formula."""
    columns = [column for _, column in table.items()]
    names = [_flat(name) for name in table.columns]
    if index:
        levels = range(table.index.nlevels)
        columns = [pd.Series(table.index.get_level_values(level)) for level in levels] + columns
        names = ["index" if name is None else name for name in table.index.names] + names
    safe = pd.DataFrame(
        {
            place: (column if column.dtype.kind in "biuf" else column.astype(object).map(_guarded)).array
            for place, column in enumerate(columns)
        }
    )
    # With both characters in the line ending, a label that holds either is quoted.
    text = safe.to_csv(index=False, header=[_guarded(name) for name in names], lineterminator="\r\n")
    # Without a byte-order mark, Excel assumes a legacy code page and takes a leading "ID" for SYLK.
    return text.encode("utf-8" if text.isascii() and not text.startswith("ID") else "utf-8-sig", "replace")


def _flat(name: Any) -> Any:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else name


def _guarded(value: Any) -> Any:
    value = _flat(value)
    return guarded(value) if isinstance(value, str) else value
