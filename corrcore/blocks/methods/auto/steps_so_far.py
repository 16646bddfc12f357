"""Turns a matcher's progress into steps, each with a valid answer and an honest confidence."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from corrcore.blocks.clues.factors import answer
from corrcore.blocks.clues.factors.matcher import Matcher, Progress
from corrcore.blocks.clues.factors.views import factor_view
from corrcore.blocks.confidence import judgement, verdict
from corrcore.blocks.methods.auto.scene import Scene, turning
from corrcore.blocks.problem import BlocksStep

STEP_WORK = 100_000  # entries of the input; a smaller problem's steps skip moments that show nothing new
FIRST_FRAMES, LATER_FRAMES = 24, 4  # in which a cloud turns, on a block's first try and on later ones
FIRST_GAP = 2.0  # stands for the gap between the clouds until there are clouds


class StepBuilder:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._stride = int(np.clip(STEP_WORK // sum(table.mask.size for table in matcher.tables), 1, 8))
        self._scene: Scene | None = None
        self._state: object = None
        self._fields: dict[str, Any] = {}

    def follow(self, work: Iterator[Progress]) -> Iterator[BlocksStep]:
        for count, (stage, place, proposal) in enumerate(work):
            changed = self._refresh()
            if proposal:
                frames = LATER_FRAMES if self._matcher.hypotheses[place].tried else FIRST_FRAMES
                for scene in turning(proposal, place, frames):
                    self._scene = scene
                    yield self._step(stage)
            elif changed or count % self._stride == 0:
                yield self._step(stage)

    def conclusion(self) -> BlocksStep:
        matcher = self._matcher
        self._refresh()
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
        shown = self._scene.fields() if self._scene else {"objective": FIRST_GAP}
        return BlocksStep(stage=stage, **self._fields, **shown)

    def _refresh(self) -> bool:
        """Bring the answer up to date, and say whether there was news."""
        matcher = self._matcher
        state = (len(matcher.alone), [list(hypotheses.tried) for hypotheses in matcher.hypotheses.values()])
        if state == self._state:
            return False
        self._state = state
        matches = answer.best_matches(matcher)
        if self._scene is None and len(matcher.alone) > 1:
            self._scene = Scene.of(factor_view(*matcher.alone[:2]), 1)
        if self._scene and self._scene.place in matcher.related:
            self._scene = self._scene.fitted_to(matches[self._scene.place])
        fields = judgement(matcher, matches)
        examined = [place for place, hypotheses in matcher.hypotheses.items() if hypotheses.tried]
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

    def _explanation(self) -> str:
        matcher = self._matcher
        ranks = ", ".join(str(group.model.rank) for group in matcher.alone)
        sentences = [f"Fitted alone, the blocks have ranks {ranks}."]
        if matcher.joint:
            weakest = min(matcher.hypotheses[place].best.evidence for place in matcher.related)
            sentences.append(
                f"Their rows were paired by turning the point clouds into each other, with log odds of "
                f"{weakest:,.0f} against chance, and refitted together at rank {matcher.joint.model.rank}."
            )
        if len(matcher.related) < len(matcher.hypotheses):
            sentences.append("A block whose cloud fits no better than chance is completed on its own.")
        if wild := sum(table.wild_count for table in matcher.tables):
            sentences.append(f"Values far outside the rest of their row and column were ignored: {wild:,}.")
        if any(hypotheses.best.sparse for hypotheses in matcher.hypotheses.values()):
            sentences.append("Each row was compared with its near neighbours only, to save time and memory.")
        return " ".join(sentences)
