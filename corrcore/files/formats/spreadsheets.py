"""One sheet of an XLSX, ODS or XLS workbook. Runs apart: see isolation.py."""

import io
import json
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.reading import Diagnostics, choose_sheet
from corrcore.phrases import listed, quoted


class _Sheet(NamedTuple):
    rows: list[list[Any]]
    corner: tuple[int, int]  # the first cell's row and column, from 0


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    """The sheet's true numbers, the text of its other cells as JSON, and where it starts."""
    read = (_open_xls if diagnostics.format == "XLS" else _open_zipped)(data, diagnostics)
    if sheet is None:
        diagnostics.sheet, chosen = _first_table(read, diagnostics)
        if others := [quoted(name) for name in diagnostics.sheets if name != diagnostics.sheet]:
            diagnostics.notices.append(
                f"Read the sheet {quoted(diagnostics.sheet)}. There is also {listed(others)}."
            )
    else:
        diagnostics.sheet = choose_sheet(sheet, diagnostics)
        chosen = read(diagnostics.sheet)
    if not chosen.rows:
        raise InputError(f"the sheet {quoted(diagnostics.sheet)} is empty.")
    stored = np.array([[cell if _is_number(cell) else np.nan for cell in row] for row in chosen.rows], float)
    others = [str(cell).strip() for row in chosen.rows for cell in row if not _is_number(cell)]
    limits.check_unpacked(sum(map(len, others)))
    text = np.frombuffer(json.dumps(others).encode(), np.uint8)
    return {"stored": stored, "text": text, "corner": np.array(chosen.corner)}


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) and cell == cell


def _first_table(read: Callable[[str], _Sheet], diagnostics: Diagnostics) -> tuple[str, _Sheet]:
    """The first sheet that is not a cover or a page of notes; failing that, the fullest."""
    best, most = None, -1
    for name in diagnostics.sheets:
        diagnostics.sheet = name
        sheet = read(name)
        cells = [str(cell) for row in sheet.rows[:200] for cell in row[:200] if cell != ""]
        numbers = sum(bool(re.fullmatch(r"[-+\d.,e]+", cell)) for cell in cells)
        if numbers >= max(4, len(cells) / 10):
            return name, sheet
        if len(cells) > most:
            best, most = (name, sheet), len(cells)
    if best is None:
        raise InputError("the workbook has no sheets.")
    return best


def _open_zipped(data: bytes, diagnostics: Diagnostics) -> Callable[[str], _Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    diagnostics.sheets = tuple(sheet.name for sheet in sheets)

    def read(name: str) -> _Sheet:
        try:
            sheet = book.get_sheet_by_name(name)
        except CalamineError as error:
            if "limit" in str(error):
                raise InputError(limits.SPRAWLING) from error
            raise
        limits.check_shape((sheet.height, sheet.width))
        return _Sheet(sheet.to_python(), sheet.start or (0, 0))

    return read


def _open_xls(data: bytes, diagnostics: Diagnostics) -> Callable[[str], _Sheet]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook is protected by a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    diagnostics.sheets = tuple(book.sheet_names())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def read(name: str) -> _Sheet:
        sheet = book.sheet_by_name(name)
        limits.check_shape((sheet.nrows, sheet.ncols))
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        top = next((at for at, row in enumerate(rows) if any(cell != "" for cell in row)), len(rows))
        left = next((at for at in range(sheet.ncols) if any(row[at] != "" for row in rows)), 0)
        return _Sheet([row[left:] for row in rows[top:]], (top, left))

    return read
