"""A Kalman filter for each of a box's four coordinates, forgiving of outliers.

The state is the true coordinate, its velocity, and the lasting part of the detector's error. Velocity and
error fade back to 0, so the model is the same forwards and backwards in time.
"""

from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.core.tracks import following
from corrcore.tracking.methods.auto.noise import DRIFT_FRAMES, Noise, units

TAILS = 5.0  # the degrees of freedom of Student's t, which errors are taken to follow
AT_ONCE = 20_000  # states; bounds the memory
REVERSED = np.array([1.0, -1.0, 1.0])


class States(NamedTuple):
    """Gaussians. All but the mean of the coordinate itself is in the `units` of the box."""

    means: Array  # (count, 4, 3)
    covariances: Array  # (count, 4, 3, 3)

    def take(self, rows: Array) -> "States":
        return States(self.means[rows], self.covariances[rows])

    def put(self, rows: Array, states: "States") -> None:
        self.means[rows], self.covariances[rows] = states

    def way_to(self, other: "States") -> "States":
        """The difference from these states to the others, wholly in units."""
        apart = other.means - self.means
        apart[..., 0] /= units(self.means[..., 0])
        return States(apart, self.covariances + other.covariances)

    def moved(self, by: Array) -> Array:
        """The means after a move that is wholly in units."""
        means = self.means + by
        means[..., 0] = self.means[..., 0] + by[..., 0] * units(self.means[..., 0])
        return means

    def surprise(self) -> Array:
        """The negative log density at 0 under Student's t, up to a constant, summed over a box."""
        (errors, spread), squares, determinant = self, np.zeros(()), np.ones(())
        for _ in range(errors.shape[-1]):  # Gaussian elimination: far quicker than a solver on tiny matrices
            pivot = spread[..., 0, 0]
            squares, determinant = squares + errors[..., 0] ** 2 / pivot, determinant * pivot
            factors = spread[..., 1:, 0] / pivot[..., None]
            errors = errors[..., 1:] - factors * errors[..., :1]
            spread = spread[..., 1:, 1:] - factors[..., None] * spread[..., :1, 1:]
        return ((TAILS + 1) * np.log1p(squares / TAILS) + np.log(determinant)).sum(axis=-1) / 2


class Kalman:
    """`states` holds, for each detection, what its track says up to and including it."""

    def __init__(self, points: Array, noise: Noise) -> None:
        self.points, self.noise = points, noise
        self.fading = (noise.turning / (2 * noise.speed)).clip(1e-4, 1)  # of the velocity, per frame
        self.lengths = np.ones(len(points), int)
        self.states = means, spread = States(np.zeros((len(points), 4, 3)), np.zeros((len(points), 4, 3, 3)))
        means[..., 0] = points
        spread[..., 0, 0] = noise.scales**2 * (noise.jitter + noise.drift)
        spread[..., 0, 2] = spread[..., 2, 0] = -noise.scales * noise.drift
        spread[..., 1, 1], spread[..., 2, 2] = noise.speed, noise.drift

    def predict(self, ends: Array, spans: Array) -> States:
        spans, which = np.unique(spans, return_inverse=True)
        speed, fading, time = self.noise.speed, self.fading, spans[:, None]
        lost, lasting = -np.expm1(-fading * time), np.exp(-time / DRIFT_FRAMES)
        move, added = np.zeros((2, len(spans), 4, 3, 3))
        move[..., 0, 0], move[..., 0, 1], move[..., 1, 1], move[..., 2, 2] = (
            1,
            lost / fading,
            1 - lost,
            lasting,
        )
        added[..., 0, 0] = (
            speed / fading**2 * (2 * (fading * time - lost) - lost**2) + self.noise.wander * time
        )
        added[..., 0, 1] = added[..., 1, 0] = speed / fading * lost**2
        added[..., 1, 1], added[..., 2, 2] = speed * lost * (2 - lost), self.noise.drift * (1 - lasting**2)
        now, turned, move = self.states.take(ends), move.swapaxes(2, 3)[which].copy(), move[which]
        means = now.means * move.diagonal(axis1=2, axis2=3)
        means[..., 0] += units(now.means[..., 0]) * move[..., 0, 1] * now.means[..., 1]
        return States(means, move @ now.covariances @ turned + added[which])

    def extend(self, ends: Array, expected: States, boxes: Array) -> None:
        """Record that `boxes` continue the tracks whose last detections are `ends`."""
        (means, spread), scales = expected, self.noise.scales[boxes]
        error = (self.points[boxes] - means[..., 0]) / units(means[..., 0]) - scales * means[..., 2]
        shared = spread[..., 0] + scales[..., None] * spread[..., 2]
        total = shared[..., 0] + scales * shared[..., 2] + scales**2 * self.noise.jitter
        gain = shared / (total + error**2 / TAILS)[..., None]  # a wild box counts for less, as under t
        updated = expected.moved(gain * error[..., None]), spread - gain[..., None] * shared[..., None, :]
        self.states.put(boxes, States(*updated))
        self.lengths[boxes] = self.lengths[ends] + 1

    def as_evidence(self, backwards: States) -> States:
        """States that were filtered backwards, as measurements for a filter that runs forwards.

        Both filters start from the same belief about velocity and error, which must count only once.
        """
        states = States(backwards.means * REVERSED, backwards.covariances * REVERSED * REVERSED[:, None])
        (means, spread), prior = states, self.prior / 0.99  # a little stays, to keep variances finite
        gain = spread[..., 1:] @ np.linalg.inv(prior - spread[..., 1:, 1:])
        return States(states.moved((gain @ means[..., 1:, None])[..., 0]), spread + gain @ spread[..., 1:, :])

    def surprise_as_new(self, evidence: States) -> Array:
        """The surprise of this evidence if it is of an object that was not there before."""
        return States(evidence.means[..., 1:], evidence.covariances[..., 1:, 1:] + self.prior).surprise()

    @property
    def prior(self) -> Array:
        """The covariance of velocity and error."""
        return np.eye(2) * np.column_stack([self.noise.speed, self.noise.drift])[:, None]


def filtered(points: Array, noise: Noise, clock: Array, links: Array) -> Kalman:
    """Run the filter along given tracks: forwards if `links` are forerunners, backwards if successors."""
    kalman, linked, successors = Kalman(points, noise), np.flatnonzero(links >= 0), following(links)
    # All the detections that are equally far along their tracks are filtered at once.
    boxes = linked[links[links[linked]] < 0]
    while len(boxes):
        ends = links[boxes]
        kalman.extend(ends, kalman.predict(ends, np.abs(clock[boxes] - clock[ends])), boxes)
        boxes = successors[boxes]
        boxes = boxes[boxes >= 0]
    return kalman


def in_parts(rows: Array) -> list[Array]:
    return np.array_split(rows, 1 + len(rows) // AT_ONCE)
