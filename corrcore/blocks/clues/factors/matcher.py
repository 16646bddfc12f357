"""What is known so far of how each block lines up with block 0, and the ways of learning more."""

import itertools
from collections import abc
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.hypotheses import ALIKE, SURE, Hypotheses
from corrcore.blocks.clues.factors.refinement import Group, links_of, pausing, refine
from corrcore.blocks.clues.factors.search import MOST_WAVES, Proposal, propose, waves_for
from corrcore.blocks.clues.factors.views import View, views
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.lowrank.factor_model import MOST_LINKS, MOST_RANK, Links, fit_steps
from corrcore.lowrank.scaled_table import ScaledTable

ROUNDS = 12
QUICK_WORK = 1e7  # cells × rank² in one step of a quick fit
MOST_WORK = 100_000  # rows that are paired in all rounds together, after which no new view or wave begins
FEW_GAPS = 0.02  # with fewer, hardly anything depends on the final fit


class Moment(NamedTuple):
    """A moment at which the work can be paused or shown."""

    stage: str
    place: int = 1
    proposal: Proposal | None = None  # a rotation that is about to be tried


class Matcher:
    """Each method that works is a generator of `Moment`, so that a run can stop between any two."""

    def __init__(self, problem: ShuffledBlocks, rng: Generator) -> None:
        self.problem, self._rng = problem, rng
        self.alone: list[Group] = []
        self.hypotheses = {place: Hypotheses() for place in range(1, len(problem.blocks))}
        self.joint: Group | None = None  # block 0 and the related blocks, once they are matched
        self.together: list[int] = []  # their places
        self._most_rank = MOST_RANK
        self._work = 0
        self._hubs: dict[tuple[int, ...], Group] = {}
        self._views: dict[tuple[Group, int], Iterator[View]] = {}
        self._proposals: dict[tuple[int, ...], list[Proposal]] = {}

    @cached_property
    def tables(self) -> list[ScaledTable]:
        """A block with no numbers gets one constant column, which says nothing."""
        return [
            ScaledTable.of(block if block.size else np.zeros((len(block), 1)))
            for block in self.problem.blocks
        ]

    @property
    def related(self) -> list[int]:
        return [place for place, hypotheses in self.hypotheses.items() if hypotheses.related]

    def fit_each(self, most_steps: int = 60) -> Iterator[Moment]:
        for place, table in list(enumerate(self.tables))[len(self.alone) :]:
            rows = np.arange(len(table.mask))[None]
            fitting = fit_steps(
                [table], Links.certain(rows), self._rng, most_steps=most_steps, most_rank=self._most_rank
            )
            model = yield from pausing(
                fitting, Moment(f"Fitting {self.problem.names[place]} alone", max(place, 1))
            )
            self.alone.append(Group((table,), rows, model))

    def is_worth_pairing(self, place: int) -> bool:
        """Whether the block's rows say enough of themselves for any pairing to be proved."""
        return not all(view.hopeless for view in views(self.alone[0], self.alone[place], self._rng))

    def align(self, places: list[int], rough: dict[int, Pairing], *, quick: bool) -> Iterator[Moment]:
        """Search in waves until every block is settled. One with a `rough` pairing needs only refining.

        A `quick` search is for tables that are far from low rank: it keeps the rank down and makes one try.
        """
        if quick:
            self._keep_rank_down()
        yield from self.fit_each(25 if quick else 60)
        for place, pairing in rough.items():
            yield from self.consider(place, pairing, 4)
        places = [place for place in places if not (place in rough and self.hypotheses[place].related)]
        for wave in range(1 if quick else MOST_WAVES):
            for place in places:
                if not self.hypotheses[place].settled and (wave == 0 or self._work <= MOST_WORK):
                    yield from self.search(place, wave, most_views=1 if quick else None)
                known = self.problem.known[place]
                # Enough known pairs give the map between two blocks, even where little else is shared.
                if wave == 0 and not self.hypotheses[place].settled and np.count_nonzero(known >= 0) >= 2:
                    yield from self.consider(place, Pairing.of(known, self.problem.row_counts[place]))
        yield from self._reconsider()

    def complete(self, matches: Array, related: list[int], *, quick: bool) -> Iterator[Moment]:
        """Fit the `related` blocks together with block 0, and the others alone."""
        if quick and all(
            np.mean(table.mask[:, table.units > 0] == 0) < FEW_GAPS
            for table in self.tables
            if table.units.any()
        ):
            self._keep_rank_down()
        if len(related) < len(self.hypotheses):
            yield from self.fit_each(25)
        if related:
            self.joint = yield from self._fit_together(tuple(related), matches[[0, *related]])
            self.together = [0, *related]

    def _keep_rank_down(self) -> None:
        cells = min(self.problem.rows, MOST_LINKS) * (self.problem.columns[-1].stop + 60)
        self._most_rank = int(np.clip(np.sqrt(QUICK_WORK / cells), 10, MOST_RANK))

    def search(self, place: int, wave: int, *, most_views: int | None = None) -> Iterator[Moment]:
        """Try one wave of starts in each view of the block, and refine what beats the earlier waves."""
        hypotheses = self.hypotheses[place]
        hub = yield from self._hub(place)
        # Views are made when first needed, and `tee` keeps them for the next wave.
        kept = self._views.get((hub, place)) or views(hub, self.alone[place], self._rng)
        self._views[hub, place], fresh = itertools.tee(kept)
        for number, view in enumerate(itertools.islice(fresh, most_views)):
            if wave < waves_for(view) and not (wave and hypotheses.decisive and number > hypotheses.view):
                proposals = propose(view, self.problem.known[place], wave, self._rng)
                yield Moment(f"Searching for the rotation of {self.problem.names[place]}", place)
                earlier = self._proposals.setdefault((place, number, len(hub.tables)), [])
                for proposal in proposals:
                    if hypotheses.is_promising(proposal, earlier, number):
                        earlier.append(proposal)
                        yield from self._try(place, proposal, number, loosen=wave == 0 and not view.hopeless)
            if hypotheses.settled or self._work > MOST_WORK:
                return
        hypotheses.idle_waves += hypotheses.decisive

    def _try(self, place: int, proposal: Proposal, view: int, *, loosen: bool) -> Iterator[Moment]:
        hypotheses, pairing = self.hypotheses[place], proposal.pairing()
        if hypotheses.related and pairing.agreement(hypotheses.best.pairing) > ALIKE:
            return
        yield Moment(f"Turning {self.problem.names[place]}", place, proposal)
        before = hypotheses.best if hypotheses.tried else None
        yield from self.consider(place, pairing, loosen=loosen, least_rank=proposal.view.rank)
        if before is None or hypotheses.best.pairing.agreement(before.pairing) < ALIKE:
            hypotheses.view, hypotheses.confirmations, hypotheses.idle_waves = view, 0, 0

    def consider(
        self, place: int, pairing: Pairing, rounds: int = ROUNDS, *, loosen: bool = True, least_rank: int = 1
    ) -> Iterator[Moment]:
        """Refine a pairing: first as if the blocks had all their factors in common, then as if not.

        Without `loosen`, the second try is made only if the first shows promise.
        """
        hypotheses, known = self.hypotheses[place], self.problem.known[place]
        hub = yield from self._hub(place)
        ranks = (hub.model.firm_rank, self.alone[place].model.firm_rank)
        for rank in (max(*ranks, least_rank), max(sum(ranks), least_rank) + 2):
            slot = len(hypotheses.tried)
            for found in refine(hub, self.alone[place], pairing, known, rank, rounds, self._rng):
                self._work += self.problem.rows * bool(found)
                if found and all(found.evidence > kept.evidence for kept in hypotheses.tried[slot:]):
                    hypotheses.tried[slot:] = [found]
                yield Moment(f"Pairing the rows of {self.problem.names[place]}", place)
            if hypotheses.clear or not (loosen or hypotheses.tried[slot].evidence > 0):
                return
            if hypotheses.tried[slot].evidence > 0:
                pairing = hypotheses.tried[slot].pairing

    def _reconsider(self) -> Iterator[Moment]:
        """With three blocks or more, pair each again against all the others."""
        for place in self.related if len(self.related) > 1 else ():
            self._hubs.clear()
            if not self._all_sure(place):
                yield from self.consider(place, self.hypotheses[place].best.pairing, 2)

    def sure_matches(self, place: int) -> Array:
        hypotheses = self.hypotheses[place]
        pairing = hypotheses.best.pairing
        return np.where(hypotheses.weight * pairing.chance_of(pairing.matches) >= SURE, pairing.matches, -1)

    def _all_sure(self, place: int) -> bool:
        return bool((self.sure_matches(place) == self.hypotheses[place].best.pairing.matches).all())

    def _hub(self, place: int) -> abc.Generator[Moment, None, Group]:
        """Block 0 with the sure matches of every related block but this one."""
        others = tuple(other for other in self.related if other != place)
        if not others:
            return self.alone[0]
        if others not in self._hubs:
            matches = np.stack([np.arange(self.problem.rows), *map(self.sure_matches, others)])
            self._hubs[others] = yield from self._fit_together(others, matches)
        return self._hubs[others]

    def _fit_together(self, places: tuple[int, ...], matches: Array) -> abc.Generator[Moment, None, Group]:
        tables = tuple(self.tables[place] for place in (0, *places))
        links = links_of(matches[:-1], Pairing.of(matches[-1], len(tables[-1].mask)), tables)
        fitting = fit_steps(tables, links, self._rng, most_steps=25, most_rank=self._most_rank)
        model = yield from pausing(fitting, Moment("Fitting the matched blocks together", places[-1]))
        return Group(tables, matches, model)
