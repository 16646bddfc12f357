"""How well estimates order each person's scores, for all people at once."""

import numpy as np

from corrcore.arrays import Array
from corrcore.rankings.preferences.score_order import ScoreOrder

# Each function gives one value per person: NaN for people whose true scores are all equal, or absent.


def kendall(truth: ScoreOrder, estimated: ScoreOrder) -> Array:
    """Kendall's τ-b."""
    entries = truth.entries
    both = truth.groups * len(entries) + estimated.groups
    order = np.argsort(both)
    together = np.cumsum(np.r_[False, np.diff(both[order]) != 0])
    pairs = entries.per_row * (entries.per_row - 1) / 2
    true_ties, estimated_ties, both_ties = (
        np.bincount(entries.rows, np.bincount(groups)[groups] - 1, len(pairs)) / 2
        for groups in (truth.groups, estimated.groups, together)
    )
    untied = pairs - true_ties - estimated_ties + both_ties
    agreement = untied - 2 * _inversions(truth, estimated.groups[order])
    return _correlation(agreement, pairs - true_ties, pairs - estimated_ties)


def spearman(truth: ScoreOrder, estimated: ScoreOrder) -> Array:
    """Spearman's ρ: the correlation of the ranks."""
    true, found, mean = truth.percentiles - 0.5, estimated.percentiles - 0.5, truth.entries.row_means
    return _correlation(mean(true * found), mean(true**2), mean(found**2))


def ndcg(truth: ScoreOrder, estimated: ScoreOrder, gains: Array, k: int) -> Array:
    """The gain of the first k items, discounted by 1 / log₂(1 + place), as a share of the best possible."""
    discounts = 1 / np.log2(np.arange(k) + 2)
    found, best = (_top_sum(order, gains, discounts) for order in (estimated, truth))
    return found / np.where(_has_order(truth) & (best > 0), best, np.nan)


def precision(truth: ScoreOrder, estimated: ScoreOrder, liked: Array, k: int) -> Array:
    """The share of the first k items, or of all if there are fewer, that the person likes."""
    shown = np.where(_has_order(truth), np.minimum(truth.entries.per_row, k), np.nan)
    return _top_sum(estimated, liked, np.ones(k)) / shown


def _has_order(order: ScoreOrder) -> Array:
    return order.entries.row_means(order.levels) > 0


def _correlation(product: Array, true_size: Array, estimated_size: Array) -> Array:
    sizes = np.sqrt(true_size * estimated_size)
    return np.where(true_size > 0, product / np.where(sizes > 0, sizes, 1), np.nan)


def _top_sum(order: ScoreOrder, values: Array, weights: Array) -> Array:
    """Σ weights[place] × value over each person's first places. Tied items share their values."""
    entries = order.entries
    shared = (np.bincount(order.groups, values) / np.bincount(order.groups))[order.groups[order.ascending]]
    place = entries.starts[entries.rows + 1] - 1 - np.arange(len(entries))
    top = place < len(weights)
    return np.bincount(entries.rows[top], shared[top] * weights[place[top]], entries.shape[0])


def _inversions(order: ScoreOrder, ranks: Array) -> Array:
    """How many pairs of each person's ranks are out of order, counted as a merge sort would."""
    entries, count = order.entries, len(ranks)
    place = np.arange(count) - entries.starts[entries.rows]
    inversions, width = np.zeros(entries.shape[0]), 1
    while width < entries.per_row.max():
        run, later = (np.arange(count) - (place & (2 * width - 1))) * count, (place & width) > 0
        earlier = np.sort((run + ranks)[~later])
        not_above = np.searchsorted(earlier, (run + ranks)[later], side="right")
        inversions += np.bincount(entries.rows[later], np.cumsum(~later)[later] - not_above, len(inversions))
        width *= 2
    return inversions
