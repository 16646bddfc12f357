"""Turns the linker's progress into steps, each with a valid answer and an honest confidence."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.clue import FactorClue
from corrcore.blocks.clues.factors.matcher import Moment
from corrcore.blocks.clues.factors.views import factor_view
from corrcore.blocks.confidence import judgement, out_of_place
from corrcore.blocks.methods.auto.explanation import explanation, hints
from corrcore.blocks.methods.auto.fitted import fitted
from corrcore.blocks.methods.auto.linker import Linker
from corrcore.blocks.methods.auto.scene import CloudPair
from corrcore.blocks.problem import BlocksStep
from corrcore.blocks.verdict import Extent, verdict

STEP_WORK = 100_000  # entries of the input; a smaller problem's steps skip moments that show nothing new
MOST_PLAN_CELLS = 250_000
MOST_WEIGHED = 1000  # rows; longer tables get their clues' weights at the end only


class StepBuilder:
    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self._stride = int(
            np.clip(STEP_WORK // (1 + sum(block.size for block in linker.problem.blocks)), 1, 8)
        )
        self._shows_weights = not linker.problem.mostly_numbers and linker.problem.rows <= MOST_WEIGHED
        self._state: object = None
        self._fields: dict[str, Any] = {}

    def follow(self, work: Iterator[Moment]) -> Iterator[BlocksStep]:
        for count, progress in enumerate(work):
            if self._refresh() or progress.proposal or count % self._stride == 0:
                yield self._step(progress.stage)

    def conclusion(self) -> BlocksStep:
        linker = self._linker
        self._refresh()
        step, kinds = self._step("Finished"), [place for place in linker.kinds if place not in linker.related]
        assert step.confidence is not None and step.runners_up is not None
        doubts = verdict(
            linker.problem, linker.solutions, step.matches, step.confidence, Extent.FINISHED, kinds
        )
        scene = CloudPair.of_points(kinds[0], *linker.kinds[kinds[0]].clouds).fields() if kinds else {}
        return dataclasses.replace(
            step,
            **fitted(linker.matcher, step.matches),
            **scene,
            kinds_only=bool(kinds),
            chances=tuple(map(self._chances, linker.places)),
            weights=self._weights(step.matches, step.runners_up),
            warnings=(*doubts, *hints(linker)),
            explanation=explanation(linker),
            converged=True,
        )

    def _step(self, stage: str) -> BlocksStep:
        scene = self._linker.scene
        return BlocksStep(stage=stage, **self._fields, **(scene.fields() if scene else {}))

    def _refresh(self) -> bool:
        """Bring the answer up to date, and say whether there was news."""
        linker, matcher = self._linker, self._linker.matcher
        state = (len(matcher.alone), dict(linker.solutions), list(linker.kinds))
        if state == self._state:
            return False
        self._state, matches = state, linker.matches()
        self._move_scene(matches)
        fields = judgement(linker.problem, linker.solutions, matches)
        values = {"evidence": fields["evidence"][list(linker.solutions)].min()} if linker.solutions else {}
        values |= {"rank": max(group.model.rank for group in matcher.alone)} if matcher.alone else {}
        self._fields = {
            **fields,
            **fitted(matcher, matches),
            "objective": float(np.sum(1 - fields["confidence"][1:]) / len(linker.places)),
            "assigned": matches,
            "out_of_place": out_of_place(linker.problem, linker.solutions),
            "plans": self._plans(),
            "weights": self._weights(matches, fields["runners_up"]) if self._shows_weights else (),
            "values": values,
            "warnings": verdict(
                linker.problem, linker.solutions, matches, fields["confidence"], Extent.UNFINISHED
            ),
            "explanation": "It has not finished trying the clues.",
        }
        return True

    def _move_scene(self, matches: Array) -> None:
        linker = self._linker
        if (
            linker.scene is None
            and len(linker.matcher.alone) > 1
            and all(block.size for block in linker.problem.blocks[:2])
        ):
            linker.scene = CloudPair.of_view(factor_view(*linker.matcher.alone[:2]), 1)
        scene = linker.scene
        if scene and scene.place in linker.related and linker.solutions[scene.place].is_by(FactorClue):
            linker.scene = scene.fitted_to(matches[scene.place])

    def _plans(self) -> tuple[Array, ...]:
        """Each block's probabilities of pairs; what is not listed is spread evenly."""
        problem = self._linker.problem
        if problem.rows * max(problem.row_counts[1:]) > MOST_PLAN_CELLS:
            return ()
        plans = [self._chances(place).toarray() for place in self._linker.places]
        return tuple(plan + (1 - plan.sum(axis=1, keepdims=True)).clip(0) / max(plan.shape) for plan in plans)

    def _chances(self, place: int) -> sparse.csr_array:
        linker = self._linker
        if place in linker.kinds and place not in linker.related:
            return linker.kinds[place].pairing.as_sparse()
        if solution := linker.solutions.get(place):
            return solution.pairing.as_sparse() * np.float32(1 if solution.order else solution.trust)
        return sparse.csr_array((linker.problem.rows, linker.problem.row_counts[place]), dtype=np.float32)

    def _weights(self, matches: Array, runners_up: Array) -> tuple[dict[str, Array], ...]:
        return tuple(self._weights_in(at, matches[at], runners_up[at]) for at in self._linker.places)

    def _weights_in(self, place: int, matches: Array, runners_up: Array) -> dict[str, Array]:
        if place not in self._linker.related:
            return {}
        partners = np.stack([matches, runners_up])
        weights, real = {}, partners >= 0
        for name, found in self._linker.solutions[place].parts(np.nonzero(real)[1], partners[real]).items():
            weights[name] = np.full(partners.shape, np.nan, np.float32)
            weights[name][real] = found
        return weights
