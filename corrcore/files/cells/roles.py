"""Telling data from ids, dates and text, which would leak or spoil a matching."""

import re

import numpy as np
import pyarrow.compute as pc

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.cells.columns import Columns
from corrcore.files.headings import words_of
from corrcore.phrases import quoted

ID, DATE, TEXT, COUNTER, UNWANTED = "ids", "dates", "text", "row numbers", "left out as asked"

_THINGS = (
    "user|person|subject|respondent|participant|patient|sample|case|record|row|item|movie|customer|student"
)
_ID_NAME = re.compile(rf"(.* )?(ids?|uuid|guid|identifier|zip|postcode)( \d+)?|id .*|({_THINGS}|obs|cell)id")
# These also name measurements, so the values must be whole and all different too.
_MAYBE_ID_NAME = re.compile(
    rf"(({_THINGS}|serial|s|sl|sr) ?)?(no|nr|num|number|index|idx|key|code|names?|label)"
    rf"|{_THINGS}|obs|serial|#|level \d"
)
# Whole numbers under these names are codes, however often they repeat. Only `read_table` uses them as data.
_CODE_NAME = re.compile(
    r"(.* )?(isbn|issn|ean|upc|sku|asin|ssn|fips|plz|zip|(bar|zip|post) ?code|code|(tele)?phone|fax)( ?\d+)?"
    r"|(.* )?(sec|security|national|tax|passport) id"
    r"|(.* )?(street|house|flat|phone|account|card|security|serial|id) (no|nr|num|number)"
)
_LABEL_NAME = re.compile(rf"{_THINGS}|(.* )?(ids?|name|title)|product|book|rater|judge|gate|winner|loser")
# In a list of matches these hold labels. Elsewhere "point 1" may as well be a measurement.
_MATCH_NAMES = (
    re.compile(r"(image|object|view|frame) ?[ab12ij]?( \d)?"),
    re.compile(r"(point|landmark|keypoint|node) ?[ab12ij]?( \d)?"),
)
_ROW_LABEL_NAME = re.compile(rf"(({_THINGS}|gene|full) ?)?(names?|labels?|title)|(cell )?barcode|gene")
_CLOCK_NAME = re.compile(r"(.* )?(month|day|week|hour|minute|second|frame)s?")
_DATE_NAME = re.compile(
    r"(.* )?(date|datum|fecha|datetime|timestamp|dob)( of .*| \d+)?|(created|updated)( at| on)?"
)
_TIME_NAME = re.compile(r"(.* )?(time|day|date|month|week|period|ts)( .*)?")
_YEAR_NAME = re.compile(r"year|yr|jahr|année|año")
_DATE_TEXT = re.compile(
    r"(?i)\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{4}-(\d\d$|q\d)|\d{1,2}:\d\d"
    r"|(\d{1,2}[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ .,-]+\d"
)
_CODE = re.compile(r"[\w/+ -]*\d[\w/+ -]*")  # 12a, 034545104X, 3+
_SHORTEST_ID = 8  # characters; a shorter word among numbers may be a slip of the finger
_SHORTEST_COUNTER = 5  # fewer rows count up by chance too often


