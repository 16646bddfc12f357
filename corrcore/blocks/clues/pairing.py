"""From likelihood ratios to probabilities of pairs, where rows may have no partner."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from corrcore.arrays import Array
from corrcore.transport.assignment import assign

LONE_SHARES = np.array([0.0, 0.05, 0.2, 0.5, 0.8])  # of the shorter block, the rows that have no partner
NEGLIGIBLE = 30.0  # a pair this far below the best of its row and of its partner, in nats, is dropped
BALANCING_ROUNDS = 30
SHARPENINGS = 3
MOST_ASSIGNED = 1500  # rows in one exact assignment


class Candidates(NamedTuple):
    rows: Array
    partners: Array
    log_ratios: Array
    shape: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Pairing:
    """The probability that each of some pairs of rows is one thing."""

    rows: Array
    partners: Array
    chances: Array
    shape: tuple[int, int]

    @classmethod
    def of(cls, matches: Array, count: int) -> "Pairing":
        """Certain matches with a block of `count` rows."""
        rows = np.flatnonzero(matches >= 0)
        return cls(rows, matches[rows], np.ones(len(rows)), (len(matches), count))

    @cached_property
    def lone(self) -> tuple[Array, Array]:
        """On each side, the probability that a row has no partner."""
        first = 1 - np.bincount(self.rows, self.chances, self.shape[0])
        second = 1 - np.bincount(self.partners, self.chances, self.shape[1])
        return first.clip(0), second.clip(0)

    @cached_property
    def matches(self) -> Array:
        """The matching with the most right pairs expected, among rows that probably have a partner."""
        return self._assigned(self.lone[0] < 0.5, self.lone[1] < 0.5)

    @cached_property
    def full_matches(self) -> Array:
        """The same, with a partner for as many rows as can have one."""
        return self._assigned(np.ones(self.shape[0], bool), np.ones(self.shape[1], bool))

    def completed(self, matches: Array) -> Array:
        """`matches`, and the best matching among the other rows that probably have a partner."""
        free_partners = self.lone[1] < 0.5
        free_partners[matches[matches >= 0]] = False
        return np.maximum(matches, self._assigned((matches < 0) & (self.lone[0] < 0.5), free_partners))

    def only(self, kept: Array) -> "Pairing":
        return Pairing(self.rows[kept], self.partners[kept], self.chances[kept], self.shape)

    def chance_of(self, matches: Array) -> Array:
        held = matches[self.rows] == self.partners
        chances = np.bincount(self.rows[held], self.chances[held], self.shape[0])
        return np.where(matches < 0, self.lone[0], chances).clip(0, 1)

    def runners_up(self, matches: Array) -> tuple[Array, Array]:
        """Each row's likeliest partner other than its match (or -1), and that partner's probability."""
        others = np.flatnonzero(matches[self.rows] != self.partners)
        best = others[best_of_each(self.rows[others], self.chances[others])]
        partners, chances = np.full(self.shape[0], -1), np.zeros(self.shape[0])
        partners[self.rows[best]], chances[self.rows[best]] = self.partners[best], self.chances[best]
        return partners, chances

    def agreement(self, other: "Pairing") -> float:
        """The cosine between two pairings: 1 if they are alike, 0 if they share no pair."""
        own, others = (sparse.csr_array((p.chances, (p.rows, p.partners)), p.shape) for p in (self, other))
        return float((own * others).sum() / (np.sqrt((own * own).sum() * (others * others).sum()) or 1))

    def as_sparse(self) -> sparse.csr_array:
        kept = self.only(self.chances > 1e-5)
        return sparse.csr_array((kept.chances.astype(np.float32), (kept.rows, kept.partners)), self.shape)

    def _assigned(self, free_rows: Array, free_partners: Array) -> Array:
        matches = np.full(self.shape[0], -1)
        while True:
            open_ = np.flatnonzero(free_rows[self.rows] & free_partners[self.partners])
            rows, partners = np.flatnonzero(free_rows), np.flatnonzero(free_partners)
            if len(rows) * len(partners) <= MOST_ASSIGNED**2 or not len(open_):
                break
            # Too many for an exact assignment: first settle the pairs that prefer each other.
            ours, theirs = (
                best_of_each(side[open_], self.chances[open_]) for side in (self.rows, self.partners)
            )
            mutual = open_[np.intersect1d(ours, theirs)]
            matches[self.rows[mutual]] = self.partners[mutual]
            free_rows[self.rows[mutual]] = free_partners[self.partners[mutual]] = False
        if len(open_):
            cost = np.zeros((len(rows), len(partners)))
            places = np.searchsorted(rows, self.rows[open_]), np.searchsorted(partners, self.partners[open_])
            cost[places] = -self.chances[open_]
            matches[rows] = np.append(partners, -1)[assign(cost)]
        else:
            matches[rows[: len(partners)]] = partners[: len(rows)]
        return matches


def best_of_each(groups: Array, values: Array) -> Array:
    """The index of the largest value in each group; the first, where several are equal."""
    peaks = np.full(groups.max(initial=-1) + 1, -np.inf)
    np.maximum.at(peaks, groups, values)
    leaders = np.flatnonzero(values == peaks[groups])
    return leaders[np.unique(groups[leaders], return_index=True)[1]]


def pair_up(pairs: Candidates, known: Array, lone_shares: Array = LONE_SHARES) -> tuple[Pairing, float]:
    """Sinkhorn's iteration with room for lone rows, and the log odds against two unrelated blocks.

    The odds sum over all matchings by Bethe's approximation, and choose the share of lone rows.
    """
    fixed = known[pairs.rows] >= 0
    rows, partners, logs = pairs.rows[~fixed], pairs.partners[~fixed], pairs.log_ratios[~fixed]
    row_peaks, partner_peaks = _peaks(rows, logs, pairs.shape[0]), _peaks(partners, logs, pairs.shape[1])
    kept = logs > np.minimum(row_peaks[rows], partner_peaks[partners]) - NEGLIGIBLE
    rows, partners, logs = rows[kept], partners[kept], logs[kept]
    counts = np.array(pairs.shape) - np.count_nonzero(fixed)

    paired = (1 - lone_shares) * counts.min()
    keenness = (paired + 0.1) / ((counts[0] - paired + 0.1) * (counts[1] - paired + 0.1))
    order = np.argsort(rows, kind="stable")
    rows, partners, logs = rows[order], partners[order], logs[order]
    ratios = np.exp((logs - row_peaks[rows]).clip(-200))
    starts = np.searchsorted(rows, np.arange(pairs.shape[0] + 1))
    kernel = sparse.csr_array((ratios, partners, starts), shape=pairs.shape)
    slack = np.exp(-row_peaks.clip(max=200))[:, None] / keenness
    # An isolated pair's scalings end at the square root of its ratio, and would take long to get there.
    u, v = _balance(kernel, slack, 1 / np.sqrt(1 + np.exp(partner_peaks.clip(max=200))[:, None] * keenness))

    # Most tables that people bring describe the very same things.
    priors = np.where(lone_shares > 0, np.log(0.2 / (counts.min() + 1)), 0.0)
    options = [
        Pairing(rows, partners, chances, pairs.shape) for chances in u.T[:, rows] * ratios * v.T[:, partners]
    ]
    place = int(np.argmax([_log_odds(option, logs, counts) for option in options] + priors))
    best, slack, v = options[place], slack[:, place], v[:, place]

    # Sinkhorn's plan is too soft: it takes the square root of the odds of a swap. These factors undo that.
    for _ in range(SHARPENINGS):
        boosts = 1 / np.sqrt((1 - best.chances).clip(1e-4))
        kernel.data = ratios * boosts
        u, v = _balance(kernel, slack, v)
        best = Pairing(rows, partners, u[rows] * kernel.data * v[partners], pairs.shape)
    odds = _log_odds(best, logs, counts) + priors[place]
    kept = best.chances > 1e-9
    return Pairing(
        np.concatenate([rows[kept], pairs.rows[fixed]]),
        np.concatenate([partners[kept], pairs.partners[fixed]]),
        np.concatenate([best.chances[kept], np.ones(np.count_nonzero(fixed))]),
        pairs.shape,
    ), float(odds + pairs.log_ratios[fixed].clip(0).sum())


def _balance(kernel: sparse.csr_array, slack: Array, v: Array) -> tuple[Array, Array]:
    transposed = kernel.T
    for _ in range(BALANCING_ROUNDS):
        u = 1 / (slack + kernel @ v)
        v = 1 / (1 + transposed @ u)
    return np.minimum(u, 1 / (kernel @ v + 1e-300)), v  # no row may be more than fully used


def _peaks(groups: Array, values: Array, count: int) -> Array:
    peaks = np.zeros(count)
    np.maximum.at(peaks, groups, values)
    return peaks


def _log_odds(pairing: Pairing, logs: Array, counts: Array) -> float:
    chances = pairing.chances.clip(max=1)
    entropy = np.sum(xlogy(1 - chances, 1 - chances) - xlogy(chances, chances))
    entropy -= sum(xlogy(lone, lone).sum() for lone in pairing.lone)
    paired = chances.sum()
    matchings = np.sum(gammaln(counts + 1) - gammaln(counts - paired + 1)) - gammaln(paired + 1)
    return float(chances @ logs + entropy - matchings)
