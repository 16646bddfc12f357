"""Pairs that a cost forbids, by infinity or by a huge number.

Beside 1e18, rounding wipes out the other costs. So such entries are lowered to a cap that no plan pays
unless it must. A plan that then avoids them is exactly the plan for the cost as it was given.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.transport.dual import LARGEST_EXPONENT

SAFE_RATIO = 1e9  # of a cost's spread to ε: up to here, rounding does no harm
HOPELESS_RATIO = 1e13  # of the forbidden entries to the others: from here, it leaves nothing of those
SMALLEST_BAN, SMALLEST_GAP, MOST_BANS = 999, 30, 4


class Capped(NamedTuple):
    cost: Array
    spread: float
    forbidden: Array  # flags the entries that were lowered
    final: bool  # even a plan that must use them is no better found from a higher cap


def allowed_spread(cost: Array, low: float, high: float) -> float:
    """The spread without infinity, and without a few large values that stand far above all others."""
    if high < SMALLEST_BAN:
        return high - low
    heights = _heights(cost, low)
    for at in np.flatnonzero(heights[2:] / SMALLEST_GAP >= heights[1:-1]) + 1:
        # A ban may have been added to the cost, and then varies as much as the rest does.
        steps = np.diff(heights[at + 1 :])
        apart = steps > heights[at]
        if (
            low + heights[at + 1] >= SMALLEST_BAN
            and apart.sum() < MOST_BANS
            and steps[~apart].sum() <= MOST_BANS * heights[at]
        ):
            return float(heights[at])
    return float(heights[-1])


def cappings(cost: Array, epsilon: float) -> Iterator[Capped]:
    """The cost capped above each wide gap among its values in turn. Last, only infinity is capped."""
    low = float(cost.min())
    heights = _heights(cost, low)
    softness = LARGEST_EXPONENT * epsilon

    def capped(at: int, final: bool) -> Capped:
        # To avoid one pair, a plan may have to reroute through every row and column.
        spread = min(sum(cost.shape) * (float(heights[at]) + softness or 1.0), 1e300)
        return Capped(np.minimum(cost, low + spread), spread, cost > low + spread, final)

    for at in np.flatnonzero(heights[1:] / (1e3 * sum(cost.shape)) > heights[:-1] + softness):
        if at or (epsilon and (cost == low).sum() >= min(cost.shape)):
            alike = at == len(heights) - 2 or heights[at + 1] / HOPELESS_RATIO > heights[at] + softness
            yield capped(int(at), bool(alike) and cost.max() < math.inf)
    yield capped(-1, True)


def avoiding_forbidden(
    solve: Callable[[Array, float], Any], cost: Array, spread: float, epsilon: float, tolerance: float
) -> Any:
    """The transport from `solve(cost, spread)`, with no weight on any forbidden pair that can be avoided."""
    if spread <= SAFE_RATIO * epsilon:
        return solve(cost, spread)
    for capped in cappings(cost, epsilon):
        if not capped.forbidden.any():
            return solve(cost, spread)
        found = solve(capped.cost, capped.spread)
        stray = float(found.plan.sum(where=capped.forbidden)) / min(cost.shape)
        if stray <= max(tolerance, found.error):
            found.plan[capped.forbidden] = 0
            return dataclasses.replace(
                found, error=found.error + stray, converged=found.error + stray <= tolerance
            )
        if capped.final:
            break
    if spread < math.inf:
        return found
    row, column = np.unravel_index(np.where(np.isinf(cost), found.plan, 0).argmax(), cost.shape)
    raise InputError(
        "No plan with these row and column sums avoids every pair of infinite cost. Allow more pairs, such "
        f"as row {row} with column {column} (counting from 0)."
    )


def _heights(cost: Array, low: float) -> Array:
    """The distinct finite values, in order, above the lowest."""
    levels = np.unique(cost)
    return levels[levels < math.inf] - low
