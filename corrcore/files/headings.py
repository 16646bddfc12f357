"""Finding columns by their names, so that their order never decides what they mean."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

import pandas as pd

from corrcore.errors import InputError
from corrcore.phrases import listed, quoted


def words_of(name: Hashable) -> str:
    """RespondentID, respondent_id and <Respondent id> all become "respondent id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(name)))
    return re.sub(r"[\s_.()\[\]<>:-]+", " ", spaced).strip().lower()


def has_names(columns: Iterable[Hashable]) -> bool:
    """Whether a table names its columns. One without a header has only the positions 0, 1, 2..."""
    return not all(str(name) == str(at) for at, name in enumerate(columns))


def columns_as_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Columns that bear the rows' labels, in the rows' order. A file's header is text, so 7 equals "7"."""
    rows, columns = (labels.to_flat_index().map(str) for labels in (table.index, table.columns))
    if rows.equals(columns) or len(rows) != len(columns) or set(rows) != set(columns):
        return table
    if not rows.is_unique:
        raise InputError("The matrix's columns are in another order than its rows, and their names repeat.")
    return table.iloc[:, columns.get_indexer(rows)]


def find_columns(
    columns: Iterable[Hashable], synonyms: Mapping[str, Sequence[str]], *, loosely: bool = False
) -> dict[str, Hashable]:
    """The column for each role that has one. No column gets two roles.

    `synonyms` gives each role's usual names, best first. Case, blanks and punctuation do not count. With
    `loosely`, a role that is still open takes the only column that has a synonym as its last word, as in
    "user rating", or else as any word, as in "movie title".

    >>> find_columns(["Conf", "frameID", "x"], {"frame": ["frame", "frame id"], "score": ["score", "conf"]})
    {'frame': 'frameID', 'score': 'Conf'}
    """
    free = {name: words_of(name).lstrip("#% ") for name in columns}
    found: dict[str, Hashable] = {}
    for pattern in ("{}", ".* {}s?", "(.* )?{}s?( .*)?") if loosely else ("{}",):
        for role, usual in synonyms.items():
            for synonym in usual if role not in found else ():
                letters = " ?".join(map(re.escape, words_of(synonym).replace(" ", "")))
                fits = re.compile(pattern.format(letters)).fullmatch
                if len(fitting := [name for name, words in free.items() if fits(words)]) == 1:
                    found[role] = fitting[0]
                    del free[fitting[0]]
                    break
    return {role: found[role] for role in synonyms if role in found}


def require_columns(
    columns: Iterable[Hashable],
    synonyms: Mapping[str, Sequence[str]],
    what: str,
    *,
    optional: Collection[str] = (),
    given: Mapping[str, Hashable | None] | None = None,
) -> dict[str, Hashable]:
    """As `find_columns`, but a role without a column is an InputError that lists the columns of `what`.

    `given` holds the caller's own choices, which come first. None there means that a role has no column.
    """
    columns, given = list(columns), given or {}
    for role, name in given.items():
        if role not in synonyms:
            raise InputError(f"{what}: there is no role {quoted(role)}. Choose from: {listed(synonyms, 20)}.")
        if name is not None and name not in columns:
            raise InputError(f"{what}: there is no column {quoted(name)}. {_columns_are(columns)}")
    chosen = {role: name for role, name in given.items() if name is not None}
    for role, name in chosen.items():
        if (first := next(other for other in chosen if chosen[other] == name)) != role:
            raise InputError(f"{what}: column {quoted(name)} cannot be both {first} and {role}.")
    free = [name for name in columns if name not in chosen.values()]
    open_roles = {role: usual for role, usual in synonyms.items() if role not in given}
    found = chosen | find_columns(free, open_roles)
    if lacking := [role for role in synonyms if role not in found and role not in optional]:
        raise unknown_columns(what, lacking, columns)
    return {role: found[role] for role in synonyms if role in found}


def unknown_columns(what: str, roles: Iterable[str], columns: Iterable[Hashable]) -> InputError:
    """The error for a header that does not say which columns have these roles."""
    return InputError(
        f"{what}: no column is known to hold {listed(map(quoted, roles), 12)}. {_columns_are(columns)} "
        "Rename them, or say which is which."
    )


def _columns_are(columns: Iterable[Hashable]) -> str:
    return f"The columns are {listed(map(quoted, columns), 20)}."
