"""The dual of entropic transport, in the form that every solver here climbs.

In units of ε, with potentials x for the rows and y for the columns, the plan is
P = exp(x ⊕ y − cost / ε) and the dual is ⟨rows, x⟩ + ⟨columns, y⟩ − Σ P.
"""

import numpy as np

from corrcore.arrays import Array

LARGEST_EXPONENT = 60.0  # exp(−60) adds nothing to a sum, and denormal numbers are very slow
CACHED_CELLS = 32_000  # a kernel is built in strips that stay in the processor's cache
COARSEST_RATIO = 1e5  # of a potential to ε; beyond it, rounding would show in the plan


class Dual:
    """Potentials under improvement, and the iterations left to spend on them.

    Large potentials are subtracted from the cost once and for all. The entries near 0, the only ones
    that matter, then keep their precision however small ε is.
    """

    def __init__(self, cost: Array, epsilon: float, rows: Array, columns: Array, budget: int) -> None:
        self.cost, self.epsilon, self.budget = cost, epsilon, budget
        self.rows, self.columns = rows, columns  # the wanted sums
        self.x, self.y = np.zeros(len(rows)), np.zeros(len(columns))
        self._absorbed = np.zeros(len(rows)), np.zeros(len(columns))

    def potentials(self) -> tuple[Array, Array]:
        """In the cost's units."""
        return self._absorbed[0] + self.epsilon * self.x, self._absorbed[1] + self.epsilon * self.y

    def move(self, x: Array | float, y: Array | float) -> None:
        self.x, self.y = self.x + x, self.y + y

    def change_epsilon(self, epsilon: float) -> None:
        ratio, self.epsilon = self.epsilon / epsilon, epsilon
        self.x, self.y = ratio * self.x, ratio * self.y

    def absorb(self) -> None:
        f, g = self.epsilon * self.x, self.epsilon * self.y
        self.cost = self.cost - g
        self.cost -= f[:, None]
        self._absorbed = self.potentials()
        self.x, self.y = np.zeros_like(f), np.zeros_like(g)

    def level_columns(self) -> None:
        """Give every column a largest entry of 1."""
        self.absorb()
        self.y = self.cost.min(axis=0) / self.epsilon

    def plan(self, x: Array | float = 0.0, y: Array | float = 0.0) -> Array:
        """The plan after a further move."""
        plan = self.cost * (-1 / self.epsilon)
        plan += self.y + y
        plan += (self.x + x)[:, None]
        return np.exp(plan.clip(-LARGEST_EXPONENT, LARGEST_EXPONENT, out=plan), out=plan)

    def kernel(self, out: Array) -> Array:
        """Give every row a largest entry of 1, and write that plan to `out`."""
        if np.abs(self.y).max() > COARSEST_RATIO:
            self.absorb()
        height = max(1, CACHED_CELLS // len(self.y))
        for top in range(0, len(out), height):
            strip = slice(top, top + height)
            exponent = self.cost[strip] - self.epsilon * self.y
            cheapest = exponent.min(axis=1)
            exponent -= cheapest[:, None]
            exponent *= -1 / self.epsilon
            out[strip] = exponent.clip(-LARGEST_EXPONENT, 0, out=exponent)
            np.exp(out[strip], out=out[strip])
            self.x[strip] = cheapest / self.epsilon
        return out
