"""The freedom of a marginal to move inside a ball, as the dual sees it."""

import math
from dataclasses import dataclass

import numpy as np

from corrcore.arrays import Array

ROUNDING = 1e-3  # smooths the norm's corner at 0, where the ball no longer binds


@dataclass(frozen=True, eq=False)
class Slack:
    """Sums that keep their total and move by at most `radius` take radius·‖x − mean x‖ off the dual."""

    radius: float
    centred: Array
    norm: float

    @classmethod
    def at(cls, potential: Array, radius: float) -> "Slack":
        """`potential` is in units of ε."""
        centred = potential - potential.sum() / len(potential)
        return cls(radius, centred, math.hypot(float(np.linalg.norm(centred)), ROUNDING))

    @property
    def stiffness(self) -> float:
        return self.radius / self.norm

    @property
    def shortfall(self) -> Array:
        """What each sum gives up: the dearest give the most."""
        return self.stiffness * self.centred

    @property
    def free_directions(self) -> Array:
        """The matrix U for which the penalty's Hessian is stiffness · (I − U Uᵀ)."""
        count = len(self.centred)
        return np.column_stack([np.full(count, count**-0.5), self.centred / self.norm])

    def growth(self, step: Array) -> float:
        """How much the penalty grows over a step, without subtracting two large norms."""
        step = step - step.sum() / len(step)
        moved = self.centred + step
        norm = math.hypot(float(np.linalg.norm(moved)), ROUNDING)
        return self.radius * float(step @ (moved + self.centred)) / (norm + self.norm)
