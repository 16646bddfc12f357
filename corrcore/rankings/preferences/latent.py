"""The hidden preferences behind an order, if each is its estimate plus Gaussian noise (Thurstone's model)."""

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtr

from corrcore.arrays import Array
from corrcore.rankings.preferences.pair_order import PairOrder
from corrcore.rankings.preferences.score_order import ScoreOrder

DRAWS = 4  # of the noise, each used with both signs
CURVE_POINTS = 64
PROPAGATION_ROUNDS = 6
DAMPING = 0.5


class LatentScores:
    """Each level of a person's scores is an interval of preference, as wide as its share of their items."""

    def __init__(self, order: ScoreOrder, rng: Generator) -> None:
        self._order = order
        self._draws = rng.standard_normal((DRAWS, len(order.entries)))

    def cuts(self, fitted: Array, noise: float) -> Array:
        """The preference at which each level begins: −∞ for a person's lowest."""
        apart = self._order.entries.rows * (np.ptp(fitted) + 20 * noise)
        noisy = (fitted + apart + sign * noise * draw for draw in self._draws for sign in (1, -1))
        expected = sum(map(np.sort, noisy)) / (2 * DRAWS) - apart  # each person's order statistics
        starts = self._order.level_starts
        lowest = self._order.levels[self._order.ascending[starts]] == 0
        return np.where(lowest, -np.inf, (expected[starts - 1] + expected[starts]) / 2)

    def moments(self, fitted: Array, noise: float) -> tuple[Array, Array]:
        """The mean and variance of each preference, given that it lies in its level's interval."""
        begins, level = self.cuts(fitted, noise), self._order.groups
        ends = np.append(np.where(np.isinf(begins[1:]), np.inf, begins[1:]), np.inf)
        mean, variance = truncated_moments((begins[level] - fitted) / noise, (ends[level] - fitted) / noise)
        return fitted + noise * mean, noise**2 * variance


class LatentPairs:
    """Expectation propagation: each edge sends a Gaussian message to its two ends."""

    def __init__(self, order: PairOrder) -> None:
        self._ends = np.stack(order.needed)
        self._precisions, self._shifts = np.zeros(self._ends.shape), np.zeros(self._ends.shape)

    def moments(self, fitted: Array, noise: float) -> tuple[Array, Array]:
        """The mean and variance of each preference, given that every edge points down."""
        for _ in range(PROPAGATION_ROUNDS):
            precision, shift = self._beliefs(fitted, noise)
            variance = 1 / (precision[self._ends] - self._precisions)  # each end without this edge
            mean = (shift[self._ends] - self._shifts) * variance
            spread = np.sqrt(variance.sum(axis=0))
            lead = ((mean[0] - mean[1]) / spread).clip(-30, 30)
            push = np.exp(-(lead**2) / 2 - log_ndtr(lead)) / np.sqrt(2 * np.pi)
            new_mean = mean + [[1], [-1]] * variance * push / spread
            new_variance = variance * (1 - variance * push * (push + lead) / spread**2)
            self._precisions += DAMPING * (1 / new_variance - 1 / variance - self._precisions)
            self._shifts += DAMPING * (new_mean / new_variance - mean / variance - self._shifts)
        precision, shift = self._beliefs(fitted, noise)
        return shift / precision, 1 / precision

    def _beliefs(self, fitted: Array, noise: float) -> tuple[Array, Array]:
        precision, shift = (
            np.bincount(self._ends.ravel(), messages.ravel(), len(fitted))
            for messages in (self._precisions, self._shifts)
        )
        return precision + 1 / noise**2, shift + fitted / noise**2


def truncated_moments(low: Array, high: Array) -> tuple[Array, Array]:
    """The mean and variance of a standard normal variable that lies between `low` and `high`."""
    # Mirror each interval into the left tail, where the distribution function keeps its digits.
    sign = np.where(low > -high, -1, 1)
    high, low = np.maximum(sign * low, sign * high), np.minimum(sign * low, sign * high)
    beyond = np.minimum(high + 30, 0)  # so far out that the variable sits at the interval's end
    high = high.clip(-30, 30)
    low = np.minimum(low - beyond, high - 1e-4).clip(-35)
    at_low, at_high = np.exp(-(low**2) / 2), np.exp(-(high**2) / 2)
    mass = np.sqrt(2 * np.pi) * (ndtr(high) - ndtr(low))
    mean = (at_low - at_high) / mass
    return sign * (mean + beyond), (1 + (low * at_low - high * at_high) / mass - mean**2).clip(0, 1)


def expected_scores(order: ScoreOrder, scores: Array, estimate: Array, noise: float) -> Array:
    """Each estimate as the mean of the person's own scores, weighted by the chance of each level."""
    entries, first = order.entries, order.ascending[order.level_starts]
    cuts = LatentScores(order, np.random.default_rng(0)).cuts(estimate[entries.rows, entries.columns], noise)
    bounds = np.searchsorted(entries.rows[first], np.arange(len(estimate) + 1))
    typical = scores.mean() + entries.column_means(entries.centred(scores), ridge=5)
    expected = np.tile(
        typical.clip(scores.min(), scores.max()), (len(estimate), 1)
    )  # for people with no score
    for person in np.flatnonzero(entries.per_row):
        levels = slice(bounds[person], bounds[person + 1])
        given, row = scores[first[levels]], estimate[person]
        grid = np.linspace(row.min(), row.max(), CURVE_POINTS)
        reached = ndtr((grid[:, None] - cuts[levels][1:]) / noise)
        expected[person] = np.interp(row, grid, given[0] + reached @ np.diff(given))
    return expected
