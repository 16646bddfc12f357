"""Entropic optimal transport (Cuturi 2013), stabilised and annealed as in Schmitzer 2019."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.transport.annealing import FINEST_TOLERANCE, Route, Schedule
from corrcore.transport.checks import checked_cost, checked_number, checked_sums
from corrcore.transport.dual import Dual
from corrcore.transport.forbidden import avoiding_forbidden
from corrcore.transport.newton import climb, step_price
from corrcore.transport.scaling import rescale, workspace

FIRST_SOFTNESS = 0.01  # ε as a share of the cost's spread
COOLING = 10.0
SMALLEST_SUM = 1e-18  # stands in for 0, whose potential would be infinite


@dataclass(frozen=True, eq=False)
class Transport:
    """What `sinkhorn` found: plan = exp((row_potential ⊕ column_potential − cost) / epsilon).

    Attributes
    ----------
    plan : ndarray
        The weight of each pair, in the shape of the cost.
    row_potential, column_potential : ndarray
        The dual variables, in the cost's units.
    epsilon : float
        As given, or the default that was used.
    error : float
        The mean absolute error of the row sums or of the column sums, whichever is larger.
    iterations : int
        A Newton step counts as the number of plain iterations that take as long.
    converged : bool
        Whether `error` is within the tolerance.

    Examples
    --------
    >>> found = sinkhorn([[0, 2], [2, 0]])
    >>> found.epsilon, found.converged
    (0.02, True)
    """

    plan: Array
    row_potential: Array
    column_potential: Array
    epsilon: float
    error: float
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
    max_iterations: int = 100_000,
) -> Transport:
    """Minimise ⟨cost, P⟩ + ε Σ P (log P − 1) over plans P with the given row and column sums.

    Parameters
    ----------
    cost : array_like
        n×m. Infinity forbids a pair, and so does a huge number such as 1e6 or 1e18 wherever a plan can
        avoid it.
    epsilon : float, optional
        How soft the plan is, in the cost's units. By default 1% of the spread of the pairs that are allowed.
    tolerance : float
        The mean absolute error of the row sums, and of the column sums, at which to stop.
    row_sums, column_sums : array_like, optional
        With equal totals. By default each row sums to 1 and each column to n / m.
    warm : Transport, optional
        An earlier answer of the same shape to start from, at any ε.
    max_iterations : int
        A bound on the work. A Newton step counts as the plain iterations that take as long.

    Returns
    -------
    Transport
        The `plan`, its potentials, and whether it `converged`.

    Raises
    ------
    InputError
        If an argument is unusable, or if no plan avoids the pairs of infinite cost.

    References
    ----------
    M. Cuturi, "Sinkhorn distances: lightspeed computation of optimal transport", NeurIPS 2013.

    B. Schmitzer, "Stabilized sparse scaling algorithms for entropy regularized transport problems",
    SIAM Journal on Scientific Computing, 2019.

    Examples
    --------
    >>> import corrcore as cc
    >>> cc.sinkhorn([[0, 1], [1, 0]], epsilon=1).plan.round(2)
    array([[0.73, 0.27],
           [0.27, 0.73]])
    >>> cc.sinkhorn([[float("inf"), 1], [1, 0]]).plan.round(2)
    array([[0., 1.],
           [1., 0.]])
    """
    cost, spread, epsilon = checked_cost(cost, epsilon)
    tolerance = checked_number(tolerance, "tolerance", allow_zero=True)
    budget = math.ceil(checked_number(max_iterations, "max_iterations"))
    rows, columns = checked_sums(row_sums, column_sums, cost.shape)
    check_warm(warm, cost)
    unit = float(rows.sum()) / min(cost.shape)  # the work is done on sums of at most about 1
    rows, columns = np.maximum(rows / unit, SMALLEST_SUM), np.maximum(columns / unit, SMALLEST_SUM)

    def solve(cost: Array, spread: float) -> Transport:
        left, goal = budget, max(tolerance / unit, FINEST_TOLERANCE)
        schedule = Schedule(FIRST_SOFTNESS * spread, COOLING)
        for route in schedule.routes(epsilon, goal, max(cost.shape), warm.epsilon if warm else None):
            dual = Dual(cost, route.stages[0][0], rows, columns, left)
            if warm and route.warm:
                dual.move(0, warm.column_potential / dual.epsilon)
            plan, error = _follow(route, dual)
            left = dual.budget
            if error <= goal or left < budget / 2:
                break
        f, g = dual.potentials()
        if unit != 1:
            plan *= unit
        error *= unit
        return Transport(
            plan, f + epsilon * math.log(unit), g, epsilon, error, budget - max(left, 0), error <= tolerance
        )

    return avoiding_forbidden(solve, cost, spread, epsilon, tolerance)


def check_warm(warm: Transport | None, cost: Array) -> None:
    if warm is not None and warm.plan.shape != cost.shape:
        raise InputError(f"The warm start's shape is {warm.plan.shape}, but the cost's is {cost.shape}.")


def _follow(route: Route, dual: Dual) -> tuple[Array, float]:
    """Solve at each ε in turn: by rescaling while that is quick, and then by Newton's method."""
    price, kernel = step_price(dual), None
    for epsilon, tolerance in route.stages:
        dual.change_epsilon(epsilon)
        kernel = workspace(dual, tolerance, kernel)
        scaled = rescale(dual, kernel, tolerance, patience=4 * price if dual.budget > 8 * price else math.inf)
        crawling = scaled.error > tolerance and dual.budget > 0
        if crawling:
            plan, error = climb(dual, tolerance, route.newton_steps)
    return (plan, error) if crawling else (scaled.plan(), scaled.error)
