"""Transport whose marginals may move inside a ball: the inner problem of ROBOT-robust (Xie et al. 2021)."""

import math
from dataclasses import dataclass
from typing import Any

from corrcore.arrays import Array
from corrcore.transport.annealing import FINEST_TOLERANCE, Route, Schedule
from corrcore.transport.checks import checked_cost, checked_number, checked_sums
from corrcore.transport.dual import Dual
from corrcore.transport.forbidden import avoiding_forbidden
from corrcore.transport.newton import NOISE_FLOOR, climb
from corrcore.transport.sinkhorn import Transport, check_warm

FIRST_SOFTNESS, COOLING = 0.1, 4.0  # Newton's method needs a gentler descent than rescaling does


@dataclass(frozen=True, eq=False)
class RelaxedTransport(Transport):
    """`error` is how far the plan's sums are from the best ones inside the balls."""

    radii: tuple[float, float]  # of the balls around the row sums and the column sums


def relaxed_sinkhorn(
    cost: Any,
    epsilon: float | None = None,
    *,
    rho_rows: float,
    rho_columns: float,
    tolerance: float = 1e-6,
    row_sums: Any = None,
    column_sums: Any = None,
    warm: Transport | None = None,
    max_iterations: int = 100_000,
) -> RelaxedTransport:
    """Minimise ⟨cost, P⟩ + ε Σ P (log P − 1) over plans P that keep the total mass and have

        mean((P 1 − row_sums)²) ≤ rho_rows · mean(row_sums)²,  and likewise for the columns.

    Parameters
    ----------
    cost, epsilon, tolerance, row_sums, column_sums, warm, max_iterations
        As for `sinkhorn`.
    rho_rows, rho_columns : float
        How far each side's sums may move, free of units and of size. Dropping a share s of the rows takes
        ρ = s / (1 − s), and 0 holds that side exact.

    Returns
    -------
    RelaxedTransport
        A `Transport` that also has the `radii` of the two balls.

    References
    ----------
    Y. Xie et al., "A hypergradient approach to robust regression without correspondence", ICLR 2021.

    Examples
    --------
    >>> cost = [[0, 1], [1, 0], [50, 50]]  # the last row is an outlier
    >>> relaxed_sinkhorn(cost, 0.1, rho_rows=0.6, rho_columns=0).plan.sum(axis=1).round(2)
    array([1.5, 1.5, 0. ])
    """
    cost, spread, epsilon = checked_cost(cost, epsilon)
    tolerance = checked_number(tolerance, "tolerance", allow_zero=True)
    budget = math.ceil(checked_number(max_iterations, "max_iterations"))
    rows, columns = checked_sums(row_sums, column_sums, cost.shape)
    check_warm(warm, cost)
    total = float(rows.sum())
    radii = (
        total * math.sqrt(checked_number(rho_rows, "rho_rows", allow_zero=True) / len(rows)),
        total * math.sqrt(checked_number(rho_columns, "rho_columns", allow_zero=True) / len(columns)),
    )
    unit = total / min(cost.shape)
    rows, columns = rows / unit, columns / unit

    def solve(cost: Array, spread: float) -> RelaxedTransport:
        left, goal = budget, max(tolerance / unit, FINEST_TOLERANCE)
        schedule = Schedule(FIRST_SOFTNESS * spread, COOLING)
        for route in schedule.routes(epsilon, goal, max(cost.shape), warm.epsilon if warm else None):
            dual = Dual(cost, route.stages[0][0], rows, columns, left)
            if warm and route.warm:
                dual.move(warm.row_potential / dual.epsilon, warm.column_potential / dual.epsilon)
            else:
                dual.move(cost.min(axis=1) / dual.epsilon, 0)
                dual.level_columns()
            plan, error = _follow(route, dual, (radii[0] / unit, radii[1] / unit))
            left = dual.budget
            if error <= max(goal, NOISE_FLOOR) or left < budget / 2:
                break
        f, g = dual.potentials()
        f, error, spent = f + epsilon * math.log(unit), error * unit, budget - max(left, 0)
        return RelaxedTransport(plan * unit, f, g, epsilon, error, spent, error <= tolerance, radii)

    return avoiding_forbidden(solve, cost, spread, epsilon, tolerance)


def _follow(route: Route, dual: Dual, radii: tuple[float, float]) -> tuple[Array, float]:
    for epsilon, tolerance in route.stages:
        dual.change_epsilon(epsilon)
        # Start from the right total, which no ball relaxes.
        dual.absorb()
        dual.move(dual.cost.min() / epsilon, 0)
        dual.move(math.log(dual.rows.sum() / dual.plan().sum()), 0)
        plan, error = climb(dual, tolerance, route.newton_steps, radii)
    return plan, error
