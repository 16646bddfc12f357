"""A table's named columns, in the one form that every format is brought to."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.cells.formulas import unguarded
from corrcore.files.cells.grid import TEXT, Grid
from corrcore.files.cells.layout import find_layout
from corrcore.files.cells.numerals import classify
from corrcore.files.cells.survey import Survey
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.phrases import listed, quoted

_NO_NAME = re.compile(r"|Unnamed: \d+|__index_level_\d+__")


@dataclass(frozen=True)
class Columns:
    names: list[Hashable]  # all different; positions where the file has no names
    values: Array  # NaN where a cell is missing or is text
    worded: Array  # flags the cells that are text
    cells: Callable[[int], pa.Array]  # one column as it was written; "" where it is blank
    rows: Array  # each row's number in the file
    numbers: Array  # each column's number in the file
    header: bool = False
    levels: int = 0  # how many of the first columns the file itself marks as row labels
    bare: bool = False  # an array of numbers, in which no column is taken for labels unasked

    def text(self, column: int) -> list[str]:
        return self.cells(column).to_pylist()

    def own_name(self, column: int) -> Hashable | None:
        """None where the file gives a column no name."""
        name = self.names[column]
        return name if self.header and name not in ("", f"column {column + 1}") else None

    def place(self, row: int, column: int) -> str:
        name = f" ({quoted(self.names[column])})" if self.header else ""
        return f"row {self.rows[row]}, column {self.numbers[column]}{name}"

    def title(self, column: int) -> str:
        return quoted(self.names[column]) if self.header else f"column {self.numbers[column]}"

    def find(self, choice: Hashable) -> int:
        """A column's position, from its name or its position."""
        if choice in self.names:
            return self.names.index(choice)
        if isinstance(choice, int) and 0 <= choice < len(self.names):
            return choice
        raise InputError(f"there is no column {quoted(choice)}. Choose from: {listed(self.names, 12)}.")


def tidy(cell: str) -> str:
    """A name or label in one spelling, so that files from different systems agree."""
    if cell.isascii():
        return unguarded(cell)
    return unguarded(unicodedata.normalize("NFC", cell).replace("\xa0", " "))


def from_grid(grid: Grid, overrides: Overrides, diagnostics: Diagnostics) -> Columns:
    kinds, values = classify(grid, overrides, diagnostics)
    survey = Survey(grid, kinds, values, by_blanks=diagnostics.separator == " ")
    names, rows, columns = find_layout(survey, overrides, diagnostics)
    body = np.ix_(rows, columns)
    return Columns(
        _distinct(names) if names else list(range(len(columns))),
        values[body],
        kinds[body] == TEXT,
        lambda column: grid.take(rows, columns[column]),
        grid.rows[rows],
        columns + grid.first_column,
        header=bool(names),
        levels=_unnamed_levels(names or [], kinds[body]),
    )


def _unnamed_levels(names: list[str], kinds: Array) -> int:
    """pandas writes each level of an unnamed index under a blank name."""
    unnamed = next((at for at, name in enumerate(names[:-1]) if not _NO_NAME.fullmatch(name)), len(names) - 1)
    return unnamed if unnamed > 1 and (kinds[:, :unnamed] == TEXT).any() else int(unnamed > 0)


def from_array(
    array: Array,
    row_names: list[str] | None = None,
    column_names: list[str] | None = None,
    rows: Array | None = None,
) -> Columns:
    """`rows` are the rows' numbers in the file, if they do not simply count from 1."""
    if array.dtype.names:
        return from_frame(pd.DataFrame(array.ravel()))
    if array.ndim > 2:
        array = array.squeeze()
    if array.ndim > 2:
        size = "×".join(map(str, array.shape))
        raise InputError(f"the array is {size}, but a table has only rows and columns. Save one slice of it.")
    values = np.asarray(array, float, order="C").reshape(len(np.atleast_1d(array)), -1)
    levels, worded = 0, np.broadcast_to(False, values.shape)
    if row_names is not None:
        levels, values = 1, np.column_stack([np.full(len(row_names), np.nan), values])
        worded = np.broadcast_to(np.arange(values.shape[1]) == 0, values.shape)

    def cells(column: int) -> pa.Array:
        return pa.array(row_names if column < levels else [f"{value:.15g}" for value in values[:, column]])

    height, width = values.shape
    return Columns(
        _distinct([""] * levels + column_names) if column_names else list(range(width)),
        values,
        worded,
        cells,
        np.arange(1, height + 1) if rows is None else rows,
        np.arange(1, width + 1),
        header=bool(column_names),
        levels=levels,
        bare=True,
    )


def from_frame(frame: pd.DataFrame, levels: int = 0) -> Columns:
    """From typed columns. The first `levels` of them hold the row labels."""
    values, worded = np.full(frame.shape, np.nan), np.zeros(frame.shape, bool)
    for at, (_, column) in enumerate(frame.items()):
        try:
            if column.dtype.kind in "mMc":
                raise TypeError("not real numbers")
            values[:, at] = column.to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            worded[:, at] = column.notna()
    return Columns(
        _distinct([str(name) for name in frame.columns]),
        values,
        worded,
        lambda at: pa.array(frame.iloc[:, at].astype(str).where(frame.iloc[:, at].notna(), "").tolist()),
        np.arange(1, len(frame) + 1),
        np.arange(1, frame.shape[1] + 1),
        header=True,
        levels=levels,
    )


def _distinct(written: list[str]) -> list[Hashable]:
    unnamed = bool(_NO_NAME.fullmatch(written[0]))
    corner: list[Hashable] = [""] if unnamed else []
    rest = written[unnamed:]
    if rest == [str(at) for at in range(len(rest))]:  # positions, as pandas writes them
        return [*corner, *range(len(rest))]
    names, seen = corner, Counter[str]()
    for at, cell in enumerate(rest, 1 + unnamed):
        name = stem = f"column {at}" if _NO_NAME.fullmatch(cell) else tidy(cell)
        while seen[name]:
            seen[stem] += 1
            name = f"{stem} ({seen[stem]})"
        seen[name] += 1
        names.append(name)
    return names
