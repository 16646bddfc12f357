"""ROBOT's objective F(C) = ⟨C, S(C)⟩ and its gradient through the plan S (Xie et al. 2021)."""

from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.transport.curvature import solve_curvature
from corrcore.transport.newton import slacks_of
from corrcore.transport.relaxed import RelaxedTransport
from corrcore.transport.sinkhorn import Transport


class Hypergradient(NamedTuple):
    value: float  # F
    gradient: Array  # dF/dC, the shape of the cost


def hypergradient(cost: Array, transport: Transport) -> Hypergradient:
    """F and dF/dC at fixed ε, given what `sinkhorn` or `relaxed_sinkhorn` made of this cost.

    Differentiating the optimality conditions gives dF/dC = S ∘ (ε − C + a ⊕ b) / ε, where a and b
    solve one linear system in the dual's Hessian. The paper's equation 10 has 1 in place of the first ε.
    """
    plan, epsilon = transport.plan, transport.epsilon
    radii = transport.radii if isinstance(transport, RelaxedTransport) else None
    slacks = slacks_of(transport.row_potential, transport.column_potential, epsilon, radii)
    paid = cost * plan
    a, b = solve_curvature(plan, paid.sum(axis=1), paid.sum(axis=0), slacks)
    gradient = (a + epsilon)[:, None] + b
    gradient -= cost
    gradient *= plan
    gradient /= epsilon
    return Hypergradient(float(np.sum(paid)), gradient)
