"""Entropic optimal transport (Cuturi 2013), stabilised as in Schmitzer 2019."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError

LOWEST_EXPONENT = -60.0  # anything smaller adds nothing, and denormal numbers are very slow


@dataclass(frozen=True, eq=False)
class Transport:
    """plan = exp((row_potential ⊕ column_potential − cost) / epsilon)."""

    plan: Array
    row_potential: Array
    column_potential: Array
    epsilon: float
    error: float  # the mean absolute error of the row and column sums
    iterations: int
    converged: bool


def sinkhorn(
    cost: Any,
    epsilon: float | None = None,
    *,
    tolerance: float = 1e-6,
    row_sums: Any = None,
    column_sums: Any = None,
    warm: Transport | None = None,
    max_iterations: int = 10_000,
) -> Transport:
    """Minimise ⟨cost, P⟩ + ε Σ P (log P − 1) over plans P with the given row and column sums.

    `epsilon` is in the cost's units, by default 1% of its spread. By default rows sum to 1 and
    columns to rows / columns. `warm` is an earlier answer to start from.
    """
    cost = checked_array(cost, "The cost", allow_missing=False)
    spread = float(np.ptp(cost)) or 1.0
    epsilon = 0.01 * spread if epsilon is None else epsilon
    if not 0 < epsilon < np.inf:
        raise InputError(f"epsilon must be a positive number, not {epsilon!r}.")
    n, m = cost.shape
    rows = np.ones(n) if row_sums is None else np.asarray(row_sums, float)
    columns = np.full(m, rows.sum() / m) if column_sums is None else np.asarray(column_sums, float)
    g = np.zeros(m) if warm is None else warm.column_potential
    stage = epsilon if warm else max(epsilon, spread / 10)
    iterations = 0
    while True:
        f = (cost - g).min(axis=1)
        g = (cost - f[:, None]).min(axis=0)
        kernel = np.exp(np.maximum((f[:, None] + g - cost) / stage, LOWEST_EXPONENT))
        v = np.ones(m)
        row_totals = kernel @ v
        goal = tolerance if stage == epsilon else max(tolerance, 1e-2)
        while True:
            u = rows / row_totals
            v = columns / (u @ kernel)
            row_totals = kernel @ v
            error = float(np.abs(u * row_totals - rows).mean())
            iterations += 1
            if error <= goal or iterations >= max_iterations:
                break
        f, g = f + stage * np.log(u), g + stage * np.log(v)
        if stage == epsilon:
            return Transport(u[:, None] * kernel * v, f, g, epsilon, error, iterations, error <= tolerance)
        stage = max(epsilon, stage / 3)
