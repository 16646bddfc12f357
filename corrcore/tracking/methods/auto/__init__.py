"""The best tracker here: learn the camera's motion and the noise from the video, and use hindsight."""

from collections.abc import Generator as Steps
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.tracking.core.tracker import TrackerOptions, gap_option, size_refusal
from corrcore.tracking.core.tracks import believed, only, track_rows, track_table
from corrcore.tracking.methods.auto.camera import camera_path, voted_links
from corrcore.tracking.methods.auto.confidence import assessed
from corrcore.tracking.methods.auto.noise import Noise, coordinates, first_guess, measure_noise
from corrcore.tracking.methods.auto.smoothing import smoothed
from corrcore.tracking.methods.auto.sweep import Relinking
from corrcore.tracking.methods.untrained import first_pass
from corrcore.tracking.problem import Detections, TrackingStep

CAUTIOUS_GAP = 8  # longer gaps are left until the motion after them is known too
LEAST_EVIDENCE = 12.0  # four sure boxes: bridging long gaps also strings clutter together


@dataclass
class AutoTrackerOptions(TrackerOptions):
    longest_gap: int = gap_option(60)


@dataclass(frozen=True, eq=False)
class Scene:
    """What has been learnt about a video."""

    camera: Array  # the shift of the picture, by frame
    points: Array  # the detections' coordinates without that shift
    noise: Noise

    @classmethod
    def learnt(cls, problem: Detections, previous: Array, guess_noise: bool = False) -> "Scene":
        camera, points = camera_path(problem, previous), coordinates(problem.centred)
        points[:, :2] -= camera[problem.places]
        return cls(
            camera, points, first_guess(problem) if guess_noise else measure_noise(problem, points, previous)
        )


def steps(problem: Detections, options: AutoTrackerOptions, rng: Generator) -> Iterator[TrackingStep]:
    """Track online twice, sweep back and forth with hindsight, add the faint boxes, and smooth."""
    step, _ = yield from first_pass(problem, options.longest_gap)
    yield step
    scene, longest = Scene.learnt(problem, voted_links(problem), guess_noise=True), options.longest_gap
    no_links = np.full(len(problem.frames), -1)
    for stage in ("Following objects frame by frame", "Following them with the measured noise"):
        sweep = Relinking(problem, scene.points, scene.noise, no_links, min(longest, CAUTIOUS_GAP))
        step, scene = yield from _run(sweep, replace(step, stage=stage))
    for backwards, gap in ((False, longest // 3), (True, longest), (False, longest)):
        stage = f"Mending the tracks {'backwards' if backwards else 'forwards'}, over gaps of up to {gap}"
        sweep = Relinking(problem, scene.points, scene.noise, sweep.previous, gap, backwards=backwards)
        step, scene = yield from _run(sweep, replace(step, stage=stage))

    judged, previous, step = sweep, sweep.previous, replace(step, stage="Adding faint boxes")
    if not problem.confident.all():
        previous = only(previous, believed(problem, previous, LEAST_EVIDENCE))
        for backwards in (True, False):
            sweep = Relinking(
                problem, scene.points, scene.noise, previous, longest, backwards=backwards, final=True
            )
            yield from (step for _ in sweep)
            previous = sweep.previous
    yield _finished(problem, scene, previous, judged, step)


def _run(sweep: Relinking, step: TrackingStep) -> Steps[TrackingStep, None, tuple[TrackingStep, Scene]]:
    yield from (step for _ in sweep)
    problem, miss = sweep.problem, sweep.miss()
    scene = Scene.learnt(problem, sweep.previous)
    jitter, speed = (
        float(np.sqrt(part[:2].sum())) for part in (scene.noise.jitter + scene.noise.drift, scene.noise.speed)
    )
    step = replace(
        step,
        objective=miss,
        values={"miss": miss, "jitter": jitter, "speed": speed},
        explanation=_explanation(scene, jitter, speed),
        tracks=track_table(problem, sweep.previous),
    )
    yield step
    return step, scene


def _finished(
    problem: Detections, scene: Scene, previous: Array, judged: Relinking, step: TrackingStep
) -> TrackingStep:
    rows = track_rows(problem, previous, believed(problem, previous, LEAST_EVIDENCE))
    boxes = smoothed(problem, scene.points, scene.noise, previous, rows)
    for axis in (0, 1):
        boxes[:, axis] += np.interp(rows.frames, problem.frame_numbers, scene.camera[:, axis])
    return assessed(
        replace(step, stage="Smoothing", tracks=rows.table(boxes), converged=True), rows, previous, judged
    )


def _explanation(scene: Scene, jitter: float, speed: float) -> str:
    camera = "The boxes shake or drift together, so the camera's motion was taken out. " * bool(
        scene.camera.any()
    )
    if scene.noise.measured:
        found = f"The boxes jitter by {jitter:.1%} of their size and move by {speed:.1%} of it per frame."
    else:
        found = "The tracks are too few or too short to measure their noise, so general values were used."
    return (
        f"{camera}{found} A Kalman filter made short, safe tracks. Since the whole video is at hand, each "
        "link was then judged again by the motion before and after it, and the tracks were smoothed."
    )


METHOD = Method(
    name="auto",
    summary="Learns the camera's motion and the noise from the video, and judges each link from both sides.",
    options=AutoTrackerOptions,
    steps=steps,
    rule=r"b \gets b - \text{camera} \qquad \sigma \gets \text{the tracks' own noise} \qquad "
    r"\text{link by } \log \frac{p(\text{after} \mid \text{before})}{p(\text{after})} \qquad "
    r"\text{gaps} \le <<longest_gap>>",
    refusal=size_refusal,
)
