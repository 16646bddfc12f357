"""An alignment of the factor model in the form that all clues have."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.hypotheses import CONVINCING, Hypotheses
from corrcore.blocks.clues.factors.refinement import Alignment
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.solution import Solution
from corrcore.running.results import SURE


class FactorClue:
    """The weights of the pairs that the model has scored. The others lie too far apart to matter."""

    def __init__(self, alignment: Alignment) -> None:
        self.price, self._pairs = alignment.price, alignment.pairs

    def weigh(self, rows: Array, partners: Array) -> Array:
        keys, wanted = next(self.candidates()), rows * self._pairs.shape[1] + partners
        order = np.argsort(keys, kind="stable")
        places = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        logs = self._pairs.log_ratios
        return np.where(keys[places] == wanted, logs[places], min(-10, np.quantile(logs, 0.1)))

    def parts(self, rows: Array, partners: Array) -> dict[str, Array]:
        return {"Hidden factors in common": self.weigh(rows, partners)}

    def candidates(self) -> Iterator[Array]:
        yield self._pairs.rows * self._pairs.shape[1] + self._pairs.partners

    def refitted(self, believed: Pairing) -> Self:
        return self


def factor_solution(hypotheses: Hypotheses) -> Solution:
    """The model judges its own alignments, by their evidence against chance and against each other."""
    best = hypotheses.best
    return Solution(
        (FactorClue(best),),
        None,
        best.pairs,
        best.pairing,
        best.evidence,
        hypotheses.related,
        hypotheses.weight,
        sparse=best.sparse,
        ambiguous=hypotheses.trust < SURE,
        is_a_guess=best.evidence > -CONVINCING,  # unproved, but not ruled out
    )
