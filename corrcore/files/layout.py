"""Where the table lies in a grid: below any titles and its header, above any totals and notes."""

import re
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.grid import BLANK, MARKER, NUMBER, TEXT, Grid
from corrcore.files.headers import is_header
from corrcore.files.reading import Findings, Overrides, listed, quoted

_TOTAL = re.compile(
    r"(?i)(grand )?(totals?|totale|totaal|sum|summe|gesamt|somme|mean|average|合计|合計|итого):?"
)
_NOTE = re.compile(r"(?i)(sources?|notes?|quelle)\b|[*©]|.*: ")


class Layout(NamedTuple):
    names: list[str] | None  # one for each of `columns`
    rows: Array
    columns: Array


def find_layout(grid: Grid, kinds: Array, values: Array, overrides: Overrides, findings: Findings) -> Layout:
    return _Search(grid, kinds, values, findings).layout(overrides)


class _Search:
    def __init__(self, grid: Grid, kinds: Array, values: Array, findings: Findings) -> None:
        self.grid, self.kinds, self.values, self.findings = grid, kinds, values, findings
        self.filled = (kinds != BLANK).sum(axis=1)
        if not self.filled.any():
            raise InputError("it holds no rows of data.")
        numbers, texts = kinds == NUMBER, kinds == TEXT
        main = numbers.any(axis=1) | (self.filled > self.filled.max() / 2)
        in_column = numbers.sum(axis=0)
        # A header and a row of units may stand above a column of numbers, however short it is.
        self.numeric = (in_column > 0) & (in_column + 2 >= texts[main].sum(axis=0))
        self.numbers = numbers[:, self.numeric].sum(axis=1)
        self.misfits = texts[:, self.numeric].sum(axis=1)
        self.worded = texts.any(axis=1)
        data = np.flatnonzero(self.numbers > self.misfits)
        self.typical = data if len(data) else np.flatnonzero(main)
        self.length = int(np.bincount(grid.lengths[self.typical])[::-1].argmax())
        self.length = (
            int(grid.lengths[self.typical].max()) - self.length
        )  # the commonest; on a tie the longest
        used = (kinds[self.typical, : self.length] != BLANK).any(axis=0)
        self.width = int(used.sum())
        self.reach = int(np.flatnonzero(used).max(initial=0)) + 1
        inner = self.typical[self.filled[self.typical] > min(2, self.width - 1)]
        inner = inner if len(inner) else self.typical
        self.gappy = bool(
            (kinds[np.ix_(inner, self.numeric & _padded(used, len(self.numeric)))] == BLANK).any()
        )

    def layout(self, overrides: Overrides) -> Layout:
        rows = np.flatnonzero(self.filled)
        given = overrides.skip_rows is not None or self.grid.commented_header
        top, plainly_named = self._top(rows)
        if given:
            top, plainly_named = 0, self.grid.commented_header or self._names_columns(rows[0])
        self._report(rows[:top], "above the table", serious=bool(self.numbers[rows[:top]].any()))
        self.findings.skip_rows = overrides.skip_rows or (int(self.grid.rows[rows[top]]) - 1 if top else 0)
        rows = self._without_notes(rows[top:])
        header = overrides.header
        if header is None:
            header = plainly_named or is_header(
                self.grid, self.kinds, self.values, rows, self.numeric, self.findings
            )
        self.findings.header = header
        names, above = (
            (self.grid.row_text(rows[0]), rows[0]) if header else (None, -1 if not top else rows[0] - 1)
        )
        body = self._without_totals(self._without_units(rows[1:]) if header else rows)
        if not len(body):
            raise InputError("it has a header but no rows of data.")
        if names and self.grid.lengths[above] == self.reach - 1 and names[0]:
            names = ["", *names[:-1]]  # R gives the column of row names no name
        columns = self._columns(names, body)
        body = self._with_empty_rows(body, above, columns)
        return Layout(names and [names[column] for column in columns], body, columns)

    def _names_columns(self, row: int) -> bool:
        wide = self.filled[row] >= min(self.width, max(2, 0.6 * self.width)) or (
            self.filled[row] == self.width - 1
            and (self.kinds[row, 0] == BLANK or self.grid.lengths[row] < self.length)
            and self.findings.separator in (" ", None)
            or self.kinds[row, 0] == BLANK
            and self.filled[row] == self.width - 1
        )
        return bool(
            wide
            and self.misfits[row] > 0
            and self.misfits[row] >= self.numbers[row] + (self.numbers[row] > 0)
        )

    def _top(self, rows: Array) -> tuple[int, bool]:
        """How many rows are titles, and whether the next is plainly a header: words above numbers."""
        if not self.numeric.any():
            return int((self.filled[rows] >= np.median(self.filled[rows])).argmax()), False
        best, most = None, 0
        for at, row in enumerate(rows[:200]):
            if self._names_columns(row):
                distinct = len(set(self.grid.row_text(row)) - {""}) + (self.kinds[row, 0] == BLANK)
                if distinct > most or (distinct == most and self._gap_above(row)):
                    best, most = at, distinct
            elif self.numbers[row] and not self._is_detail(rows, at):
                break
        if best is not None:
            return best, True
        return next((at for at in range(len(rows)) if not self._is_title(rows, at)), 0), False

    def _gap_above(self, row: int) -> bool:
        return row > 0 and (not self.filled[row - 1] or self.grid.rows[row] - self.grid.rows[row - 1] > 1)

    def _is_detail(self, rows: Array, at: int) -> bool:
        """Whether a row with a number is one like "Exported, 2024" and not the start of the data."""
        row = rows[at]
        if not self.worded[row] or self.filled[row] > 2:
            return False
        return self.width > 2 or any(
            self._gap_above(r) and not self.numbers[r] for r in rows[at + 1 : at + 8]
        )

    def _is_title(self, rows: Array, at: int) -> bool:
        row = rows[at]
        if self.numbers[row] and not self._is_detail(rows, at):
            return False
        apart = any(map(self._gap_above, rows[at + 1 : at + 8])) and not self.numbers[row]
        return self._is_note(row) or bool(apart and self.worded[row] and self.filled[row] < self.width)

    def _is_note(self, row: int) -> bool:
        """Whether a row at the table's edge is prose, and not a labelled row whose values are missing."""
        if not self.worded[row]:
            return False
        if self.grid.lengths[row] < self.reach:
            return not self.numbers[row] or bool(self.misfits[row] or _NOTE.match(self._opening(row)))
        if self.findings.separator == " " and self.misfits[row] > self.numbers[row]:
            return True
        if not self.numeric.any():
            return bool(self.filled[row] == 1 < self.width)
        if self.numbers[row] or (self.kinds[row, self.numeric] == MARKER).any():
            return False
        opening = self._opening(row)
        if self.filled[row] >= self.width:  # as full as the data, so more likely a slip than a note
            return bool(_NOTE.match(opening)) or self._gap_above(row)
        return bool(self.misfits[row] or not self.gappy or _NOTE.match(opening) or len(opening.split()) > 5)

    def _opening(self, row: int) -> str:
        return next(filter(None, self.grid.row_text(row)))

    def _without_notes(self, rows: Array) -> Array:
        end = len(rows)
        for at in range(len(rows) - 1, max(0, len(rows) - 200), -1):
            row = rows[at]
            sparse = self.worded[row] and self.filled[row] <= 2 and self.filled[row] < self.width
            if self._is_note(row) or (sparse and self._gap_above(row) and not self.numbers[row]):
                end = at
            elif self.numbers[row] or not sparse:
                break
        self._report(rows[end:], "below the table", serious=bool(self.numbers[rows[end:]].any()))
        return rows[:end]

    def _without_units(self, body: Array) -> Array:
        count = 0
        while count < min(2, len(body) - 1) and not self.numbers[body[count]] and self.misfits[body[count]]:
            if any(
                re.search(r"(^|\s)[<>~]?\d", cell)
                for cell in self.grid.text(body[count], np.flatnonzero(self.numeric))
            ):
                break  # "about 3" is a slip in the data, which must be reported
            count += 1
        self._report(body[:count], "of units or further names", serious=True)
        return body[count:]

    def _without_totals(self, body: Array) -> Array:
        if len(body) < 3 or not _TOTAL.fullmatch(self._opening(body[-1])):
            return body
        above, last = np.ma.masked_invalid(self.values[body[:-1]]), self.values[body[-1]]
        if any(
            np.isclose(summary.filled(np.nan), last, rtol=0.01).any()
            for summary in (above.sum(0), above.mean(0))
        ):
            self._report(body[-1:], "of totals", serious=True)
            return body[:-1]
        self.findings.doubt(
            f"Row {self.grid.rows[body[-1]]} is called {quoted(self._opening(body[-1]))}, but it does not "
            "sum up the rows above, so it was kept as data."
        )
        return body

    def _columns(self, names: list[str] | None, body: Array) -> Array:
        """The table's columns, once every row is known to have just those."""
        grid, occupied = self.grid, self.kinds[body] != BLANK
        named = np.array([bool(name) for name in names]) if names else np.zeros(grid.shape[1], bool)
        reach = max(self.reach, int(np.flatnonzero(named).max(initial=0)) + 1)
        beyond = max(reach, self.length)
        uneven = (grid.lengths[body] < reach) | occupied[:, beyond:].any(axis=1)
        if uneven.any():
            row = body[uneven.argmax()]
            raise InputError(
                f"row {grid.rows[row]} has {grid.lengths[row]} cells where the table has {reach} columns, so "
                f"column {min(grid.lengths[row], reach) + 1} is in doubt. Check that row, the separator, and "
                "whether the file is cut off."
            )
        used = np.flatnonzero(occupied.any(axis=0) | named)
        return used if names else np.arange(used[-1] + 1)

    def _with_empty_rows(self, body: Array, above: int, columns: Array) -> Array:
        """A row of bare separators is data where blank means missing and no label would mark the row."""
        grid = self.grid
        empty = np.flatnonzero((self.filled == 0) & (grid.lengths >= len(columns)))
        inside, after = empty[(empty > above) & (empty < body[-1])], empty[empty > body[-1]]
        labelled = (self.kinds[body, columns[0]] != BLANK).all() and not self.numeric[columns[0]]
        if (self.gappy or len(columns) == 1) and not labelled:
            kept = np.append(inside, after if len(after) == 1 and after[0] == body[-1] + 1 else after[:0])
            if len(kept):
                self.findings.doubt(f"Empty rows were kept as missing values: {listed(grid.rows[kept])}.")
            return np.union1d(body, kept)
        if len(inside):
            self.findings.notices.append(f"Empty rows were left out: {listed(grid.rows[inside])}.")
        return body

    def _report(self, rows: Array, what: str, *, serious: bool) -> None:
        if len(rows):
            count = "1 row" if len(rows) == 1 else f"{len(rows)} rows"
            sentence = f"Left out {count} {what}, from row {self.grid.rows[rows[0]]}: {quoted(self._opening(rows[0]))}."
            (self.findings.doubt if serious else self.findings.notices.append)(sentence)


def _padded(flags: Array, length: int) -> Array:
    return np.pad(flags, (0, length - len(flags)))
