"""The clue that many rows may be where they are said to be: by their position, or by their labels.

A weak relation with every row in place looks, to a model, like a strong one with few in place. So the
share in place comes from no model: the given pairs are set beside decoys, which are each row with the
partners of the rows next to it. Tables that are merely sorted alike then earn nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from corrcore.arrays import Array

DECOYS = 24  # for each row, unless that makes too many
MOST_DECOYS = 200_000
FEWEST, MOST_TESTED = 4, 1500  # rows
CLEAR = 3.7  # standard errors by which the given pairs must beat their decoys
LEAST_SHARE, MOST_SHARE = 0.02, 0.99
LEAST_MOVED = 0.06
CAUTION = 3.0  # times the doubt, so that no row is sure on the order alone and few sure ones are wrong


class Claim(NamedTuple):
    """Who is said to belong with whom."""

    name: str
    partners: Array  # -1 where nothing is said

    @property
    def phrase(self) -> str:
        return f"the {self.name[:1].lower()}{self.name[1:]}"


@dataclass(frozen=True, eq=False)
class OrderClue:
    """A claim as the other clues bear it out."""

    claim: Claim
    count: int  # of the rows that the shorter table has
    lead: float  # of the given pairs over their decoys, in standard errors
    share: float  # of the given pairs that are right, if anything too low
    in_place: Array  # for each row, the chance of that from its own pair's weight alone
    assured: Array  # the same at the lowest share that the data allow

    @classmethod
    def best(
        cls, claims: Sequence[Claim], weigh: Callable[[Array, Array], Array], count: int
    ) -> "OrderClue | None":
        """The claim that the weights bear out best, if they bear out any."""
        orders = [cls.tested(claim, weigh, count) for claim in claims if cls.holds(claim, weigh)]
        return max(orders, key=lambda order: order.lead, default=None)

    @classmethod
    def holds(cls, claim: Claim, weigh: Callable[[Array, Array], Array]) -> bool:
        rows = np.flatnonzero(claim.partners >= 0)
        return (
            len(rows) >= FEWEST
            and _lead(_weights(claim, rows[:: 1 + len(rows) // MOST_TESTED], weigh)) > CLEAR
        )

    @classmethod
    def tested(cls, claim: Claim, weigh: Callable[[Array, Array], Array], count: int) -> "OrderClue":
        rows = np.flatnonzero(claim.partners >= 0)
        weights = _weights(claim, rows, weigh)
        # A misplaced row's pair ranks anywhere among its decoys, and a right one seldom in the lower half.
        low = np.mean((1 - np.sign(_beaten(weights) - 0.5)) / 2)
        moved = float(np.clip(2 * low, 1 - MOST_SHARE, 1 - LEAST_SHARE))
        error = np.sqrt((low * (1 - low) + 1 / len(rows)) / len(rows))
        most_moved = np.clip(2 * (low + 1.5 * error), LEAST_MOVED, 1)
        ratios = _decoy_ratios(weights[0], weights[1:])
        in_place, assured = np.zeros((2, len(claim.partners)))
        in_place[rows], doubts = (1 - moved * ratios).clip(0), (most_moved * ratios).clip(max=1)
        assured[rows] = (1 - doubts) / (1 + (CAUTION - 1) * doubts)
        return cls(claim, count, _lead(weights), 1 - moved, in_place, assured)

    def pairs(self, partners: int) -> Array:
        """The given pairs, as row × partners + partner."""
        rows = np.flatnonzero(self.claim.partners >= 0)
        return rows * partners + self.claim.partners[rows]

    @property
    def price(self) -> float:
        """The log odds that the weights would gain by themselves."""
        return np.count_nonzero(self.claim.partners >= 0) * self.share * (1 - np.log1p(-self.share) / 2)

    def weigh(self, rows: Array, partners: Array) -> Array:
        """With no other clue, `pair_up` turns this weight into a probability of `share`."""
        weight = np.log(self.share * self.count / np.sqrt(1 - self.share))
        return (self.claim.partners[rows] == partners) * np.float32(max(weight, 0))


def _weights(claim: Claim, rows: Array, weigh: Callable[[Array, Array], Array]) -> Array:
    """The weights of the given pairs, and below them those of their decoys."""
    reach = min(DECOYS // 2, max(1, MOST_DECOYS // (2 * len(rows))), (len(rows) - 1) // 2)
    shifts = [0, *range(1, reach + 1), *range(-reach, 0)]
    partners = np.concatenate([np.roll(claim.partners[rows], by) for by in shifts])
    return weigh(np.tile(rows, len(shifts)), partners).reshape(len(shifts), -1)


def _beaten(weights: Array) -> Array:
    """The share of its decoys that each given pair outweighs."""
    return (np.sign(weights[0] - weights[1:]).mean(axis=0) + 1) / 2


def _lead(weights: Array) -> float:
    beaten = _beaten(weights)
    return float((beaten.mean() - 0.5) * np.sqrt(len(beaten) / (beaten.var() + 0.03)))


def _decoy_ratios(own: Array, decoys: Array) -> Array:
    """How much more often decoys have a weight like each of `own` than given pairs do. It never rises."""
    levels, places = np.unique(np.concatenate([own, decoys.ravel()]), return_inverse=True)
    counts = np.bincount(places).astype(float)
    fakes = np.bincount(places[len(own) :], minlength=len(levels)).astype(float)
    counts[-1], fakes[-1] = counts[-1] + 1, fakes[-1] + 1  # having seen no decoy proves little
    shares = isotonic_regression(fakes / counts, weights=counts, increasing=False).x[places[: len(own)]]
    return shares / (1 - shares + 1e-9) / len(decoys)
