"""What `rmc` and `soft-impute` share: their options, the choice of λ, and when to stop."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.lowrank.sparse_proximal import SparseProximal
from corrcore.rankings.core.validation import UNCHECKED, Validation
from corrcore.rankings.problem import Rankings
from corrcore.running.options import RunOptions, iteration_limit, option
from corrcore.running.schedule import Decaying

HIGHEST, LOWEST, DECAY = 1.8, 0.004, 0.8  # the values of λ to try
UNTUNED = 0.3
PATIENCE = 3  # values of λ without a gain, before the search ends
FEWEST_STEPS = 4  # at one λ: the subspace iteration needs as many to find a new direction
SEARCH_TOLERANCE, FINAL_TOLERANCE = 1e-2, 3e-4  # of a step's length, against the residuals'
NO_FACTOR = "No factor is strong enough for this λ, so everybody gets the same ranking."


@dataclass
class PenaltyOptions(RunOptions):
    lam: float | None = option(
        None, "how low the rank is held", kind=float, symbol="λ", low=1e-3, high=10, log=True, live=True
    )
    most_rank: int = option(40, "the most factors to keep", low=1, high=200, log=True, advanced=True)
    offsets: bool = option(True, "fit a mean for each item and person", advanced=True)
    max_iterations: int = iteration_limit(3000)


class PenaltySearch:
    """Lowers λ on a training part while hidden preferences come out better, then fits everything at the best.

    If λ is given, only the second phase is left. λ counts in units of the largest singular value that noise
    of spread 1 would have on these entries, so that one range serves tables of any size.
    """

    def __init__(self, problem: Rankings, options: PenaltyOptions, rng: Generator) -> None:
        self._problem, self._options = problem, options
        validation = Validation(problem, rng) if options.lam is None else None
        self._validation = validation if validation and validation.large_enough else None
        self.data = self._validation.training if self._validation else problem
        self.fit = SparseProximal(self.data.entries, options.most_rank, options.offsets, rng)
        self._path, self._chosen = Decaying(HIGHEST), UNTUNED
        self._best, self._misses, self._steps_at_lam = -np.inf, 0, 0
        self._warnings: tuple[str, ...] = (UNCHECKED,) if validation and not self._validation else ()
        self._calibration: Array | None = None
        self._lam, self._objective, self._settled = 0.0, 0.0, False

    def phases(self) -> Iterator[Rankings]:
        """The data to fit; each stays in force for as long as it is `self.data`."""
        yield self.data
        yield self._problem

    def descend(self, targets: Array, margin: float = 1.0) -> None:
        """One proximal gradient step. An automatic λ grows with `margin`, as only their ratio matters."""
        entries, start = self.data.entries, self.fit.ahead
        wanted = self._options.lam or self._chosen * margin
        if self._searching:
            lam = self._path.value * margin
        else:  # from a cold start λ falls to its value from above, which keeps the rank low on the way
            lam = max(wanted, self._path.value * margin)
            self._path.decay(DECAY if lam > wanted else 0, 0)
        self._steps_at_lam = self._steps_at_lam + 1 if lam == self._lam else 1
        self._lam = lam
        objective = self.fit.step(targets, lam * sum(np.sqrt(len(entries) / size) for size in entries.shape))
        self._objective, fitted = objective / len(entries), self.fit.fitted
        tolerance = SEARCH_TOLERANCE if self._searching else FINAL_TOLERANCE
        allowed = tolerance * np.linalg.norm(targets - fitted) + 1e-9 * np.linalg.norm(targets)
        self._settled = self._steps_at_lam >= FEWEST_STEPS and bool(np.linalg.norm(fitted - start) <= allowed)

    def conclude(self) -> dict[str, Any]:
        """The common fields of the step just taken. This also moves the search on."""
        values, searching = {"lam": self._lam, "rank": self.fit.rank}, self._searching
        if searching:
            values["validation"] = self._judge()
        elif self._tuned:
            values["chosen_validation"] = self._best
        return {
            "objective": self._objective,
            "values": values,
            "stage": "choosing λ on hidden preferences" if searching else "fitting every preference",
            "converged": self._settled and not searching,
            "calibration": self._calibration if self._tuned and not searching else None,
            "explanation": "" if searching else self._explanation(),
            "warnings": () if searching else self._warnings + (() if self.fit.rank else (NO_FACTOR,)),
        }

    @property
    def _searching(self) -> bool:
        return self.data is not self._problem

    @property
    def _tuned(self) -> bool:
        return self._options.lam is None and self._best > -np.inf

    def _judge(self) -> float:
        assert self._validation is not None
        by_person = self._validation.by_person(self.fit.factors)
        agreement, finished = self._validation.mean(by_person), self._options.lam is not None
        if self._settled:
            self._misses += self.fit.rank > 0  # until a factor appears, every λ gives the same fit
            if agreement > self._best:
                self._best, self._chosen, self._misses = agreement, self._path.value, 0
                self._warnings = self._validation.warnings(by_person)
                self._calibration = self._validation.calibration(self.fit.factors)
            finished |= self._misses >= PATIENCE or not self._path.decay(DECAY, LOWEST)
        if finished:
            self._warnings = self._warnings if self._options.lam is None else ()
            self.data, self._path.value, self._steps_at_lam = self._problem, 0, 0
            self.fit.observe(self._problem.entries)
        return agreement

    def _explanation(self) -> str:
        if not self._tuned:
            return ""
        return f"λ = {self._lam:.2g} ordered hidden preferences best (Kendall τ {self._best:.2f})."
