"""The order in which starts are tried, which of them are worth refining, and what is left if none works."""

from collections import abc
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.relation.features import Components
from corrcore.blocks.clues.relation.search import (
    FIRST_SIZES,
    TURNED_AXES,
    Descent,
    Focus,
    RelationSearch,
)

STARTS = 32  # in a wave
MOST_WAVES, WAVES = 4, 2  # in all, and for each scaling
FINALISTS = 3
# A start is refined at once if it has so many times the information of its wave's median, or of a finalist.
STRIKING, STRIKING_FINALIST = 1.6, 1.3
MOST_REFINED = 3
CLEARLY_ALIKE = 1.12  # times the information that is left when one table's rows are taken apart
# Without known pairs, only the strongest few directions are more than the luck of the fit.
KINDS, GUIDED_KINDS = Focus(4, directions=3, keenness=2), Focus(FIRST_SIZES[-1], keenness=2)


class Kinds(NamedTuple):
    """Tables that line up cluster by cluster, though not row by row."""

    pairing: Pairing
    clouds: tuple[Array, Array]


class Waves:
    """Iterating yields after each start: None, or a rough pairing that is worth refining."""

    def __init__(
        self, scalings: Sequence[tuple[Components, Components]], known: Array, given: Array, rng: Generator
    ) -> None:
        self._searches = [RelationSearch(*views, known, rng) for views in scalings]
        self._known, self._given, self._rng = known, given, rng
        self._attempts: list[Descent] = []
        self._guided: list[Descent] = []  # from the known pairs
        self._refined: list[Descent] = []

    def __iter__(self) -> Iterator[Pairing | None]:
        if np.count_nonzero(self._known >= 0) >= 3:
            for search in self._searches:
                yield from self._collect(search.from_pairs(self._known), self._guided)
            yield from self._offer((yield from self._finish(self._guided))[-1])
        winners: list[Descent] = []
        for wave in range(min(WAVES, MOST_WAVES // len(self._searches))):
            for search in self._searches:
                found: list[Descent] = []
                few_axes = min(TURNED_AXES, *(len(view.spreads) for view in search.views))
                starts = range(wave * STARTS, wave * STARTS + min(STARTS, 2 ** (few_axes + 1)))
                yield from self._collect(map(search.from_axes, starts), found)
                if wave == 0:  # too few rows may be in place to prove the order, yet enough to point the way
                    yield from self._collect(search.from_pairs(self._given, powers=(0.5,)), found)
                finalists = yield from self._finish(found)
                winners.append(finalists[-1])
                if len(self._refined) < MOST_REFINED - 1 and _stands_out(found, finalists):
                    yield from self._offer(winners[-1])
            yield from self._offer(max(winners, key=_information))

    def _collect(self, attempts: Iterator[Descent], into: list[Descent]) -> Iterator[None]:
        for attempt in attempts:
            into.append(attempt)
            self._attempts.append(attempt)
            yield

    def _finish(self, attempts: list[Descent]) -> abc.Generator[None, None, list[Descent]]:
        """The best few taken further, the best of them last."""
        finished = []
        for attempt in sorted(attempts, key=_information)[-FINALISTS:]:
            finished.append(attempt.search.finished(attempt))
            yield
        return sorted(finished, key=_information)

    def _offer(self, attempt: Descent) -> Iterator[Pairing]:
        alike = (other for other in self._refined if other.search is attempt.search)
        if len(self._refined) < MOST_REFINED and all(
            attempt.information > 1.03 * other.information for other in alike
        ):
            self._refined.append(attempt)
            yield attempt.search.pairing(attempt)

    def clouds(self) -> tuple[Array, Array]:
        """The tables as the best start so far lines them up."""
        return _clouds(max(self._attempts, key=_information))

    def kinds(self) -> Kinds | None:
        """Self-training overfits where single rows cannot be told apart, so here shapes decide."""
        best = (
            max(self._guided, key=_information)
            if self._guided
            else max(self._attempts, key=lambda one: one.likeness)
        )
        first, second = best.search.views
        apart = RelationSearch(
            first,
            second._replace(white=self._rng.permuted(second.white, axis=0)),
            np.full_like(self._known, -1),
            self._rng,
        )
        if best.information < CLEARLY_ALIKE * max(apart.from_axes(number).information for number in range(6)):
            return None
        return Kinds(best.search.pairing(best, GUIDED_KINDS if self._guided else KINDS), _clouds(best))


def _information(attempt: Descent) -> float:
    return attempt.information


def _stands_out(wave: list[Descent], finalists: list[Descent]) -> bool:
    informations = [attempt.information for attempt in wave]
    return (
        max(informations) > STRIKING * float(np.median(informations))
        or finalists[-1].information > STRIKING_FINALIST * finalists[0].information
    )


def _clouds(attempt: Descent) -> tuple[Array, Array]:
    """Block 0 along its own axes, and the other turned to meet it."""
    x, y = (view.white[:, : FIRST_SIZES[-1]] for view in attempt.search.views)
    left, _, right = np.linalg.svd(attempt.cross[: x.shape[1], : y.shape[1]], full_matrices=False)
    return x, y @ (left @ right).T
