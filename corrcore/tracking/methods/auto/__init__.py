"""The best tracker here: learn the noise from the video, track cautiously, then join and smooth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.tracking.core.tracker import TrackerOptions, follow, size_refusal
from corrcore.tracking.core.tracks import following, track_table
from corrcore.tracking.methods.auto.joining import joined
from corrcore.tracking.methods.auto.kalman import Kalman, filtered, smoothed
from corrcore.tracking.methods.auto.noise import FIRST_GUESS, Noise, measure_noise
from corrcore.tracking.methods.untrained import first_pass
from corrcore.tracking.problem import Detections, TrackingStep

PASSES = 3
CAUTIOUS_GAP = 8  # longer gaps are left until the motion after them is known too


def steps(problem: Detections, options: TrackerOptions, rng: Generator) -> Iterator[TrackingStep]:
    step, _ = yield from first_pass(problem, options.longest_gap)
    yield step
    noise = FIRST_GUESS
    for number in range(1, PASSES + 1):
        step = replace(step, stage=f"Learning the noise: pass {number} of {PASSES}")
        for chains in follow(problem, Kalman(problem, noise), min(options.longest_gap, CAUTIOUS_GAP)):
            if chains.frames_done < len(problem.frame_numbers):
                yield step
        previous, miss = chains.previous, chains.miss(problem)
        noise = measure_noise(problem, previous)
        step = replace(
            step,
            objective=miss,
            values={"miss": miss, "jitter": _share(noise.jitter), "speed": _share(noise.speed)},
            explanation=_explanation(noise),
            tracks=track_table(problem, previous),
        )
        yield step
    for gap in (options.longest_gap // 2, options.longest_gap):
        previous = joined(problem, noise, previous, gap)
        yield replace(step, stage=f"Joining across {gap} frames", tracks=track_table(problem, previous))
    boxes = smoothed(filtered(problem, noise, previous), filtered(problem, noise, following(previous)))
    yield replace(step, stage="Smoothing", tracks=track_table(problem, previous, boxes), converged=True)


def _share(variances: Array) -> float:
    """The deviation of a centre, as a share of the box's size."""
    return float(np.sqrt(variances[:2].sum()))


def _explanation(noise: Noise) -> str:
    if noise is FIRST_GUESS:
        found = "The tracks are too few or too short to measure their noise, so general values were used."
    else:
        found = (
            f"These boxes jitter by {_share(noise.jitter):.1%} of their size and move by "
            f"{_share(noise.speed):.1%} of it per frame."
        )
    return (
        f"{found} A Kalman filter made short, safe tracks; since the whole video is at hand, they were "
        "then joined across gaps by the motion on both sides, and smoothed."
    )


METHOD = Method(
    name="auto",
    summary="Learns a Kalman filter's noise from the video, then joins tracks across gaps from both sides.",
    options=TrackerOptions,
    steps=steps,
    rule=r"\hat b \gets b + v\,\Delta t \qquad \text{match by } \log t_4\big((y - \hat b)/\sigma\big) \qquad"
    r"\sigma \gets \text{the tracks' own noise} \qquad \text{join gaps} \le <<longest_gap>>",
    refusal=size_refusal,
)
