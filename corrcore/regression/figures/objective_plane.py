"""ROBOT's objective over a plane of two coefficients, for models with one target column."""

from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.core.design import Design

MOST_GATES = 8
MOST_QUANTILES, MOST_ROWS = 60, 2_000  # larger tables are summarised
SINKHORN_ROUNDS = 25


class Landscape(NamedTuple):
    places: tuple[int, ...]  # the one or two parameters that vary
    axes: tuple[Array, ...]
    heights: Array  # the transport cost as a share of the targets' sum of squares; the first axis runs across


def can_draw(design: Design) -> bool:
    return design.sortable and len(design.gates) <= MOST_GATES


def landscape(design: Design, base: Array, epsilon: float, side: int = 33) -> Landscape:
    """The first two features' coefficients vary, the intercept follows them, and the rest stay at `base`."""
    first = design.known.shape[1] if isinstance(design.problem.model, str) else 0
    places = tuple(range(first, design.unpack(base)[0].size))[:2]
    axes = tuple(np.linspace(-reach, reach, side) for reach in (_reach(design, place) for place in places))
    grid = np.tile(base, (side ** len(places), 1))
    grid[:, places] = np.column_stack([values.ravel() for values in np.meshgrid(*axes)])
    columns = np.arange(len(design.features))[:: 1 + len(design.features) // MOST_ROWS]
    inputs, left = design.side_inputs(design.rows[:0], columns)[1], design.sides(base)[0][:, 0]
    with np.errstate(all="ignore"):  # a user's model may be undefined in places
        right = np.array([design.predict(w, inputs)[:, 0] for w in grid])
        if design.problem.intercept:
            right += left.mean() - right.mean(axis=1, keepdims=True)
        heights, unit = np.zeros(len(grid)), np.sqrt(design.largest_cost)
        for rows, _ in design.gates:
            inside = design.feature_gates[columns] == design.target_gates[rows[0]]
            if count := min(len(rows), inside.sum(), MOST_QUANTILES * len(rows) // len(left) + 1):
                sides = (_quantiles(values / unit, count) for values in (left[rows], right[:, inside]))
                heights += len(rows) * _transport_cost(*sides, epsilon=epsilon)
    return Landscape(places, axes, heights.reshape(-1, side) * design.largest_cost / design.total)


def _reach(design: Design, place: int) -> float:
    """Somewhat beyond the coefficient with which one feature alone would be as large as the targets."""
    if not design.linear:
        return 3 * max(abs(design.start[place]), 1)
    feature = design.features[:, place - design.known.shape[1]]
    size = np.sqrt(np.mean((linear.centred(feature) if design.problem.intercept else feature) ** 2))
    return float(1.3 * np.sqrt(design.total / len(design.rows)) / (size or 1))


def _quantiles(values: Array, count: int) -> Array:
    """The means of `count` equal parts of the sorted values."""
    edges = np.arange(count + 1) * values.shape[-1] // count
    return np.add.reduceat(np.sort(values), edges[:-1], axis=-1) / np.diff(edges)


def _transport_cost(left: Array, right: Array, *, epsilon: float) -> Array:
    """⟨C, S⟩ per row, between sorted numbers and each row of sorted numbers, all at once."""
    matched = (left - right) ** 2
    if epsilon == 0:
        return matched.mean(axis=1)
    # The potentials of the sorted matching are known, and from them Sinkhorn needs few rounds at any ε.
    rises = np.diff(right) * (right[:, 1:] + right[:, :-1] - left[1:] - left[:-1])
    potential = np.pad(rises.cumsum(axis=1), ((0, 0), (1, 0)))
    cost = (left[:, None] - right[:, None]) ** 2
    reduced = cost - (matched - potential)[:, :, None] - potential[:, None]
    kernel = np.exp(np.clip(reduced / -epsilon, -40, 0).astype(np.float32))
    v = np.ones((*right.shape, 1), np.float32)
    for _ in range(SINKHORN_ROUNDS):
        u = 1 / (kernel @ v)
        v = 1 / (kernel.mT @ u)
    return (u * ((kernel * cost) @ v)).mean(axis=(1, 2))