def find_roles(columns: Columns, skip: set[int], *, with_text: bool) -> tuple[dict[int, str], dict[int, str]]:
    """The columns that are not data, and those that are kept but look like ids or dates, with the reasons.

    A reader `with_text` loses nothing by taking a column for codes, so it does that on less evidence.
    """
    values = columns.values
    numbers, words = (~np.isnan(values)).sum(axis=0), columns.worded.sum(axis=0)
    whole = (numbers > 0) & ((values == np.rint(values)).sum(axis=0) == numbers)
    roles, suspects, ends = {}, {}, _ends_of_matches(columns) if with_text else []
    for at in range(len(columns.names)):
        if at in skip:
            continue
        name = _name(columns, at)
        if at in ends and not survives_as_numbers(columns, at):
            roles[at] = ID
        elif words[at]:
            codes = with_text and whole[at]
            roles[at] = _worded_role(columns, at, name, numbers[at], words[at], codes)
        elif at < columns.levels:
            roles[at] = ID
        elif numbers[at] and (role := _named_role(name, values[:, at], whole[at])):
            roles[at] = role
        elif not columns.bare and _holds_codes(columns, at, name, whole[at], with_text):
            roles[at] = ID
        elif whole[at] and (suspicion := _suspicion(name, values[:, at], first=at == 0 and not whole.all())):
            suspects[at] = suspicion
    # A lone word before a header of numbers, such as "Kunde, 1, 2, 3", names the rows' labels.
    numbered = [str(name).isdigit() for name in columns.names]
    unnamed = not columns.header or (len(numbered) > 2 and all(numbered[1:]) and not numbered[0])
    if unnamed and not columns.bare and 0 not in skip | roles.keys() and _numbers_rows(columns):
        roles[0] = COUNTER
        suspects.pop(0, None)
    return roles, suspects


def names_rows(columns: Columns, at: int) -> bool:
    """Whether a column is headed like the rows' own labels, and not like a fact about them."""
    name = _name(columns, at)
    if _ROW_LABEL_NAME.fullmatch(name):
        return True
    return bool(_ID_NAME.fullmatch(name) or _MAYBE_ID_NAME.fullmatch(name)) and not _CODE_NAME.fullmatch(name)


def holds_names(columns: Columns, at: int) -> bool:
    """Whether a column holds names in words, such as Ada King, and not ids such as S017."""
    if not re.search("name|title", _name(columns, at)):
        return False
    return bool(pc.mean(pc.match_substring_regex(columns.cells(at), r"\d")).as_py() < 0.5)


def survives_as_numbers(columns: Columns, at: int) -> bool:
    """Whether each cell is blank or is just how its number prints, and no number has two spellings."""
    cells = pc.unique(columns.cells(at))
    plain = pc.match_substring_regex(cells, r"^(|0|-?[1-9]\d{0,14})$")
    others = cells.filter(pc.invert(plain)).to_pylist()
    numbers = [float(cell) for cell in others if re.fullmatch(r"-?\d+\.\d+", cell)]
    if list(map(repr, numbers)) != others:
        return False
    whole = [str(int(number)) for number in numbers if number.is_integer()]
    return not whole or set(whole).isdisjoint(cells.to_pylist())


def stray_text(columns: Columns, at: int) -> InputError:
    row = int(columns.worded[:, at].argmax())
    return InputError(
        f"{columns.place(row, at)} holds {quoted(columns.text(at)[row])}, which is not a number. Correct it, "
        "name it as a missing value, or drop the column."
    )


def _name(columns: Columns, at: int) -> str:
    return words_of(columns.names[at]) if columns.header else ""


def _ends_of_matches(columns: Columns) -> list[int]:
    """The two columns of objects and the two of points, if this is a list of matches."""
    names = [_name(columns, at) for at in range(min(len(columns.names), 10))]
    objects, points = ([at for at, name in enumerate(names) if kind.fullmatch(name)] for kind in _MATCH_NAMES)
    return objects + points if len(objects) == len(points) == 2 else []


def _worded_role(columns: Columns, at: int, name: str, numbers: int, words: int, codes: bool) -> str:
    cells = columns.text(at)
    examples = [cells[row] for row in np.flatnonzero(columns.worded[:, at])[:50]]
    if sum(bool(_DATE_TEXT.match(cell)) for cell in examples) > len(examples) / 2 and words >= numbers:
        return DATE
    if _ID_NAME.fullmatch(name) or _MAYBE_ID_NAME.fullmatch(name) or at < columns.levels:
        return ID if numbers else TEXT
    if words > numbers or (len(set(examples)) >= 3 and words > numbers / 2):
        return TEXT
    if _CODE_NAME.fullmatch(name) or _LABEL_NAME.fullmatch(name):
        return ID
    if codes and all(map(_CODE.fullmatch, examples)):
        return ID if min(map(len, examples)) >= _SHORTEST_ID or _padded(columns, at) else TEXT
    if codes and _padded(columns, at):
        return TEXT
    raise stray_text(columns, at)


