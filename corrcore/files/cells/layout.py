"""Where the table lies in a grid: below any titles and its header, above any totals and notes."""

import re
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.cells.grid import BLANK, TEXT
from corrcore.files.cells.headers import is_header
from corrcore.files.cells.survey import Survey
from corrcore.files.reading import Diagnostics, Overrides
from corrcore.phrases import listed, quoted

_SUMMARY = re.compile(
    r"(?i)(grand )?(total[es]?|totaal|sum|summe|gesamt|somme|合计|合計|итого"
    r"|mean|average|median|sd|std|stdev):?"
)
_VALUE_IN_WORDS = re.compile(r"(^|\s)[<>~]?\d")
_MOST_MARGIN_ROWS = 200


class Layout(NamedTuple):
    names: list[str] | None  # one for each of `columns`
    rows: Array
    columns: Array


def find_layout(survey: Survey, overrides: Overrides, diagnostics: Diagnostics) -> Layout:
    grid, rows = survey.grid, np.flatnonzero(survey.filled)
    if overrides.skip_rows is not None or grid.commented_header:
        top, plainly_named = 0, grid.commented_header or survey.names_columns(rows[0])
    else:
        top, plainly_named = _count_titles(survey, rows)
    diagnostics.skip_rows = overrides.skip_rows or (int(grid.rows[rows[top]]) - 1 if top else 0)
    bottom = top + _count_before_notes(survey, rows[top:])
    # Among rows of text, only a gap tells a note from a last row that has little in it.
    unmarked = bottom < len(rows) and not survey.numeric.any() and not survey.gap_above(rows[bottom])
    _report(survey, rows[:top], "above the table", diagnostics)
    _report(survey, rows[bottom:], "below the table", diagnostics, serious=unmarked)
    body = rows[top:bottom]

    diagnostics.header = overrides.header
    if diagnostics.header is None:
        diagnostics.header = plainly_named or is_header(survey, body, diagnostics)
    names, above = None, body[0] - 1 if top else -1
    if diagnostics.header:
        names, above, body = grid.row_text(body[0]), body[0], _without_units(survey, body[1:], diagnostics)
        if grid.lengths[above] == survey.reach - 1 and names[0] and _has_row_names(survey, body):
            names = ["", *names[:-1]]  # R leaves out the name of that column, and its separator too
            if survey.numeric[0] and survey.values[body[0], 0] > 1:
                diagnostics.doubt(
                    "The header is one name short, so the first column was taken for row labels."
                )
    elif top and survey.filled[rows[top - 1]] > 1 and not survey.gap_above(body[0]):
        diagnostics.doubt(
            f"Row {grid.rows[rows[top - 1]]} has too few cells to be the header. Check the separator: "
            "decimal commas in a comma-separated file split each number in two."
        )
    if not len(body):
        raise InputError("it has a header but no rows of data.")
    body = _without_totals(survey, body, diagnostics)
    _question_edges(survey, body, diagnostics)
    columns = _columns(survey, names, body)
    body = _with_empty_rows(survey, body, above, columns, diagnostics)
    return Layout(names and [names[column] for column in columns], body, columns)


def _count_titles(survey: Survey, rows: Array) -> tuple[int, bool]:
    """How many rows lie above the table, and whether the next is plainly its header."""
    if not survey.numeric.any():
        no_corner = (survey.kinds[rows, 0] == BLANK) & (survey.kinds[rows[-1], 0] != BLANK)
        return int((survey.filled[rows] + no_corner >= np.median(survey.filled[rows])).argmax()), False
    best, most = None, 0
    for at, row in enumerate(rows[:_MOST_MARGIN_ROWS]):
        if survey.names_columns(row):
            distinct = len(set(survey.grid.row_text(row)) - {""})
            if distinct > most or (distinct == most and survey.gap_above(row)):
                best, most = at, distinct
        elif survey.numbers[row] and not survey.is_detail(rows, at):
            break
    if best is not None:
        return best, True
    return next(
        (at for at in range(len(rows))[:_MOST_MARGIN_ROWS] if not survey.is_title(rows, at)), 0
    ), False


def _count_before_notes(survey: Survey, rows: Array) -> int:
    end = len(rows)
    for at in range(len(rows) - 1, max(0, len(rows) - _MOST_MARGIN_ROWS), -1):
        row = rows[at]
        thin = survey.worded[row] and survey.filled[row] < min(3, survey.width) and not survey.numbers[row]
        if survey.is_note(row) or (
            thin and (survey.gap_above(row) or (end < len(rows) and not survey.gappy))
        ):
            end = at
        elif not thin:
            break
    return end


def _has_row_names(survey: Survey, body: Array) -> bool:
    first = survey.grid.text(body, 0)
    return len(set(first)) == len(first) and (not survey.numeric[0] or all(map(str.isdigit, first)))


def _without_units(survey: Survey, body: Array, diagnostics: Diagnostics) -> Array:
    count = 0
    while count < min(2, len(body) - 1) and _holds_units(survey, body[count], body[count + 1 :]):
        count += 1
    _report(survey, body[:count], "of units or further names", diagnostics, serious=True)
    return body[count:]


