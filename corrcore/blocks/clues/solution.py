"""What some clues together say of one block: its matches, and how far they can be believed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from scipy.special import expit

from corrcore.arrays import Array
from corrcore.blocks.clues.order import OrderClue
from corrcore.blocks.clues.pairing import Candidates, Pairing, best_of_each
from corrcore.blocks.clues.shared import SharedColumns
from corrcore.running.results import SURE

# Clues that are fitted to their own matches make up to a third of them sure even between strangers.
CHANCE_CLARITY, PROVEN_CLARITY = 0.36, 0.52
LEAST_CLARITY = 0.25
MATES = (0.68, 0.82)  # the same two marks for matches that are closer than table-mates
MARGIN = 3.0  # nats
PLAUSIBLE = 0.12  # a given pair with this chance against its decoys yields only to a believed move
LEFT_OVER = 0.75  # the most confidence that a given pair gets by elimination


class Clue(Protocol):
    """Something that the tables' values say about which rows belong together."""

    @property
    def price(self) -> float:
        """The log odds that its weights would gain on unrelated tables."""

    def weigh(self, rows: Array, partners: Array) -> Array:
        """The log likelihood ratio, partners against strangers, of each pair.

        The arguments are two lists of equal length, or a column of all rows and a row of all partners.
        """

    def parts(self, rows: Array, partners: Array) -> dict[str, Array]:
        """The same for two lists, in named parts for the user."""

    def candidates(self) -> Iterator[Array]:
        """Pairs worth weighing in tables too long to weigh all, as row × partners + partner."""

    def refitted(self, believed: Pairing) -> Self: ...


def total_weights(clues: Sequence[Clue], rows: Array, partners: Array) -> Array:
    first, *others = (clue.weigh(rows, partners) for clue in clues)
    return sum(others, first)


