"""One sheet of an XLSX, ODS or XLS workbook. Runs apart: see isolation.py."""

import io
import json
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.formats.sheet_markup import Place, Span, ods_merged_and_unworked, xlsx_unworked
from corrcore.files.reading import Diagnostics, choose_sheet
from corrcore.phrases import counted, listed, quoted

_SMALLEST_TEXT_TABLE = 12  # cells


class _Sheet(NamedTuple):
    rows: list[list[Any]]
    corner: Place  # the first cell's row and column, from 0
    merged: list[Span]
    unworked: list[Place]  # formulas that have no saved value


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    """The sheet's true numbers, the text of its other cells as JSON, and where it starts."""
    read, visible = (_open_xls if diagnostics.format == "XLS" else _open_zipped)(data, diagnostics)
    if sheet is None:
        diagnostics.sheet, chosen = _first_table(read, visible or list(diagnostics.sheets), diagnostics)
        if others := [quoted(name) for name in diagnostics.sheets if name != diagnostics.sheet]:
            diagnostics.notices.append(
                f"Read the sheet {quoted(diagnostics.sheet)}. There is also {listed(others)}."
            )
    else:
        diagnostics.sheet = choose_sheet(sheet, diagnostics)
        chosen = read(diagnostics.sheet)
    _clear_unworked(chosen, diagnostics)
    _fill_merged(chosen, diagnostics)
    if not chosen.rows:
        raise InputError(f"the sheet {quoted(diagnostics.sheet)} is empty.")
    stored = np.array([[cell if _is_number(cell) else np.nan for cell in row] for row in chosen.rows], float)
    others = [_text(cell) for row in chosen.rows for cell in row if not _is_number(cell)]
    limits.check_unpacked(sum(map(len, others)))
    text = np.frombuffer(json.dumps(others).encode(), np.uint8)
    return {"stored": stored, "text": text, "corner": np.array(chosen.corner)}


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) and cell == cell


def _text(cell: Any) -> str:
    return str(cell).upper() if isinstance(cell, bool) else str(cell).strip()


def _inside(sheet: _Sheet, place: Place) -> Place | None:
    row, column = place[0] - sheet.corner[0], place[1] - sheet.corner[1]
    return (row, column) if 0 <= row < len(sheet.rows) and 0 <= column < len(sheet.rows[0]) else None


def _named(place: Place) -> str:
    return f"row {place[0] + 1}, column {place[1] + 1}"


def _clear_unworked(sheet: _Sheet, diagnostics: Diagnostics) -> None:
    if not sheet.unworked:
        return
    for row, column in filter(None, (_inside(sheet, place) for place in sheet.unworked)):
        sheet.rows[row][column] = ""
    fault = (
        f"{counted(len(sheet.unworked), 'formula')} with no saved value, from {_named(min(sheet.unworked))}"
    )
    remedy = "Open the workbook in a spreadsheet program and save it again."
    if sum(any(cell != "" for cell in row) for row in sheet.rows) < 2:
        raise InputError(f"it has {fault}. {remedy}")
    diagnostics.doubt(f"Read as missing: {fault}. {remedy}")


def _fill_merged(sheet: _Sheet, diagnostics: Diagnostics) -> None:
    """A merged cell stores its value at the top left only, but it belongs to each row that it spans."""
    in_use = [any(cell != "" for cell in row) for row in sheet.rows] if sheet.merged else []
    filled, wide = [], []
    for first, last in sheet.merged:
        if (place := _inside(sheet, first)) is None or (value := sheet.rows[place[0]][place[1]]) == "":
            continue
        below = range(place[0] + 1, min(len(sheet.rows), place[0] + 1 + last[0] - first[0]))
        for row in filter(in_use.__getitem__, below):
            sheet.rows[row][place[1]] = value
            filled.append(first)
        if last[1] > first[1] and _is_number(value):
            wide.append(first)
    if filled:
        diagnostics.notices.append(f"Merged cells were filled down, from {_named(min(filled))}.")
    if wide:
        diagnostics.doubt(
            f"The number in {_named(min(wide))} spans several columns, and counts only in the first."
        )


def _first_table(
    read: Callable[[str], _Sheet], names: list[str], diagnostics: Diagnostics
) -> tuple[str, _Sheet]:
    """The first sheet that is not a cover or a page of notes; failing that, the fullest."""
    best, most = None, -1
    for name in names:
        diagnostics.sheet = name
        sheet = read(name)
        cells = [str(cell) for row in sheet.rows[:200] for cell in row[:200] if cell != ""]
        numbers = sum(bool(re.fullmatch(r"[-+\d.,e]+", cell)) for cell in cells)
        if numbers + len(sheet.unworked) >= max(4, len(cells) / 10):
            if best and most >= _SMALLEST_TEXT_TABLE and len(best[1].rows[0]) > 1:
                diagnostics.doubt(
                    f"The sheet {quoted(best[0])} was passed over, as it holds hardly any numbers. If it is "
                    "the table, choose it."
                )
            return name, sheet
        if len(cells) > most:
            best, most = (name, sheet), len(cells)
    if best is None:
        raise InputError("the workbook has no sheets.")
    return best


def _open_zipped(data: bytes, diagnostics: Diagnostics) -> tuple[Callable[[str], _Sheet], list[str]]:
    """A function that reads a sheet, and the names of those that are not hidden."""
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
        if diagnostics.format == "ODS":
            merged, unworked = ods_merged_and_unworked(data, name)
        else:
            merged, unworked = sheet.merged_cell_ranges or [], xlsx_unworked(data, name)
        return _Sheet(sheet.to_python(), sheet.start or (0, 0), merged, unworked)

    return read, [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]


def _open_xls(data: bytes, diagnostics: Diagnostics) -> tuple[Callable[[str], _Sheet], list[str]]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook is protected by a password. Save a copy without one.")
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
    except Exception:  # merged cells come only with the formats, which some programs write wrongly
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    diagnostics.sheets = tuple(book.sheet_names())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def read(name: str) -> _Sheet:
        sheet = book.sheet_by_name(name)
        limits.check_shape((sheet.nrows, sheet.ncols))
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        # Cells that are only formatted count as part of the sheet.
        used_rows = [at for at, row in enumerate(rows) if any(cell != "" for cell in row)] or [0, -1]
        used = [at for at in range(sheet.ncols) if any(row[at] != "" for row in rows)] or [0]
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        # Only a formula leaves text of no length.
        unworked = [
            (row, column)
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_TEXT and rows[row][column] == ""
        ]
        table = [row[used[0] : used[-1] + 1] for row in rows[used_rows[0] : used_rows[-1] + 1]]
        return _Sheet(table, (used_rows[0], used[0]), merged, unworked)

    return read, [sheet.name for sheet in book.sheets() if not sheet.visibility]
