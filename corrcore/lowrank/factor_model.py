"""Bayesian factor analysis with missing values, for one table or several that share their rows' factors.

Each entry is offset + loadings · factors + noise. The fit is variational Bayes (Ilin and Raiko 2010).
The loadings' prior is learned, which switches off the factors that the data do not need: that is how
the rank is found. Columns, and rows, have noise levels of their own as far as the data show it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.lowrank.factor_columns import ColumnPosterior, Moments, first_columns, refit, row_messages
from corrcore.lowrank.scaled_table import ScaledTable

FIRST_RANK = 10
MOST_RANK = 40
MOST_LINKS = 4000  # a sample of this size settles the columns
FAINTEST_FACTOR = 0.04  # the share of a factor's variance that the data must reveal for it to stay
TOLERANCE = 2e-3


class Links(NamedTuple):
    """Thing `k` is row `rows[t, k]` of each table `t` (-1 for none), and counts `weights[k]` times."""

    rows: Array
    weights: Array

    @classmethod
    def certain(cls, rows: Array) -> "Links":
        return cls(np.atleast_2d(rows), np.ones(rows.shape[-1]))


@dataclass(frozen=True, eq=False)
class FactorModel:
    columns: tuple[ColumnPosterior, ...]  # of each table
    strengths: Array  # the share of each factor's variance that the data reveal, largest first

    @property
    def rank(self) -> int:
        return len(self.strengths)

    @property
    def firm_rank(self) -> int:
        """The rank without the faint factors that noise alone can suggest."""
        return max(1, int(np.count_nonzero(self.strengths > 0.45 * self.strengths[0])))


def fit_steps(
    tables: Sequence[ScaledTable],
    links: Links,
    rng: Generator,
    *,
    start: FactorModel | None = None,
    rank: int | None = None,
    guide: Array | None = None,
    most_steps: int = 60,
    most_rank: int = MOST_RANK,
) -> Iterator[FactorModel]:
    """Improve `start` until it settles. Without one, begin at `rank`, or double the rank while all is used.

    The first factors are the principal components of `guide`, which has a row for each link, or else
    of the tables themselves.
    """
    sample = _Sample(tables, links, guide, rng)
    growing = start is None and rank is None
    most_rank = min(most_rank, sample.most_rank)
    rank = min(rank or FIRST_RANK, most_rank)
    model, taken = start or sample.first_model(rank, rng), 0
    while taken < most_steps:
        previous, model = model, sample.improve(model)
        taken += 1
        yield model
        settled = model.rank == previous.rank and _change(previous, model) < TOLERANCE
        if growing and (settled or taken == 12) and model.rank == rank < most_rank:
            rank = min(2 * rank + 2, most_rank)
            model, taken = sample.first_model(rank, rng), 0
        elif settled:
            return


def _change(old: FactorModel, new: FactorModel) -> float:
    pairs = zip(old.columns, new.columns, strict=True)
    return max(float(np.abs(np.log(after.noise / before.noise)).mean()) for before, after in pairs)


class _Sample:
    """The linked rows that a fit works on."""

    def __init__(
        self, tables: Sequence[ScaledTable], links: Links, guide: Array | None, rng: Generator
    ) -> None:
        count = len(links.weights)
        kept = rng.choice(count, MOST_LINKS, replace=False) if count > MOST_LINKS else np.arange(count)
        self.weights = links.weights[kept]
        self.guide = None if guide is None else guide[kept]
        self.rows, self.tables, self.picks = [], [], []
        for table, rows in zip(tables, links.rows[:, kept], strict=True):
            present = np.flatnonzero(rows >= 0)
            used, places = np.unique(rows[present], return_inverse=True)
            self.rows.append(used)
            self.tables.append(table.take(used))
            shape = (len(rows), len(used))
            self.picks.append(sparse.csr_array((np.ones(len(present)), (present, places)), shape=shape))
        self.shares = [sparse.csr_array(pick.T * self.weights) for pick in self.picks]
        height = max(map(len, self.rows))
        width = sum(np.count_nonzero(table.mask.any(axis=0)) for table in self.tables)
        entries = sum(table.mask.sum() for table in self.tables)
        affordable = np.sqrt(2.5e7 / max(len(table.mask) for table in tables))  # rank² numbers for each row
        limits = (MOST_RANK, width - 1, height / 2, 1.5 * entries / (height + width), affordable)
        self.most_rank = max(1, int(min(limits)))

    def first_model(self, rank: int, rng: Generator) -> FactorModel:
        """Columns regressed on the leading singular vectors, found by subspace iteration."""
        parts = (pick @ table.values for pick, table in zip(self.picks, self.tables, strict=True))
        joined = np.hstack(list(parts)) if self.guide is None else self.guide
        rooted = joined * np.sqrt(self.weights)[:, None]
        basis = rng.standard_normal((joined.shape[1], rank))
        for _ in range(4):
            basis = np.linalg.qr(rooted.T @ np.linalg.qr(rooted @ basis)[0])[0]
        spreads, turn = np.linalg.eigh((rooted @ basis).T @ (rooted @ basis) / self.weights.sum())
        means = joined @ basis @ turn / np.sqrt(spreads.clip(0) + 1e-9)
        moments = self._moments(means, 0.02 * np.eye(means.shape[1]))
        return FactorModel(
            tuple(map(first_columns, self.tables, moments, self.rows)), np.ones(means.shape[1])
        )

    def improve(self, model: FactorModel) -> FactorModel:
        """One round: the factors given the columns, then the columns given the factors."""
        rank = model.rank
        columns = [part.for_rows(rows) for part, rows in zip(model.columns, self.rows, strict=True)]
        precisions, pulls = np.eye(rank).ravel(), np.zeros(rank)
        for pick, table, part in zip(self.picks, self.tables, columns, strict=True):
            precision, pull = row_messages(table, part)
            precisions, pulls = precisions + pick @ precision.reshape(len(pull), -1), pulls + pick @ pull
        covariances = np.linalg.inv(precisions.reshape(-1, rank, rank))
        means = np.einsum("nij,nj->ni", covariances, pulls)

        # Making the factors white again changes no prediction, and saves hundreds of rounds.
        shares = self.weights / self.weights.sum()
        centre = shares @ means
        means = means - centre
        revealed = (means.T * shares) @ means
        total = revealed + np.tensordot(shares, covariances, 1)
        whiten = np.linalg.inv(np.linalg.cholesky(total)).T
        strengths, turn = np.linalg.eigh(whiten.T @ revealed @ whiten)
        forward = (whiten @ turn)[:, ::-1][:, : max(1, np.count_nonzero(strengths > FAINTEST_FACTOR))]
        back = np.block([[total @ forward, centre[:, None]], [np.zeros((1, forward.shape[1])), 1]])
        moments = self._moments(means @ forward, forward.T @ covariances @ forward)
        turned = [part.turned(back) for part in columns]
        return FactorModel(
            tuple(map(refit, self.tables, turned, moments)), strengths[::-1][: forward.shape[1]]
        )

    def _moments(self, means: Array, covariances: Array) -> list[Moments]:
        """What each table's rows know of their factors, with a last factor of 1 for the offsets."""
        first = np.column_stack([means, np.ones(len(means))])
        second = first[:, :, None] * first[:, None, :]
        second[:, :-1, :-1] += covariances
        return [Moments(share @ first, share @ second.reshape(len(first), -1)) for share in self.shares]