@dataclass(frozen=True, eq=False)
class Solution:
    clues: tuple[Clue, ...]
    order: OrderClue | None  # where a claim holds
    pairs: Candidates  # all that were weighed
    pairing: Pairing
    evidence: float  # log odds against the block being unrelated
    related: bool  # whether single rows can be matched better than by chance
    trust: float  # the probability that the clues were fitted to the right matching at all
    tempering: float = 1.0  # a pair's doubt is raised to this power
    sparse: bool = False  # whether only candidates were compared
    ambiguous: bool = False  # whether a quite different matching fits about as well
    is_a_guess: bool = False  # whether its matches, though unproved, are better than leaving the rows be

    @classmethod
    def judged(
        cls,
        clues: tuple[Clue, ...],
        order: OrderClue | None,
        pairs: Candidates,
        pairing: Pairing,
        evidence: float,
        known: Array,
        *,
        sparse: bool,
    ) -> Self:
        """The fewer rows a solution makes sure, the more its sure ones may be the luck of the fit."""
        clarity = _clarity(clues, order, pairing, known)
        trust = float(np.interp(clarity, (CHANCE_CLARITY, PROVEN_CLARITY), (0, 1)))
        tempering = max(0.05, (clarity - LEAST_CLARITY) / (1 - LEAST_CLARITY))
        by_columns = [clue for clue in clues if isinstance(clue, SharedColumns)]
        if not order:
            trust *= float(expit(evidence - MARGIN))
        if len(by_columns) < len(clues):  # a learned relation pairs strangers too readily where it meets any
            tempering *= max(0.6, 1 - 4 * (1 - pairing.chances.sum() / min(pairing.shape)))
        elif trust > 0.01 and not order:
            trust *= float(np.interp(by_columns[0].closer_than_table_mates(pairing.matches), MATES, (0, 1)))
        related = bool(order) or trust > 0.5
        guess = trust > 0.01 or (
            len(by_columns) == len(clues) and evidence + min(clues[0].price, MARGIN) > -1
        )
        return cls(
            clues, order, pairs, pairing, evidence, related, trust, tempering, sparse, is_a_guess=guess
        )

    @cached_property
    def matches(self) -> Array:
        """Only a related block can have lone rows. A row leaves its given partner only if that is likely."""
        pairing = self.pairing
        if self.order is None:
            return pairing.matches if self.related else pairing.full_matches
        given, moves = self.order.claim.partners, pairing.matches
        # The model can be sure against an unusual pair that still beats its decoys, which assume no model.
        holds = np.maximum(pairing.chance_of(given), self.order.in_place > PLAUSIBLE)
        likely = pairing.chance_of(moves) > 0.5
        likely &= (moves == given) | (given < 0) | (self.confidence(moves) > 0.5) | (holds < 0.05)
        stays = ~likely & (given >= 0) & ~np.isin(given, moves[likely]) & (holds > 0.01)
        return pairing.completed(np.where(stays, given, np.where(likely, moves, -1)))

    def confidence(self, matches: Array) -> Array:
        chances = self.pairing.chance_of(matches)
        believed = self.trust * (1 - (1 - chances) ** self.tempering)
        believed += (1 - self.trust) / max(self.pairing.shape)
        if self.order is None:
            return believed
        stays = (matches == self.order.claim.partners) & (matches >= 0)
        # The fewer pairs are right, the more an unproved fit has learned of the wrong ones that it believed.
        caution = self.trust + (1 - self.trust) / self.order.share**2
        assured = self.order.assured / (self.order.assured + caution * (1 - self.order.assured))
        # A pair that looks no better than its decoys may still be all that the others have left.
        assured = np.maximum(assured, believed.clip(max=LEFT_OVER))
        return np.where(stays, np.minimum(chances, assured), believed)

    def runners_up(self, matches: Array) -> Array:
        """Each row's likeliest other partner or, where none has a chance, the one with most weight."""
        found, (rows, partners, weights, _) = self.pairing.runners_up(matches)[0], self.pairs
        others = np.flatnonzero((found[rows] < 0) & (matches[rows] != partners))
        best = others[best_of_each(rows[others], weights[others])]
        found[rows[best]] = partners[best]
        return found

    @cached_property
    def worth(self) -> float:
        """The share of rows that it expects to have right."""
        return float(self.confidence(self.matches).mean())

    @cached_property
    def settled(self) -> bool:
        """Whether other clues have little to add."""
        return self.related and self.worth > 0.96

    def is_by(self, kind: type) -> bool:
        return any(isinstance(clue, kind) for clue in self.clues)

    @property
    def sure_matches(self) -> Array:
        return np.where(self.confidence(self.matches) >= SURE, self.matches, -1)

    def parts(self, rows: Array, partners: Array) -> dict[str, Array]:
        """Each clue's weights for some pairs, by name."""
        found = {name: part for clue in self.clues for name, part in clue.parts(rows, partners).items()}
        return found | ({self.order.claim.name: self.order.weigh(rows, partners)} if self.order else {})

    def believed(self) -> Pairing:
        """The pairs to refit on. Beside an order, faint pairs would only teach a clue its own guesses."""
        pairing = self.pairing
        if self.order is None or self.trust > 0.5:
            return pairing
        given = self.order.claim.partners[pairing.rows] == pairing.partners
        return pairing.only(given | (pairing.chances > 0.5))


def _clarity(clues: Sequence[Clue], order: OrderClue | None, pairing: Pairing, known: Array) -> float:
    """Of the pairs that the clues alone must find, the share that are sure. Perfect ties do not count."""
    open_ = known[pairing.rows] < 0
    if order:
        open_ &= order.claim.partners[pairing.rows] != pairing.partners
    seconds, _ = pairing.runners_up(pairing.matches)
    rows = np.flatnonzero(
        (seconds >= 0) & (pairing.matches >= 0) & (pairing.chance_of(pairing.matches) < SURE)
    )
    own, rival = (total_weights(clues, rows, partners[rows]) for partners in (pairing.matches, seconds))
    open_ &= ~np.isin(pairing.rows, rows[np.isclose(own, rival, atol=1e-4) & (own > 0)])
    chances = pairing.chances[open_]
    return float(
        np.count_nonzero(chances > SURE) / (max(chances.sum(), np.count_nonzero(chances > SURE)) + 0.3)
    )
