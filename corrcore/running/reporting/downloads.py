"""Tables as files that are safe to open in a spreadsheet, and that read back as they were."""

import datetime
import io
import math
from typing import Any

import numpy as np
import pandas as pd

from corrcore.errors import InputError
from corrcore.files.cells.formulas import guarded

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_CHARACTERS = 1_048_576, 16_384, 32_767
EXCEL_DIGITS = 15  # it rounds whole numbers that have more
EXCEL_FIRST_DAY = datetime.date(1900, 3, 1)  # its calendar is wrong before


def csv_bytes(table: pd.DataFrame, *, index: bool = False) -> bytes:
    """UTF-8 CSV in which no label can run as a formula."""
    names, columns = _named_columns(table, index)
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


def xlsx_bytes(table: pd.DataFrame, index: bool = False) -> bytes:
    """A workbook in which text stays text. What Excel cannot hold exactly is written as text too."""
    from xlsxwriter import Workbook

    names, columns = _named_columns(table, index)
    for count, most, noun in ((len(table), EXCEL_ROWS - 1, "rows"), (len(names), EXCEL_COLUMNS, "columns")):
        if count > most:
            raise InputError(f"This table has {count:,} {noun}, and Excel holds {most:,}. Save it as CSV.")
    content = io.BytesIO()
    with Workbook(content, {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        day, moment = (book.add_format({"num_format": f"yyyy-mm-dd{time}"}) for time in ("", " hh:mm:ss"))
        sheet.freeze_panes(1, 0)
        sheet.set_row(0, None, bold)
        for place, (name, column) in enumerate(zip(names, columns, strict=True)):
            longest = max(len(str(value)) for value in [_flat(name), *column.iloc[:100]])
            sheet.set_column(place, place, min(max(longest + 2, 9), 40))
        for row, values in enumerate([names, *zip(*(column.tolist() for column in columns), strict=True)]):
            for place, value in enumerate(map(_excel_value, values)):
                if isinstance(value, str):
                    _write_text(sheet, row, place, value, names[place])
                elif isinstance(value, datetime.datetime):
                    sheet.write_datetime(
                        row, place, value, day if value.time() == value.min.time() else moment
                    )
                elif value is not None:
                    sheet.write(row, place, value)
    return content.getvalue()


def _excel_value(value: Any) -> str | float | datetime.datetime | None:
    match value.item() if isinstance(value, np.number | np.bool_) else _flat(value):
        case str() | bool() as plain:
            return plain
        case missing if missing is None or missing is pd.NA or missing != missing:
            return None
        case float() as number if math.isfinite(number):
            return number
        case int() as number if abs(number) < 10**EXCEL_DIGITS:
            return number
        case datetime.datetime() as time if time.tzinfo is None and time.date() >= EXCEL_FIRST_DAY:
            return time
        case datetime.date() as date if type(date) is datetime.date and date >= EXCEL_FIRST_DAY:
            return datetime.datetime(date.year, date.month, date.day)
        case other:
            return str(other)


def _write_text(sheet: Any, row: int, place: int, text: str, column: Any) -> None:
    if len(text) > EXCEL_CHARACTERS:
        raise InputError(
            f"A cell in the column {str(column)[:40]!r} has {len(text):,} characters, and Excel holds "
            f"{EXCEL_CHARACTERS:,}. Save the table as CSV."
        )
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, place, text)


def _named_columns(table: pd.DataFrame, index: bool) -> tuple[list[Any], list[pd.Series]]:
    names, columns = list(table.columns), [column for _, column in table.items()]
    if index:
        levels = range(table.index.nlevels)
        columns = [pd.Series(table.index.get_level_values(level)) for level in levels] + columns
        names = ["index" if name is None else name for name in table.index.names] + names
    return names, columns


def _flat(name: Any) -> Any:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else name


def _guarded(value: Any) -> Any:
    value = _flat(value)
    return guarded(value) if isinstance(value, str) else value
