"""Whether a fit is more than a coincidence.

Sorting brings any two lists of about the same distribution close together, so a small residual alone
shows nothing. A real fit brings each target closer to a prediction than the targets lie to each other.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import KDTree
from scipy.special import digamma, gammaln, xlogy

from corrcore.arrays import Array
from corrcore.regression.core.design import Design

NEIGHBOURS = 4  # that measure how crowded the targets are
MOST_PROBES = 2_000


class MatchingShares(NamedTuple):
    """The pairs that occur in sampled matchings, each with the share of the samples that hold it."""

    rows: Array
    columns: Array
    shares: Array

    @classmethod
    def of(cls, samples: Array) -> Self:
        width = int(samples.max()) + 1
        pairs = (np.arange(samples.shape[1]) * width + samples)[samples >= 0]
        pairs, counts = np.unique(pairs, return_counts=True)
        return cls(pairs // width, pairs % width, counts / len(samples))

    def likeliest_besides(self, partners: Array) -> tuple[Array, Array]:
        """For each row, the commonest other partner or -1, and its share."""
        others = np.flatnonzero(self.columns != partners[self.rows])
        others = others[np.argsort(-self.shares[others], kind="stable")]
        rows, first = np.unique(self.rows[others], return_index=True)
        found, shares = np.full(len(partners), -1), np.zeros(len(partners))
        found[rows], shares[rows] = self.columns[others[first]], self.shares[others[first]]
        return found, shares


def log_odds_of_relation(design: Design, w: Array, pairs: MatchingShares, variance: float) -> float:
    """The log Bayes factor of "each target has a partner" against "the targets come from a smooth density".

    The sum over all matchings is Bethe's lower bound, at the sampled shares. The parameters are paid for
    by Laplace's approximation.
    """
    # More target columns than features still vary in only as many directions as there are features.
    directions, noise = min(design.outputs, design.features.shape[1]), np.sqrt(variance)
    rows = design.rows[:: 1 + len(design.rows) // MOST_PROBES]
    reach, crowding = _crowding(design, w, rows, directions)
    misses = design.pair_cost(w)(pairs.rows, pairs.columns) * directions / design.outputs / variance
    shares = pairs.shares
    fit = xlogy(1 - shares, 1 - shares) - xlogy(shares, shares)
    fit -= shares * (directions * np.log(np.sqrt(2 * np.pi) * noise) + _half_square(misses))
    matched = np.bincount(pairs.rows, shares, len(design.rows))[rows]
    by_row = np.bincount(pairs.rows, fit, len(design.rows))[rows] - matched * (
        crowding + _choice(design)[rows]
    )
    # Where targets lie closer together than the noise, both accounts say the same.
    gain = by_row[reach > 2 * noise].sum() * len(design.rows) / len(rows)
    values = len(design.rows) * design.outputs
    if values <= len(w):
        return -np.inf
    return float(gain - len(w) / 2 * np.log1p(values * design.spread / design.outputs / (len(w) * variance)))


def _half_square(misses: Array) -> Array:
    """As in a Gaussian density, but no outlier costs more than a few rows gain."""
    return np.minimum(misses / 2, 8)


def _crowding(design: Design, w: Array, rows: Array, directions: int) -> tuple[Array, Array]:
    """The distance from each of `rows` to its neighbours in its gate, and the log of their density."""
    needs = design.sides(w)[0]
    apart = 4 * np.linalg.norm(np.ptp(needs, axis=0)) + 1e-300
    points = np.column_stack([needs - needs.mean(axis=0), apart * design.target_gates])
    distances = KDTree(points).query(points[rows], NEIGHBOURS + 1)[0][:, 1:]
    distances = np.where(distances < apart / 2, distances, 0)  # a small gate has fewer neighbours
    reach, count = distances.max(axis=1), distances.argmax(axis=1) + 1
    ball = directions / 2 * np.log(np.pi) - gammaln(directions / 2 + 1)
    return reach, digamma(count) - ball - directions * np.log(np.maximum(reach, 1e-300))


def _choice(design: Design) -> Array:
    """For each row, the log of how many matchings its gate has, per pair and per target on offer."""
    size = max(design.target_gates.max(), design.feature_gates.max()) + 1
    targets, features = (
        np.bincount(gates, minlength=size) for gates in (design.target_gates, design.feature_gates)
    )
    fewer, more = np.minimum(targets, features).clip(1), np.maximum(targets, features).clip(1)
    per_pair = (gammaln(more + 1) - gammaln(more - fewer + 1)) / fewer
    return (per_pair - np.log(fewer))[design.target_gates]
