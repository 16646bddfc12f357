"""The tracker before any training: it expects every box to stay where it was last seen."""

from collections.abc import Generator as Steps
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from corrcore.running.family import Method
from corrcore.tracking.core.linear_motion import WEIGHT_NAMES, LinearMotion
from corrcore.tracking.core.tracker import TrackerOptions, follow, size_refusal
from corrcore.tracking.core.tracks import track_table
from corrcore.tracking.problem import Detections, TrackingStep


def first_pass(
    problem: Detections, longest_gap: int
) -> Steps[TrackingStep, None, tuple[TrackingStep, LinearMotion]]:
    """Yield the tracks of a long video as they grow, and return those of the whole with their model."""
    motion = LinearMotion(problem, np.zeros(len(WEIGHT_NAMES)))
    for chains in follow(problem, motion, longest_gap):
        tracks, miss = track_table(problem, chains.previous), chains.miss(problem)
        step = TrackingStep(
            objective=miss,
            values={"miss": miss},
            stage="Tracking with no model of motion",
            tracks=tracks,
            untrained_tracks=tracks,
        )
        if chains.frames_done < len(problem.frame_numbers):
            reached = problem.frame_numbers[chains.frames_done - 1]
            yield replace(step, warnings=(f"Only the frames up to {reached} have been tracked.",))
    return step, motion


def steps(problem: Detections, options: TrackerOptions, rng: Generator) -> Iterator[TrackingStep]:
    step, _ = yield from first_pass(problem, options.longest_gap)
    yield replace(step, converged=True)


METHOD = Method(
    name="untrained",
    summary="Expects each box to stay where it was last seen. This is ROBOT-robust's starting point.",
    options=TrackerOptions,
    steps=steps,
    rule=r"\hat b \gets b_{\mathrm{last}} \qquad \text{match by } "
    r"C_{ij} = \tfrac12\big(\|c(\hat b_i) - c(y_j)\| / D + 1 - \mathrm{IoU}(\hat b_i, y_j)\big)",
    refusal=size_refusal,
)
