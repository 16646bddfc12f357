"""Which column of a table of records holds the person, the item and the score, or the two items."""

from collections.abc import Hashable, Mapping, Sequence

import pandas as pd

from corrcore.errors import InputError
from corrcore.files.headings import find_columns, has_names, unknown_columns, words_of
from corrcore.phrases import listed, quoted

Roles = Mapping[str, Sequence[str]]  # each role's usual names, best first


def _with_ids(words: str) -> tuple[str, ...]:
    return tuple(name for word in words.split() for name in (f"{word} id", word, f"{word} name"))


_PERSON = _with_ids("person user people respondent customer rater judge voter participant reviewer student")
_PLACES = ("rank", "ranking", "place", "position")
OF_SCORES: Roles = {
    "person": (*_PERSON, "uid", "member", "annotator"),
    "item": (*_with_ids("item movie film product book song game"), "isbn", "asin", "title", "iid"),
    "score": ("score", "rating", "stars", "star", "grade", "points", "value", "mark", *_PLACES),
}
OF_PAIRS: Roles = {
    "person": OF_SCORES["person"],
    "preferred": ("preferred", "winner", "better", "chosen", "a", "item a", "item 1", "first"),
    "other": ("other", "loser", "worse", "rejected", "not preferred", "b", "item b", "item 2", "second"),
}


def named_roles(columns: Sequence[Hashable], roles: Roles) -> dict[str, Hashable]:
    """The roles that the names settle. Of three columns, two settle the third."""
    # The last role is looked for first, since "user rating" is a score.
    found = find_columns(columns, dict(reversed(list(roles.items()))), loosely=True)
    if len(columns) == 3 and len(found) == 2:
        rest = [name for name in columns if name not in found.values()]
        found |= dict(zip((role for role in roles if role not in found), rest, strict=False))
    return {role: found[role] for role in roles if role in found}


def in_role_order(
    table: pd.DataFrame, roles: Roles, chosen: Sequence[Hashable] | None
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The three columns, and a warning for anything that had to be guessed."""
    names, form = list(table.columns), f"rows of ({', '.join(roles)})"
    if chosen is not None:
        if len(set(chosen)) != 3 or len(chosen) != 3 or any(names.count(name) != 1 for name in chosen):
            raise InputError(
                f"Choose three different columns for {form}, from {listed(map(quoted, names), 20)}."
            )
        return table[list(chosen)], ()
    if not len(table) or len(names) < 3 or (len(names) > 3 and not has_names(names)):
        raise InputError(f"Expected {form}, but got {len(table):,} rows of {len(names)} values.")
    if not has_names(names):
        return table, ()
    if len(found := named_roles(names, roles)) == 3:
        ordered = table.iloc[:, [names.index(name) for name in found.values()]]
        return ordered, (_higher_is_better(found["score"]),) if holds_places(found.get("score")) else ()
    # Three columns that no name contradicts are taken in the documented order, but never in silence.
    in_order = dict(zip(roles, names, strict=False))
    if len(names) > 3 or any(in_order[role] != name for role, name in found.items()):
        raise unknown_columns("The table", [role for role in roles if role not in found], names)
    guess = ", ".join(f"{quoted(name)} as {role}" for role, name in in_order.items())
    return table, (
        f"The columns' names are not known, so they were taken in order: {guess}. Pass columns= to choose.",
    )


def holds_places(name: Hashable | None) -> bool:
    """Whether a column of this name probably counts 1st as best."""
    return any(word in _PLACES for word in words_of(name).split())


def _higher_is_better(name: Hashable) -> str:
    return f"Higher values of {quoted(name)} were taken as better. If 1 is the best, negate that column."
