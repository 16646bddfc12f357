"""What is known so far of how each block lines up with block 0, and a way to learn more from each clue."""

from collections import abc
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.combining import MOST_DENSE, refine
from corrcore.blocks.clues.factors.clue import FactorClue, factor_solution
from corrcore.blocks.clues.factors.matcher import Matcher, Moment
from corrcore.blocks.clues.order import Claim, OrderClue
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.relation import Relation
from corrcore.blocks.clues.relation.features import has_gap, rank_components
from corrcore.blocks.clues.relation.waves import Kinds, Waves
from corrcore.blocks.clues.shared import SharedColumns
from corrcore.blocks.clues.solution import Clue, Solution
from corrcore.blocks.methods.auto.scene import CloudPair
from corrcore.blocks.methods.auto.sides import Sides, components_by_rank
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.running.results import SURE

ROUNDS, QUICK_ROUNDS = 25, 8
SAMPLE = 2000  # rows on which a long table is first tested
FEWEST_RELATED = 20  # rows from which a relation can be learned
FEWEST_BEYOND_FACTORS = 150
MANY_KNOWN = 30
MOSTLY_OBSERVED = 0.5
SMALL, SHORT = 15_000, 300  # cells and rows, up to which the factor model is quick at any rank
FIRM_ORDER = 0.3  # with this share of rows in place, a search has nothing to add


