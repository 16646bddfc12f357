"""The clue that is learned between two views of the same things: their canonical correlations."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from corrcore.arrays import Array
from corrcore.blocks.clues.neighbours import near_both_ways
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.relation.features import Components

FOLDS = 5
FREEDOM = 10.0  # of the Student densities
RIDGES = (3e-3, 6.0)  # of the mean variance, added to each component's before it is whitened
PAIRS_PER_COMPONENT = 6
FAINTEST_PAIR = 0.003
MOST_PAIRS = 40_000  # in a fit
CLOSEST = 0.9995  # no correlation is taken to be higher
NEIGHBOURS = 8


class Fold(NamedTuple):
    """Both tables in canonical coordinates that were fitted without the pairs of some rows."""

    first: Array
    second: Array


class CrossFit(NamedTuple):
    folds: list[Fold]
    own: Array  # each row of block 0 in the coordinates that judge it
    correlations: Array
    spare: Array  # the variance that each correlation leaves


class Relation:
    """In canonical coordinates a partner has y ≈ ρx, and a stranger has any y.

    Each row is judged by coordinates that were fitted without its pairs, and ρ comes from those
    held-out pairs. Otherwise a wrong pair would confirm itself.
    """

    price = 0.0  # cross-fitting has paid for the fit

    def __init__(self, first: Components, second: Components, believed: Pairing) -> None:
        self.sides = (first, second)
        kept = np.flatnonzero(believed.chances > FAINTEST_PAIR)
        kept = kept[:: 1 + len(kept) // MOST_PAIRS]
        rows, partners, weights = believed.rows[kept], believed.partners[kept], believed.chances[kept]
        size = max(2, int(weights.sum() / PAIRS_PER_COMPONENT))
        plan = sparse.csr_array((weights, (rows, partners)), believed.shape)
        # Weak components hold the relation in some tables, and in others only noise to overfit.
        fits = (_fit(_damped(first, by)[:, :size], _damped(second, by)[:, :size], plan) for by in RIDGES)
        self._folds, self._own, self.correlations, self._spare = max(
            fits, key=lambda fit: -np.log(fit.spare).sum()
        )

    def refitted(self, believed: Pairing) -> Self:
        return type(self)(*self.sides, believed)

    def candidates(self) -> Iterator[Array]:
        live = self.correlations > 0
        if live.any():
            stretch = np.sqrt(self.correlations / self._spare)[live]
            first, second = (side[:, live] * stretch for side in self._folds[0])
            yield from near_both_ways(first, second, NEIGHBOURS)

    def weigh(self, rows: Array, partners: Array) -> Array:
        live = self.correlations > 0
        size, scales = np.count_nonzero(live), (1 / np.sqrt(self._spare[live])).astype(np.float32)
        expected = self._own[:, live] * (self.correlations[live] * scales).astype(np.float32)
        weights = np.empty(np.broadcast_shapes(rows.shape, partners.shape), np.float32)
        for number, fold in enumerate(self._folds):
            chosen, y = rows.ravel() % FOLDS == number, fold.second[:, live]
            own = expected[rows.ravel()[chosen]]
            if rows.ndim == 2:
                lengths, y = _squares(y), y * scales
                misses = (_squares(own)[:, None] + _squares(y) - 2 * own @ y.T).clip(0)
            else:
                y = y[partners[chosen]]
                lengths, misses = _squares(y), _squares(y * scales - own)
            weights[chosen] = (FREEDOM + size) / 2 * np.log((FREEDOM - 2 + lengths) / (FREEDOM - 2 + misses))
        return weights + np.log(scales).sum()

    def parts(self, rows: Array, partners: Array) -> dict[str, Array]:
        return {"Relation between the columns": self.weigh(rows, partners)}

    def clouds(self) -> tuple[Array, Array]:
        """Both tables in one system of coordinates."""
        return self._folds[0]


def _squares(points: Array) -> Array:
    return np.einsum("ij,ij->i", points, points)


def _fit(x: Array, y: Array, plan: sparse.csr_array) -> CrossFit:
    folds, pairs = list(_cross_fitted(x, y, plan)), plan.tocoo()
    own = np.empty_like(folds[0].first)
    others = np.empty((pairs.nnz, own.shape[1]), np.float32)
    for number, fold in enumerate(folds):
        own[number::FOLDS] = fold.first[number::FOLDS]
        others[pairs.row % FOLDS == number] = fold.second[pairs.col[pairs.row % FOLDS == number]]
    return CrossFit(folds, own, *_held_out_fit(own[pairs.row], others, pairs.data))


def _damped(side: Components, ridge: float) -> Array:
    variances = side.spreads.astype(float) ** 2
    return side.white * np.sqrt(variances / (variances + ridge * variances.mean()))


def _cross_fitted(x: Array, y: Array, plan: sparse.csr_array) -> Iterator[Fold]:
    parts = [_moments(x[number::FOLDS], y, plan[number::FOLDS]) for number in range(FOLDS)]
    totals: list[Any] = [sum(moment) for moment in zip(*parts, strict=True)]
    for part in parts:
        xx, yy, xy, weight = (total - own for total, own in zip(totals, part, strict=True))
        roots = [_inverse_root(square + (1 + 0.002 * weight) * np.eye(len(square))) for square in (xx, yy)]
        left, _, right = np.linalg.svd(roots[0] @ xy @ roots[1], full_matrices=False)
        sides = (x @ (roots[0] @ left), y @ (roots[1] @ right.T))
        yield Fold(*((side / (side.std(axis=0) + 1e-30)).astype(np.float32) for side in sides))


def _moments(x: Array, y: Array, plan: sparse.csr_array) -> tuple[Array, ...]:
    return (x.T * plan.sum(axis=1)) @ x, (y.T * plan.sum(axis=0)) @ y, x.T @ (plan @ y), plan.sum()


def _inverse_root(square: Array) -> Array:
    values, axes = np.linalg.eigh(square)
    return axes / np.sqrt(values) @ axes.T


def _held_out_fit(x: Array, y: Array, weights: Array) -> tuple[Array, Array]:
    """Each coordinate's correlation, or 0 where chance could explain it, and the variance that it leaves."""
    count, shares = weights.sum() + 1e-9, weights.astype(np.float32)
    correlations = shares @ (x * y) / np.sqrt((shares @ x**2) * (shares @ y**2) + 1e-30)
    # Any two columns agree exactly in their ranks once sorted, so no direction may tell neighbours apart.
    closest = min(CLOSEST, 1 / np.hypot(1, 10 / count))
    live = correlations > 2.5 / np.sqrt(count)
    correlations = np.where(live, correlations.clip(max=closest), 0)
    return correlations, 1 - correlations**2
