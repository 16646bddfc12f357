"""Tables as files that are safe to open in a spreadsheet."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(table: pd.DataFrame, *, index: bool = False) -> bytes:
    """UTF-8 CSV in which no label can run as a formula."""
    if index:
        table = table.reset_index(allow_duplicates=True)
    safe = pd.DataFrame(
        {
            place: column if pd.api.types.is_numeric_dtype(column) else column.map(_as_text)
            for place, (_, column) in enumerate(table.items())
        }
    )
    return safe.to_csv(index=False, header=[_as_text(label) for label in table.columns]).encode()


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value
