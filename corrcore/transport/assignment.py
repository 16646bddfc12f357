"""Exact one-to-one matching."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from corrcore.arrays import Array
from corrcore.transport.forbidden import SAFE_RATIO, cappings


def assign(cost: Array) -> Array:
    """For each row, its column in the cheapest one-to-one matching, or -1 where columns run out.

    A pair of infinite cost is never matched. As many rows as can be are then matched without those.
    """
    cost, matches = np.asarray(cost), np.full(len(cost), -1)
    try:
        rows, columns = linear_sum_assignment(cost)
        # Once a huge cost has been paid, rounding has blurred all the others.
        blurred = len(rows) > 0 and cost[rows, columns].max() > SAFE_RATIO
    except ValueError:  # there is no complete matching, or else the cost is no matrix of numbers
        if cost.ndim != 2 or not cost.min() > -np.inf:
            raise
        if cost.min() == np.inf:
            return matches
        blurred = True
    if blurred:
        capped = next(capped for capped in cappings(cost.astype(float), 0) if capped.final)
        rows, columns = linear_sum_assignment(capped.cost)
    matches[rows] = np.where(cost[rows, columns] < np.inf, columns, -1)
    return matches
