"""What is known so far of how each block lines up with block 0, and the ways of learning more."""

import itertools
from collections import abc
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.hypotheses import ALIKE, SURE, Hypotheses
from corrcore.blocks.clues.factors.refinement import Group, links_of, pausing, refine
from corrcore.blocks.clues.factors.search import Proposal, propose, waves_for
from corrcore.blocks.clues.factors.views import View, views
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.lowrank.factor_model import Links, fit_steps
from corrcore.lowrank.scaled_table import ScaledTable

ROUNDS = 12


class Progress(NamedTuple):
    """A moment at which the work can be paused or shown."""

    stage: str
    place: int = 1
    proposal: Proposal | None = None  # a rotation that is about to be tried


class Matcher:
    """Each method that works is a generator of `Progress`, so that a run can stop between any two."""

    def __init__(self, problem: ShuffledBlocks, rng: Generator) -> None:
        self.problem, self._rng = problem, rng
        self.tables = [ScaledTable.of(block) for block in problem.blocks]
        self.alone: list[Group] = []
        self.hypotheses = {place: Hypotheses() for place in range(1, len(self.tables))}
        self.joint: Group | None = None  # block 0 and the related blocks, once they are matched
        self._hubs: dict[tuple[int, ...], Group] = {}
        self._views: dict[tuple[Group, int], Iterator[View]] = {}
        self._proposals: dict[tuple[int, ...], list[Proposal]] = {}

    @property
    def related(self) -> list[int]:
        return [place for place, hypotheses in self.hypotheses.items() if hypotheses.related]

    def fit_each(self, most_steps: int = 60) -> Iterator[Progress]:
        for place, table in enumerate(self.tables):
            rows = np.arange(len(table.mask))[None]
            fitting = fit_steps([table], Links.certain(rows), self._rng, most_steps=most_steps)
            model = yield from pausing(fitting, Progress(f"Fitting block {place} alone", max(place, 1)))
            self.alone.append(Group((table,), rows, model))

    def is_worth_pairing(self, place: int) -> bool:
        """Whether the block's rows say enough of themselves for any pairing to be proved."""
        return not all(view.hopeless for view in views(self.alone[0], self.alone[place], self._rng))

    def use_known_pairs(self) -> Iterator[Progress]:
        """Enough known pairs give the map between two blocks, even where little else is shared."""
        for place, hypotheses in self.hypotheses.items():
            known = self.problem.known[place]
            if not hypotheses.settled and np.count_nonzero(known >= 0) >= 2:
                yield from self.consider(place, Pairing.of(known, self.problem.row_counts[place]))

    def search(self, place: int, wave: int, *, most_views: int | None = None) -> Iterator[Progress]:
        """Try one wave of starts in each view of the block, and refine what beats the earlier waves."""
        hypotheses = self.hypotheses[place]
        hub = yield from self._hub(place)
        # Views are made when first needed, and `tee` keeps them for the next wave.
        kept = self._views.get((hub, place)) or views(hub, self.alone[place], self._rng)
        self._views[hub, place], fresh = itertools.tee(kept)
        for number, view in enumerate(itertools.islice(fresh, most_views)):
            if wave < waves_for(view) and not (wave and hypotheses.decisive and number > hypotheses.view):
                proposals = propose(view, self.problem.known[place], wave, self._rng)
                yield Progress(f"Searching for the rotation of block {place}", place)
                earlier = self._proposals.setdefault((place, number, len(hub.tables)), [])
                for proposal in proposals:
                    if hypotheses.is_promising(proposal, earlier, number):
                        earlier.append(proposal)
                        yield from self._try(place, proposal, number, loosen=wave == 0 and not view.hopeless)
            if hypotheses.settled:
                return
        hypotheses.idle_waves += hypotheses.decisive

    def _try(self, place: int, proposal: Proposal, view: int, *, loosen: bool) -> Iterator[Progress]:
        hypotheses, pairing = self.hypotheses[place], proposal.pairing()
        if hypotheses.related and pairing.agreement(hypotheses.best.pairing) > ALIKE:
            return
        yield Progress(f"Turning block {place}", place, proposal)
        before = hypotheses.best if hypotheses.tried else None
        yield from self.consider(place, pairing, loosen=loosen, least_rank=proposal.view.rank)
        if before is None or hypotheses.best.pairing.agreement(before.pairing) < ALIKE:
            hypotheses.view, hypotheses.confirmations, hypotheses.idle_waves = view, 0, 0

    def consider(
        self, place: int, pairing: Pairing, rounds: int = ROUNDS, *, loosen: bool = True, least_rank: int = 1
    ) -> Iterator[Progress]:
        """Refine a pairing: first as if the blocks had all their factors in common, then as if not.

        Without `loosen`, the second try is made only if the first shows promise.
        """
        hypotheses, known = self.hypotheses[place], self.problem.known[place]
        hub = yield from self._hub(place)
        ranks = (hub.model.firm_rank, self.alone[place].model.firm_rank)
        for rank in (max(*ranks, least_rank), max(sum(ranks), least_rank) + 2):
            slot = len(hypotheses.tried)
            for found in refine(hub, self.alone[place], pairing, known, rank, rounds, self._rng):
                if found and all(found.evidence > kept.evidence for kept in hypotheses.tried[slot:]):
                    hypotheses.tried[slot:] = [found]
                yield Progress(f"Pairing the rows of block {place}", place)
            if hypotheses.clear or not (loosen or hypotheses.tried[slot].evidence > 0):
                return
            if hypotheses.tried[slot].evidence > 0:
                pairing = hypotheses.tried[slot].pairing

    def reconsider(self) -> Iterator[Progress]:
        """With three blocks or more, pair each again against all the others."""
        for place in self.related if len(self.related) > 1 else ():
            self._hubs.clear()
            if not self._all_sure(place):
                yield from self.consider(place, self.hypotheses[place].best.pairing, 2)

    def fit_related(self, matches: Array) -> Iterator[Progress]:
        if self.related:
            self.joint = yield from self._fit_together(tuple(self.related), matches[[0, *self.related]])

    def sure_matches(self, place: int) -> Array:
        hypotheses = self.hypotheses[place]
        pairing = hypotheses.best.pairing
        return np.where(hypotheses.weight * pairing.chance_of(pairing.matches) >= SURE, pairing.matches, -1)

    def _all_sure(self, place: int) -> bool:
        return bool((self.sure_matches(place) == self.hypotheses[place].best.pairing.matches).all())

    def _hub(self, place: int) -> abc.Generator[Progress, None, Group]:
        """Block 0 with the sure matches of every related block but this one."""
        others = tuple(other for other in self.related if other != place)
        if not others:
            return self.alone[0]
        if others not in self._hubs:
            matches = np.stack([np.arange(self.problem.rows), *map(self.sure_matches, others)])
            self._hubs[others] = yield from self._fit_together(others, matches)
        return self._hubs[others]

    def _fit_together(self, places: tuple[int, ...], matches: Array) -> abc.Generator[Progress, None, Group]:
        tables = tuple(self.tables[place] for place in (0, *places))
        links = links_of(matches[:-1], Pairing.of(matches[-1], len(tables[-1].mask)), tables)
        fitting = fit_steps(tables, links, self._rng, most_steps=25)
        model = yield from pausing(fitting, Progress("Fitting the matched blocks together", places[-1]))
        return Group(tables, matches, model)
