"""Turns a matcher's progress into steps, each with a valid answer and an honest confidence."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from corrcore.blocks.alignment import answer
from corrcore.blocks.alignment.matcher import Matcher, Progress
from corrcore.blocks.alignment.scene import Scene, turning
from corrcore.blocks.alignment.search import Proposal
from corrcore.blocks.alignment.views import factor_view
from corrcore.blocks.confidence import judgement, verdict
from corrcore.blocks.problem import BlocksStep

STEP_WORK = 100_000  # entries of the input; a smaller problem's steps skip moments that show nothing new
FIRST_GAP = 2.0  # stands for the gap between the clouds until there are clouds


class Narrator:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._stride = int(np.clip(STEP_WORK // sum(table.mask.size for table in matcher.tables), 1, 8))
        self._scene: dict[str, Any] = {"objective": FIRST_GAP}
        self._scenes: dict[int, dict[str, Any]] = {}  # of each block's best alignment
        self._state: object = None
        self._fields: dict[str, Any] = {}

    def follow(self, work: Iterator[Progress]) -> Iterator[BlocksStep]:
        for count, (stage, place, proposal) in enumerate(work):
            if proposal:
                yield from self._turn(stage, place, proposal)
            elif self._refresh(place) or count % self._stride == 0:
                yield self._step(stage)

    def conclusion(self) -> BlocksStep:
        matcher = self._matcher
        self._refresh(1)
        self._scene = self._scenes.get(1, self._scene)
        step = self._step("Finished")
        assert step.confidence is not None
        return dataclasses.replace(
            step,
            **answer.fit(matcher, step.matches, matcher.joint),
            warnings=verdict(matcher, step.matches, step.confidence, searched=True),
            explanation=self._explanation(),
            converged=True,
        )

    def _step(self, stage: str) -> BlocksStep:
        return BlocksStep(stage=stage, **self._fields, **self._scene)

    def _refresh(self, place: int) -> bool:
        """Bring the answer up to date, and say whether it has changed."""
        matcher = self._matcher
        state = (len(matcher.alone), [list(findings.tried) for findings in matcher.findings.values()])
        if state == self._state:
            return False
        self._state = state
        findings = matcher.findings[place]
        if findings.tried and findings.best is findings.tried[-1]:
            self._scenes[place] = self._scene
        if len(matcher.alone) > 1 and "clouds" not in self._scene:
            self._scene = Scene.of(factor_view(*matcher.alone[:2]), 1).fields()
        matches = answer.best_matches(matcher)
        fields = judgement(matcher, matches)
        examined = [place for place, findings in matcher.findings.items() if findings.tried]
        self._fields = {
            **fields,
            **answer.fit(matcher, matches),
            "assigned": matches,
            "plans": answer.plans(matcher),
            "values": {"evidence": fields["evidence"][examined].min()} if examined else {},
            "warnings": verdict(matcher, matches, fields["confidence"], searched=False),
            "explanation": "It has not finished aligning the blocks.",
        }
        if matcher.alone:
            self._fields["values"]["rank"] = max(group.model.rank for group in matcher.alone)
        return True

    def _turn(self, stage: str, place: int, proposal: Proposal) -> Iterator[BlocksStep]:
        self._refresh(place)
        first_try = not self._matcher.findings[place].tried
        for scene in turning(proposal, place, 24 if first_try else 4):
            self._scene = scene.fields()
            yield self._step(stage)

    def _explanation(self) -> str:
        matcher = self._matcher
        ranks = ", ".join(str(group.model.rank) for group in matcher.alone)
        sentences = [f"Fitted alone, the blocks have ranks {ranks}."]
        if matcher.joint:
            weakest = min(matcher.findings[place].best.evidence for place in matcher.related)
            sentences.append(
                f"Their rows were paired by turning the point clouds into each other, with log odds of "
                f"{weakest:,.0f} against chance, and refitted together at rank {matcher.joint.model.rank}."
            )
        if len(matcher.related) < len(matcher.findings):
            sentences.append("A block whose cloud fits no better than chance is completed on its own.")
        if wild := sum(table.wild_count for table in matcher.tables):
            sentences.append(f"Values far outside the rest of their row and column were ignored: {wild:,}.")
        if any(findings.best.sparse for findings in matcher.findings.values()):
            sentences.append("Each row was compared with its near neighbours only, to save time and memory.")
        return " ".join(sentences)
