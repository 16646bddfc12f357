"""From text to a grid of cells: finding the separator, and setting comments aside."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.grid import Grid
from corrcore.files.reading import Findings, Overrides

# In order of preference: a comma may be a decimal mark and a blank part of a name.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", "::": "double colon", ",": "comma", " ": "blanks"}

_NUMERIC = re.compile(r"[-+−]?[.,]?\d(?:[\d.,'\xa0\u202f]*\d)?\.?(?:[eE][-+]?\d+)?|(?i:nan?)")
_COMMA_NUMBER = re.compile(
    r"[-+−]?(?:\d+(?:[.\s]\d{3})*(?:,\d+)?(?:[eE][-+]?\d+)?|\d{1,3}(?:,\d{3})+(?:\.\d+)?)"
)
_NUMBERS_SIDE_BY_SIDE = re.compile(r"(?:^|\t) *[-+]?[\d.]+(?:e[-+]?\d+)? +(?!\d{3}\b)[-+]?\d")
_COMMENT = re.compile(r"[#%]+(?: |$)|```")
_SAMPLE_CHARACTERS = 200_000
_BATCH_CELLS = 200_000


class _Fit(NamedTuple):
    width: int  # of most lines
    lines: int  # how many have that width
    numbers: int
    digits: int  # characters inside those numbers


def split(text: str, overrides: Overrides, findings: Findings) -> Grid:
    findings.first_lines = "\n".join(line[:200] for line in text[:100_000].split("\n")[:12])
    limits.check_shape((text.count("\n", 0, -1) + 1,))
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE_CHARACTERS:
        raise InputError(f"one line is longer than the limit of {limits.LINE_CHARACTERS:,} characters.")
    skipped = overrides.skip_rows or 0
    lines[:skipped] = [""] * min(skipped, len(lines))
    declared = re.fullmatch(r'"?sep=([^"])"?[,;\t]*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    sample = _sample(lines)
    separator = overrides.separator or (declared[1] if declared else _detect(sample, findings))
    findings.separator = separator
    width = _fit(sample, separator).width
    limits.check_shape((len(lines) - lines.count(""), width))
    commented_header = _clear_comments(lines, separator, width)
    # pandas writes a missing value between blanks as nothing at all, so there each blank counts.
    single_blanks = separator == " " and _fit(sample, " ").lines < len(sample) and _single_blanks(sample)
    return _grid(_rows(lines, separator, single_blanks), commented_header)


def _sample(lines: list[str]) -> list[str]:
    """The first lines, and some from all over the file."""
    kept = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    if not kept:
        raise InputError("it holds no rows of data.")
    count = int(np.clip(_SAMPLE_CHARACTERS // max(map(len, kept)), 2, 60))
    return kept[: count // 2] + kept[count // 2 :: max(1, 2 * len(kept) // count - 1)]


def _reader(lines: Iterable[str], separator: str, single_blanks: bool = False) -> Iterator[list[str]]:
    if separator == "::":
        lines, separator = (line.replace("::", "\t") for line in lines), "\t"
    elif separator == " " and not single_blanks:
        lines = (line.replace("\t", " ").strip(" ") for line in lines)
    return csv.reader(
        (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=not single_blanks
    )


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(_reader([line], separator))
    except csv.Error:  # a long line, seen through the wrong separator
        return [line]


def _fit(sample: list[str], separator: str) -> _Fit:
    rows = [_cells(line, separator) for line in sample]
    numbers = [[cell for cell in row[:200] if _NUMERIC.fullmatch(cell.strip())] for row in rows]
    # Rows with numbers outvote titles and notes.
    votes: Counter[int] = Counter()
    for row, found in zip(rows, numbers, strict=True):
        votes[len(row)] += 3 if found else 1
    width = max(votes, key=lambda width: (votes[width], width))
    digits = sum(len(cell) for found in numbers for cell in found)
    return _Fit(width, sum(len(row) == width for row in rows), sum(map(len, numbers)), digits)


def _detect(sample: list[str], findings: Findings) -> str:
    fits = {mark: fit for mark in SEPARATORS if (fit := _fit(sample, mark)).width > 1}
    if " " in fits and not _blanks_separate(fits, sample):
        del fits[" "]
    if list(fits) == [","] and _one_column_with_commas(sample, findings):
        return ";"
    if not fits:
        # One column, which must stay whole. A tab is the mark least likely to be part of a value.
        return "\t"
    most_digits = max(fit.digits for fit in fits.values())
    plausible = [mark for mark, fit in fits.items() if fit.digits >= 0.9 * most_digits]
    return max(plausible, key=lambda mark: fits[mark].lines * (0.7 if mark in ", " else 1))


def _blanks_separate(fits: dict[str, _Fit], sample: list[str]) -> bool:
    """Whether blanks lie between cells, and not just inside names such as "Gate 2"."""
    fit = fits[" "]
    if "\t" in fits:  # blanks include tabs, so they win only if a tab leaves numbers side by side
        return (
            any(_NUMBERS_SIDE_BY_SIDE.search(line[:1000]) for line in sample)
            and fit.lines >= fits["\t"].lines
        )
    if fit.numbers > fit.lines:
        return True
    if len(fits) > 1 or (fit.width == 2 and len(_cells(sample[0], " ")) == 1 and '"' not in sample[0]):
        return False
    return fit.numbers > 0 or fit.lines == len(sample)


def _one_column_with_commas(sample: list[str], findings: Findings) -> bool:
    """Whether lines such as 1,5 are one number each, and not two."""
    headed = not _COMMA_NUMBER.fullmatch(sample[0].strip())
    body = [line.strip() for line in sample[headed:] if re.search(r"\d", line)]
    if not body or not all(map(_COMMA_NUMBER.fullmatch, body)) or (headed and "," in sample[0]):
        return False
    if headed or any("," not in line or re.search(r",0\d", line) for line in body):
        findings.doubt(f"Lines such as {body[0]} were read as one number each. If not, choose the separator.")
        return True
    findings.notices.append(
        f"Lines such as {body[0]} were split at the comma. If each is one number, choose another separator."
    )
    return False


def _single_blanks(sample: list[str]) -> bool:
    return len({len(row) for row in _reader(sample, " ", single_blanks=True)}) == 1


def _clear_comments(lines: list[str], separator: str, width: int) -> bool:
    """Empty the comment lines, but keep the last one above the data if it can name the columns."""
    first = next(at for at, line in enumerate(lines) if line.strip() and not _COMMENT.match(line))
    named = not any(_NUMERIC.fullmatch(cell.strip()) for cell in _cells(lines[first], separator))
    header = False
    for at, line in enumerate(lines):
        if comment := _COMMENT.match(line):
            rest = line[comment.end() :]
            fits = len(_cells(rest, separator)) == width and comment[0] != "```" and bool(rest.strip())
            if at == first - 1 and fits and not named:
                lines[at], header = rest if comment[0][0] == "#" or separator == " " else line, True
            elif not (at > first and fits and separator != " " and width > 1):
                lines[at] = ""
    return header


def _rows(lines: list[str], separator: str, single_blanks: bool) -> Iterator[tuple[int, list[str]]]:
    reader = _reader(lines, separator, single_blanks)
    start = 0
    try:
        for row in reader:
            end = reader.line_num  # type: ignore[attr-defined]
            if end > start + 1:
                # A stray quote would swallow the rows after it without a word.
                whole = (f"{line}\n" for line in lines[start:end])
                list(csv.reader(whole, delimiter=separator[0], skipinitialspace=True, strict=True))
            if len(row) > 1 or lines[start].strip():
                yield start + 1, row
            start = end
    except csv.Error as error:
        raise InputError(
            f"row {start + 1} opens a quote that is not closed, or holds an enormous cell ({error})."
        ) from error


def _grid(rows: Iterator[tuple[int, list[str]]], commented_header: bool) -> Grid:
    numbers, lengths, batches, batch, width = [], [], [], [], 0
    for number, row in rows:
        numbers.append(number)
        lengths.append(len(row))
        batch += row
        if len(batch) > _BATCH_CELLS or len(row) > width:
            width = max(width, len(row))
            limits.check_shape((len(numbers), width))
            batches.append(_trimmed(batch))
            batch = []
    limits.check_shape((len(numbers), width))
    cells = pa.concat_arrays([*batches, _trimmed(batch)])
    if min(lengths) < width:
        present = (np.arange(width) < np.array(lengths)[:, None]).ravel()
        cells = cells.take(pa.array(present.cumsum(dtype=np.int32) - 1, mask=~present)).fill_null("")
    return Grid(cells, np.array(numbers), np.array(lengths), commented_header=commented_header)


def _trimmed(cells: list[str]) -> pa.Array:
    return pc.utf8_trim_whitespace(pa.array(cells, pa.string()))
