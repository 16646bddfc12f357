"""Which cells are numbers, and their values, however the numbers are spelled."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.cells.grid import BLANK, MARKER, NUMBER, TEXT, Grid
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.phrases import quoted

_MARKERS = (
    *("na", "n/a", "n.a.", "nan", "-nan", "<na>", "nat", "null", "none", "nil", "missing", "\\n"),
    *("?", "-", "--", "–", "—", "−", ".", "..", "...", "…"),
    *("#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"),
)
_WORDS = {"true": 1.0, "false": 0.0, "inf": np.inf, "infinity": np.inf, "∞": np.inf}
_PLAIN = r"^[-+]?(\d+M?\d*|M\d+)([eE][-+]?\d+)?$"  # M stands for the decimal mark
_OTHER_MARK = r"^[-+]?(0?G\d*|\d+G(\d{0,2}|\d{4,}))([eE][-+]?\d+)?$"  # G cannot be grouping thousands here
_WORTH_A_LOOK = r"(?i)^[^\pL]*\pN[^\pL]*([de][^\pL]+)?$|^[-+−]?(true|false|inf|infinity|∞)$"
_GROUPED = r"(?:\d*|[1-9]\d{0,2}(?:[G '’]\d{3})+|[1-9]\d?(?:G\d\d)+G\d{3})(?:M\d*)?(?:(?:e[-+]?|d[-+])\d+)?"
_SPELLINGS = {
    mark: re.compile(_GROUPED.replace("G", re.escape(group)).replace("M", re.escape(mark)))
    for mark, group in (".,", ",.")
}
_EITHER_WAY = r"^[-+−]?[1-9]\d{0,2}[.,]\d{3}$"
_TIDY = str.maketrans("−–‒", "---", "$€£¥₹")


def classify(grid: Grid, overrides: Overrides, diagnostics: Diagnostics) -> tuple[Array, Array]:
    """Each cell's kind, and its value (NaN unless it is a number)."""
    values = _values(grid, overrides.decimal, diagnostics)
    kinds = np.full(grid.shape, NUMBER, np.int8)
    others = np.isnan(values)
    words = pc.utf8_lower(grid.cells.filter(others.ravel()))
    markers = pa.array([*_MARKERS, *(str(marker).strip().lower() for marker in overrides.missing)])
    marked = np.where(_flags(pc.is_in(words, markers)), np.int8(MARKER), np.int8(TEXT))
    kinds[others] = np.where(_flags(pc.equal(words, "")), np.int8(BLANK), marked)
    return kinds, values


def number(cell: str, mark: str) -> float:
    """A number with thousands separators, a currency or per cent sign, or an unusual minus; else NaN."""
    text = unicodedata.normalize("NFKC", cell).translate(_TIDY).strip().lower()
    factor = 1.0
    if text.startswith("(") and text.endswith(")"):
        text, factor = text[1:-1], -1.0
    elif text.startswith("-") or text.endswith("-"):
        text, factor = text[1:] if text[0] == "-" else text[:-1], -1.0
    percent = text.endswith("%")
    text = text.removeprefix("+").removesuffix("%").strip()
    if text in _WORDS:
        return factor * _WORDS[text]
    if not _SPELLINGS[mark].fullmatch(text):
        return np.nan
    digits = re.sub(rf"[^\d{mark}de+-]", "", text).replace(",", ".").replace("d", "e")
    try:
        return factor * float(digits) / (100 if percent else 1)
    except ValueError:
        return np.nan


def _flags(booleans: pa.Array) -> Array:
    return booleans.to_numpy(zero_copy_only=False)


