"""Exact one-to-one matching."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from corrcore.arrays import Array


def assign(cost: Array) -> Array:
    """For each row, its column in the cheapest one-to-one matching, or -1 where columns run out."""
    rows, columns = linear_sum_assignment(cost)
    matches = np.full(len(cost), -1)
    matches[rows] = columns
    return matches
