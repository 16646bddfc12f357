"""Linear systems in the dual's Hessian, which both Newton's method and the hypergradient need."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dposv

from corrcore.arrays import Array
from corrcore.transport.slack import Slack

SMALLEST_ITERATIVE = 200
SMALLEST_RIDGE = 1e-12  # a plan close to a permutation makes the Hessian singular to rounding


def solve_curvature(
    plan: Array,
    for_rows: Array,
    for_columns: Array,
    slacks: tuple[Slack, Slack] | None = None,
    ridge: float = 0.0,
    tolerance: float = 0.0,
) -> tuple[Array, Array]:
    """Solve [diag(P1) P; Pᵀ diag(Pᵀ1)] [x; y] = [for_rows; for_columns], plus the slacks' curvature.

    The longer side is eliminated, so the memory is O(nm). The system is singular along (1, −1),
    which changes no x ⊕ y. Given a `tolerance` for the mean residual, a large system is first tried
    by conjugate gradients.
    """
    if plan.shape[0] < plan.shape[1]:
        return solve_curvature(plan.T, for_columns, for_rows, slacks and slacks[::-1], ridge, tolerance)[::-1]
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

    def schur_product(y: Array) -> Array:
        return column_diagonal * y - column_bend @ (y @ column_bend) - through_rows(plan @ y) @ plan

    wanted, y = for_columns - through_rows(for_rows) @ plan, None
    if tolerance and len(wanted) >= SMALLEST_ITERATIVE:
        pivots = column_diagonal - np.einsum("ij,ij,i->j", plan, plan, 1 / row_diagonal)
        y = _solve_iteratively(schur_product, np.maximum(pivots, 1e-3 * column_diagonal), wanted, tolerance)
    if y is None:
        factor = plan / np.sqrt(row_diagonal)[:, None]
        if slacks:
            factor = np.vstack([factor, lift.T @ plan, column_bend.T])
        y = _solve_directly(column_diagonal, factor, wanted)
    return through_rows(for_rows - plan @ y), y


def _block(sums: Array, slack: Slack | None) -> tuple[Array, Array]:
    """One side's block of the Hessian, as diag(diagonal) − bend bendᵀ."""
    if slack is None:
        return sums, np.empty((len(sums), 0))
    return sums + slack.stiffness, np.sqrt(slack.stiffness) * slack.free_directions


def _solve_iteratively(
    product: Callable[[Array], Array], diagonal: Array, wanted: Array, tolerance: float
) -> Array | None:
    """Conjugate gradients, given up once they have cost about as much as the direct method would."""
    solution, residual, direction, earlier = np.zeros_like(wanted), wanted, np.zeros_like(wanted), 1.0
    for _ in range(len(wanted) // 8):
        if np.abs(residual).mean() <= tolerance:
            return solution
        size = float(residual @ (residual / diagonal))
        direction = residual / diagonal + size / earlier * direction
        pushed = product(direction)
        if (bend := direction @ pushed) <= 0:
            break
        solution, residual, earlier = (
            solution + size / bend * direction,
            residual - size / bend * pushed,
            size,
        )
    return None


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
