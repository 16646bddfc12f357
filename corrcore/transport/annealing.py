"""The route down to a small ε: each stage starts from the answer at a larger one (Schmitzer 2019)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

STAGE_TOLERANCE = 1e-2
FINEST_TOLERANCE = 1e-14  # of sums near 1, in double precision
WARM_NEWTON_STEPS, COLD_NEWTON_STEPS, CAREFUL_NEWTON_STEPS = 15, 40, 200


class Route(NamedTuple):
    warm: bool  # whether it begins at the caller's earlier answer
    stages: list[tuple[float, float]]  # each ε, and the tolerance to reach there
    newton_steps: int  # the most to spend on one stage


class Schedule(NamedTuple):
    softest: float  # a cold start is quick at this ε
    cooling: float  # ε falls by at most this factor from one stage to the next

    def routes(self, epsilon: float, tolerance: float, size: int, warm: float | None) -> Iterator[Route]:
        """Ever safer routes to `epsilon`, to try until one arrives. `warm` is an earlier answer's ε."""
        # Misplaced mass gets harder to mend as ε falls, so no stage may leave a whole row's worth.
        rough = max(tolerance, min(STAGE_TOLERANCE, 0.3 / size))
        last = (epsilon, tolerance)
        if warm is not None:
            first = min(warm / self.cooling, self.softest)
            yield Route(True, [*self._lead_in(first, epsilon, rough), last], WARM_NEWTON_STEPS)
        yield Route(False, [*self._lead_in(self.softest, epsilon, rough), last], COLD_NEWTON_STEPS)
        strict = max(tolerance / 100, FINEST_TOLERANCE)
        yield Route(False, [*self._lead_in(self.softest, epsilon, strict), last], CAREFUL_NEWTON_STEPS)

    def _lead_in(self, first: float, last: float, tolerance: float) -> list[tuple[float, float]]:
        count = math.ceil(math.log(first / last, self.cooling) - 0.1) if first >= 2 * last else 0
        return [(last * (first / last) ** (stage / count), tolerance) for stage in range(count, 0, -1)]
