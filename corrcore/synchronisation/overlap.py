"""Laying sets of points over each other when each holds only some of the other's points.

Their centres and sizes then differ, so the pose is sought from small neighbourhoods. It is believed only if
it brings more points together than chance could.
"""

from collections import deque
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import bdtrc

from corrcore.arrays import Array

FEWEST_POINTS, MOST_POINTS = 8, 1000  # in a set
ANCHORS, NEIGHBOURS, WITNESSES, FINALISTS, ROUNDS = 10, 4, 12, 6, 6
MOST_TRIES = 4  # of laying one set over others
REACH = 0.3  # the distance over which a point attracts another, in spacings
RADII = np.array([0.03, 0.06, 0.125, 0.25, 0.5])  # in spacings
FLUKE, SOUGHT_FLUKE = 1e-2, 1e-6  # the second is for a pose that is the best of some thousands


class Overlap(NamedTuple):
    rows: Array
    columns: Array
    tolerance: float  # the longest match, in spacings


def spacing(points: Array) -> float:
    """The usual distance from a point to the nearest other."""
    return float(np.median(KDTree(points).query(points, [2])[0]))


def similarity(source: Array, target: Array, weights: Array, turn: bool) -> tuple[Array, Array]:
    """The matrix and shift of the scaling, with a rotation if `turn`, that fits best. It takes stacks too."""
    weights = (weights / weights.sum(axis=-1, keepdims=True))[..., None]
    origin, centre = (np.sum(weights * points, axis=-2, keepdims=True) for points in (source, target))
    moments = (weights * (source - origin)).swapaxes(-1, -2) @ (target - centre)
    rotation, values = np.eye(source.shape[-1]), np.diagonal(moments, axis1=-2, axis2=-1)
    if turn:
        left, values, right = np.linalg.svd(moments)
        left[..., -1] *= np.sign(np.linalg.det(left @ right))[..., None]  # a mirror image is another shape
        rotation = left @ right
    spread = np.sum(weights * (source - origin) ** 2, axis=(-2, -1))
    matrix = rotation * (np.abs(values).sum(axis=-1) / np.maximum(spread, 1e-300))[..., None, None]
    return matrix, centre - origin @ matrix


def common_frame(shapes: list[Array], turn: bool) -> list[Array]:
    """The sets, each moved onto another if a convincing pose is found."""
    placed, tries = list(shapes), dict.fromkeys(range(len(shapes)), 0)
    while tries:
        settled = deque([next(iter(tries))])
        del tries[settled[0]]
        while settled:
            target = settled.popleft()
            near = sorted(tries, key=lambda place: abs(place - target))
            for place in [place for place in near if tries[place] < MOST_TRIES][: 2 * MOST_TRIES]:
                tries[place] += 1
                if (moved := _laid_over(shapes[place], placed[target], turn)) is not None:
                    placed[place] = moved
                    settled.append(place)
                    del tries[place]
    return placed


def overlap(first: Array, second: Array, turn: bool | None) -> Overlap | None:
    """The points that two sets in a common frame share, if convincing. With `turn=None` neither may move."""
    if not (unit := _unit(first, second)):
        return None
    tree = KDTree(second)
    moved = first if turn is None else _settled(first[None], tree, unit, turn)[0]
    fluke, usual = _fluke(moved, tree, unit)
    if fluke > FLUKE:
        return None
    tolerance, distances = max(3 * usual, RADII[0]), cdist(moved, second) / unit
    rows, columns = linear_sum_assignment(np.minimum(distances, tolerance) ** 2)
    close = distances[rows, columns] < tolerance
    return Overlap(rows[close], columns[close], tolerance)


def _unit(first: Array, second: Array) -> float:
    """The second set's spacing, or 0 for sets that are too small or too large for this."""
    return spacing(second) if all(FEWEST_POINTS <= len(one) <= MOST_POINTS for one in (first, second)) else 0


def _laid_over(first: Array, second: Array, turn: bool) -> Array | None:
    """Try each way of laying a few points and their nearest neighbours on a point and some of its own."""
    corners = first.shape[1] if turn else 2
    if not (unit := _unit(first, second)) or corners not in (2, 3):
        return None
    tree, anchors = KDTree(second), np.unique(np.linspace(0, len(first) - 1, ANCHORS).astype(int))
    around = first[KDTree(first).query(first[anchors], min(WITNESSES, len(first)))[1]]
    choices = [(0, *others) for others in permutations(range(1, NEIGHBOURS + 1), corners - 1)]
    targets = second[tree.query(second, NEIGHBOURS + 1)[1][:, choices].reshape(-1, corners)]
    # Both sets were standardised, so true partners are about as far from their neighbours.
    sides = [np.linalg.norm(part - np.roll(part, 1, 1), axis=2) for part in (around[:, :corners], targets)]
    one, other = np.nonzero((np.abs(sides[0][:, None] - sides[1]) < 0.3 * (sides[1] + unit)).all(axis=2))
    if not len(one):
        return None
    matrices, shifts = similarity(around[one, :corners], targets[other], np.ones(corners), turn)
    distances, nearest = tree.query(around[one] @ matrices + shifts)
    distinct = 1 + np.count_nonzero(np.diff(np.sort(nearest), axis=1), axis=1)  # a collapse is no fit
    best = np.argsort(-distinct * np.exp(-((distances / (REACH * unit)) ** 2) / 2).sum(axis=1))[:FINALISTS]
    poses = _settled(first @ matrices[best] + shifts[best], tree, unit, turn)
    flukes = [_fluke(pose, tree, unit)[0] for pose in poses]
    return poses[np.argmin(flukes)] if min(flukes) <= SOUGHT_FLUKE else None


def _settled(poses: Array, tree: KDTree, unit: float, turn: bool) -> Array:
    """Each of a stack of poses, pulled towards the points that it nearly meets."""
    for _ in range(ROUNDS):
        distances, nearest = tree.query(poses)
        weights = 1 / (1 + (distances / (REACH * unit)) ** 2) ** 3
        matrices, shifts = similarity(poses, tree.data[nearest], weights, turn)
        poses = poses @ matrices + shifts
    return poses


def _fluke(moved: Array, tree: KDTree, unit: float) -> tuple[float, float]:
    """The chance that scattered points would meet as closely, and the usual distance of those that meet."""
    distances, nearest = tree.query(moved)
    closest = np.full(tree.n, np.inf)
    np.minimum.at(closest, nearest, distances / unit)
    free = min(tree.m, 3)  # a pose can place this many points at will
    counts = np.sum(closest[:, None] < RADII, axis=0)
    if counts[-1] <= free:
        return 1.0, 0.0
    flukes = bdtrc(np.maximum(counts - free - 1, -1), len(moved) - free, 1 - 0.5 ** (RADII**free))
    return float(flukes.min()), float(np.median(closest[closest < RADII[-1]]))
