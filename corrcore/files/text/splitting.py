"""From text to a grid of cells, with comments set aside."""

import csv
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.cells.grid import Grid
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.files.text.decoding import decode
from corrcore.files.text.separators import (
    COMMENT,
    NUMERIC,
    cells_of,
    detect_separator,
    fit_of,
    row_reader,
    sample_of,
)
from corrcore.phrases import listed

_BATCH_CELLS = 200_000


def lines_of(data: bytes, overrides: Overrides, diagnostics: Diagnostics) -> list[str]:
    """The file's lines, with those to be skipped left empty."""
    if len(data) > limits.CELLS:
        _check_size_from_start(data, overrides)
    text = decode(data, overrides.encoding, diagnostics)
    diagnostics.first_lines = "\n".join(line[:200] for line in text[:100_000].split("\n")[:12])
    limits.check_shape((text.count("\n", 0, -1) + 1,))
    lines = text.split("\n")
    del text
    _check_line_lengths(lines)
    skipped = overrides.skip_rows or 0
    lines[:skipped] = [""] * min(skipped, len(lines))
    return lines


def split(lines: list[str], overrides: Overrides, diagnostics: Diagnostics) -> Grid:
    declared = re.fullmatch(r'"?sep=([^"])"?[,;\t]*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    sample = sample_of(lines)
    separator = overrides.separator or (declared[1] if declared else detect_separator(sample, diagnostics))
    diagnostics.separator = separator
    width = fit_of(sample, separator).width
    limits.check_shape((len(lines) - lines.count(""), width))
    commented_header = _clear_comments(lines, separator, width, diagnostics)
    # pandas writes a missing value between blanks as nothing at all, so there each blank counts.
    single_blanks = separator == " " and fit_of(sample, " ").lines < len(sample) and _single_blanks(sample)
    return _grid(_rows(lines, separator, single_blanks, diagnostics), commented_header)


def _check_size_from_start(data: bytes, overrides: Overrides) -> None:
    """Refuse a large file by its first lines and its count of lines, before any copy of it is made."""
    start = data[: limits.LINE_CHARACTERS + 4].replace(b"\x00", b"").decode("latin-1")
    ending = "\n" if "\n" in start else "\r"
    rows = data.count(ending.encode())
    limits.check_shape((rows,))
    lines = start.split(ending, 200)
    _check_line_lengths(lines[:-1] or lines)
    if len(lines) > 200 and all(line.strip() and not COMMENT.match(line) for line in lines[100:200]):
        sample = sample_of([line.rstrip("\r") for line in lines[100:200]])
        width = fit_of(sample, overrides.separator or detect_separator(sample, Diagnostics())).width
        limits.check_shape((rows - (overrides.skip_rows or 0), width))


def _check_line_lengths(lines: list[str]) -> None:
    if max(map(len, lines)) > limits.LINE_CHARACTERS:
        raise InputError(f"one line is longer than the limit of {limits.LINE_CHARACTERS:,} characters.")


def _single_blanks(sample: list[str]) -> bool:
    return len({len(row) for row in row_reader(sample, " ", single_blanks=True)}) == 1


def _clear_comments(lines: list[str], separator: str, width: int, diagnostics: Diagnostics) -> bool:
    """Empty the comment lines, but keep the last one above the data if it can name the columns."""
    first = next(at for at, line in enumerate(lines) if line.strip() and not COMMENT.match(line))
    named = not any(NUMERIC.fullmatch(cell.strip()) for cell in cells_of(lines[first], separator))
    header, cleared = False, []
    for at, line in enumerate(lines):
        if comment := COMMENT.match(line):
            rest = line[comment.end() :]
            fits = len(cells_of(rest, separator)) == width and comment[0] != "```" and bool(rest.strip())
            if at == first - 1 and fits and not named:
                lines[at], header = rest if comment[0][0] == "#" or separator == " " else line, True
            elif not (at > first and fits and separator != " " and width > 1):
                lines[at] = ""
                cleared.append(at)
    last = next(at for at in reversed(range(len(lines))) if lines[at].strip())
    if inside := [at + 1 for at in cleared if first + named < at < last]:
        diagnostics.doubt(
            f"The rows above and below the comment in row {listed(inside)} were read as one table."
        )
    return header


def _rows(
    lines: list[str], separator: str, single_blanks: bool, diagnostics: Diagnostics
) -> Iterator[tuple[int, list[str]]]:
    reader = row_reader(lines, separator, single_blanks)
    start, swallowed = 0, []
    try:
        for row in reader:
            end = reader.line_num  # type: ignore[attr-defined]
            if end > start + 1:
                # A stray quote would swallow the rows after it without a word.
                whole = (f"{line}\n" for line in lines[start:end])
                list(csv.reader(whole, delimiter=separator[0], skipinitialspace=True, strict=True))
                if len(row) > 1 and all(line.count(separator) == len(row) - 1 for line in lines[start:end]):
                    swallowed.append(f"{start + 1} to {end}")
            if len(row) > 1 or lines[start].strip():
                yield start + 1, row
            start = end
    except csv.Error as error:
        raise InputError(
            f"row {start + 1} opens a quote that is not closed, or holds an enormous cell ({error})."
        ) from error
    if swallowed:
        diagnostics.doubt(
            f"Quotes join rows {listed(swallowed)} into one, although each looks like a row of its own. "
            "If they are, remove the quotes."
        )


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
