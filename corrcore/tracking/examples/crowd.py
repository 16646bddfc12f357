"""A generated crowd, seen in perspective by an imperfect detector."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.tracking.boxes import cornered

WIDTH, HORIZON = 1280.0, 120.0  # pixels
FARTHEST, NEAREST = 330.0, 700.0  # the rows of the picture in which feet may be
HEIGHT_PER_ROW, ASPECT = 0.36, 0.4
DEPTH_SPEED = 0.25  # walking towards the camera moves a box less than walking across


def walk(people: int, frames: int, speed: float, turning: float, rng: Generator) -> Array:
    """Rows of frame, id, left, top, width, height. Whoever walks out is replaced by a newcomer."""
    ids, x, feet = (
        np.arange(people) + 1,
        rng.uniform(0, WIDTH, people),
        rng.uniform(FARTHEST, NEAREST, people),
    )
    heading = rng.choice([0, np.pi], people) + rng.normal(0, 0.6, people)
    pace, stature = speed * rng.uniform(0.3, 1.5, people), rng.normal(1, 0.07, people)
    stride, rows = rng.uniform(0, 2 * np.pi, people), []
    for frame in range(1, frames + 1):
        height = HEIGHT_PER_ROW * (feet - HORIZON) * stature
        width = ASPECT * height * (1 + 0.08 * np.sin(stride))
        rows.append(
            np.column_stack([np.full(people, frame), ids, x - width / 2, feet - height, width, height])
        )
        heading += rng.normal(0, turning, people)
        stride += 12 * pace
        x += pace * height * np.cos(heading)
        feet += DEPTH_SPEED * pace * height * np.sin(heading)
        gone = np.flatnonzero((x < 0) | (x > WIDTH) | (feet < FARTHEST - 50) | (feet > NEAREST + 50))
        side = rng.integers(2, size=len(gone))
        ids[gone] = ids.max() + 1 + np.arange(len(gone))
        x[gone], feet[gone] = side * WIDTH, rng.uniform(FARTHEST, NEAREST, len(gone))
        heading[gone] = side * np.pi + rng.normal(0, 0.4, len(gone))
    return np.vstack(rows)


def camera(frames: int, shake: float, rng: Generator) -> Array:
    """The shift of the picture in each frame: sudden jolts, and a pan that swings to and fro."""
    jolts = rng.standard_t(4, (frames, 2)) * [0.7, 0.5]
    pan = np.sin(np.arange(frames)[:, None] / [12, 7] + rng.uniform(0, 2 * np.pi, 2)) * [8, 1]
    return shake * HEIGHT_PER_ROW * ((FARTHEST + NEAREST) / 2 - HORIZON) * (jolts + pan)


def detect(tracks: Array, people: int, noise: float, missing: float, clutter: float, rng: Generator) -> Array:
    """Rows of frame, left, top, width, height, score, in no order within a frame.

    The more of a person is hidden behind somebody nearer, the lower the score, the larger the error and
    the likelier a miss. Errors have heavy tails and partly persist from frame to frame.
    """
    drift, rows = rng.standard_normal((people, 4)), []
    for frame in tracks.reshape(-1, people, 6):
        corners, hidden = frame[:, 2:], _hidden_shares(frame[:, 2:])
        drift = 0.85 * drift + 0.53 * rng.standard_normal((people, 4))
        errors = noise * (1 + 1.5 * hidden[:, None]) * (0.6 * drift + 0.6 * rng.standard_t(4, (people, 4)))
        scores = 0.95 - 0.85 * hidden**2 + rng.normal(0, 0.03 + 0.1 * hidden)
        seen = (rng.random(people) >= missing) & (hidden < rng.uniform(0.55, 0.95, people))
        # A false box is a poor copy of a real one, either beside it or anywhere across the scene.
        copies = rng.integers(people, size=rng.poisson(clutter * people))
        false = _disturbed(corners[copies], rng.normal(0, 0.3, (len(copies), 4)))
        false[:, 0] = np.where(rng.random(len(copies)) < 0.5, false[:, 0], rng.uniform(0, WIDTH, len(copies)))
        boxes = np.vstack([_disturbed(corners, errors)[seen], false])
        scores = np.concatenate([scores[seen], rng.beta(1.5, 3, len(copies))]).clip(0.01, 1)
        rows.append(rng.permutation(np.column_stack([np.full(len(boxes), frame[0, 0]), boxes, scores])))
    return np.vstack(rows)


def _hidden_shares(corners: Array) -> Array:
    """How much of each box the worst of the nearer ones covers."""
    low, high = corners[:, :2], corners[:, :2] + corners[:, 2:]
    shared = (np.minimum(high[:, None], high) - np.maximum(low[:, None], low)).clip(0).prod(axis=2)
    return (shared * (high[:, 1] > high[:, 1:])).max(axis=1) / corners[:, 2:].prod(axis=1)


def _disturbed(corners: Array, errors: Array) -> Array:
    centres = corners[:, :2] + corners[:, 2:] / 2 + errors[:, :2] * corners[:, 2:] * [1, 0.5]
    return cornered(np.hstack([centres, corners[:, 2:] * np.exp(errors[:, 2:].clip(-1, 1) * [1.5, 0.8])]))
