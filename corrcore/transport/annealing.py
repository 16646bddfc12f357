"""The route down to a small ε: each stage starts from the answer at a larger one (Schmitzer 2019)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

COOLING = 4.0  # ε falls by at most this factor from one stage to the next
STAGE_TOLERANCE = 1e-2
FINEST_TOLERANCE = 1e-14  # of sums near 1, in double precision
WARM_NEWTON_STEPS, COLD_NEWTON_STEPS, CAREFUL_NEWTON_STEPS = 15, 40, 200


class Route(NamedTuple):
    warm: bool  # whether it begins at the caller's earlier answer
    stages: list[tuple[float, float]]  # each ε, and the tolerance to reach there
    newton_steps: int  # the most to spend on one stage


def routes(
    softest: float, epsilon: float, tolerance: float, size: int, warm: float | None
) -> Iterator[Route]:
    """Ever safer routes to `epsilon`, to try until one arrives. `warm` is the ε of an earlier answer."""
    tolerance = max(tolerance, FINEST_TOLERANCE)
    # Misplaced mass gets harder to mend as ε falls, so no stage may leave a whole row's worth.
    rough = max(tolerance, min(STAGE_TOLERANCE, 0.3 / size))
    if warm is not None:
        yield Route(True, _stages(min(warm / COOLING, softest), epsilon, rough, tolerance), WARM_NEWTON_STEPS)
    yield Route(False, _stages(softest, epsilon, rough, tolerance), COLD_NEWTON_STEPS)
    strict = max(min(rough, tolerance) / 100, FINEST_TOLERANCE)
    yield Route(False, _stages(softest, epsilon, strict, tolerance), CAREFUL_NEWTON_STEPS)


def _stages(first: float, last: float, rough: float, tolerance: float) -> list[tuple[float, float]]:
    count = math.ceil(math.log(first / last, COOLING)) if first >= 2 * last else 0
    early = [(last * (first / last) ** (stage / count), rough) for stage in range(count, 0, -1)]
    return [*early, (last, tolerance)]
