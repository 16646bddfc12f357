"""Whether a table's first row names its columns, when it is not plainly words above numbers."""

import re

import numpy as np

from corrcore.arrays import Array
from corrcore.files.cells.grid import BLANK, NUMBER, TEXT, Grid
from corrcore.files.cells.survey import Survey
from corrcore.files.reading import Diagnostics
from corrcore.phrases import listed

_HEADING = re.compile(
    r"(?i)(.*[ _])?(id|index|name|label|key|row|person|user|rater|judge|voter|respondent|subject|sample|item"
    r"|country|region|date|year|gate|group|winner|loser|preferred|other|better|worse|score|rating)s?"
)
# These name a column only in a table of text. Above numbers they would more often be a row's label.
_TEXT_HEADING = re.compile(
    r"(?i)(\w+_)?((sur|first|last)name|title|address|street|town|city|suburb|state|county|e-?mail|phone"
    r"|company|category|type|class|gender|sex|description|author|product|brand|text|word|value"
    r"|image|object|point|landmark|keypoint|node)s?([ _]?\d|[ _][abij])?"
)
_WHOLE = re.compile(r"[-+]?\d+")
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 200, 100


def is_header(survey: Survey, rows: Array, diagnostics: Diagnostics) -> bool:
    """`rows` are the table's rows, from the one in question on."""
    grid, numeric = survey.grid, survey.numeric
    first, body = rows[0], rows[1 : _SAMPLE_ROWS + 1]
    if not len(body):
        verdict, sure = not numeric.any(), not _lone_row_could_name(survey, first, diagnostics)
    elif numeric.any():
        verdict, sure = _above_numbers(survey, first, body)
    else:
        verdict, sure = _above_words(grid, first, rows[1:5000])
    shown = f"Row {grid.rows[first]} ({listed(filter(None, grid.row_text(first)), 4)[:80]})"
    if not sure:
        taken, other = ("the header", "data") if verdict else ("data", "a header")
        diagnostics.doubt(
            f"{shown} was read as {taken}, but it could be {other}. If so, set the header option."
        )
    elif verdict and numeric.any():
        diagnostics.notices.append(f"{shown} was read as the header.")
    return verdict


def _lone_row_could_name(survey: Survey, row: int, diagnostics: Diagnostics) -> bool:
    """One row has nothing to be compared with, so say what else it could be."""
    columns = np.flatnonzero(survey.kinds[row] == NUMBER)
    whole = [bool(_WHOLE.fullmatch(cell)) for cell in survey.grid.text(row, columns)]
    if len(columns) > 1 and all(whole) and _like_names(survey.values[row, columns], columns):
        return True
    if (
        len(columns) > 1
        and columns[0] == 0
        and whole[0]
        and (survey.values[row, 0] == 0 or not any(whole[1:]))
    ):
        diagnostics.doubt(
            f"The only row's first cell, {survey.opening(row)}, was read as data, but it could be the row's "
            "label or index. If so, choose that column as the row labels."
        )
    return False


def _like_names(names: Array, columns: Array) -> bool:
    """Whether whole numbers in these columns are years, or count the columns."""
    years = names.min() >= 1800 and names.max() <= 2100 and len(set(np.diff(names) >= 0)) == 1
    counting = len(np.unique(names - columns)) == 1 and names[0] <= columns[0] + 1
    return bool(years or (counting and (names[0] == 0 or len(names) > 2)))


def _above_words(grid: Grid, first: int, body: Array) -> tuple[bool, bool]:
    names = grid.row_text(first)[:_SAMPLE_COLUMNS]
    below = [grid.text(body, column) for column in range(len(names))]
    cells = [cell for column in below for cell in column if cell]
    values = set(cells)
    fresh = [name for name, column in zip(names, below, strict=True) if name not in column]
    headings = sum(bool(_HEADING.fullmatch(name) or _TEXT_HEADING.fullmatch(name)) for name in fresh)
    recurring = sum(name in values for name in names)  # a few may, as Street is also a surname
    if recurring >= max(headings, 1):
        return False, not headings
    if names[0] == "" and all(names[1:]) and all(below[0]):  # row labels, under no name
        return True, len(set(below[0])) == len(body) > 2 or headings > 0
    if headings:
        return True, 4 * headings >= len(names) or any(map(_HEADING.fullmatch, fresh))
    # Where values recur, a row of values that never do is a header.
    return len(values) < len(cells) / 2, False


