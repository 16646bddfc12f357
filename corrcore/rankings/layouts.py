"""Making a problem from a file's records, whichever way they are laid out."""

import re
from collections.abc import Collection, Hashable, Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from corrcore.errors import InputError
from corrcore.rankings.core.validation import hidden_entries
from corrcore.rankings.examples.distortion import with_hidden_scores
from corrcore.rankings.problem import Rankings
from corrcore.running.family import Case

WIDE, ROWS, PAIRS = "A row per person", "Rows of person, item, score", "Rows of person, preferred, other"
ROLES = {ROWS: ("Person", "Item", "Score"), PAIRS: ("Person", "Preferred item", "Other item")}
AS_GIVEN, TEST, BEND = "Use them all", "Hide a fifth as a test", "Hide a fifth, and bend each scale"

BEND_STRENGTH = 2.0
MOST_RECORD_COLUMNS = 12
SAMPLE_ROWS = 50_000
_HEADINGS = {
    "Person": "user|person|people|respondent|customer|rater|judge|voter|participant|subject|reviewer|student",
    "Item": "item|movie|film|product|book|song|title|isbn|game",
    "Score": "score|rating|stars?|grade|rank|points|value",
    "Preferred item": "winner|preferred|better|chosen",
    "Other item": "loser|other|worse|rejected",
}


def likely_layout(records: pd.DataFrame) -> str:
    """Rows of records repeat each person and each item, but hardly ever the two together."""
    if not 3 <= records.shape[1] <= MOST_RECORD_COLUMNS:
        return WIDE
    sample = records.head(SAMPLE_ROWS)
    if all(_headed(sample, role) for role in ROLES[PAIRS][1:]):
        return PAIRS
    person, first, second = (sample[name] for name in likely_columns(sample, PAIRS))
    if _repeated_labels(person) and _repeated_labels(first) and _repeated_labels(second):
        shared = len(set(first) & set(second)) / len(set(first) | set(second))
        if shared >= 0.5 and not (first.astype(str) == second.astype(str)).any():
            return PAIRS
    person, item, score = (sample[name] for name in likely_columns(sample, ROWS))
    if not (_repeated_labels(person) and _repeated_labels(item) and is_numeric_dtype(score)):
        return WIDE
    if all(_headed(sample, role) for role in ROLES[ROWS]):
        return ROWS
    return ROWS if sample.duplicated([person.name, item.name]).mean() < 0.1 else WIDE


def likely_columns(records: pd.DataFrame, layout: str) -> list[Hashable]:
    """A column for each role: by its heading, or else the first that is left."""
    if records.shape[1] < 3:
        raise InputError(f"This layout needs three columns, but the file has {records.shape[1]}.")
    chosen: dict[str, Hashable] = {}
    left = list(records.columns)
    for role in reversed(ROLES[layout]):  # "user rating" is a score
        if headed := [name for name in _headed(records, role) if name in left]:
            chosen[role] = headed[0]
            left.remove(headed[0])
    if len(left) > 3 - len(chosen) and left[0] == records.columns[0] and records[left[0]].is_unique:
        left.pop(0)  # a row number
    for role in ROLES[layout]:
        if role not in chosen:
            numeric = [name for name in left if role == "Score" and is_numeric_dtype(records[name])]
            chosen[role] = (numeric or left)[0]
            left.remove(chosen[role])
    return [chosen[role] for role in ROLES[layout]]


def likely_names(records: pd.DataFrame, not_data: Collection[Hashable]) -> Hashable | None:
    """The column that names the people of a wide table, if it has one."""
    labels = (name for name in records if name in not_data or not is_numeric_dtype(records[name]))
    return next((name for name in labels if records[name].nunique() >= 0.9 * len(records)), None)


def from_wide(records: pd.DataFrame, names: Hashable | None, left_out: Collection[Hashable]) -> Rankings:
    table = records if names is None else records.set_index(names)
    table = table.drop(columns=list(left_out), errors="ignore").select_dtypes("number")
    if table.shape[1] < 2:
        raise InputError(
            f"A row per person needs at least two columns of scores, but this file has {table.shape[1]}. "
            "Is it laid out another way?"
        )
    return Rankings(table)


def from_records(records: pd.DataFrame, layout: str, columns: Sequence[Hashable]) -> Rankings:
    if len(set(columns)) < 3:
        raise InputError("Choose three different columns.")
    if layout == PAIRS:
        return Rankings.from_pairs(records[list(columns)])
    return Rankings.from_rows(records[list(columns)])


def prepared(problem: Rankings, lower_is_better: bool, treatment: str) -> Case:
    """The case to solve. Reversed scores are mirrored within their range, so 1st of 5 becomes 5."""
    if problem.scores is None:
        return Case(problem)
    if lower_is_better:
        mirrored, notes = problem.scores.min() + problem.scores.max() - problem.scores, problem.warnings
        problem = Rankings(listing=problem.arguments()["listing"] | {"score": mirrored})
        problem.warnings = notes
    if treatment == AS_GIVEN:
        return Case(problem)
    rng = np.random.default_rng(0)
    return with_hidden_scores(problem, hidden_entries(problem, rng), BEND_STRENGTH * (treatment == BEND), rng)


def _headed(records: pd.DataFrame, role: str) -> list[Hashable]:
    """Short headings only: a survey question may hold any word."""
    named = [
        name for name in records if len(str(name)) <= 20 and re.search(_HEADINGS[role], str(name).lower())
    ]
    return [name for name in named if role != "Score" or is_numeric_dtype(records[name])]


def _repeated_labels(column: pd.Series) -> bool:
    return column.dtype.kind != "f" and not column.is_unique
