"""The generated crowd, and runs on it that are worth showing."""

from dataclasses import dataclass

import numpy as np

from corrcore.running.family import Case, Example, Preset
from corrcore.running.options import Options, option, random_seed
from corrcore.tracking.examples.crowd import camera, detect, walk
from corrcore.tracking.problem import Detections, TrackingTruth


@dataclass
class CrowdSettings(Options):
    people: int = option(12, "in view at any moment", low=1, high=200, log=True)
    frames: int = option(100, "the length of the video", low=2, high=3000, log=True)
    speed: float = option(0.07, "in body heights per frame", low=0, high=0.5)
    noise: float = option(0.04, "the detector's error, as a share of a box", low=0, high=0.3)
    missing: float = option(0.1, "the share of visible people not detected", low=0, high=0.8)
    clutter: float = option(0.1, "false boxes per person", low=0, high=2, advanced=True)
    turning: float = option(0.04, "in radians per frame", low=0, high=1, advanced=True)
    data_seed: int = random_seed()
    shake: float = option(0.0, "how far the camera jolts and pans, in body heights", low=0, high=1)


def crowd(settings: CrowdSettings) -> Case:
    rng = np.random.default_rng(settings.data_seed)
    tracks = walk(settings.people, settings.frames, settings.speed, settings.turning, rng)
    if settings.shake:
        tracks[:, 2:4] += camera(settings.frames, settings.shake, rng).repeat(settings.people, axis=0)
    boxes = detect(tracks, settings.people, settings.noise, settings.missing, settings.clutter, rng)
    return Case(Detections(boxes), TrackingTruth(tracks))


EXAMPLES = (
    Example(
        "crowd",
        "Generated crowd",
        "People cross a square and hide one another. The detector misses some and imagines others.",
        CrowdSettings,
        crowd,
    ),
)

PRESETS = (
    Preset(
        "learning-to-follow",
        "Learning to follow",
        "With no identities to learn from, the model still finds that people keep walking the same way.",
        "crowd",
        "robot-robust",
    ),
    Preset(
        "no-motion",
        "No model of motion",
        "Expecting everybody to stand still, the tracker swaps people whenever their paths cross.",
        "crowd",
        "untrained",
    ),
    Preset(
        "hindsight",
        "A dense crowd, with hindsight",
        "Seeing how somebody walks after a gap, as well as before it, tells who came out from behind whom.",
        "crowd",
        "auto",
        {"people": 25},
    ),
    Preset(
        "shaky",
        "A shaky camera",
        "Whatever all the boxes do together is the camera's doing. Without it, people walk straight.",
        "crowd",
        "auto",
        {"shake": 0.15},
    ),
    Preset(
        "erratic",
        "Nobody walks straight",
        "When people keep turning, the past says little about the next step, so training barely helps.",
        "crowd",
        "robot-robust",
        {"turning": 1.0, "speed": 0.15},
    ),
    Preset(
        "too-fast",
        "Too few frames a second",
        "Many boxes no longer overlap from frame to frame, so IoU loses people even after training.",
        "crowd",
        "robot-robust",
        {"speed": 0.4},
    ),
)
