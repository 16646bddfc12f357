"""What the parser of XLSX and ODS does not tell: formulas never worked out, and ODS's merged cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

Place = tuple[int, int]  # a row and a column, from 0
Span = tuple[Place, Place]  # the first cell and the last

_XLSX_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*+)>\s*+<(?:\w+:)?f\b(?:[^>]*/>|[^>]*+>[^<]*+<[^>]*+>)\s*+(?:<(?:\w+:)?v>([^<]*+))?"
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def xlsx_unworked(data: bytes, sheet: str) -> list[Place]:
    """The formulas with no saved value, as programs write them that cannot calculate."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" not in archive.namelist():  # the binary kind, which only Excel writes
        return []
    book = archive.read("xl/workbook.xml")
    entry = next(
        each for each in ElementTree.fromstring(book).iterfind(".//{*}sheet") if each.get("name") == sheet
    )
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    markup = archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))
    formulas = _XLSX_FORMULA.findall(markup) if re.search(rb"[<:]f[ >]", markup) else []
    # XlsxWriter saves 0 for every formula, and asks for all to be worked out when the file is opened.
    stand_ins = b"fullCalcOnLoad" in book and all(value == b"0" for _, value in formulas)
    unworked = [facts for facts, value in formulas if stand_ins or not (value or b't="str"' in facts)]
    return [
        _place(*found.groups()) for facts in unworked if (found := re.search(rb'r="([A-Z]+)(\d+)', facts))
    ]


def ods_merged_and_unworked(data: bytes, sheet: str) -> tuple[list[Span], list[Place]]:
    markup = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    merged, unworked = [], []
    if b"-spanned" in markup or b":formula" in markup:
        for (row, column), cell in _ods_cells(markup, sheet):
            height, width = (_count(cell, f"{side}-spanned") for side in ("rows", "columns"))
            if height * width > 1:
                merged.append(((row, column), (row + height - 1, column + width - 1)))
            if cell.get(f"{_TABLE}formula") and not (
                len(cell) or any(key.endswith("value") for key in cell.attrib)
            ):
                unworked.append((row, column))
    return merged, unworked


def _place(letters: bytes, row: bytes) -> Place:
    return int(row) - 1, sum(26**power * (code - 64) for power, code in enumerate(reversed(letters))) - 1


def _count(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _ods_cells(markup: bytes, sheet: str) -> Iterator[tuple[Place, ElementTree.Element]]:
    row, name = 0, None
    for event, element in ElementTree.iterparse(io.BytesIO(markup), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            row, name = 0, element.get(f"{_TABLE}name")
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            column = 0
            for cell in element if name == sheet else ():
                yield (row, column), cell
                column += _count(cell, "columns-repeated")
            row += _count(element, "rows-repeated")
            element.clear()