def _holds_units(survey: Survey, row: int, below: Array) -> bool:
    cells = survey.grid.text(row, np.flatnonzero(survey.numeric))
    if survey.numbers[row] or any(map(_VALUE_IN_WORDS.search, cells)):  # "about 3" is a slip, to be reported
        return False
    if survey.misfits[row]:  # unless most of the table is text, and this row is as full of it as any
        return (survey.kinds[row, ~survey.numeric] == TEXT).sum() <= max(1, survey.numeric.sum())
    # A dash for "no unit", in a table that has no other use for one.
    dashes = set(cells) - {""} == {"-"} and not (survey.kinds[row] == TEXT).any()
    return dashes and "-" not in survey.grid.text(below[:200, None], np.flatnonzero(survey.numeric))


def _without_totals(survey: Survey, body: Array, diagnostics: Diagnostics) -> Array:
    end = len(body)
    while end > 2 and _SUMMARY.fullmatch(survey.opening(body[end - 1])):
        end -= 1
    if end == len(body):
        return body
    above, last = np.ma.masked_invalid(survey.values[body[:end]]), survey.values[body[end:]]
    expected = np.ma.vstack([above.sum(axis=0), above.mean(axis=0)]).filled(np.nan)
    beyond = last > above.max(axis=0).filled(np.inf)
    if np.isclose(expected[:, None], last, rtol=0.01).any() or beyond.sum() > np.isfinite(last).sum() / 2:
        _report(survey, body[end:], "of totals", diagnostics)
        return body[:end]
    diagnostics.doubt(
        f"Row {survey.grid.rows[body[end]]} is called {quoted(survey.opening(body[end]))}, but it does not "
        "sum up the rows above, so it was kept as data."
    )
    return body


def _question_edges(survey: Survey, body: Array, diagnostics: Diagnostics) -> None:
    for row in np.unique(body[[0, -1]]):
        if (
            survey.numeric.any()
            and survey.filled[row] == 1
            and survey.worded[row]
            and not survey.misfits[row]
        ):
            diagnostics.doubt(
                f"Row {survey.grid.rows[row]} holds only {quoted(survey.opening(row))}. It was kept as a row "
                "of missing values. If it is a title or a note, skip or delete it."
            )


def _columns(survey: Survey, names: list[str] | None, body: Array) -> Array:
    """The table's columns, once every row is known to have just those."""
    grid, occupied = survey.grid, survey.kinds[body] != BLANK
    named = np.array([bool(name) for name in names]) if names else np.zeros(grid.shape[1], bool)
    reach = max(survey.reach, int(np.flatnonzero(named).max(initial=0)) + 1)
    uneven = (grid.lengths[body] < reach) | occupied[:, max(reach, survey.length) :].any(axis=1)
    if uneven.any():
        row = body[uneven.argmax()]
        raise InputError(
            f"row {grid.rows[row]} has {grid.lengths[row]} cells where the table has {reach} columns, so "
            f"column {min(grid.lengths[row], reach) + 1} is in doubt. Check that row, the separator, and "
            "whether the file is cut off."
        )
    used = np.flatnonzero(occupied.any(axis=0) | named)
    return used if names else np.arange(used[-1] + 1)


def _with_empty_rows(
    survey: Survey, body: Array, above: int, columns: Array, diagnostics: Diagnostics
) -> Array:
    """A row of bare separators is data where blank means missing and no label would mark the row."""
    grid = survey.grid
    empty = np.flatnonzero((survey.filled == 0) & (grid.lengths >= len(columns)))
    inside, after = empty[(empty > above) & (empty < body[-1])], empty[empty > body[-1]]
    labelled = (survey.kinds[body, columns[0]] != BLANK).all() and not survey.numeric[columns[0]]
    kept = empty[:0]
    # In a sheet with no other gaps, an empty row is only there for the eye.
    if not labelled and (survey.gappy or len(columns) == 1 or (len(inside) and grid.stored is None)):
        kept = np.append(inside, after) if _end_the_data(survey, body, columns, after) else inside
    if len(left_out := np.setdiff1d(np.append(inside, after), kept)):
        say = diagnostics.notices.append if labelled else diagnostics.doubt
        say(f"Empty rows were left out: row {listed(grid.rows[left_out])}.")
    if not len(kept):
        return body
    diagnostics.doubt(f"Empty rows were kept as missing values: row {listed(grid.rows[kept])}.")
    return np.union1d(body, kept)


def _end_the_data(survey: Survey, body: Array, columns: Array, empty: Array) -> bool:
    """Whether empty rows below a table with gaps are its last rows, and not a spreadsheet's leftovers."""
    if not len(empty) or empty[-1] != body[-1] + len(empty):
        return False
    blank_share = (survey.kinds[np.ix_(body, columns)] == BLANK).mean()
    return len(empty) == 1 or len(columns) == 1 or blank_share ** (len(columns) * len(empty)) > 1e-4


def _report(
    survey: Survey, rows: Array, what: str, diagnostics: Diagnostics, *, serious: bool = False
) -> None:
    if len(rows):
        count = "1 row" if len(rows) == 1 else f"{len(rows)} rows"
        first = f"row {survey.grid.rows[rows[0]]}: {quoted(survey.opening(rows[0]))}"
        say = diagnostics.doubt if serious or survey.numbers[rows].any() else diagnostics.notices.append
        say(f"Left out {count} {what}, from {first}.")
