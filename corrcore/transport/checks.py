"""Checks on what callers pass to the transport solvers."""

import math
from numbers import Real
from typing import Any

import numpy as np

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.transport.forbidden import allowed_spread

DEFAULT_SOFTNESS = 0.01  # ε as a share of the cost's spread
TOTALS_ROUNDING = 1e-6  # covers sums that were normalised in single precision
WIDEST_RATIO = 1e100  # of the cost's spread to ε


def checked_cost(cost: Any, epsilon: float | None) -> tuple[Array, float, float]:
    """The cost as floats, its spread, and ε. A float64 array is not copied: solvers call this often."""
    plain = type(cost) is np.ndarray and cost.dtype == float and cost.ndim == 2 and cost.size > 0
    if not plain or not math.isfinite(low := float(cost.min())):
        cost = checked_array(cost, "The cost", allow_missing=False, allow_infinity=True)
        low = float(cost.min())
    high = float(cost.max())
    if low == math.inf:
        raise InputError("The cost is infinite everywhere, so it forbids every pair.")
    if high < math.inf == high - low:
        raise InputError("The cost's entries are too far apart to subtract. Scale it down.")
    if epsilon is None:
        epsilon = DEFAULT_SOFTNESS * (allowed_spread(cost, low, high) or 1.0)
    epsilon = checked_number(epsilon, "epsilon")
    if epsilon < max(high - low, 1e-200) / WIDEST_RATIO:
        spread = allowed_spread(cost, low, high)
        if epsilon < max(spread, 1e-200) / WIDEST_RATIO:
            raise InputError(f"epsilon = {epsilon:g} is too small for a cost whose spread is {spread:g}.")
    return cost, high - low, epsilon


def checked_number(value: Any, name: str, *, allow_zero: bool = False) -> float:
    if (
        not isinstance(value, (float, int, Real))
        or not 0 <= float(value) < math.inf
        or (value == 0 and not allow_zero)
    ):
        wanted = "zero or a positive number" if allow_zero else "a positive number"
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)


def checked_sums(row_sums: Any, column_sums: Any, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Both marginals, with equal totals. One left out is even; if both are, each row sums to 1."""
    n, m = shape
    rows = None if row_sums is None else _checked_side(row_sums, "row", n)
    columns = None if column_sums is None else _checked_side(column_sums, "column", m)
    if rows is None:
        rows = np.ones(n) if columns is None else np.full(n, columns.sum() / n)
    total = rows.sum()
    if columns is None:
        return rows, np.full(m, total / m)
    if abs(total - columns.sum()) > TOTALS_ROUNDING * total:
        raise InputError(
            f"The row sums total {total:.9g} but the column sums total {columns.sum():.9g}. "
            "A plan needs the two totals to be equal."
        )
    return rows, columns * (total / columns.sum())


def _checked_side(data: Any, side: str, count: int) -> Array:
    sums = checked_array(data, f"{side}_sums", dimensions=(1,), allow_missing=False)
    if len(sums) != count:
        raise InputError(f"{side}_sums has {len(sums)} entries, but the cost has {count} {side}s.")
    if sums.min() < 0:
        raise InputError(f"{side}_sums is negative at entry {sums.argmin()} (counting from 0).")
    if sums.max() == 0:
        raise InputError(f"{side}_sums is all zero, so there is nothing to transport.")
    return sums