def _holds_codes(columns: Columns, at: int, name: str, whole: bool, with_text: bool) -> bool:
    """Whether a column with no word in it holds labels all the same, such as 007, 1.10 or NA."""
    if whole and with_text and _CODE_NAME.fullmatch(name):
        return True
    if _LABEL_NAME.fullmatch(name) and not survives_as_numbers(columns, at):
        return True
    if with_text and not columns.header and at < 2 < len(columns.names) and _respelled(columns, at):
        return True
    if not whole or _CLOCK_NAME.fullmatch(name):
        return False
    if with_text:
        return _padded(columns, at)
    first_of_several = at == 0 and len(columns.names) > 1 and _all_different(columns.values[:, 0])
    return first_of_several and _padded(columns, 0) and not _padded(columns, 1)


def _respelled(columns: Columns, at: int) -> bool:
    """Whether values recur as items do, and two of them, such as 1.1 and 1.10, are one number."""
    spellings = len(pc.unique(columns.cells(at)))
    return len(np.unique(columns.values[:, at])) < spellings <= len(columns.values) / 2


def _padded(columns: Columns, at: int) -> bool:
    """Whether a column has leading zeros, or more digits than a float holds."""
    return pc.any(pc.match_substring_regex(columns.cells(at), r"^(0\d+|\d{16,})$")).as_py()


def _named_role(name: str, values: Array, whole: bool) -> str | None:
    if _DATE_NAME.fullmatch(name) and not name.endswith("to date"):
        return DATE
    if not whole:
        return None
    if _ID_NAME.fullmatch(name):
        return ID
    if _MAYBE_ID_NAME.fullmatch(name) and _all_different(values):
        return ID
    if _TIME_NAME.fullmatch(name) and _are_dates(values):
        return DATE
    return (
        DATE if _YEAR_NAME.fullmatch(name) and _all_different(values) and np.nanmin(values) > 1000 else None
    )


def _suspicion(name: str, values: Array, *, first: bool) -> str | None:
    if _YEAR_NAME.fullmatch(name) or (len(values) >= 3 and _are_dates(values)):
        return DATE
    if name and re.fullmatch(_THINGS, name):
        return ID
    if len(values) < _SHORTEST_COUNTER:
        return None
    if _counts(values):
        return COUNTER
    unlikely_by_chance = len(values) >= 20 or (np.diff(values) > 0).all()
    return ID if first and unlikely_by_chance and _all_different(values) else None


def _all_different(values: Array) -> bool:
    return len(np.unique(values)) == len(values)


def _counts(values: Array) -> bool:
    """Whether these are consecutive whole numbers, in any order."""
    return bool(np.ptp(values) == len(values) - 1) and _all_different(values)


def _are_dates(values: Array) -> bool:
    """Whether these are dates such as 20240131, or Unix times from 1995 to 2039."""
    low, high = np.nanmin(values), np.nanmax(values)
    if low >= 1900_01_01 and high <= 2100_12_31:
        return not ((values // 100 % 100 > 12) | (values % 100 > 31) | (values % 100 == 0)).any()
    return any(low > 8e8 * unit and high < 2.2e9 * unit for unit in (1, 1000))


def _numbers_rows(columns: Columns) -> bool:
    """Whether the first column numbers the rows, as the index from pandas does."""
    first = columns.values[:, 0]
    if len(columns.names) < 2 or not _counts(first) or not all(cell.isdigit() for cell in columns.text(0)):
        return False
    if np.array_equal(first, np.arange(len(first))):
        return len(first) >= 3 or (len(first) == 2 and "." in "".join(columns.text(1)))
    return len(first) >= _SHORTEST_COUNTER and not _counts(columns.values[:, 1])
