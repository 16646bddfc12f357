"""How much likelier two rows are as one thing than as two, for the pairs that are worth asking about."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.row_likelihoods import CHUNK, RowLikelihoods

PAIR_BUDGET = 6e6  # pairs times rank², unless that leaves a row too few neighbours
FEWEST_NEIGHBOURS = 6
MOST_COMPARISONS = 4e7  # beyond this, neighbours come from a k-d tree
TREE_DIMENSIONS = 10
SAMPLE = 400  # rows that stand for a block


class Candidates(NamedTuple):
    rows: Array
    partners: Array
    log_ratios: Array
    shape: tuple[int, int]


class SharedSpace(NamedTuple):
    """Both sides' rows in white coordinates, of which the k-th pair has the k-th correlation."""

    first: Array
    second: Array
    correlations: Array


def shared_space(first: RowLikelihoods, second: RowLikelihoods) -> SharedSpace:
    """The canonical correlations that the model expects between partners."""
    roots, whites = [], []
    for side in (first, second):
        sample = side.precisions[:: max(1, len(side) // SAMPLE)]
        identity = np.eye(sample.shape[1])
        strengths, axes = np.linalg.eigh(identity - np.linalg.inv(sample + identity).mean(axis=0))
        spreads = np.sqrt(strengths.clip(1e-9))
        roots.append(axes * spreads)
        whites.append(side.means @ axes / spreads)
    left, correlations, right = np.linalg.svd(roots[0].T @ roots[1])
    return SharedSpace(whites[0] @ left, whites[1] @ right.T, correlations.clip(max=1 - 1e-9))


def near_pairs(space: SharedSpace) -> Iterator[Array]:
    """The pairs worth scoring, as row × partners + partner, some at a time. Small blocks afford them all."""
    rows, partners = len(space.first), len(space.second)
    count = max(
        FEWEST_NEIGHBOURS, int(PAIR_BUDGET / ((rows + partners) * (len(space.correlations) + 2) ** 2))
    )
    if 2 * count >= min(rows, partners):
        yield np.arange(rows * partners)
        return
    stretch = np.sqrt(space.correlations / (1 - space.correlations**2))
    points, others = space.first * stretch, space.second * stretch
    for own, near in nearest(points, others, count):
        yield (own[:, None] * partners + near).ravel()
    for own, near in nearest(others, points, count):
        yield (near * partners + own[:, None]).ravel()


def candidates(first: RowLikelihoods, second: RowLikelihoods, pairs: Array, known: Array) -> Candidates:
    """The log likelihood ratios of `near_pairs`. A row with a `known` partner has no other."""
    shape, pairs = (len(first), len(second)), np.sort(pairs)
    rows, partners = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], shape[1])
    fixed = np.flatnonzero(known >= 0)
    free = (known[rows] < 0) & ~np.isin(partners, known[fixed])
    rows, partners = np.concatenate([rows[free], fixed]), np.concatenate([partners[free], known[fixed]])
    return Candidates(rows, partners, log_ratios(first, second, rows, partners), shape)


def nearest(points: Array, others: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Some points at a time, each with `count` of the nearest others, so no table holds all distances."""
    everything = np.arange(len(points))
    if len(points) * len(others) > MOST_COMPARISONS:
        tree = KDTree(others[:, :TREE_DIMENSIONS])
        for own in np.array_split(everything, 1 + len(points) // 20_000):
            yield own, tree.query(points[own, :TREE_DIMENSIONS], count, eps=1)[1].reshape(len(own), count)
    else:
        lengths = (others**2).sum(axis=1) / 2
        for own in np.array_split(everything, 1 + len(points) * len(others) // CHUNK):
            yield own, np.argpartition(lengths - points[own] @ others.T, count - 1)[:, :count].copy()


def log_ratios(first: RowLikelihoods, second: RowLikelihoods, rows: Array, partners: Array) -> Array:
    """log p(row, partner) / (p(row) p(partner)), with each row's own uncertainty."""
    sides = [_bordered(first), _bordered(second)]
    alone = [_log_integrals(side.copy()) for side in sides]
    stride = max(1, CHUNK // 8 // len(sides[0]) ** 2)
    together = [
        _log_integrals(
            sides[0].take(rows[start : start + stride], axis=2)
            + sides[1].take(partners[start : start + stride], axis=2)
        )
        for start in range(0, len(rows), stride)
    ]
    return np.concatenate(together) - alone[0][rows] - alone[1][partners]


def _bordered(likelihoods: RowLikelihoods) -> Array:
    """[precision | pull] for each row, with rows along the last axis so that the arithmetic runs along it."""
    joined = np.concatenate([likelihoods.precisions, likelihoods.pulls[:, :, None]], axis=2)
    return np.ascontiguousarray(joined.transpose(1, 2, 0))


def _log_integrals(systems: Array) -> Array:
    """log ∫ likelihood × prior, by Gaussian elimination of all the systems at once. Overwrites them."""
    total = np.zeros(systems.shape[2])
    for k in range(len(systems)):
        pivot = 1 + systems[k, k].clip(0)
        total += systems[k, -1] ** 2 / pivot - np.log(pivot)
        for later in range(k + 1, len(systems)):
            systems[later, later:] -= systems[k, later] / pivot * systems[k, later:]
    return total / 2