def _above_numbers(survey: Survey, first: int, body: Array) -> tuple[bool, bool]:
    """The verdict, and whether it is beyond reasonable doubt."""
    grid, kinds, values, numeric = survey.grid, survey.kinds, survey.values, survey.numeric
    columns = np.flatnonzero(kinds[first] == NUMBER)
    names = values[first, columns]
    used = np.flatnonzero((kinds[body] != BLANK).any(axis=0) | (kinds[first] != BLANK))
    whole = all(map(_WHOLE.fullmatch, grid.text(first, columns)))
    ordered = len(np.unique(np.sign(np.diff(names)))) <= 1
    corner = grid.text(first, used[0])[0]
    heading = (
        kinds[first, used[0]] == TEXT
        and _HEADING.fullmatch(corner)
        and corner not in grid.text(body, used[0])
    )
    if not len(names):  # NA and None may be names too
        return bool(heading and (kinds[first, used] != BLANK).all()), not heading
    if len(np.unique(names)) < len(names) or (kinds[first, used[1:]] == BLANK).any():
        # A name twice, or none at all, is likelier in data. But a header may have such a slip.
        if heading or len(names) < 2 or not whole:
            return False, not heading
        chance = _chances(grid, names, values[np.ix_(body, columns)], body, columns, whole).prod()
        return False, not ((_like_names(names, columns) and chance < 1) or (ordered and chance < 0.12))
    if corner == "" and _can_label(kinds[body, used[0]], values[body, used[0]], whole and ordered):
        counted = np.array_equal(names, np.arange(len(names)))
        return True, counted or not numeric[used[0]] or len(body) >= 5
    if heading:
        return True, True
    if (kinds[first, numeric] == TEXT).any():  # a word among numbers: a name, or else a slip in the data
        slip = not whole or (not ordered and bool(re.search(r"\d", corner)))
        return not slip, slip or (ordered and len(names) > 2)
    return _by_pattern(grid, values, first, body, columns, whole, ordered)


def _can_label(kinds: Array, values: Array, tidy_names: bool) -> bool:
    if (kinds == BLANK).any():
        return False
    distinct_whole = len(np.unique(values)) == len(values) and bool((values == np.round(values)).all())
    return bool((kinds == TEXT).any()) or (distinct_whole and (tidy_names or len(values) >= 5))


def _by_pattern(
    grid: Grid, values: Array, first: int, body: Array, columns: Array, whole: bool, ordered: bool
) -> tuple[bool, bool]:
    """Judge a row of numbers by its own pattern, and by how unlike the numbers below it is."""
    names, below = values[first, columns], values[np.ix_(body, columns)]
    count = len(names)
    chances = _chances(grid, names, below, body, columns, whole)
    chance, unlike = chances.prod(), (chances < 0.4).mean()
    # Rankings, or a matrix filled by counting, can begin 0, 1, 2 like any other of their rows.
    typical = count > 1 and (np.diff(np.sort(below, axis=1), axis=1) == 1).all(axis=1).mean() > 0.5
    counts_from = names[0] if whole and (np.diff(names) == 1).all() else None
    if typical and chance > 0.01:
        return False, counts_from != 0 or len(body) > 1
    if counts_from == 0:  # what pandas writes for columns that have no names
        apart = len(body) >= 3 and not (below <= count).any()  # a list of pairs may well begin 0, 1
        sure = count >= 6 or (count >= 2 and chance < 0.02 and (count > 2 or len(body) > 1))
        return count >= 3 or chance < 0.2 or (count == 2 and apart), sure
    if whole and ordered and count >= 2 and names.min() >= 1800 and names.max() <= 2100:
        return chance < 0.3 or (count >= 4 and counts_from is not None), chance < 0.02
    if counts_from is not None and count >= 4:
        beyond = (names > np.nan_to_num(below, nan=-np.inf).max()).any()
        return beyond or chance < 0.01 or count >= 8, chance < 1e-4
    if count >= (2 if whole else 5) and unlike > 0.75 and chance < (0.01 if ordered else 1e-5):
        return ordered or whole, False
    return False, True


def _chances(grid: Grid, names: Array, below: Array, body: Array, columns: Array, whole: bool) -> Array:
    """For each column, roughly how often a value of its own would look as odd as the name does."""
    names, below, columns = names[:_SAMPLE_COLUMNS], below[:, :_SAMPLE_COLUMNS], columns[:_SAMPLE_COLUMNS]
    seen = np.isfinite(below)
    counts = seen.sum(axis=0)
    low, high = np.where(seen, below, np.inf).min(axis=0), np.where(seen, below, -np.inf).max(axis=0)
    far = (counts >= 2) & (np.maximum(low - names, names - high) > np.maximum(2 * (high - low), 2))
    chances = np.where(far, 1 / (counts + 1), 1.0)
    if not whole:
        return chances
    cells = grid.text(body[:, None], columns)
    whole_below = np.reshape([bool(_WHOLE.fullmatch(cell)) for cell in cells], seen.shape).sum(axis=0)
    # A program that writes 2.0, or every digit of a float, would not have written a bare 0 as a value.
    by_program = grid.stored is None and any(cell.endswith(".0") or len(cell) > 15 for cell in cells)
    return np.minimum(chances, (whole_below + (0.2 if by_program else 1)) / (counts + 1))
