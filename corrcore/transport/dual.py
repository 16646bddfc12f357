"""The dual of entropic transport, in the form that every solver here climbs.

In units of ε, with potentials x for the rows and y for the columns, the plan is
P = exp(x ⊕ y − cost / ε) and the dual is ⟨rows, x⟩ + ⟨columns, y⟩ − Σ P.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrcore.arrays import Array

LOWEST_EXPONENT = -60.0  # anything smaller adds nothing, and denormal numbers are very slow


@dataclass(eq=False)
class Dual:
    """Potentials under improvement, and the work spent on them.

    The plan's logarithm is updated and never recomputed from the cost. Its entries near 0, the only
    ones that matter, thus keep their precision however small ε is.
    """

    log_plan: Array
    row_potential: Array  # in the cost's units
    column_potential: Array
    epsilon: float
    rows: Array  # the wanted sums
    columns: Array
    budget: int  # the iterations that are left

    @classmethod
    def start(
        cls, cost: Array, epsilon: float, rows: Array, columns: Array, budget: int, guess: Array | None = None
    ) -> "Dual":
        """Begin from a guess at the column potential, with an entry of 1 in every row and column."""
        column_potential = np.zeros(len(columns)) if guess is None else guess
        log_plan = column_potential - cost
        row_potential = -log_plan.max(axis=1)
        log_plan += row_potential[:, None]
        peaks = log_plan.max(axis=0)
        log_plan -= peaks
        log_plan *= 1 / epsilon
        return cls(log_plan, row_potential, column_potential - peaks, epsilon, rows, columns, budget)

    def plan(self, precision: Any = np.float64) -> Array:
        plan = np.maximum(self.log_plan, LOWEST_EXPONENT, dtype=precision)
        return np.exp(plan, out=plan)

    def move(self, x: Array | None, y: Array | None) -> None:
        """Add to the potentials, in units of ε."""
        if x is not None:
            self.log_plan += x[:, None]
            self.row_potential = self.row_potential + self.epsilon * x
        if y is not None:
            self.log_plan += y
            self.column_potential = self.column_potential + self.epsilon * y

    def change_epsilon(self, epsilon: float) -> None:
        self.log_plan *= self.epsilon / epsilon
        self.epsilon = epsilon

    def level(self) -> None:
        """Give every row and column a largest entry of 1, so that none underflows."""
        self.move(-self.log_plan.max(axis=1), None)
        self.move(None, -self.log_plan.max(axis=0))
