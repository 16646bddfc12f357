"""Sinkhorn's iteration, over-relaxed: rescale the rows, then the columns, and overshoot a little."""

import math
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.transport.dual import Dual

ROUND = 5  # iterations between two looks at the error
LARGEST_SCALING = math.exp(25)
LARGEST_OVERSHOOT = 0.93
SINGLE_PRECISION_CELLS = 5_000
SINGLE_PRECISION_TOLERANCE = 5e-6
SINGLE_PRECISION_SUM = 1e-3


class Scalings(NamedTuple):
    """plan = diag(u) kernel diag(v), whose columns are exact and whose rows are off by `error`."""

    kernel: Array
    u: Array
    v: Array
    error: float

    def plan(self) -> Array:
        """Uses up the kernel."""
        plan = self.kernel
        plan *= self.u[:, None]
        plan *= self.v
        return plan.astype(float, copy=False)


def workspace(dual: Dual, tolerance: float, earlier: Array | None) -> Array:
    """Room for the kernel: in single precision, which is twice as fast, where that is enough."""
    single = (
        dual.cost.size >= SINGLE_PRECISION_CELLS
        and tolerance >= SINGLE_PRECISION_TOLERANCE
        and min(dual.rows.min(), dual.columns.min()) > SINGLE_PRECISION_SUM
    )
    precision = np.float32 if single else np.float64
    return (
        earlier
        if earlier is not None and earlier.dtype == precision
        else np.empty(dual.cost.shape, precision)
    )


def rescale(dual: Dual, kernel: Array, tolerance: float, patience: float) -> Scalings:
    """Iterate until the tolerance is met, or until that looks over `patience` iterations away."""
    rows, columns = dual.rows.astype(kernel.dtype), dual.columns.astype(kernel.dtype)
    u, v, column_totals = _restart(dual, kernel, rows, columns)
    overshoot, earlier, spent = 0.0, math.inf, 0
    while True:
        exact = columns / column_totals
        error = float(np.abs(u * (kernel @ exact) - rows).sum()) / len(rows)
        # An entry that the kernel has cut off must not be scaled up until it counts.
        drifted = float(u.max()) * float(exact.max()) > LARGEST_SCALING
        finished = (error <= tolerance and not drifted) or dual.budget <= 0
        if spent > ROUND and not finished:
            rate = min(error / earlier, 1.0) ** (1 / ROUND)
            finished = spent > 3 * patience or (spent >= patience / 2 and error * rate**patience > tolerance)
            overshoot = _best_overshoot(rate, overshoot)
        if finished or drifted:
            dual.move(np.log(u, dtype=float), np.log(exact, dtype=float))
            if finished:
                return Scalings(kernel, u, exact, error)
            u, v, column_totals = _restart(dual, kernel, rows, columns)
            earlier, spent = math.inf, spent + ROUND
            continue
        count = min(ROUND, dual.budget)
        for _ in range(count):
            u = _rescaled(u, rows / (kernel @ v), overshoot)
            column_totals = u @ kernel
            v = _rescaled(v, columns / column_totals, overshoot)
        dual.budget -= count
        earlier, spent = error, spent + count


def _restart(dual: Dual, kernel: Array, rows: Array, columns: Array) -> tuple[Array, Array, Array]:
    """Build the kernel and take one plain iteration: u, v, and the column totals under u."""
    u = rows / (dual.kernel(out=kernel) @ np.ones_like(columns))
    column_totals = u @ kernel
    if (column_totals * LARGEST_SCALING < columns * u.max()).any():  # a column lies below the cut-off
        dual.move(np.log(u, dtype=float), 0)
        dual.level_columns()
        u = rows / (dual.kernel(out=kernel) @ np.ones_like(columns))
        column_totals = u @ kernel
    dual.budget -= 1
    return u, columns / column_totals, column_totals


def _rescaled(old: Array, exact: Array, overshoot: float) -> Array:
    """Go past the exact scaling by a share of the way to it, but never so far that the dual falls."""
    if not overshoot:
        return exact
    return exact * (1 + overshoot * (exact - old) / np.maximum(exact, old))


def _best_overshoot(rate: float, overshoot: float) -> float:
    """Young's rule for successive over-relaxation, from the rate seen with the present overshoot."""
    if rate <= overshoot:
        return overshoot
    plain_rate = min((rate + overshoot) ** 2 / (rate * (1 + overshoot) ** 2), 1.0)
    best = 2 / (1 + math.sqrt(1 - plain_rate)) - 1
    # A passing stall looks like a slow rate, so approach the limit by stages.
    return min(best, (1 + overshoot) / 2 + 0.1 * (1 - overshoot), LARGEST_OVERSHOOT)
