"""Making a problem from a file's records, whichever way they are laid out."""

from collections.abc import Collection, Hashable, Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from corrcore.errors import InputError
from corrcore.files.headings import find_columns, has_names
from corrcore.rankings.core.validation import hidden_entries
from corrcore.rankings.examples.distortion import with_hidden_scores
from corrcore.rankings.preferences import roles
from corrcore.rankings.problem import Rankings
from corrcore.running.family import Case

WIDE, ROWS, PAIRS = "A row per person", "Rows of person, item, score", "Rows of person, preferred, other"
ROLES = {ROWS: ("Person", "Item", "Score"), PAIRS: ("Person", "Preferred item", "Other item")}
AS_GIVEN, TEST, BEND = "Use them all", "Hide a fifth as a test", "Hide a fifth, and bend each scale"

BEND_STRENGTH = 2.0
MOST_RECORD_COLUMNS = 12
SAMPLE_ROWS = 50_000
_OUTCOMES = {role: roles.OF_PAIRS[role][:4] for role in ("preferred", "other")}  # not "a" and "b"
_NAMES = {ROWS: roles.OF_SCORES, PAIRS: roles.OF_PAIRS}


def likely_layout(records: pd.DataFrame) -> str:
    """Rows of records repeat each person and each item, but hardly ever the two together."""
    if not 3 <= records.shape[1] <= MOST_RECORD_COLUMNS:
        return WIDE
    sample = records.head(SAMPLE_ROWS)
    if len(find_columns(_short_names(sample), _OUTCOMES, loosely=True)) == 2:
        return PAIRS
    person, first, second = (sample[name] for name in _guessed_columns(sample, PAIRS))
    if _repeated_labels(person) and _repeated_labels(first) and _repeated_labels(second):
        first, second = first.astype(str), second.astype(str)
        shared = len(set(first) & set(second)) / len(set(first) | set(second))
        if shared >= 0.5 and (first == second).mean() < 0.01:
            return PAIRS
    person, item, score = (sample[name] for name in _guessed_columns(sample, ROWS))
    if len(find_columns(_short_names(sample), roles.OF_SCORES)) == 3:
        return ROWS
    if not (_repeated_labels(person) and _repeated_labels(item) and is_numeric_dtype(score)):
        return WIDE
    return ROWS if sample.duplicated([person.name, item.name]).mean() < 0.1 else WIDE


def likely_columns(records: pd.DataFrame, layout: str) -> list[Hashable | None]:
    """A column for each role. In a file with a header, a role that no name settles has None."""
    if records.shape[1] < 3:
        raise InputError(f"This layout needs three columns, but the file has {records.shape[1]}.")
    if not (has_names(records) and all(isinstance(name, str) for name in records)):
        return [*_guessed_columns(records, layout)]
    named = roles.named_roles(list(records), _NAMES[layout])
    return [named.get(role) for role in _NAMES[layout]]


def _guessed_columns(records: pd.DataFrame, layout: str) -> list[Hashable]:
    """A column for each role: by its heading, or else the first that is left."""
    chosen = find_columns(_short_names(records), _NAMES[layout], loosely=True)
    left = [name for name in records if name not in chosen.values()]
    if len(left) > 3 - len(chosen) and left[0] == records.columns[0] and records[left[0]].is_unique:
        left.pop(0)  # a row number
    for role in _NAMES[layout]:
        if role not in chosen:
            numeric = [name for name in left if role == "score" and is_numeric_dtype(records[name])]
            chosen[role] = (numeric or left)[0]
            left.remove(chosen[role])
    return [chosen[role] for role in _NAMES[layout]]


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
    return (Rankings.from_pairs if layout == PAIRS else Rankings.from_rows)(records, columns=columns)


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


def _short_names(records: pd.DataFrame) -> list[Hashable]:
    """A survey's question may hold any word."""
    return [name for name in records if len(str(name)) <= 20]


def _repeated_labels(column: pd.Series) -> bool:
    return column.dtype.kind != "f" and not column.is_unique
