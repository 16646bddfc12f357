"""The best local optima so far, which tell whether the data can single out one answer."""

from typing import NamedTuple

from corrcore.arrays import Array

SAME, DISTANT = 0.1, 0.2  # distances between two fits' predictions, as shares of the predictions' spread
MOST_KEPT = 12
CONVINCING_SIGHTINGS = 3

AMBIGUOUS = (
    "Very different coefficients fit about equally well, so these may be far from the true ones. "
    "Gates, known columns, rows left in place or less noise would tell them apart."
)


class Optimum(NamedTuple):
    residual: float
    answer: Array
    position: Array  # its centred predictions, in any orthonormal coordinates


class Leaders:
    """Local optima, best first, with one kept for each neighbourhood."""

    def __init__(self, spare_rows: int) -> None:
        self._kept: list[Optimum] = []
        self.sightings = 0  # how many searches have ended in the best neighbourhood
        # A rival is within a likelihood ratio of 1000, or within the factor of 2 that a lucky matching gains.
        self._rival_factor = max(2.0, 1000 ** (2 / max(spare_rows, 1)))

    @property
    def best(self) -> Optimum:
        return self._kept[0]

    def add(self, found: list[Optimum]) -> None:
        """Take in the results of one search."""
        before = self._kept[:1]
        kept: list[Optimum] = []
        ranked = sorted(self._kept + found, key=lambda optimum: optimum.residual)
        for optimum in ranked:
            # One that is distant from the best may be a rival, so it gives way only to another such.
            distant = apart(ranked[0], optimum, DISTANT)
            peers = (other for other in kept if apart(ranked[0], other, DISTANT) == distant)
            if len(kept) < MOST_KEPT and all(apart(other, optimum, SAME) for other in peers):
                kept.append(optimum)
        self._kept = kept
        if before and apart(self.best, before[0], SAME):
            self.sightings = 0
        self.sightings += not all(apart(self.best, optimum, SAME) for optimum in found)

    def rivals(self) -> list[Array]:
        """The distant answers that fit about as well as the best."""
        ceiling = self._rival_factor * self.best.residual + 1e-12
        return [
            other.answer
            for other in self._kept[1:]
            if other.residual <= ceiling and apart(self.best, other, DISTANT)
        ]

    def answers(self) -> list[Array]:
        return [optimum.answer for optimum in self._kept]

    @property
    def convinced(self) -> bool:
        """Whether one answer stands out, and keeps being found."""
        return self.sightings >= CONVINCING_SIGHTINGS and not self.rivals()


def apart(one: Optimum, other: Optimum, share: float) -> bool:
    between = one.position - other.position
    return bool(between @ between > share**2 * (one.position @ one.position))
