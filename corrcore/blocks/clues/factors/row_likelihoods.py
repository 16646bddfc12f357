"""What each row's entries say of its hidden factors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.neighbours import CHUNK
from corrcore.lowrank.factor_columns import ColumnPosterior, row_messages
from corrcore.lowrank.scaled_table import ScaledTable


@dataclass(frozen=True, eq=False)
class RowLikelihoods:
    """Each row's likelihood of its factors z: exp(pull · z − ½ z · precision · z)."""

    precisions: Array
    pulls: Array

    def __len__(self) -> int:
        return len(self.pulls)

    @cached_property
    def means(self) -> Array:
        """The posterior means under a standard normal prior."""
        identity = np.eye(self.pulls.shape[1])
        return np.linalg.solve(self.precisions + identity, self.pulls[:, :, None])[:, :, 0]

    def joined(self, other: "RowLikelihoods", partners: Array) -> "RowLikelihoods":
        """These rows, each also knowing what its partner among `other` knows (-1 for none)."""
        has = partners >= 0
        return RowLikelihoods(
            self.precisions + other.precisions[partners] * has[:, None, None],
            self.pulls + other.pulls[partners] * has[:, None],
        )


def fitted_likelihoods(table: ScaledTable, columns: ColumnPosterior) -> RowLikelihoods:
    return RowLikelihoods(*row_messages(table, columns.for_rows(np.arange(len(table.mask)))))


def held_out_likelihoods(table: ScaledTable, columns: ColumnPosterior) -> RowLikelihoods:
    """Each row's likelihoods under loadings fitted without it, so that no match can vouch for itself."""
    likelihoods, size = fitted_likelihoods(table, columns), columns.means.shape[1]
    stacked = columns.covariances.reshape(-1, size).T
    stride = max(1, CHUNK // columns.means.size)
    for start in range(0, len(columns.rows), stride):
        part = slice(start, start + stride)
        rows, factors = columns.rows[part], columns.row_factors[part]
        noise = columns.noise / columns.row_precisions[part, None]
        # Sherman and Morrison's formula takes one row out of every column's regression.
        directions = (factors @ stacked).reshape(len(rows), -1, size)
        doubt = np.einsum("nck,nk->nc", directions, factors)
        influence = columns.row_weights[part, None] / noise
        kept = (1 - influence * doubt).clip(0.01)
        residuals = table.values[rows] - factors @ columns.means.T
        loadings = columns.means - directions * (influence * residuals / kept)[:, :, None]
        weighted = loadings[:, :, :-1] * (table.mask[rows] / (noise + doubt / kept))[:, :, None]
        likelihoods.precisions[rows] = weighted.transpose(0, 2, 1) @ loadings[:, :, :-1]
        likelihoods.pulls[rows] = np.einsum("nck,nc->nk", weighted, table.values[rows] - loadings[:, :, -1])
    return likelihoods