class Linker:
    """Each method that works is a generator of `Moment`, so that a run can stop between any two."""

    def __init__(self, problem: ShuffledBlocks, rng: Generator) -> None:
        self.problem, self._rng = problem, rng
        self.places = range(1, len(problem.blocks))
        self.solutions: dict[int, Solution] = {}  # the best so far
        self.kinds: dict[int, Kinds] = {}  # where no more than kinds of row line up
        self.sides: dict[int, Sides] = {}
        self.scene: CloudPair | None = None
        self.matcher = Matcher(problem, rng)
        self._others: dict[int, Solution] = {}  # the best without the factor model

    @property
    def related(self) -> list[int]:
        return [place for place in self.places if place in self.solutions and self.solutions[place].related]

    @property
    def open(self) -> list[int]:
        return [
            place for place in self.places if not (place in self.solutions and self.solutions[place].settled)
        ]

    def matches(self) -> Array:
        return np.stack([np.arange(self.problem.rows), *map(self._matches_of, self.places)])

    def _matches_of(self, place: int) -> Array:
        """Where nothing better is known, rows keep the partners that they are said to have."""
        solution, known, count = (
            self.solutions.get(place),
            self.problem.known[place],
            self.problem.row_counts[place],
        )
        if solution and (solution.related or solution.is_a_guess):
            return solution.matches
        said = self.sides[place].claims[-1] if place in self.sides else Claim("", self.problem.given[place])
        by_position = self.problem.labels == "ignore" and np.array_equal(
            said.partners, self.problem.given[place]
        )
        if place in self.kinds and by_position:
            return self.kinds[place].pairing.full_matches
        kept = np.where(known >= 0, known, np.where(np.isin(said.partners, known), -1, said.partners))
        return Pairing.of(kept, count).full_matches if by_position else kept

    def for_each_open(self, *uses: Callable[[Sides], Iterator[Moment]]) -> Iterator[Moment]:
        """Blocks that are matched lend block 0 their columns, so the others are then tried again."""
        tried: dict[int, list[int]] = {}
        while waiting := [place for place in self.open if tried.get(place) != self._helpers(place)]:
            for place in waiting:
                tried[place] = self._helpers(place)
                if place not in self.sides or list(self.sides[place].matched) != tried[place]:
                    matched = {other: self.solutions[other].sure_matches for other in tried[place]}
                    self.sides[place] = Sides(self.problem, place, matched, self._rng)
                for use in uses:
                    if place in self.open:
                        yield from use(self.sides[place])
            if len(self.places) == 1:
                return

    def _helpers(self, place: int) -> list[int]:
        return [other for other in self.places if other != place and other not in self.open]

    def use_shared_columns(self, sides: Sides) -> Iterator[Moment]:
        stage = f"Comparing the shared columns of {self.problem.names[sides.place]}"
        if not sides.columns:
            return
        yield Moment(stage)
        whole = SharedColumns(sides.columns, self._rng)
        if self.problem.rows * sides.count > MOST_DENSE:
            yield from (Moment(stage) for _ in whole.gather_candidates())
        found = yield from self._refine(sides, [whole], stage, QUICK_ROUNDS)
        if not found.settled:
            (shared,) = found.clues
            assert isinstance(shared, SharedColumns)
            sides.divide(shared, proved=found.related)
            if found.related or found.is_a_guess:
                yield from self._refine_from(sides, found.believed(), QUICK_ROUNDS)

    def use_order(self, sides: Sides) -> Iterator[Moment]:
        """Learn the relation from the pairs as given, and let it say which of them are right."""
        for claim in sides.claims:
            yield Moment(f"Checking {claim.phrase} of {self.problem.names[sides.place]}")
            if self._is_borne_out(sides, claim) and sides.by_rank:
                believed = Pairing.of(claim.partners, sides.count)
                for _ in range(3):
                    relation = Relation(*sides.by_rank, believed)
                    order = OrderClue.tested(claim, relation.weigh, min(believed.shape))
                    weights = 0.95 * order.in_place[believed.rows] + 0.05 * order.share
                    believed = Pairing(believed.rows, believed.partners, weights, believed.shape)
                yield from self._refine_from(
                    sides, believed, ROUNDS if order.share < FIRM_ORDER else QUICK_ROUNDS
                )

    @staticmethod
    def _is_borne_out(sides: Sides, claim: Claim) -> bool:
        rows = np.flatnonzero(claim.partners >= 0)
        rows = rows[:: 1 + len(rows) // SAMPLE]
        if len(rows) < FEWEST_RELATED / 2:
            return False
        sample = components_by_rank(sides.features[0][rows], sides.features[1][claim.partners[rows]])
        lined_up = np.arange(len(rows))
        return bool(
            sample
            and OrderClue.holds(Claim("", lined_up), Relation(*sample, Pairing.of(lined_up, len(rows))).weigh)
        )

    def learn_relation(self, sides: Sides) -> Iterator[Moment]:
        """Search for the relation from the known pairs and from scratch, and refine what looks best."""
        place, shortest = sides.place, min(self.problem.rows, sides.count)
        if self._has_firm_order(place) or shortest < FEWEST_RELATED:
            return
        if (hypotheses := self.matcher.hypotheses[place]).related:
            # A linear model of few factors has found the way; on enough rows, a relation may see more.
            if shortest >= FEWEST_BEYOND_FACTORS and not self.solutions[place].ambiguous:
                yield from self._refine_from(sides, hypotheses.best.pairing, ROUNDS)
            if shortest < FEWEST_BEYOND_FACTORS or self.solutions[place].worth > 0.5:
                return
        if np.count_nonzero(sides.known >= 0) >= MANY_KNOWN:
            yield from self._refine_from(sides, Pairing.of(sides.known, sides.count), ROUNDS)
        observed = min(np.mean(~np.isnan(table)) if table.size else 0 for table in sides.features)
        if place not in self.open or observed < MOSTLY_OBSERVED or not sides.by_rank:
            return
        waves = Waves(sides.scalings(), sides.known, sides.claims[0].partners, self._rng)
        for seed in waves:
            self.scene = CloudPair.of_points(place, *waves.clouds())
            yield Moment(f"Learning how {self.problem.names[place]} relates to {self.problem.names[0]}")
            if seed:
                found = yield from self._refine_from(sides, seed, ROUNDS)
                if found and found.trust == 1:
                    return
        if place not in self.related and (kinds := waves.kinds()):
            self.kinds[place] = kinds
            self.scene = CloudPair.of_points(place, *kinds.clouds)

    def _has_firm_order(self, place: int) -> bool:
        order = self.solutions[place].order if place in self.solutions else None
        return order is not None and order.share >= FIRM_ORDER

    def _refine_from(
        self, sides: Sides, believed: Pairing, rounds: int
    ) -> abc.Generator[Moment, None, Solution | None]:
        if not sides.by_rank or min(believed.shape) < FEWEST_RELATED / 2:
            return None
        shared = [sides.shared.refitted(believed)] if sides.shared else []
        stage = f"Pairing the rows of {self.problem.names[sides.place]}"
        return (yield from self._refine(sides, [*shared, Relation(*sides.by_rank, believed)], stage, rounds))

    def _refine(
        self, sides: Sides, clues: list[Clue], stage: str, rounds: int
    ) -> abc.Generator[Moment, None, Solution]:
        """A refinement's last round stands for it, since earlier ones may be sure by luck."""
        earlier = self._others.get(sides.place)
        for found in refine(clues, sides.claims, sides.known, sides.count, rounds):
            self._others[sides.place] = _better(earlier, found)
            self._choose(sides.place)
            if self.solutions[sides.place] is found and isinstance(relation := found.clues[-1], Relation):
                self.scene = CloudPair.of_points(sides.place, *relation.clouds())
            yield Moment(stage)
        return found

    def _choose(self, place: int) -> None:
        hypotheses, other = self.matcher.hypotheses[place], self._others.get(place)
        if hypotheses.tried:
            self.solutions[place] = _better(other, factor_solution(hypotheses))
        elif other:
            self.solutions[place] = other

    @cached_property
    def looks_low_rank(self) -> bool:
        """Whether the factor model is likely to fit, is the only one that could, or costs little to try."""
        blocks = [block[:: 1 + len(block) // SAMPLE] for block in self.problem.blocks if block.size]
        return (self.is_small and self.problem.rows <= SHORT) or self._has_factors(blocks)

    @property
    def is_small(self) -> bool:
        return sum(block.size for block in self.problem.blocks) <= SMALL

    @staticmethod
    def _has_factors(blocks: list[Array]) -> bool:
        return any(np.mean(np.isnan(block)) > 0.3 for block in blocks) or all(
            has_gap(rank_components(block)) for block in blocks
        )

    def search_factors(self) -> Iterator[Moment]:
        """Blocks that the factor model matches help it to match the rest."""
        numeric = [bool(block.size) for block in self.problem.blocks]
        places = [
            place for place in self.open if numeric[0] and numeric[place] and self._wants_factors(place)
        ]
        if not places:
            return
        state = None
        for progress in self.matcher.align(
            places, self._rough_pairings(places), quick=not self.looks_low_rank
        ):
            if progress.proposal:
                self.scene = CloudPair.of_proposal(progress.proposal, progress.place)
            if state != (state := [list(self.matcher.hypotheses[place].tried) for place in places]):
                for place in places:
                    self._choose(place)
            yield progress
        for place in places:
            yield from self._add_to_factors(self.sides[place])

    def _wants_factors(self, place: int) -> bool:
        """Not on coarse values, where strangers coincide, nor far from low rank once a relation is proved."""
        blocks = [self.problem.blocks[at][:SAMPLE] for at in (0, place)]
        if all(
            len(block) > FEWEST_RELATED and pd.DataFrame(block).dropna().duplicated().sum() > len(block) / 10
            for block in blocks
        ):
            return False
        return place not in self._others or not self._others[place].related or self._has_factors(blocks)

    def _rough_pairings(self, places: list[int]) -> dict[int, Pairing]:
        found = {place: self._others.get(place) for place in places}
        return {
            place: solution.believed() for place, solution in found.items() if solution and solution.related
        }

    def _add_to_factors(self, sides: Sides) -> Iterator[Moment]:
        """The order and shared text can settle what the factors leave open."""
        hypotheses = self.matcher.hypotheses[sides.place]
        if sides.place in self.open and hypotheses.related and hypotheses.trust > SURE:
            factors, pairing = FactorClue(hypotheses.best), hypotheses.best.pairing
            words = [column for column in sides.columns if column.kind != "numbers"]
            clues: list[Clue] = [sides.shared.only(words).refitted(pairing)] if words and sides.shared else []
            if clues or any(OrderClue.holds(claim, factors.weigh) for claim in sides.claims):
                yield from self._refine(sides, [*clues, factors], "Adding up the clues", 3)

    def complete(self) -> Iterator[Moment]:
        """Fit the matched blocks together and the others alone, to fill their gaps."""
        yield from self.matcher.complete(self.matches(), self.related, quick=not self.matcher.alone)


def _better(old: Solution | None, new: Solution) -> Solution:
    return max(
        filter(None, (new, old)), key=lambda one: (one.related, one.related or one.is_a_guess, one.worth)
    )
