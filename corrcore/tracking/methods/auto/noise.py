"""How noisy the detector is and how freely objects move, measured on the tracks themselves."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from corrcore.arrays import Array
from corrcore.tracking.problem import Detections

DOUBLINGS = 5  # bends are measured over 1, 2, 4, 8 and 16 detections
FEWEST_SAMPLES = 30
SPREAD_QUANTILE, NORMAL_QUANTILE = 0.8, 1.2816  # 80% of a normal variable lies within 1.28 deviations


class Noise(NamedTuple):
    """Variances for centre x, centre y, width and height, in units of the box's size and of frames."""

    jitter: Array  # the detector's error, new in every frame
    wander: Array  # a random walk of the box
    turning: Array  # a random walk of its velocity
    speed: Array  # of the velocity of an object seen for the first time


# Broad enough for a first pass over most videos; the floor keeps noiseless data from closing every gate.
FIRST_GUESS = Noise(
    np.full(4, 0.05**2),
    np.full(4, 0.02**2),
    np.array([0.01, 0.01, 0.001, 0.001]) ** 2,
    np.array([0.25, 0.25, 0.01, 0.01]) ** 2,
)
FLOOR = Noise(*(np.full(4, deviation**2) for deviation in (0.01, 0.003, 0.0003, 0.002)))


def sizes_of(boxes: Array) -> Array:
    return np.sqrt(boxes[:, 2:3] * boxes[:, 3:4])


def measure_noise(problem: Detections, previous: Array) -> Noise:
    """Fit Var(b[t+k] − 2 b[t] + b[t−k]) = 6 jitter + 2k wander + ⅔k³ turning over several lags k."""
    boxes, frames, sizes = problem.centred, problem.times, sizes_of(problem.centred)
    back, lags, variances, speed = previous, [], [], FIRST_GUESS.speed
    for doubling in range(DOUBLINGS):
        twice = np.where(back >= 0, back[back], -1)
        last = np.flatnonzero((twice >= 0) & problem.confident & problem.confident[back])
        middle, first = back[last], twice[last]
        late, early = (frames[last] - frames[middle])[:, None], (frames[middle] - frames[first])[:, None]
        even = (np.abs(late - early) <= 0.25 * late)[:, 0]
        if even.sum() < FEWEST_SAMPLES:
            break
        after, before = (boxes[last] - boxes[middle]) / late, (boxes[middle] - boxes[first]) / early
        lags.append(np.median(late[even]))
        variances.append(_robust_variance(((after - before) * lags[-1] / sizes[middle])[even]))
        if doubling <= 3:
            speed = np.mean(((after + before) / 2 / sizes[middle]) ** 2, axis=0)
        back = twice
    if len(lags) < 3:
        return FIRST_GUESS
    design = np.array([[6, 2 * lag, 2 * lag**3 / 3] for lag in lags])
    levels = np.maximum(variances, design @ np.array(FLOOR[:3])).T
    fitted = np.array([nnls(design / level[:, None], np.ones(len(lags)))[0] for level in levels]).T
    return Noise(*np.maximum([*fitted, speed], FLOOR))


def _robust_variance(samples: Array) -> Array:
    return (np.quantile(np.abs(samples), SPREAD_QUANTILE, axis=0) / NORMAL_QUANTILE) ** 2
