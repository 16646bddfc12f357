"""The tables that make a problem: their columns by name, their gates, and their gaps."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.files.headings import has_names
from corrcore.phrases import listed, quoted

_STAND_IN = re.compile(r"(feature|target|known)( \d+)?")  # what `names` calls a column that has no name


def columns(data: Any, what: str) -> Array:
    values = checked_array(data, what, dimensions=(1, 2))
    return values.reshape(len(values), -1)


def names(data: Any, values: Array, noun: str) -> list[str]:
    if isinstance(data, pd.Series) and data.name is not None:
        return [str(data.name)]
    if (labels := labels_of(data)[1]) is not None:
        return [str(label) for label in labels]
    return [noun] if values.ndim == 1 else [f"{noun} {place}" for place in range(values.shape[1])]


def by_name(data: Any, wanted: Sequence[str], what: str) -> Any:
    """The columns `wanted`, in that order. Position decides only where one side has no names."""
    if isinstance(data, pd.Series):
        is_a_row = len(wanted) > 1 or list(map(str, data.index)) == list(wanted)
        data = data.to_frame().T if is_a_row else data.to_frame(0 if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame):
        return data
    found = [str(label) for label in data.columns.to_flat_index()]
    if found == list(wanted):
        return data
    if not set(wanted) <= set(found):
        if not has_names(found):
            return data
        if any(map(_STAND_IN.fullmatch, wanted)):
            numbers = [str(place) for place in range(len(found))]
            return data.iloc[:, list(map(found.index, numbers))] if set(found) == set(numbers) else data
        lacking = listed(quoted(name) for name in wanted if name not in found)
        raise InputError(f"{what} has no column {lacking}. Its columns are {listed(map(quoted, found), 20)}.")
    if twice := [name for name in wanted if found.count(name) > 1 or wanted.count(name) > 1]:
        raise InputError(f"Several columns are called {quoted(twice[0])}, so {what} cannot be read by name.")
    return data.iloc[:, list(map(found.index, wanted))]


def lined_up(data: Any, labels: pd.Index | None) -> Any:
    """The rows of `data` in the order of `labels`, if it has just those labels."""
    own = labels_of(data)[0]
    if own is None or labels is None or len(own) != len(labels) or not (own.is_unique and labels.is_unique):
        return data
    places = own.get_indexer(labels)
    return data.iloc[places] if (places >= 0).all() else data


def gate_labels(
    groups: Any, feature_groups: Any, targets: int, features: int
) -> tuple[pd.Series | None, pd.Series | None]:
    """Both arguments, checked against the numbers of rows."""
    if groups is None:
        if feature_groups is not None:
            raise InputError("feature_groups needs groups too, for the gates of the targets.")
        return None, None
    of_targets = _gates(groups, "groups", targets, "targets")
    if feature_groups is not None:
        return of_targets, _gates(feature_groups, "feature_groups", features, "features")
    if features != targets:
        raise InputError("features and targets differ in length, so groups needs feature_groups too.")
    return of_targets, None


def gate_numbers(of_targets: pd.Series, of_features: pd.Series | None) -> tuple[Array, Array]:
    """Gates from 0. Gate 7 is gate "7": one file's may be read as numbers and the other's as text."""
    sides = [of_targets, of_targets if of_features is None else of_features]
    if is_numeric_dtype(sides[0]) != is_numeric_dtype(sides[1]):
        sides = [side.convert_dtypes().astype(str) for side in sides]
    numbers = pd.factorize(pd.concat(sides))[0]
    return numbers[: len(of_targets)], numbers[len(of_targets) :]


def gaps(table: str, values: Array, rows: pd.Index | None, column_names: list[str]) -> list[str]:
    """What becomes of the missing values of "features", "targets" or "known"."""
    if not np.isnan(values).any():
        return []
    missing = pd.DataFrame(np.isnan(values), rows, column_names)
    if table != "known" and missing.all(axis=None):
        raise InputError(f"{table} has no observed value.")
    empty_rows, empty_columns = missing.all(axis=1).to_numpy(), missing.all(axis=0).to_numpy()
    warnings = []
    if empty_columns.any():
        warnings.append(
            f"Column {listed(missing.columns[empty_columns])} of {table} is empty, so it is ignored."
        )
    if empty_rows.any() and table != "known":
        fate = "it is left unmatched" if table == "targets" else "its match is a guess"
        warnings.append(
            f"Row {listed(missing.index[empty_rows])} of {table} has no observed value, so {fate}."
        )
        missing = missing[~empty_rows]
    if count := int(missing.to_numpy()[:, ~empty_columns].sum()):
        warnings.append(f"Missing values in {table} ({count:,}) are taken as their column's mean.")
    return warnings


def filled(values: Array) -> Array:
    """A 2-D table with each missing value taken as its column's mean, or 0 in an empty column."""
    table = values.reshape(len(values), -1)
    missing = np.isnan(table)
    if not missing.any():
        return table
    return np.where(missing, np.nansum(table, axis=0) / np.maximum((~missing).sum(axis=0), 1), table)


def _gates(labels: Any, what: str, rows: int, table: str) -> pd.Series:
    values = np.asarray(labels, dtype=object)
    if values.shape not in ((rows,), (rows, 1)):
        raise InputError(
            f"{what} needs one gate for each of the {rows:,} rows of {table}, not {values.shape}."
        )
    gates = pd.Series(values.ravel(), name="gate").infer_objects()
    if gates.isna().any():
        raise InputError(f"{what} gives no gate for row {gates.isna().argmax()} (counting from 0).")
    return gates
