"""Guesses at the rotation between two white point clouds, from what no rotation changes."""

import itertools

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.rotations import nearest_rotation, outermost
from corrcore.transport.assignment import assign

QUANTILES = np.linspace(0, 1, 40)


def random_turns(shape: tuple[int, int], count: int, rng: Generator) -> Array:
    return nearest_rotation(rng.standard_normal((count, *shape)))


def axis_turns(shape: tuple[int, int]) -> Array:
    """Principal axis to principal axis, with every choice of sign for the first four."""
    signs = np.ones((2 ** min(shape[1], 4), 1, shape[1]))
    signs[:, 0, :4] = list(itertools.product((1, -1), repeat=min(shape[1], 4)))
    return np.eye(*shape) * signs


def moment_turn(points: Array, targets: Array) -> Array:
    """Eigenvector to eigenvector of the fourth moment Σ‖z‖² z zᵀ, with signs from the third moments."""
    axes, skews = [], []
    for cloud in (points[:, : targets.shape[1]], targets):
        lengths = (cloud**2).sum(axis=1)
        axes.append(np.linalg.eigh((cloud.T * lengths) @ cloud)[1])
        turned = cloud @ axes[-1]
        skews.append((turned**2).T @ turned)
    signs = np.where((skews[0] * skews[1]).sum(axis=0) < 0, -1, 1)
    return np.eye(points.shape[1], targets.shape[1]) @ (axes[0] * signs) @ axes[1].T


def signature_turns(points: Array, targets: Array, count: int, rng: Generator) -> Array:
    """Pair points whose sorted inner products and distances agree; fit all pairs, then a few at a time."""
    first, second = _signatures(points), _signatures(targets)
    cost = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
    partners = assign(cost)
    rows = np.flatnonzero(partners >= 0)
    products = points[rows, :, None] * targets[partners[rows], None, :]
    chosen = rng.random((count, len(rows))) < np.geomspace(1, 0.1, count)[:, None]
    return nearest_rotation(np.tensordot(chosen, products, 1))


def _signatures(cloud: Array) -> Array:
    products = cloud @ cloud.T
    lengths = np.diag(products)
    distances = np.sqrt((lengths[:, None] + lengths - 2 * products).clip(0))
    places = (QUANTILES * (len(cloud) - 1)).round().astype(int)
    cosines = products / np.sqrt(lengths + 1e-12)[:, None]
    return np.hstack([np.sort(table, axis=1)[:, places] for table in (cosines, distances)])


def anchored_turns(points: Array, targets: Array, count: int, rng: Generator) -> Array:
    """Partners for a few outlying points that keep their lengths and inner products, by beam search."""
    depth = min(max(2, targets.shape[1] + rng.integers(-1, 3)), 12, len(points), len(targets))
    pool = outermost(points, 2 * depth + 2)
    anchors = pool[np.sort(rng.permutation(len(pool))[:depth])]
    targets = outermost(targets, max(60, 4 * len(pool) * len(targets) // len(points)))
    own, others = anchors @ anchors.T, targets @ targets.T
    chosen, costs = np.zeros((1, 0), int), np.zeros(1)
    for k in range(depth):
        extended = costs[:, None] + (np.sqrt(own[k, k]) - np.sqrt(np.diag(others))) ** 2
        for earlier in range(k):
            misfits = (own[k, earlier] - others) ** 2 / (own[k, k] + own[earlier, earlier] + 1e-12)
            np.fill_diagonal(misfits, np.inf)
            extended += misfits[chosen[:, earlier]]
        best = np.argpartition(extended.ravel(), min(count, extended.size) - 1)[:count]
        beams, partners = np.divmod(best, len(targets))
        chosen, costs = np.column_stack([chosen[beams], partners]), extended.ravel()[best]
    return nearest_rotation(anchors.T @ targets[chosen[np.argsort(costs)]])


def guided_turns(pull: Array, count: int, rng: Generator) -> Array:
    """Rotations that follow `pull`, a sum of point × target products, and are random where it is silent."""
    size = np.linalg.norm(pull) / np.sqrt(pull.size)
    return nearest_rotation(pull + 1e-3 * size * rng.standard_normal((count, *pull.shape)))
