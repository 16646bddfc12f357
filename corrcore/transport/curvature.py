"""Linear systems in the dual's Hessian, which both Newton's method and the hypergradient need."""

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dposv

from corrcore.arrays import Array
from corrcore.transport.slack import Slack

SMALLEST_RIDGE = 1e-12  # a plan close to a permutation makes the Hessian singular to rounding


def solve_curvature(
    plan: Array,
    for_rows: Array,
    for_columns: Array,
    slacks: tuple[Slack, Slack] | None = None,
    ridge: float = 0.0,
) -> tuple[Array, Array]:
    """Solve [diag(P1) P; Pᵀ diag(Pᵀ1)] [x; y] = [for_rows; for_columns], plus the slacks' curvature.

    The longer side is eliminated, so the memory is O(nm). The system is singular along (1, −1),
    which changes no x ⊕ y.
    """
    if plan.shape[0] < plan.shape[1]:
        y, x = solve_curvature(plan.T, for_columns, for_rows, slacks and slacks[::-1], ridge)
        return x, y
    row_sums, column_sums = plan.sum(axis=1), plan.sum(axis=0)
    ridge = max(ridge, SMALLEST_RIDGE * float(row_sums.mean()))
    row_diagonal, row_bend = _block(row_sums + ridge, slacks and slacks[0])
    column_diagonal, column_bend = _block(column_sums + ridge, slacks and slacks[1])

    # By Woodbury's identity the row block's inverse is diag(1 / row_diagonal) + lift liftᵀ.
    lift = row_bend / row_diagonal[:, None]
    if slacks:
        values, vectors = np.linalg.eigh(np.eye(2) - row_bend.T @ lift)
        lift = lift @ vectors / np.sqrt(np.maximum(values, 1e-15))

    def through_rows(vector: Array) -> Array:
        return vector / row_diagonal + lift @ (vector @ lift)

    factor = np.vstack([plan / np.sqrt(row_diagonal)[:, None], lift.T @ plan, column_bend.T])
    wanted = for_columns - through_rows(for_rows) @ plan
    y = _solve_directly(column_diagonal, factor, wanted)
    return through_rows(for_rows - plan @ y), y


def _block(sums: Array, slack: Slack | None) -> tuple[Array, Array]:
    """One side's block of the Hessian, as diag(diagonal) − bend bendᵀ."""
    if slack is None:
        return sums, np.empty((len(sums), 0))
    return sums + slack.stiffness, np.sqrt(slack.stiffness) * slack.free_directions


def _solve_directly(diagonal: Array, factor: Array, wanted: Array) -> Array:
    """Solve (diag(diagonal) − factorᵀ factor) y = wanted by Cholesky's method."""
    matrix = dsyrk(-1.0, factor.T)
    matrix += diagonal.min() / len(diagonal)  # pins the singular direction
    base, extra = matrix.diagonal() + diagonal, 1e-14
    while True:
        np.fill_diagonal(matrix, base + extra * diagonal)
        _, solution, failed = dposv(matrix, wanted)
        if not failed or extra > 1:
            return solution
        extra *= 1000
