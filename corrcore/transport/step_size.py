"""M3O's adaptive step (Remark 4 of its paper), which reads its confidence from the soft plans."""

from collections.abc import Sequence

import numpy as np

from corrcore.arrays import Array


def step_size(plans: Sequence[Array], previous: Sequence[Array], omega: float) -> float:
    """(1 − δ)(1 − c)^ω: small while the plans still move (δ) or are far from permutations (c)."""
    moves = [new - old for new, old in zip(plans, previous, strict=True)]
    moved = sum(float(np.vdot(move, move)) / (2 * len(move)) for move in moves) / len(plans)
    softness = sum(float(np.abs(1 - plan.max(axis=1)).sum()) / len(plan) for plan in plans) / len(plans)
    return float(max(0, 1 - moved) * max(0, 1 - softness) ** omega)
