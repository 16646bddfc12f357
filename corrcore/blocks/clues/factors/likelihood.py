"""How much likelier two rows are as one thing than as two, for the pairs that are worth asking about."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.row_likelihoods import RowLikelihoods
from corrcore.blocks.clues.known import allowed_pairs
from corrcore.blocks.clues.neighbours import CHUNK, near_both_ways
from corrcore.blocks.clues.pairing import Candidates

PAIR_BUDGET = 6e6  # pairs times rank², unless that leaves a row too few neighbours
FEWEST_NEIGHBOURS = 6
SAMPLE = 400  # rows that stand for a block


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
    yield from near_both_ways(space.first * stretch, space.second * stretch, count)


def candidates(first: RowLikelihoods, second: RowLikelihoods, pairs: Array, known: Array) -> Candidates:
    """The log likelihood ratios of `near_pairs`."""
    rows, partners = allowed_pairs(pairs, known, len(second))
    return Candidates(rows, partners, log_ratios(first, second, rows, partners), (len(first), len(second)))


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
