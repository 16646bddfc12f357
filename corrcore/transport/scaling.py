"""Sinkhorn's iteration, over-relaxed: rescale the rows, then the columns, and overshoot a little."""

import math
from dataclasses import dataclass

import numpy as np

from corrcore.arrays import Array
from corrcore.transport.dual import Dual

ROUND = 5  # iterations between two looks at the error
LARGEST_SCALING = math.exp(18)  # beyond it, entries that the kernel has cut off would start to count
LARGEST_OVERSHOOT = 0.93
SINGLE_PRECISION_CELLS = 5_000
SINGLE_PRECISION_TOLERANCE = 5e-6


@dataclass(frozen=True, eq=False)
class Scaled:
    """plan = diag(u) kernel diag(v), whose columns are exact and whose rows are off by `error`."""

    kernel: Array
    u: Array
    v: Array
    error: float

    def plan(self) -> Array:
        plan = self.kernel * self.u.astype(float)[:, None]
        plan *= self.v
        return plan


def rescale(dual: Dual, tolerance: float, patience: float) -> Scaled:
    """Iterate until the tolerance is met, or until that looks over `patience` iterations away.

    The scalings of the answer are not yet part of `dual`.
    """
    single = (
        dual.log_plan.size >= SINGLE_PRECISION_CELLS
        and tolerance >= SINGLE_PRECISION_TOLERANCE
        and min(dual.rows.min(), dual.columns.min()) > 1e-3
    )
    precision = np.float32 if single else np.float64
    rows, columns = dual.rows.astype(precision), dual.columns.astype(precision)
    kernel = dual.plan(precision)
    u = rows / (kernel @ np.ones_like(columns))
    column_totals = u @ kernel
    v = columns / column_totals
    dual.budget -= 1
    overshoot, earlier, spent = 0.0, math.inf, 0
    while True:
        exact = columns / column_totals
        row_totals = kernel @ exact
        error = float(np.abs(u * row_totals - rows).sum()) / len(rows)
        if error <= tolerance or dual.budget <= 0:
            return Scaled(kernel, u, exact, error)
        if spent > ROUND:
            rate = min(error / earlier, 1.0) ** (1 / ROUND)
            if spent >= patience / 2 and (spent > 3 * patience or error * rate**patience > tolerance):
                return Scaled(kernel, u, exact, error)
            overshoot = _best_overshoot(rate, overshoot)
        if max(u.max(), v.max(), 1 / u.min(), 1 / v.min()) > LARGEST_SCALING:
            dual.move(np.log(u, dtype=float), np.log(v, dtype=float))
            kernel, u, v = dual.plan(precision), np.ones_like(u), np.ones_like(v)
        count = min(ROUND, dual.budget)
        for _ in range(count):
            u = _rescaled(u, rows / (kernel @ v), overshoot)
            column_totals = u @ kernel
            v = _rescaled(v, columns / column_totals, overshoot)
        dual.budget -= count
        earlier, spent = error, spent + count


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
