"""Each person's order as their scores give it: strict, or with ties."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from corrcore.arrays import Array
from corrcore.lowrank.entries import Entries


class ScoreOrder:
    """A person's equal scores form a level. Nothing here depends on the scores' sizes."""

    def __init__(self, entries: Entries, scores: Array) -> None:
        self.entries = entries
        self.ascending = np.lexsort((scores, entries.rows))  # by person, then by score
        ordered = scores[self.ascending]
        opens_level = np.r_[True, (ordered[1:] != ordered[:-1]) | (np.diff(entries.rows) != 0)]
        self.level_starts = np.flatnonzero(opens_level)  # as places in `ascending`
        self.groups = np.empty(len(entries), dtype=np.intp)  # levels, numbered through all people
        self.groups[self.ascending] = np.cumsum(opens_level) - 1
        # Each person's lowest level is 0.
        self.levels = self.groups - self.groups[self.ascending[entries.starts[entries.rows]]]

    @cached_property
    def percentiles(self) -> Array:
        """Each score's place among its person's, from 0 to 1. Ties share the middle of their places."""
        entries, middles = self.entries, self.level_starts + np.bincount(self.groups) / 2
        return (middles[self.groups] - entries.starts[entries.rows]) / entries.per_row[entries.rows]

    def projection(self) -> Callable[[Array, float], Array]:
        """`project`, for a solver to call again and again."""
        return self.project

    def project(self, values: Array, margin: float) -> Array:
        """The nearest values in which every level lies at least `margin` above the one below.

        This is cases (A) and (B) of the RMC paper: take the margins off, sort within levels, and pool
        adjacent violators. One call serves everybody, as an offset keeps the people apart.
        """
        shifted = values - margin * self.levels
        lowest, gap = shifted.min(), 2 * np.ptp(shifted) or 1.0
        has_ties = len(self.level_starts) < len(values)
        order = np.argsort(self.groups + (shifted - lowest) / gap) if has_ties else self.ascending
        apart = gap * self.entries.rows - lowest
        shifted[order] = isotonic_regression(shifted[order] + apart).x - apart
        return shifted + margin * self.levels
