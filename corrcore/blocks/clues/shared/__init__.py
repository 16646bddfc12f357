"""The clue of columns that both tables have, weighed as by Fellegi and Sunter (1969).

Each level of agreement earns the log of how often partners show it over how often strangers do, and an
equal value counts by its rarity. A column whose name is shared by accident then earns nothing.
"""

import copy
import itertools
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from corrcore.arrays import Array
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.shared.blocking import sorted_neighbours
from corrcore.blocks.clues.shared.columns import SharedColumn
from corrcore.blocks.clues.shared.comparison import EQUAL, FIRST_GRADE, LEVELS, MISSING, ComparedColumn

MOST_COLUMNS = 24  # the most varied; more would add time and no certainty
STRANGERS = 50_000  # random pairs
MOST_PAIRS = 30_000  # in a refit
MOST_MATES = 300_000  # pairs within the first table
FAINTEST_PAIR = 0.003
BORNE_OUT = 8.0  # nats that a column's levels must gain over all believed pairs, in a table of some length
# What partners are first taken to show: mostly equal values, and closer levels before looser ones.
FIRST_GUESS = np.array([0, 60, 1, 6, 3, 2, *[2] * (LEVELS - FIRST_GRADE - 2), 0, 0]) / 100


class SharedColumns:
    price = 0.0

    def __init__(self, columns: Sequence[SharedColumn], rng: Generator) -> None:
        comparisons = sorted(map(ComparedColumn, columns), key=lambda comparison: -len(comparison.distinct))
        kept = comparisons[:MOST_COLUMNS]
        self._comparisons = sorted(
            kept, key=lambda one: [column.names for column in columns].index(one.column.names)
        )
        for one, other in itertools.permutations([one for one in kept if one.is_text], 2):
            one.look_for_swaps_with(other)
        counts = [len(values) for values in columns[0].values]
        size = min(STRANGERS, 4 * counts[0] * counts[1])
        rows, others = (rng.integers(count, size=size) for count in counts)
        levels = [one.levels(rows, others) for one in self._comparisons]
        seen = np.array([np.bincount(level, minlength=LEVELS) for level in levels])
        seen[:, MISSING] = 0
        possible = (seen > 0) | (np.arange(LEVELS) == EQUAL)
        self._among_strangers = (seen + 0.5) / (seen + 0.5).sum(axis=1, keepdims=True)
        guess = FIRST_GUESS * possible + 0.1 * self._among_strangers
        self._first_guess = self._among_partners = guess / guess.sum(axis=1, keepdims=True)
        self._live = self._allowed = np.ones(len(kept), bool)
        # Shared by all refits: the candidates, and the levels of the largest set of pairs yet weighed.
        self._candidates: list[Array] = []
        self._remembered: list[tuple[Array, Array, list[Array]]] = []

    @property
    def used(self) -> list[SharedColumn]:
        return [one.column for one, live in zip(self._comparisons, self._live, strict=True) if live]

    @property
    def unused(self) -> list[SharedColumn]:
        return [one.column for one, live in zip(self._comparisons, self._live, strict=True) if not live]

    def refitted(self, believed: Pairing) -> Self:
        kept = np.flatnonzero(believed.chances > FAINTEST_PAIR)
        kept = kept[:: 1 + len(kept) // MOST_PAIRS]
        levels = self._levels(believed.rows[kept], believed.partners[kept])
        seen = np.array([np.bincount(level, believed.chances[kept], LEVELS) for level in levels], float)
        seen[:, MISSING] = 0
        fitted, prior = copy.copy(self), (self._among_strangers + self._first_guess) / 2
        fitted._among_partners = (seen + prior) / (seen + prior).sum(axis=1, keepdims=True)
        gains = (seen * np.log(fitted._among_partners / self._among_strangers)).sum(axis=1)
        fitted._live = self._allowed & (gains > np.minimum(BORNE_OUT, 0.2 * seen.sum(axis=1)))
        # Occam's factor: the fit to the believed pairs, beyond their Dirichlet-multinomial likelihood.
        marginal = (gammaln(seen + prior) - gammaln(prior)).sum(axis=1) - gammaln(seen.sum(axis=1) + 1)
        fitted.price = float(((seen * np.log(fitted._among_partners)).sum(axis=1) - marginal) @ fitted._live)
        return fitted

    def only(self, columns: Sequence[SharedColumn]) -> Self:
        """The same clue, in which no other column can earn weight."""
        fewer, names = copy.copy(self), [column.names for column in columns]
        fewer._allowed = np.array([one.column.names in names for one in self._comparisons])
        fewer._live = self._live & fewer._allowed
        return fewer

    def gather_candidates(self) -> Iterator[None]:
        """The slow part for long tables, with pauses."""
        for pairs in sorted_neighbours(self._comparisons):
            self._candidates[:] = [pairs]
            yield

    def candidates(self) -> Iterator[Array]:
        return iter(self._candidates)

    def weigh(self, rows: Array, partners: Array) -> Array:
        return self._total(rows, self._levels(rows, partners))

    def parts(self, rows: Array, partners: Array) -> dict[str, Array]:
        return {f"Column {title}": part for title, part in self._weights(rows, self._levels(rows, partners))}

    def closer_than_table_mates(self, matches: Array) -> float:
        """The share of matches that agree better than the row does with any other of its own table.

        Columns that say much the same are weighed as if each were news, so that a row's nearest stranger
        can look like its partner. Between two samples of one population, this share is about a half.
        """
        rows = np.flatnonzero(matches >= 0)
        rows = rows[:: 1 + len(rows) // int(np.clip(MOST_MATES / len(matches), 30, 300))]
        down, across = rows[:, None], np.arange(len(matches))[None]
        mates = self._total(down, [one.levels(down, across, side=0) for one in self._comparisons])
        leads = self.weigh(rows, matches[rows]) - np.where(down == across, -np.inf, mates).max(axis=1)
        return np.count_nonzero(leads > 1e-3) / (np.count_nonzero(np.abs(leads) > 1e-3) or 1)

    def _total(self, rows: Array, levels: list[Array]) -> Array:
        return sum((part for _, part in self._weights(rows, levels)), np.zeros(levels[0].shape, np.float32))

    def _weights(self, rows: Array, levels: list[Array]) -> Iterator[tuple[str, Array]]:
        for place in np.flatnonzero(self._live):
            one, shares = self._comparisons[place], self._among_partners[place]
            by_level = np.log(shares / self._among_strangers[place]).astype(np.float32)
            by_level[MISSING] = 0
            by_value = np.log(shares[EQUAL] / np.append(one.frequencies, 1)).astype(np.float32)
            yield (
                one.column.title,
                np.where(levels[place] == EQUAL, by_value[one.codes[0][rows]], by_level[levels[place]]),
            )

    def _levels(self, rows: Array, partners: Array) -> list[Array]:
        for old_rows, old_partners, levels in self._remembered:
            if np.array_equal(rows, old_rows) and np.array_equal(partners, old_partners):
                return levels
        levels = [one.levels(rows, partners) for one in self._comparisons]
        if all(levels[0].size > old[2][0].size / 2 for old in self._remembered):
            self._remembered[:] = [(rows, partners, levels)]
        return levels
