"""Hiding some of the preferences, to see how well a fit to the rest orders them."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.lowrank.entries import Entries, Factors, products_at
from corrcore.rankings.confidence import Leads, calibrate
from corrcore.rankings.core.quality import kendall
from corrcore.rankings.preferences.pair_order import PairOrder
from corrcore.rankings.preferences.score_order import ScoreOrder
from corrcore.rankings.problem import Rankings

HIDDEN_SHARE = 0.2
MOST_HIDDEN = 40_000  # enough to choose by; the rest stay in the fit
FEWEST_HIDDEN = 30
UNCHECKED = "There are too few preferences to test on hidden ones, so these rankings are unchecked."
AT_CHANCE = "Hidden preferences were ordered no better than by chance, so these rankings are guesses."


def hidden_entries(problem: Rankings, rng: Generator, most: float = np.inf) -> Array:
    """A mask of about a fifth of each person's items. They go two at a time, as one alone has no order.

    Hiding single pairs would mislead: cutting a chain pushes its two loose ends the wrong way.
    """
    entries, count = problem.entries, len(problem.entries)
    share = min(HIDDEN_SHARE, most / count)
    wanted = 2 * np.floor(share * entries.per_row / 2 + rng.random(entries.shape[0])) * (entries.per_row > 2)
    return np.argsort(entries.rows + rng.random(count)) - entries.starts[entries.rows] < wanted[entries.rows]


class Validation:
    """A problem split in two. The split never depends on the scores."""

    def __init__(self, problem: Rankings, rng: Generator) -> None:
        hidden = hidden_entries(problem, rng, MOST_HIDDEN)
        training = problem.keeping(~hidden)
        self.training = training or problem
        self._hidden = problem.keeping(hidden, closed=True) if training else None
        self._weights = np.zeros(problem.shape[0])
        if self._hidden is not None:
            self._weights = self._hidden.entries.per_row * ~self._hidden.guessed_people
        self.size = int(self._weights.sum())  # how many hidden opinions can be put in order

    @property
    def large_enough(self) -> bool:
        return self.size >= FEWEST_HIDDEN

    def by_person(self, factors: Factors) -> Array:
        """Kendall's τ on each person's hidden preferences, and 0 where there are none."""
        assert self._hidden is not None
        entries, order = self._hidden.entries, self._hidden.order
        fitted = products_at(*factors, entries.rows, entries.columns)
        if isinstance(order, PairOrder):
            edges = Entries(entries.rows[order.better], entries.columns[order.better], entries.shape)
            return edges.row_means(np.sign(fitted[order.better] - fitted[order.worse]))
        return np.nan_to_num(kendall(order, ScoreOrder(entries, fitted)))

    def calibration(self, factors: Factors) -> Array | None:
        """How often a fit to the training part orders hidden pairs rightly, by their lead."""
        assert self._hidden is not None
        entries, order = self._hidden.entries, self._hidden.order
        if isinstance(order, PairOrder):
            better, worse = order.better, order.worse
        else:  # each entry meets two others of its person's
            one = np.tile(np.arange(len(entries)), 2)
            starts, counts = entries.starts[entries.rows[one]], entries.per_row[entries.rows[one]]
            other = starts + (one - starts + np.repeat([1, 2], len(entries))) % counts
            ends = np.where(order.levels[one] > order.levels[other], [one, other], [other, one])
            better, worse = np.unique(ends[:, order.levels[one] != order.levels[other]], axis=1)
        leads = Leads(self.training.entries, self.training.order.levels, factors)
        return (
            calibrate(leads(entries.rows[better], *entries.columns[[better, worse]])) if len(better) else None
        )

    def mean(self, by_person: Array) -> float:
        return float(self._weights @ by_person / self.size)

    def clearly_positive(self, by_person: Array, errors: float = 2) -> bool:
        """Whether the mean lies more than so many standard errors above 0."""
        mean = self.mean(by_person)
        return bool(mean > errors * np.linalg.norm(self._weights * (by_person - mean)) / self.size)

    def warnings(self, by_person: Array) -> tuple[str, ...]:
        return () if self.clearly_positive(by_person) else (AT_CHANCE,)
