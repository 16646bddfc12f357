"""Finding the separator of a text file from a sample of its lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from corrcore.errors import InputError
from corrcore.files.reading import Diagnostics

# In order of preference: a comma may be a decimal mark and a blank part of a name.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", "::": "double colon", ",": "comma", " ": "blanks"}

NUMERIC = re.compile(r"[-+−]?[.,]?\d(?:[\d.,'\xa0\u202f]*\d)?\.?(?:[eE][-+]?\d+)?|(?i:nan?)")
_COMMA_NUMBER = re.compile(
    r"[-+−]?(?:\d+(?:[.\s]\d{3})*(?:,\d+)?(?:[eE][-+]?\d+)?|\d{1,3}(?:,\d{3})+(?:\.\d+)?)"
)
_NUMBERS_SIDE_BY_SIDE = re.compile(r"(?:^|\t) *[-+]?[\d.]+(?:e[-+]?\d+)? +(?!\d{3}\b)[-+]?\d")
COMMENT = re.compile(r"[#%]+(?: |$)|```")
_SAMPLE_CHARACTERS = 200_000


class Fit(NamedTuple):
    width: int  # of most lines
    lines: int  # how many have that width
    numbers: int
    digits: int  # characters inside those numbers


def sample_of(lines: list[str]) -> list[str]:
    """The first lines, and some from all over the file."""
    kept = [line for line in lines if line.strip() and not COMMENT.match(line)]
    if not kept:
        raise InputError("it holds no rows of data.")
    count = int(np.clip(_SAMPLE_CHARACTERS // max(map(len, kept)), 2, 60))
    return kept[: count // 2] + kept[count // 2 :: max(1, 2 * len(kept) // count - 1)]


def detect_separator(sample: list[str], diagnostics: Diagnostics) -> str:
    fits = {mark: fit for mark in SEPARATORS if (fit := fit_of(sample, mark)).width > 1}
    if " " in fits and not _blanks_separate(fits, sample):
        del fits[" "]
    if list(fits) == [","] and _one_column_with_commas(sample, diagnostics):
        return ";"
    if not fits:
        # One column, which must stay whole. A tab is the mark least likely to be part of a value.
        return "\t"
    most_digits = max(fit.digits for fit in fits.values())
    plausible = [mark for mark, fit in fits.items() if fit.digits >= 0.9 * most_digits]
    return max(plausible, key=lambda mark: fits[mark].lines * (0.7 if mark in ", " else 1))


def fit_of(sample: list[str], separator: str) -> Fit:
    rows = [cells_of(line, separator) for line in sample]
    numbers = [[cell for cell in row[:200] if NUMERIC.fullmatch(cell.strip())] for row in rows]
    # Rows with numbers outvote titles and notes.
    votes: Counter[int] = Counter()
    for row, found in zip(rows, numbers, strict=True):
        votes[len(row)] += 3 if found else 1
    width = max(votes, key=lambda width: (votes[width], width))
    digits = sum(len(cell) for found in numbers for cell in found)
    return Fit(width, sum(len(row) == width for row in rows), sum(map(len, numbers)), digits)


def row_reader(lines: Iterable[str], separator: str, single_blanks: bool = False) -> Iterator[list[str]]:
    if separator == "::":
        lines, separator = (line.replace("::", "\t") for line in lines), "\t"
    elif separator == " " and not single_blanks:
        lines = (line.replace("\t", " ").strip(" ") for line in lines)
    return csv.reader(
        (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=not single_blanks
    )


def cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(row_reader([line], separator))
    except csv.Error:  # a long line, seen through the wrong separator
        return [line]


def _blanks_separate(fits: dict[str, Fit], sample: list[str]) -> bool:
    """Whether blanks lie between cells, and not just inside names such as "Gate 2"."""
    fit = fits[" "]
    if "\t" in fits:  # blanks include tabs, so they win only if a tab leaves numbers side by side
        return (
            any(_NUMBERS_SIDE_BY_SIDE.search(line[:1000]) for line in sample)
            and fit.lines >= fits["\t"].lines
        )
    if fit.numbers > fit.lines:
        return True
    if len(fits) > 1 or (fit.width == 2 and len(cells_of(sample[0], " ")) == 1 and '"' not in sample[0]):
        return False
    return fit.numbers > 0 or fit.lines == len(sample)


def _one_column_with_commas(sample: list[str], diagnostics: Diagnostics) -> bool:
    """Whether lines such as 1,5 are one number each, and not two."""
    headed = not _COMMA_NUMBER.fullmatch(sample[0].strip())
    body = [line.strip() for line in sample[headed:] if re.search(r"\d", line)]
    if not body or not all(map(_COMMA_NUMBER.fullmatch, body)) or (headed and "," in sample[0]):
        return False
    if headed or any("," not in line or re.search(r",0\d", line) for line in body):
        diagnostics.doubt(
            f"Lines such as {body[0]} were read as one number each. If not, choose the separator."
        )
        return True
    diagnostics.notices.append(
        f"Lines such as {body[0]} were split at the comma. If each is one number, choose another separator."
    )
    return False
