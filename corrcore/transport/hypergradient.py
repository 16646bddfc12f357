"""ROBOT's objective F(C) = ⟨C, S(C)⟩ and its gradient through the plan S (Xie et al. 2021)."""

from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.transport.curvature import solve_curvature
from corrcore.transport.forbidden import SAFE_RATIO
from corrcore.transport.newton import slacks_of
from corrcore.transport.relaxed import RelaxedTransport
from corrcore.transport.sinkhorn import Transport

FINEST_ERROR, COARSEST_ERROR = 1e-9, 1e-3  # the gradient is made as accurate as the plan, within these


class Hypergradient(NamedTuple):
    value: float  # F
    gradient: Array  # dF/dC, the shape of the cost


def hypergradient(cost: Array, transport: Transport) -> Hypergradient:
    """F and dF/dC at fixed ε, given what `sinkhorn` or `relaxed_sinkhorn` made of this cost.

    Differentiating the optimality conditions gives dF/dC = S ∘ (ε − C + a ⊕ b) / ε, where a and b
    solve one linear system in the dual's Hessian. The paper's equation 10 has 1 in place of the first ε.

    Parameters
    ----------
    cost : ndarray
        C. A pair that it forbids adds nothing to F, and its gradient is 0.
    transport : Transport
        The plan S for that cost.

    Returns
    -------
    Hypergradient
        The `value` F and its `gradient`, in the shape of the cost.

    References
    ----------
    Y. Xie et al., "A hypergradient approach to robust regression without correspondence", ICLR 2021.

    Examples
    --------
    >>> import corrcore as cc
    >>> cost = np.array([[0.0, 1], [1, 0]])
    >>> value, gradient = hypergradient(cost, cc.sinkhorn(cost, 1))
    >>> round(value, 2), gradient[0].round(2)
    (0.54, array([0.93, 0.07]))
    """
    plan, epsilon = transport.plan, transport.epsilon
    if np.max(cost) > SAFE_RATIO * epsilon:
        cost = np.where(plan > 0, cost, 0)
    radii = transport.radii if isinstance(transport, RelaxedTransport) else None
    slacks = slacks_of(transport.row_potential, transport.column_potential, epsilon, radii)
    by_row, by_column = np.einsum("ij,ij->i", cost, plan), np.einsum("ij,ij->j", cost, plan)
    # The gradient's sums should be the plan's. A residual r puts them off by r / ε.
    tolerance = epsilon * min(max(transport.error, FINEST_ERROR), COARSEST_ERROR)
    a, b = solve_curvature(plan, by_row, by_column, slacks, tolerance=tolerance)
    gradient = (a + epsilon)[:, None] + b
    gradient -= cost
    gradient *= plan
    gradient /= epsilon
    return Hypergradient(float(by_row.sum()), gradient)
