"""A file's cells in rows and columns, before anything is known about what they mean."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from corrcore.arrays import Array

BLANK, MARKER, NUMBER, TEXT = range(4)  # a marker is a word for "missing", such as NA


@dataclass(frozen=True)
class Grid:
    cells: pa.Array  # trimmed text, row after row, padded with ""
    rows: Array  # each row's number in the file, from 1; empty lines are left out
    lengths: Array  # how many cells each row had before padding
    stored: Array | None = None  # a spreadsheet's true numbers; NaN in its other cells
    first_column: int = 1  # the number in the file of column 0
    commented_header: bool = False  # the first row came from a comment, as numpy.savetxt writes a header

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.cells) // len(self.rows)

    def take(self, rows: Array | int, columns: Array | int) -> pa.Array:
        """The cells at these places, which broadcast against each other."""
        return self.cells.take(np.ravel(np.asarray(rows) * self.shape[1] + columns))

    def text(self, rows: Array | int, columns: Array | int) -> list[str]:
        return self.take(rows, columns).to_pylist()

    def row_text(self, row: int) -> list[str]:
        return self.text(row, np.arange(self.shape[1]))
