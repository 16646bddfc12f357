"""The geometry of boxes. Inside the trackers a box is a row of centre x, centre y, width, height."""

import numpy as np

from corrcore.arrays import Array


def centred(corners: Array) -> Array:
    """From rows of left, top, width, height."""
    return np.hstack([corners[:, :2] + corners[:, 2:] / 2, corners[:, 2:]])


def cornered(boxes: Array) -> Array:
    """To rows of left, top, width, height."""
    return np.hstack([boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, 2:]])


def overlap(first: Array, second: Array) -> Array:
    """The intersection over union (IoU) of every pair."""
    shared = _shared_length(first, second, 0) * _shared_length(first, second, 1)
    return shared / (_areas(first, second) - shared)


def pairing_cost(first: Array, second: Array, diagonal: float) -> Array:
    """ROBOT's cost: the mean of the centres' distance, as a share of the scene's diagonal, and 1 − IoU."""
    distance = np.hypot(first[:, :1] - second[:, 0], first[:, 1:2] - second[:, 1])
    return (distance / diagonal + 1 - overlap(first, second)) / 2


def cost_gradient(first: Array, second: Array, diagonal: float, weights: Array) -> Array:
    """The gradient of ⟨weights, pairing_cost⟩ with respect to `first`."""
    apart = [first[:, [axis]] - second[:, axis] for axis in (0, 1)]
    distance = np.hypot(*apart)
    distance[distance == 0] = np.inf
    lengths = [_shared_length(first, second, axis) for axis in (0, 1)]
    shared, areas = lengths[0] * lengths[1], _areas(first, second)
    by_shared, by_area = areas / (areas - shared) ** 2, -shared / (areas - shared) ** 2  # IoU's derivatives
    gradient = np.empty_like(first)
    for axis, other in ((0, 1), (1, 0)):
        spare = (second[:, 2 + axis] - first[:, [2 + axis]]) / 2
        # Moving an edge changes the intersection only if that edge lies inside the other box.
        low_inside, high_inside = 1.0 * (apart[axis] > -spare), 1.0 * (apart[axis] < spare)
        by_length = by_shared * lengths[other] * (shared > 0)
        by_centre = apart[axis] / (distance * diagonal) - by_length * (high_inside - low_inside)
        by_side = -by_length * (high_inside + low_inside) / 2 - by_area * first[:, [2 + other]]
        gradient[:, axis] = (weights * by_centre).sum(axis=1) / 2
        gradient[:, 2 + axis] = (weights * by_side).sum(axis=1) / 2
    return gradient


def _shared_length(first: Array, second: Array, axis: int) -> Array:
    one, other = first[:, 2 + axis, None], second[:, 2 + axis]
    touching = (one + other) / 2 - np.abs(first[:, axis, None] - second[:, axis])
    return np.maximum(np.minimum(touching, np.minimum(one, other)), 0)


def _areas(first: Array, second: Array) -> Array:
    return (first[:, 2] * first[:, 3])[:, None] + second[:, 2] * second[:, 3]