def _parse(grid: Grid, mark: str) -> Array:
    cells = grid.cells
    values = np.full(len(cells), np.nan)
    plain = pc.match_substring_regex(cells, _PLAIN.replace("M", re.escape(mark)))
    numerals = cells.filter(plain)
    if mark == ",":
        numerals = pc.replace_substring(numerals, ",", ".")
    values[_flags(plain)] = numerals.cast(pa.float64()).to_numpy()
    others, rest = ~_flags(plain), cells.filter(pc.invert(plain))
    # Most numbers with the other decimal mark are ruled out here, to spare them the slow look.
    possible = pc.invert(
        pc.match_substring_regex(rest, _OTHER_MARK.replace("G", "," if mark == "." else r"\."))
    )
    others[others] = _flags(possible)
    rest = rest.filter(possible).dictionary_encode()
    dressed = np.full(len(rest.dictionary), np.nan)
    hopeful = pc.match_substring_regex(rest.dictionary, _WORTH_A_LOOK)
    dressed[_flags(hopeful)] = [number(cell, mark) for cell in rest.dictionary.filter(hopeful).to_pylist()]
    values[others] = dressed[rest.indices.to_numpy()]
    values = values.reshape(grid.shape)
    return values if grid.stored is None else np.where(np.isnan(grid.stored), values, grid.stored)


def _values(grid: Grid, mark: str | None, diagnostics: Diagnostics) -> Array:
    diagnostics.decimal = mark or "."
    if mark:
        return _parse(grid, mark)
    if not pc.any(pc.match_substring_regex(grid.cells, r"^[^\pL]*,\d")).as_py():
        values = _parse(grid, ".")
        if diagnostics.separator != "," and grid.stored is None:
            _question_points(grid, values, diagnostics)
        return values
    by_point, by_comma = _parse(grid, "."), _parse(grid, ",")
    # Per column: the cells that only a comma explains, less those that only a point explains.
    votes = np.isnan(by_point).sum(axis=0) - np.isnan(by_comma).sum(axis=0)
    unsettled = (
        (np.abs(by_point) != np.abs(by_comma)) & ~np.isnan(by_point) & ~np.isnan(by_comma) & (votes == 0)
    )
    mixed = votes.min() < 0 < votes.max()
    if unsettled.any() and (mixed or not votes.any()):
        diagnostics.decimal = _guess_mark(grid, unsettled, diagnostics)
    elif votes.sum() > 0:
        diagnostics.decimal = ","
    if mixed:
        diagnostics.doubt(
            "Some columns have decimal commas and others decimal points. Each was read its own way."
        )
    return np.where((votes > 0) | ((votes == 0) & (diagnostics.decimal == ",")), by_comma, by_point)


def _example(grid: Grid, places: Array) -> str:
    row, column = np.unravel_index(places.argmax(), places.shape)
    cell = quoted(grid.text(int(row), int(column))[0])
    return f"{cell} in row {grid.rows[row]}, column {column + grid.first_column}"


def _guess_mark(grid: Grid, unsettled: Array, diagnostics: Diagnostics) -> str:
    """Nothing in the file says what 1,234 means. The separator is a hint; without one the user must say."""
    question = f"the mark in {_example(grid, unsettled)} may be a decimal mark or a thousands separator"
    mark = {";": ",", ",": "."}.get(diagnostics.separator or "")
    if mark is None:
        diagnostics.decimal = None
        raise InputError(f"{question}, and no other number settles it. Choose the decimal mark.")
    name = "comma" if mark == "," else "point"
    diagnostics.doubt(
        f"The decimal mark was taken to be a {name}, but {question}. Choose it if that is wrong."
    )
    return mark


def _question_points(grid: Grid, values: Array, diagnostics: Diagnostics) -> None:
    """Speak up where every point is followed by three digits, as in 950 and 1.234 from a German program."""
    pointed = _flags(pc.match_substring(grid.cells, ".")).reshape(grid.shape) & ~np.isnan(values)
    either_way = pc.match_substring_regex(grid.cells.filter(pointed.ravel()), _EITHER_WAY)
    if pointed.any() and pc.all(either_way).as_py():
        beside_whole = (~pointed & ~np.isnan(values))[1:, pointed.any(axis=0)].any()
        if beside_whole or diagnostics.separator == ";":
            diagnostics.doubt(
                f"The point in {_example(grid, pointed)} was read as a decimal mark. If it separates "
                "thousands, choose the comma as the decimal mark."
            )
