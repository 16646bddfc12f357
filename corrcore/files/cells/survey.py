"""What each row of a grid looks like: data, names of columns, or prose."""

import re

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.cells.grid import BLANK, MARKER, NUMBER, TEXT, Grid

_NOTE = re.compile(r"(?i)(sources?|notes?|quelle)\b|[*©]|.*: ")
_NEARBY = 8  # rows


class Survey:
    def __init__(self, grid: Grid, kinds: Array, values: Array, *, by_blanks: bool) -> None:
        self.grid, self.kinds, self.values, self.by_blanks = grid, kinds, values, by_blanks
        self.filled = (kinds != BLANK).sum(axis=1)
        if not self.filled.any():
            raise InputError("it holds no rows of data.")
        numbers, texts = kinds == NUMBER, kinds == TEXT
        self.worded = texts.any(axis=1)
        main = numbers.any(axis=1) | (self.filled > self.filled.max() / 2)
        # A header and a row of units may stand above a column of numbers, however short it is.
        in_column = numbers.sum(axis=0)
        self.numeric = (in_column > 0) & (in_column + 2 >= texts[main].sum(axis=0))
        self.numbers = numbers[:, self.numeric].sum(axis=1)
        self.misfits = texts[:, self.numeric].sum(axis=1)  # words where numbers belong

        data = np.flatnonzero(self.numbers > self.misfits)
        typical = data if len(data) else np.flatnonzero(main)
        self.length = int(np.bincount(grid.lengths[typical]).argmax())  # of most rows, in cells
        used = (kinds[typical] != BLANK).any(axis=0) & (np.arange(grid.shape[1]) < self.length)
        self.width = int(used.sum())
        self.reach = int(np.flatnonzero(used).max(initial=0)) + 1  # the width, counting empty columns
        solid = typical[(self.filled[typical] > 2) | ~self.worded[typical] | (self.width <= 3)]
        self.gappy = bool((kinds[np.ix_(solid, self.numeric & used)] == BLANK).any())  # blank means missing

    def opening(self, row: int) -> str:
        return next(filter(None, self.grid.row_text(row)))

    def gap_above(self, row: int) -> bool:
        return row > 0 and (not self.filled[row - 1] or self.grid.rows[row] - self.grid.rows[row - 1] > 1)

    def names_columns(self, row: int) -> bool:
        """Whether a row is plainly a header: wide enough, with words above the numbers."""
        unnamed = int((self.kinds[row] != BLANK).argmax())  # the columns of row labels
        unnamed = min(unnamed, 3 if self.filled[row] > 1 else 1)
        unnamed = unnamed or (self.by_blanks and self.grid.lengths[row] < self.length)
        needed = min(self.width - unnamed, max(2, 0.6 * self.width))
        return bool(self.filled[row] >= needed and self.misfits[row] > self.numbers[row])

    def is_detail(self, rows: Array, at: int) -> bool:
        """Whether a row with a number is one like "Exported, 2024", and not the start of the data."""
        row = rows[at]
        if not self.worded[row] or self.filled[row] > 2:
            return False
        below = rows[at + 1 : at + _NEARBY]
        if any(self.gap_above(other) and not self.numbers[other] for other in below):
            return True
        return self.width > 2 and (any(map(self.gap_above, below)) or any(map(self.names_columns, below)))

    def is_title(self, rows: Array, at: int) -> bool:
        row = rows[at]
        if self.numbers[row]:
            return self.is_detail(rows, at) and (self.is_note(row) or not self.gappy)
        apart = any(map(self.gap_above, rows[at + 1 : at + _NEARBY]))
        return self.is_note(row) or bool(apart and self.worded[row] and self.filled[row] < self.width)

    def is_note(self, row: int) -> bool:
        """Whether a row at the table's edge is prose, and not a labelled row whose values are missing."""
        if not self.worded[row]:
            return False
        opening = self.opening(row)
        if self.grid.lengths[row] < self.reach:
            return not self.numbers[row] or bool(self.misfits[row] or _NOTE.match(opening))
        if self.by_blanks and self.misfits[row] > self.numbers[row] and self.filled[row] > 1:
            return True
        if not self.numeric.any():
            return bool(self.filled[row] == 1 < self.width)
        if self.numbers[row] or (self.kinds[row, self.numeric] == MARKER).any():
            return False
        if self.filled[row] >= min(self.width, max(3, self.width / 2)):  # so full that it is more likely data
            return bool(_NOTE.match(opening)) or self.gap_above(row)
        # pandas writes a row with no values as its label alone, so only what reads like prose is a note.
        return bool(
            self.misfits[row] or _NOTE.match(opening) or len(opening.split()) > (5 if self.gappy else 2)
        )
