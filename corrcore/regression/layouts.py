"""Making a problem from the columns that a user picks in uploaded tables."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import pandas as pd

from corrcore.errors import InputError
from corrcore.files.headings import find_columns
from corrcore.regression.problem import ShuffledRegression


class Roles(NamedTuple):
    """Columns by name. `features` are in the features' table, and the rest in the targets' table."""

    targets: Sequence[Hashable]
    features: Sequence[Hashable]
    known: Sequence[Hashable] = ()
    gate: Hashable | None = None  # also looked for in the features' table


def measurements(table: pd.DataFrame, not_data: Sequence[Hashable]) -> list[Hashable]:
    """The columns to use unless the user says otherwise: numbers that are not ids or dates."""
    return [name for name in table.select_dtypes(["number", "bool"]) if name not in not_data]


def likely_targets(names: list[Hashable]) -> list[Hashable]:
    """The column whose name says so, or else the last."""
    usual = {"target": ("target", "y", "response", "outcome", "label")}
    return list(find_columns(names, usual).values()) or names[-1:]


def labelled(table: pd.DataFrame, not_data: Sequence[Hashable]) -> pd.DataFrame:
    """The table with its first column of distinct ids or names as the row labels too."""
    for name in not_data:
        if table[name].is_unique and table[name].notna().all():
            return table.set_index(name, drop=False)
    return table


def problem_from(
    table: pd.DataFrame, feature_table: pd.DataFrame | None, roles: Roles, intercept: bool, model: str
) -> ShuffledRegression:
    """`feature_table` is None where one table holds everything."""
    if not roles.targets:
        raise InputError("Choose at least one column to predict.")
    if not roles.features:
        raise InputError("Choose at least one column of shuffled features, or add a file that holds them.")
    groups = None if roles.gate is None else table[roles.gate]
    own_gates = feature_table is not None and roles.gate is not None and roles.gate in feature_table
    feature_table = table if feature_table is None else feature_table
    if groups is not None and not own_gates and len(feature_table) != len(table):
        raise InputError(f"The files differ in length, so both need the gate column {roles.gate}.")
    return ShuffledRegression(
        feature_table[list(roles.features)],
        table[roles.targets[0]] if len(roles.targets) == 1 else table[list(roles.targets)],
        known=table[list(roles.known)] if roles.known else None,
        groups=groups,
        feature_groups=feature_table[roles.gate] if own_gates else None,
        intercept=intercept,
        model=model,
    )
