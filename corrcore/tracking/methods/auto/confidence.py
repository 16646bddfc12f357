"""How sure each link is, allowing that the model of steady motion may not hold at all."""

from dataclasses import replace

import numpy as np

from corrcore.arrays import Array
from corrcore.running.results import SURE
from corrcore.tracking.core.tracks import TrackRows
from corrcore.tracking.methods.auto.sweep import Relinking
from corrcore.tracking.problem import TrackingStep

# Where the model holds, most confident boxes get a clear link. Where few do, those few may be chance.
USUALLY_CLEAR = 0.7
UNWEIGHED = 0.75  # for a link that came with the faint boxes, and never competed with others


def assessed(step: TrackingStep, rows: TrackRows, previous: Array, judged: Relinking) -> TrackingStep:
    """The step with the confidence of the links `previous`, most of which the sweep `judged` has weighed."""
    problem, weighed = judged.problem, judged.previous == previous
    linkable = problem.confident & (problem.places > 0)
    clear = np.mean(judged.confidence[linkable] >= SURE) if linkable.any() else 1.0
    fit = min(1.0, clear / USUALLY_CLEAR) ** 0.5
    confidence = np.where(previous < 0, np.nan, fit * np.where(weighed, judged.confidence, UNWEIGHED))
    ids = np.full(len(previous) + 1, -1)  # by detection, and last for "none"
    ids[rows.after] = rows.ids
    rivals = np.where(weighed & (ids[judged.rivals] != ids[:-1]), ids[judged.rivals], -1)
    doubt = (
        f"Only {clear:.0%} of the boxes clearly follow on from an earlier one, so no link is sure. Objects "
        "may move too far or too erratically between frames, or the frames may be out of order."
    )
    return replace(
        step,
        confidence=np.where(rows.before == rows.after, confidence[rows.after], np.nan),
        runners_up=rivals[rows.after],
        runner_up_confidence=(fit * judged.rival_confidence * (rivals >= 0))[rows.after],
        warnings=(doubt,) if fit < SURE else (),
    )
