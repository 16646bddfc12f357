"""Turning what callers pass into checked, read-only float arrays."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from corrcore.errors import InputError

Array: TypeAlias = NDArray[Any]


def checked_array(
    data: Any,
    name: str,
    *,
    dimensions: tuple[int, ...] = (2,),
    allow_missing: bool = True,
    allow_infinity: bool = False,
) -> Array:
    """A read-only float64 copy of `data`, or an InputError that names the offending cell.

    `allow_infinity` lets +∞ through, but never −∞.
    """
    values = _as_floats(data, name)
    if values.ndim not in dimensions:
        wanted = " or ".join(f"{count}-D" for count in dimensions)
        raise InputError(f"{name} must be {wanted}, but its shape is {values.shape}.")
    if values.size == 0:
        raise InputError(f"{name} is empty: its shape is {values.shape}.")
    unusable = np.isinf(values) if allow_missing else ~np.isfinite(values)
    if allow_infinity:
        unusable &= values != np.inf
    if unusable.any():
        cell = tuple(np.argwhere(unusable)[0])
        found = (
            "a missing value (NaN)"
            if np.isnan(values[cell])
            else "minus " * bool(values[cell] < 0) + "infinity"
        )
        raise InputError(f"{name} holds {found} at {_describe_cell(cell)}.")
    values.flags.writeable = False
    return values


def labels_of(data: Any) -> tuple[pd.Index | None, pd.Index | None]:
    """The row and column labels of a DataFrame or Series; None where it has only positions."""
    rows = data.index if isinstance(data, pd.DataFrame | pd.Series) else None
    columns = data.columns if isinstance(data, pd.DataFrame) else None
    return _meaningful(rows), _meaningful(columns)


def _meaningful(labels: pd.Index | None) -> pd.Index | None:
    if labels is None or (labels.name is None and labels.equals(pd.RangeIndex(len(labels)))):
        return None
    return labels.to_flat_index()


def _describe_cell(cell: tuple[int, ...]) -> str:
    place = ", ".join(f"{axis} {at}" for axis, at in zip(("row", "column", "channel"), cell, strict=False))
    return f"{place} (counting from 0)"


def _as_floats(data: Any, name: str) -> Array:
    if isinstance(data, pd.DataFrame):
        for label, dtype in data.dtypes.items():
            if dtype.kind in "mMc":
                raise InputError(f"{name}: column {label!r} holds {dtype} values, not real numbers.")
    try:
        if isinstance(data, pd.DataFrame | pd.Series):
            return np.array(data.to_numpy(dtype=float, na_value=np.nan), order="C")
        if np.asarray(data).dtype.kind in "mMc":
            raise TypeError("they are dates or complex numbers")
        if isinstance(data, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(data), np.nan, np.array(data, dtype=float, order="C"))
        return np.array(data, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers in rows of equal length: {error}.") from error
