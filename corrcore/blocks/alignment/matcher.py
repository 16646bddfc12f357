"""What is known so far of how each block lines up with block 0, and the ways of learning more."""

import itertools
from collections import abc
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import softmax

from corrcore.arrays import Array
from corrcore.blocks.alignment.pairing import Pairing
from corrcore.blocks.alignment.refinement import Alignment, Group, links_of, pausing, refine
from corrcore.blocks.alignment.search import CLOSE_SCORE, Proposal, propose, waves_for
from corrcore.blocks.alignment.views import View, views
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.lowrank.factor_columns import ScaledTable
from corrcore.lowrank.factor_model import Links, fit_steps

SURE = 0.9  # the confidence from which a match counts as sure
CONVINCING = 5.0  # nats of evidence
DECISIVE = 30.0
ALIKE = 0.5  # the agreement from which two pairings are versions of one alignment
ROUNDS = 12


class Progress(NamedTuple):
    """A moment at which the work can be paused or shown."""

    stage: str
    place: int = 1
    proposal: Proposal | None = None  # a rotation that is about to be tried


@dataclass
class Findings:
    """The alignments that have been tried for one block."""

    tried: list[Alignment] = field(default_factory=list)
    view: int = 0  # in which the best one was found
    confirmations: int = 0  # how often a search has led to the best one again

    @property
    def best(self) -> Alignment:
        return max(self.tried, key=lambda alignment: alignment.evidence)

    @property
    def related(self) -> bool:
        return bool(self.tried) and self.best.evidence > CONVINCING

    @property
    def clear(self) -> bool:
        return self.related and self.best.evidence > DECISIVE and self.best.clarity > SURE

    @property
    def settled(self) -> bool:
        """Whether more searching is unlikely to find anything better."""
        if not self.related:
            return False
        pairing = self.best.pairing
        most_are_paired = pairing.chances.sum() > 0.7 * min(pairing.shape)
        return (self.clear and most_are_paired) or self.confirmations >= (
            1 if self.best.evidence > DECISIVE else 2
        )

    @property
    def trust(self) -> float:
        """The probability that the best alignment is right, rather than a rival or none at all."""
        best = self.best
        rivals = [
            other.evidence
            for other in self.tried
            if other is not best and other.evidence > 0 and other.pairing.agreement(best.pairing) < ALIKE
        ]
        blur = max(2, 0.02 * best.evidence)  # evidence is only an estimate
        return float(softmax(np.array([best.evidence, 0, *rivals]) / blur)[0])


class Matcher:
    """Each method that works is a generator of `Progress`, so that a run can stop between any two."""

    def __init__(self, problem: ShuffledBlocks, rng: Generator) -> None:
        self.problem, self._rng = problem, rng
        self.tables = [ScaledTable.of(block) for block in problem.blocks]
        self.alone: list[Group] = []
        self.findings = {place: Findings() for place in range(1, len(self.tables))}
        self.joint: Group | None = None  # block 0 and the related blocks, once they are matched
        self._hubs: dict[tuple[int, ...], Group] = {}
        self._views: dict[tuple[Group, int], Iterator[View]] = {}
        self._proposals: dict[tuple[int, ...], list[Proposal]] = {}

    @property
    def related(self) -> list[int]:
        return [place for place, findings in self.findings.items() if findings.related]

    def fit_each(self) -> Iterator[Progress]:
        for place, table in enumerate(self.tables):
            rows = np.arange(len(table.mask))[None]
            fitting = fit_steps([table], Links.certain(rows), self._rng)
            model = yield from pausing(fitting, Progress(f"Fitting block {place} alone", max(place, 1)))
            self.alone.append(Group((table,), rows, model))

    def search(self, place: int, wave: int, *, most_views: int | None = None) -> Iterator[Progress]:
        """Try one wave of starts in each view of the block, and refine those that are new."""
        findings = self.findings[place]
        hub = yield from self._hub(place)
        # Views are made when first needed, and `tee` keeps them for the next wave.
        kept = self._views.get((hub, place)) or views(hub, self.alone[place], self._rng)
        self._views[hub, place], fresh = itertools.tee(kept)
        for number, view in enumerate(itertools.islice(fresh, most_views)):
            if wave >= waves_for(view):
                continue
            proposals = propose(view, self.problem.known[place], wave, self._rng)
            yield Progress(f"Searching for the rotation of block {place}", place)
            earlier = self._proposals.setdefault((place, number, len(hub.tables)), [])
            for proposal in proposals:
                leader = max(earlier, key=lambda other: other.score, default=proposal)
                if any(map(proposal.repeats, earlier)):
                    findings.confirmations += (
                        proposal.repeats(leader) and findings.related and number == findings.view
                    )
                elif proposal.score >= leader.score * (1 - CLOSE_SCORE * findings.related):
                    earlier.append(proposal)
                    pairing = proposal.pairing()
                    if not findings.related or pairing.agreement(findings.best.pairing) < ALIKE:
                        yield Progress(f"Turning block {place}", place, proposal)
                        count = len(findings.tried)
                        yield from self.consider(place, pairing, loosen=wave == 0)
                        if findings.best in findings.tried[count:]:
                            findings.view, findings.confirmations = number, 0
            if findings.settled:
                return

    def consider(
        self, place: int, pairing: Pairing, rounds: int = ROUNDS, *, loosen: bool = True
    ) -> Iterator[Progress]:
        """Refine a pairing: first as if the blocks had all their factors in common, then as if not."""
        findings = self.findings[place]
        hub = yield from self._hub(place)
        for loose in (False, True):
            slot = len(findings.tried)
            known = self.problem.known[place]
            for found in refine(
                hub, self.alone[place], pairing, known, self._rng, rounds=rounds, loose=loose
            ):
                if found and all(found.evidence > kept.evidence for kept in findings.tried[slot:]):
                    findings.tried[slot:] = [found]
                yield Progress(f"Pairing the rows of block {place}", place)
            if findings.clear and findings.settled:
                return
            if findings.tried[slot].evidence > 0:
                pairing = findings.tried[slot].pairing
            elif not loosen:
                return

    def reconsider(self) -> Iterator[Progress]:
        """With three blocks or more, pair each again against all the others."""
        for place in self.related if len(self.related) > 1 else ():
            self._hubs.clear()
            if not self._all_sure(place):
                yield from self.consider(place, self.findings[place].best.pairing, 2)

    def fit_related(self, matches: Array) -> Iterator[Progress]:
        if self.related:
            self.joint = yield from self._fit_together(tuple(self.related), matches[[0, *self.related]])

    def sure_matches(self, place: int) -> Array:
        findings = self.findings[place]
        pairing = findings.best.pairing
        return np.where(findings.trust * pairing.chance_of(pairing.matches) >= SURE, pairing.matches, -1)

    def _all_sure(self, place: int) -> bool:
        return bool((self.sure_matches(place) == self.findings[place].best.pairing.matches).all())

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
