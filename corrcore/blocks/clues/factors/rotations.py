"""The search for the rotation that turns one point cloud into another, from many starts at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array

BATCH = 150_000  # kernel entries at a time, which stay in the processor's cache
KEENNESS = 10.0  # how much likelier a point is to have a partner than not
MOMENTUM = 0.45  # from a half on, a rotation that is nearly right would overshoot for ever


class Rotations(NamedTuple):
    turns: Array  # points @ turns[k] lies near the targets
    scores: Array  # higher is better


def nearest_rotation(matrices: Array) -> Array:
    """Procrustes: the nearest matrices with orthonormal columns, or rows where those are fewer."""
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    return left @ right


def outermost(cloud: Array, count: int) -> Array:
    return cloud[np.argsort(-(cloud**2).sum(axis=1), kind="stable")[:count]]


def sift(points: Array, targets: Array, turns: Array, steps: int) -> Rotations:
    """A cheap first look at many starts: each outlying point climbs towards the targets near it."""
    shorter, sharpness = min(len(points), len(targets)), 0.65 * np.log(max(len(points), len(targets), 3))
    points = outermost(points, 30 * len(points) // shorter)
    targets = outermost(targets, 50 * len(targets) // shorter)
    return _in_batches(_sift_batch, points, targets, turns, np.full(steps, sharpness))


def anneal(points: Array, targets: Array, turns: Array, sharpnesses: Array) -> Rotations:
    """Alternate a soft matching with Procrustes, once for each sharpness."""
    return _in_batches(_anneal_batch, points, targets, turns, sharpnesses)


def _in_batches(
    improve: Callable[..., Rotations], points: Array, targets: Array, turns: Array, sharpnesses: Array
) -> Rotations:
    """Both clouds are white, `points` has at least the dimensions of `targets`, and the best come first."""
    batches = np.array_split(turns, min(len(turns), 1 + len(turns) * len(points) * len(targets) // BATCH))
    points, targets = points.astype(np.float32), targets.astype(np.float32)
    found = [improve(points, targets, batch.astype(np.float32), sharpnesses) for batch in batches]
    turns, scores = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.argsort(-scores, kind="stable")
    return Rotations(turns[order], scores[order])


def _sift_batch(points: Array, targets: Array, turns: Array, sharpnesses: Array) -> Rotations:
    with_ones = np.column_stack([targets, np.ones(len(targets), np.float32)])
    lengths = np.linspace(0.2 + 0.05 * len(sharpnesses), 0.15, len(sharpnesses), dtype=np.float32)
    for sharpness, length in zip(sharpnesses, lengths, strict=True):
        sums = _kernel(points @ turns, targets, sharpness) @ with_ones
        totals = KEENNESS / 2 + sums[:, :, -1:]
        slopes = points.T @ (sums[:, :, :-1] / totals)
        along = turns.transpose(0, 2, 1) @ slopes
        slopes -= turns @ (along + along.transpose(0, 2, 1)) / 2
        turns = turns + slopes * (length / (np.linalg.norm(slopes, axis=(1, 2), keepdims=True) + 1e-9))
        turns = 1.5 * turns - 0.5 * turns @ (turns.transpose(0, 2, 1) @ turns)  # back to a rotation
    return Rotations(turns, np.log(totals).sum(axis=(1, 2)))


def _anneal_batch(points: Array, targets: Array, turns: Array, sharpnesses: Array) -> Rotations:
    v = np.ones((len(turns), len(targets), 1), np.float32)
    for sharpness, momentum in zip(
        sharpnesses, np.linspace(MOMENTUM, 0, len(sharpnesses), dtype=np.float32), strict=True
    ):
        kernel = _kernel(points @ turns, targets, sharpness)
        u, v = _balance(kernel, v, 2)
        pulled = (points * u).transpose(0, 2, 1) @ (kernel @ (targets * v))
        # Most of the pull only confirms the present rotation; without some of that, steps are longer.
        inertia = np.linalg.svd(pulled, compute_uv=False)[:, -1, None, None]
        turns = nearest_rotation(pulled - momentum * inertia * turns)
    return Rotations(turns, (u - np.log(u)).sum(axis=(1, 2)) + (v - np.log(v)).sum(axis=(1, 2)))


def soft_matching(points: Array, targets: Array, sharpness: float) -> Array:
    kernel = _kernel(points[None].astype(np.float32), targets.astype(np.float32), sharpness)
    u, v = _balance(kernel, np.ones((1, len(targets), 1), np.float32), 30)
    return (u * kernel * v.transpose(0, 2, 1))[0].astype(float)


def _kernel(points: Array, targets: Array, sharpness: float) -> Array:
    """Likelihood ratios for Gaussian partners whose mutual information is `sharpness` nats."""
    spare = max(float(np.exp(-2 * sharpness / targets.shape[1])), 1e-4)
    correlation = (1 - spare) ** 0.5
    level = float(
        np.log(KEENNESS / max(points.shape[1], len(targets))) - targets.shape[1] / 2 * np.log(spare)
    )
    own, other = ((0.5 - 0.5 / spare) * np.einsum("...k,...k", x, x)[..., None] for x in (points, targets))
    left = np.concatenate([points * (correlation / spare), own + level, np.ones_like(own)], axis=2)
    logs = left.reshape(-1, left.shape[2]) @ np.hstack([targets, np.ones_like(other), other]).T
    return np.exp(logs.clip(-25, 25, out=logs), out=logs).reshape(len(points), -1, len(targets))


def _balance(kernel: Array, v: Array, rounds: int) -> tuple[Array, Array]:
    for _ in range(rounds):
        u = 1 / (1 + kernel @ v)
        v = 1 / (1 + kernel.transpose(0, 2, 1) @ u)
    return u, v


def distinct(found: Rotations, most: int) -> Rotations:
    """The best rotations that are not copies of a better one."""
    flat = found.turns.reshape(len(found.turns), -1)
    apart = found.turns.shape[2] - flat @ flat.T > 0.15
    kept = np.flatnonzero(np.tril(~apart, -1).sum(axis=1) == 0)[:most]
    return Rotations(found.turns[kept], found.scores[kept])
