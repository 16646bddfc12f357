"""The fits that `auto` chooses between: the factor model on the scores as given, or on their order alone."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.lowrank.entries import Factors
from corrcore.lowrank.sparse_factors import SparseFactorModel
from corrcore.rankings.core.face_value import FaceValue
from corrcore.rankings.preferences.latent import LatentPairs, LatentScores
from corrcore.rankings.preferences.pair_order import PairOrder
from corrcore.rankings.problem import Rankings

FIXED_SWEEPS = 3  # before the estimate is good enough to move the targets


class ScoreModel(ABC):
    """The factor model, with one way to get its targets from the data."""

    def __init__(self, data: Rankings, rank: int, rng: Generator) -> None:
        self.sweeps = 0
        self.change = np.inf  # of the fit in the last sweep; its targets have spread 1
        self._fitted = np.zeros(len(data.entries))
        self._first_targets = self._start(data, rng)
        self.model = SparseFactorModel(data.entries, self._first_targets, rank, rng)

    def sweep(self) -> None:
        self.model.sweep(*self._targets())
        fitted = self.model.entries.products(*self.model.factors)
        self.change = float(self.model.entries.centred(fitted - self._fitted).std())
        self.sweeps, self._fitted = self.sweeps + 1, fitted

    @property
    def factors(self) -> Factors:
        return self.model.factors

    @property
    def noise(self) -> float | None:
        """As a step's `noise`."""
        return float(np.sqrt(self.model.noise))

    @abstractmethod
    def _start(self, data: Rankings, rng: Generator) -> Array:
        """Get ready, and return the first targets."""

    def _targets(self) -> tuple[Array, float]:
        """The targets for the next sweep, and their mean variance."""
        return self._first_targets, 0.0


class FaceValueFit(ScoreModel):
    def _start(self, data: Rankings, rng: Generator) -> Array:
        self._scores = FaceValue(data)
        return self._scores.standardised

    @property
    def factors(self) -> Factors:
        return self._scores.restored(self.model.factors)

    @property
    def noise(self) -> None:
        return None


class OrderFit(ScoreModel):
    """Expectation maximisation: the targets are the preferences to expect, given the fit and the order."""

    def _start(self, data: Rankings, rng: Generator) -> Array:
        order = data.order
        self._latent = LatentPairs(order) if isinstance(order, PairOrder) else LatentScores(order, rng)
        targets = self._latent.moments(self._fitted, 1.0)[0]
        return targets / max(targets.std(), 1e-3)

    def _targets(self) -> tuple[Array, float]:
        if self.sweeps < FIXED_SWEEPS:
            return super()._targets()
        means, variances = self._latent.moments(self._fitted, np.sqrt(self.model.noise))
        total = means.var() + variances.mean()  # an order has no scale, so this is held at 1
        return (means - means.mean()) / np.sqrt(total), variances.mean() / total
