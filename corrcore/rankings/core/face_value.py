"""The scores taken as numbers, in units that suit the solvers."""

import numpy as np

from corrcore.lowrank.entries import Factors
from corrcore.rankings.problem import Rankings


class FaceValue:
    """Pairs have no scores, so an item's level in its person's graph stands in."""

    def __init__(self, problem: Rankings) -> None:
        scores = problem.order.levels if problem.scores is None else problem.scores
        size = float(np.abs(scores).max()) or 1.0  # taken out first, so that no square overflows
        scores = scores / size
        spread = float(scores.std()) or 1.0
        self.standardised = (scores - scores.mean()) / spread
        self._mean, self._spread = size * scores.mean(), size * spread

    def restored(self, factors: Factors) -> Factors:
        """A fit to the standardised scores, back in the scores' units."""
        left, right = factors
        return Factors(
            np.column_stack([left * self._spread, np.full(len(left), self._mean)]),
            np.column_stack([right, np.ones(len(right))]),
        )
