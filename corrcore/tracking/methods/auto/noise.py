"""How noisy the detector is and how freely objects move, measured on the tracks themselves."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from corrcore.arrays import Array
from corrcore.tracking.problem import Detections

ANCHOR = 0.3  # of its height above a box's centre: feet are hidden more often than heads
DRIFT_FRAMES = 5.0  # how long a detector's error lasts
DOUBLINGS = 6  # bends are measured over 1, 2, 4 ... 32 detections
FEWEST_SAMPLES = 30
SAMPLES_PER_SCORE, MOST_SCORES = 100, 10
SHARP_TURNS = 3.0  # the robust fit overlooks the few sharp turns, which a track must survive
FLOORS = np.array([0.003, 0.005, 0, 0.0001, 0.002]) ** 2  # keep noiseless data from closing every gate


class Noise(NamedTuple):
    """Variances for each of the four `coordinates`, in their `units` and in frames."""

    jitter: Array  # the detector's error that is new in every frame
    drift: Array  # its error that lasts for some frames, as while an object is half hidden
    wander: Array  # a random walk of the box
    turning: Array  # a random walk of the velocity
    speed: Array  # of the velocity itself
    scales: Array  # for each detection, the size of both errors over that of a usual one
    measured: bool = True


def coordinates(boxes: Array) -> Array:
    """x and y of a point high in each box, and the logarithms of its width and height."""
    return np.column_stack([boxes[:, 0], boxes[:, 1] - ANCHOR * boxes[:, 3], np.log(boxes[:, 2:])])


def boxes_at(points: Array) -> Array:
    """The inverse of `coordinates`."""
    sides = np.exp(points[:, 2:])
    return np.column_stack([points[:, 0], points[:, 1] + ANCHOR * sides[:, 1], sides])


def units(points: Array) -> Array:
    """Positions count in box sizes, so that near and far objects share one level of noise."""
    unit = np.ones(points.shape)
    unit[:, :2] = np.exp((points[:, 2:3] + points[:, 3:]) / 2)
    return unit


def first_guess(problem: Detections) -> Noise:
    """Broad enough for a first pass over most videos."""
    error, scales = np.full(4, 0.04**2), np.hypot(1, 2 * (1 - problem.strengths))
    turning, speed = np.array([[0.01, 0.01, 0.002, 0.002], [0.25, 0.25, 0.02, 0.02]]) ** 2
    return Noise(error, error, np.zeros(4), turning, speed, scales[:, None].repeat(4, axis=1), measured=False)


def measure_noise(problem: Detections, points: Array, previous: Array) -> Noise:
    """Fit Var(b[t+k] − 2 b[t] + b[t−k]) = 6 jitter + (6 − 8ρᵏ + 2ρ²ᵏ) drift + 2k wander + ⅔k³ turning."""
    unit, back, lags, variances = units(points), previous, [], []
    for doubling in range(DOUBLINGS):
        twice = np.where(back >= 0, back[back], -1)
        last = np.flatnonzero(twice >= 0)
        trios = np.stack([twice[last], back[last], last])
        spans = np.diff(problem.times[trios], axis=0)
        trios = trios[:, np.abs(spans[1] - spans[0]) <= 0.25 * spans[1]]
        if trios.shape[1] < FEWEST_SAMPLES:
            break
        spans = np.diff(problem.clock[trios], axis=0)[..., None]
        before, after = np.diff(points[trios], axis=0) / spans / unit[trios[1]]
        lags.append(np.median(spans))
        bends = (after - before) * lags[-1]
        if doubling == 0:
            scales = _scales(problem.strengths, np.array([1, 4, 1]) / 6 @ problem.strengths[trios], bends)
            scales /= np.median(scales[problem.confident], axis=0)
        variances.append(robust_variance(bends / np.sqrt(np.average(scales[trios] ** 2, 0, [1, 4, 1]))))
        if doubling <= 3:
            speed = np.mean(((after + before) / 2) ** 2, axis=0)
        back = twice
    if len(lags) < 3:
        return first_guess(problem)
    lag = np.array(lags)
    lasting = np.exp(-lag / DRIFT_FRAMES)
    design = np.column_stack(
        [np.full(len(lag), 6), 6 - 8 * lasting + 2 * lasting**2, 2 * lag, 2 * lag**3 / 3]
    )
    levels = np.maximum(np.transpose(variances), design @ FLOORS[:-1])
    fitted = np.array([nnls(design / level[:, None], np.ones(len(lag)))[0] for level in levels]).T
    jitter, drift, wander, turning, speed = np.maximum([*fitted, speed], FLOORS[:, None])
    return Noise(jitter, drift, wander, SHARP_TURNS * turning, speed, scales)


def _scales(strengths: Array, bend_strengths: Array, bends: Array) -> Array:
    """How large the errors are at each score, if a higher score never means a larger error."""
    count = np.clip(len(bends) // SAMPLES_PER_SCORE, 1, MOST_SCORES) if np.ptp(bend_strengths) > 0.01 else 1
    groups = np.array_split(np.argsort(bend_strengths), count)
    levels = np.array([robust_variance(bends[group]) for group in groups]) + FLOORS[0]
    levels, middles = np.maximum.accumulate(levels[::-1])[::-1], [bend_strengths[at].mean() for at in groups]
    return np.sqrt(np.column_stack([np.interp(strengths, middles, level) for level in levels.T]))


def robust_variance(samples: Array) -> Array:
    """80% of a normal variable lies within 1.28 deviations."""
    return (np.quantile(np.abs(samples), 0.8, axis=0) / 1.2816) ** 2
