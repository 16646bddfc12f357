"""A block's rows as white point clouds, which are the same for every block up to a rotation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.refinement import Group
from corrcore.lowrank.factor_sampling import sampled_completion

MOST_POINTS = 160  # of the shorter block, in a search
MOST_PAIRS = 90_000
MOST_COMPONENTS = 12
MOST_COLUMNS = 300
MOST_SAMPLED = 20_000  # cells


class Cloud(NamedTuple):
    points: Array  # white, with the axis that explains most first
    loadings: Array  # the table's scaled values are about points @ loadings


class View(NamedTuple):
    """Two clouds to be turned into each other, and the rows of each that a search looks at."""

    clouds: tuple[Cloud, Cloud]
    rows: tuple[Array, Array]
    information: float  # at most how much a point says of its partner, in nats

    @classmethod
    def of(cls, first: Cloud, second: Cloud, information: float = np.inf) -> "View":
        """The outermost points are the same things in both clouds, and the easiest to tell apart."""
        counts = len(first.points), len(second.points)
        share = min(1, MOST_POINTS / min(counts), np.sqrt(MOST_PAIRS / (counts[0] * counts[1])))
        outermost = [np.argsort(-(cloud.points**2).sum(axis=1), kind="stable") for cloud in (first, second)]
        one, other = (np.sort(order[: int(np.ceil(share * len(order)))]) for order in outermost)
        return cls((first, second), (one, other), information)

    @property
    def rank(self) -> int:
        return min(cloud.points.shape[1] for cloud in self.clouds)

    @property
    def surplus(self) -> float:
        """The information beyond what it takes to name one row."""
        return self.information - np.log(max(len(cloud.points) for cloud in self.clouds))

    @property
    def hopeless(self) -> bool:
        return self.surplus < -2

    def points(self, side: int) -> Array:
        points = self.clouds[side].points[self.rows[side]]
        return points / (np.sqrt(np.mean(points**2)) or 1)


def factor_view(first: Group, second: Group) -> View:
    rank = min(first.model.firm_rank, second.model.firm_rank)
    squares = (first.model.strengths[:rank] * second.model.strengths[:rank]).clip(max=1 - 1e-9)
    return View.of(_factor_cloud(first), _factor_cloud(second), -np.log1p(-squares).sum() / 2)


def views(first: Group, second: Group, rng: Generator) -> Iterator[View]:
    """The fitted factors, then leading principal components, for tables that are not quite low-rank."""
    yield (factors := factor_view(first, second))
    ranks = [first.model.firm_rank, second.model.firm_rank]
    if any(_is_thin(group, max(ranks)) for group in (first, second)):
        one, other = (_sampled_cloud(group, max(ranks), rng) for group in (first, second))
        yield View.of(one, other, np.log(len(one.points)) + 1)
    if factors.hopeless and not (_is_full(first) and _is_full(second)):
        return
    components = [
        _component_cloud(group) if _is_full(group) else _factor_cloud(group) for group in (first, second)
    ]
    most = min(MOST_COMPONENTS, *(cloud.points.shape[1] for cloud in components))
    widths = [cloud.loadings.shape[1] for cloud in components]
    # What a factor model calls noise may be shared too, if there are few columns or they are the same.
    whole = min(widths) <= MOST_COMPONENTS or widths[0] == widths[1]
    for size in dict.fromkeys([*[most] * whole, min(ranks), 3, 5, 2]):
        if size <= most and (whole or size < max(ranks)):
            one, other = (Cloud(cloud.points[:, :size], cloud.loadings[:size]) for cloud in components)
            yield View.of(one, other)


def _is_full(group: Group) -> bool:
    """Whether its principal components can be taken directly: it has few gaps and is not very wide."""
    masks = [table.mask[:, table.units > 0] for table in group.tables]
    mostly_observed = sum(mask.sum() for mask in masks) > 0.6 * sum(mask.size for mask in masks)
    return mostly_observed and sum(mask.shape[1] for mask in masks) <= MOST_COLUMNS


def _is_thin(group: Group, rank: int) -> bool:
    """Whether it is one small table with gaps, and fewer than two entries for each unknown."""
    mask = group.tables[0].mask
    small = len(group.tables) == 1 and rank < min(mask.shape) and mask.size <= MOST_SAMPLED
    return small and 0 < mask.sum() < min(2 * rank * (sum(mask.shape) - rank), mask.size / 2)


def _sampled_cloud(group: Group, rank: int, rng: Generator) -> Cloud:
    if not _is_thin(group, rank):
        return _factor_cloud(group)
    left, strengths, right = np.linalg.svd(
        sampled_completion(group.tables[0], rank, rng), full_matrices=False
    )
    return _whitened(left[:, :rank], strengths[:rank, None] * right[:rank])


def _factor_cloud(group: Group) -> Cloud:
    rank = group.model.firm_rank
    loadings = np.vstack([columns.means[:, :rank] for columns in group.model.columns]).T
    return _whitened(group.likelihoods.means[:, :rank], loadings)


def _component_cloud(group: Group) -> Cloud:
    """Principal components of the tables themselves, with their gaps filled from the fit."""
    parts = []
    for table, columns, rows in zip(group.tables, group.model.columns, group.matches, strict=True):
        fitted = group.likelihoods.means @ columns.means[:, :-1].T + columns.means[:, -1]
        parts.append(np.where((table.mask[rows] > 0) & (rows >= 0)[:, None], table.values[rows], fitted))
    filled = np.hstack(parts)
    return _whitened(filled, np.eye(filled.shape[1]))


def _whitened(scores: Array, loadings: Array) -> Cloud:
    """The principal components of scores @ loadings."""
    scores = scores - scores.mean(axis=0)
    variances, axes = np.linalg.eigh(scores.T @ scores / len(scores))
    kept = variances >= 1e-9 * variances[-1]
    spreads = np.sqrt(variances[kept].clip(1e-30))
    turn, strengths, right = np.linalg.svd((axes[:, kept] * spreads).T @ loadings, full_matrices=False)
    return Cloud(scores @ (axes[:, kept] / spreads @ turn), strengths[:, None] * right)
