"""The motion model that ROBOT-robust trains: the next box as a linear function of the last few."""

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.boxes import pairing_cost
from corrcore.tracking.problem import Detections

WEIGHT_NAMES = ("position_smoothing", "size_smoothing", "position_momentum", "size_momentum")
MEMORY = 10  # boxes
SLOPE_RIDGE = 2.0  # the slope through two or three noisy boxes is mostly noise
LARGEST_COST = 0.45  # of a match: an IoU of a little over 0.1
NARROWEST = 0.1  # a predicted side, as a share of the last one


class LinearMotion:
    """next = last + smoothing · (line − last) + momentum · gap · slope.

    The line is fitted through a track's last few boxes. Position and size each have their own smoothing
    and momentum, in the order of WEIGHT_NAMES. With all four at 0, a box is expected to stay where it is.
    """

    def __init__(self, problem: Detections, weights: Array) -> None:
        self.problem, self.weights = problem, weights
        self.recent = np.full((len(problem.frames), MEMORY), -1, np.int32)  # newest first
        self.recent[:, 0] = np.arange(len(problem.frames))
        self.to_line, self.slope = np.zeros((2, *problem.centred.shape))

    def predict(self, ends: Array, gaps: Array, weights: Array) -> Array:
        smoothing, momentum = weights.repeat(2).reshape(2, 4)
        last = self.problem.centred[ends]
        boxes = last + smoothing * self.to_line[ends] + momentum * gaps[:, None] * self.slope[ends]
        boxes[:, 2:] = np.maximum(boxes[:, 2:], NARROWEST * last[:, 2:])
        return boxes

    def weight_gradient(self, ends: Array, gaps: Array, predicted: Array, by_box: Array) -> Array:
        """Carry a gradient with respect to the predicted boxes back to the weights."""
        by_box = by_box.copy()
        by_box[:, 2:] *= predicted[:, 2:] > NARROWEST * self.problem.centred[ends, 2:]
        terms = np.stack([self.to_line[ends], gaps[:, None] * self.slope[ends]])
        return (terms * by_box).sum(axis=1).reshape(4, 2).sum(axis=1)

    def gains(self, ends: Array, gaps: Array, boxes: Array) -> tuple[Array, Array]:
        """How well each box suits each track, above 0 if they may be matched; and the predicted boxes."""
        predicted = self.predict(ends, gaps, self.weights)
        cost = pairing_cost(predicted, self.problem.centred[boxes], self.problem.diagonal)
        return LARGEST_COST - cost, predicted

    def extend(self, ends: Array, boxes: Array) -> None:
        """Record that `boxes` continue the tracks whose last detections are `ends`."""
        self.recent[boxes, 1:] = self.recent[ends, :-1]
        recent = self.recent[boxes]
        present = recent >= 0
        shares = present / present.sum(axis=1, keepdims=True)
        times = self.problem.clock[recent] - self.problem.clock[boxes, None]
        offsets = self.problem.centred[recent] - self.problem.centred[boxes, None]
        middle = (shares * times).sum(axis=1, keepdims=True)
        times = (times - middle) * present
        trend, span = np.einsum("tk,tkc->tc", times, offsets), (times**2).sum(axis=1, keepdims=True)
        self.slope[boxes] = trend / (span + SLOPE_RIDGE)
        self.to_line[boxes] = np.einsum("tk,tkc->tc", shares, offsets) - middle * trend / span
