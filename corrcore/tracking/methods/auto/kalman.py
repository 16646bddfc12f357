"""A constant-velocity Kalman filter for each of a box's four numbers, forgiving of outliers."""

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.core.tracks import following
from corrcore.tracking.methods.auto.noise import Noise, sizes_of
from corrcore.tracking.problem import Detections

TAILS = 4.0  # the degrees of freedom of Student's t, which errors are taken to follow
GATE = 12.0  # the most surprise that a match may cause, in nats
FAINT_JITTER = 4.0  # a box with a score of 0 has this much more variance than a sure one


def surprise(squares: Array) -> Array:
    """The negative log density of squared standardised errors, up to a constant, summed over a box."""
    return (TAILS + 1) / 2 * np.log((1 + squares / TAILS).prod(axis=-1))


class Kalman:
    """`state[:, d]` holds the box, its velocity, and their two variances and covariance, at detection d.

    Variances are in units of the box's size, so near and far objects share one noise level.
    """

    def __init__(self, problem: Detections, noise: Noise) -> None:
        self.problem, self.noise, self.sizes = problem, noise, sizes_of(problem.centred)
        self.jitter = noise.jitter * (1 + FAINT_JITTER * (1 - problem.strengths[:, None]) ** 2)
        self.state = np.zeros((5, *problem.centred.shape))
        self.state[0], self.state[2], self.state[3] = problem.centred, self.jitter, noise.speed

    def predict(self, ends: Array, gaps: Array) -> tuple[Array, Array, Array, Array, Array]:
        box, velocity, variance, velocity_variance, covariance = self.state[:, ends]
        time = gaps[:, None].astype(float)
        turned = self.noise.turning * time
        return (
            box + time * velocity,
            velocity,
            variance + time * (self.noise.wander + 2 * covariance + time * (velocity_variance + turned / 3)),
            velocity_variance + turned,
            covariance + time * (velocity_variance + turned / 2),
        )

    def gains(self, ends: Array, gaps: Array, boxes: Array) -> tuple[Array, Array]:
        """The log likelihood above the gate's. A vague prediction starts from less, so a sharp one wins."""
        predicted, _, variance, _, _ = self.predict(ends, gaps)
        variance = variance[:, None] + self.jitter[boxes]
        errors = (self.problem.centred[boxes] - predicted[:, None]) / self.sizes[ends, None]
        vagueness = np.log((variance / (self.noise.jitter + self.noise.wander)).prod(axis=-1)) / 2
        predicted[:, 2:] = np.abs(predicted[:, 2:])
        return GATE - surprise(errors**2 / variance) - vagueness, predicted

    def extend(self, ends: Array, gaps: Array, boxes: Array) -> None:
        box, velocity, variance, velocity_variance, covariance = self.predict(ends, gaps)
        error, total = self.problem.centred[boxes] - box, variance + self.jitter[boxes]
        # A wild measurement counts for less, as under Student's t.
        total = total * np.maximum((TAILS + (error / self.sizes[ends]) ** 2 / total) / (2 * TAILS), 1)
        self.state[:, boxes] = (
            box + variance / total * error,
            velocity + covariance / total * error,
            variance - variance**2 / total,
            velocity_variance - covariance**2 / total,
            covariance - variance * covariance / total,
        )


def filtered(problem: Detections, noise: Noise, links: Array) -> Kalman:
    """Run the filter along given tracks: forwards if `links` are forerunners, backwards if successors."""
    kalman, linked = Kalman(problem, noise), np.flatnonzero(links >= 0)
    # All the detections that are equally far along their tracks are filtered at once.
    successors = following(links)
    boxes = linked[links[links[linked]] < 0]
    while len(boxes):
        kalman.extend(links[boxes], np.abs(problem.times[boxes] - problem.times[links[boxes]]), boxes)
        boxes = successors[boxes]
        boxes = boxes[boxes >= 0]
    return kalman


def smoothed(forwards: Kalman, backwards: Kalman) -> Array:
    """Each box from its past and its future together."""
    weights = 1 / forwards.state[2], 1 / backwards.state[2]
    boxes = (weights[0] * forwards.state[0] + weights[1] * backwards.state[0]) / (weights[0] + weights[1])
    boxes[:, 2:] = np.maximum(boxes[:, 2:], forwards.problem.centred[:, 2:] / 2)
    return boxes
