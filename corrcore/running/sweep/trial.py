"""One run of a sweep, as it is sent to a worker."""

import math
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from corrcore.errors import InputError, SolverError
from corrcore.running.driver import Run
from corrcore.running.family import Case, Metric, family_named
from corrcore.running.results import Status

HELD_OUT = Metric("held_out_error", "Error on held-out entries")


def keep_to_one_thread(sender: int) -> None:
    """Limit the BLAS libraries loaded so far, unless this is the process that sent the work."""
    if os.getpid() != sender:
        threadpool_limits(1)


@dataclass(frozen=True)
class Trial:
    family: str
    data: Case | str  # given, or the name of an example to make from `settings`
    settings: dict[str, Any]
    method: str
    options: dict[str, Any]
    swept: dict[str, Any]  # the values that set it apart, seed included
    hold_out: bool
    sender: int = field(default_factory=os.getpid)

    def run(self) -> dict[str, Any]:
        """Its row of the sweep's table. A failure is a row too."""
        try:
            family_named(self.family)  # loads SciPy's BLAS, so that the limit reaches it
            keep_to_one_thread(self.sender)
            return self._measure()
        except Exception as error:
            return self.failure(error)

    def failure(self, error: BaseException) -> dict[str, Any]:
        reason = str(error) or type(error).__name__
        return self.swept | {
            "status": Status.FAILED.value,
            "objective": math.nan,
            "seconds": math.nan,
            "error": reason,
        }

    def _measure(self) -> dict[str, Any]:
        family = family_named(self.family)
        problem, truth = (
            self.data if isinstance(self.data, Case) else family.example(self.data).make(**self.settings)
        )
        result = self._solve(problem)
        row = self.swept | {
            "status": result.status.value,
            "objective": result.objective,
            "seconds": result.seconds,
        }
        row["error"] = result.warnings[-1] if result.status is Status.FAILED else ""
        if truth is not None:
            return row | family.score(problem, result.step, truth)
        if self.hold_out:
            # A second run, so that the row's other columns describe the run on all the data.
            try:
                held = family.hold_out(problem, np.random.default_rng(self.options["seed"]))
                row[HELD_OUT.name] = held.error(self._solve(held.problem))
            except (InputError, SolverError) as error:
                row |= {HELD_OUT.name: math.nan, "error": f"No held-out score: {error}"}
        return row

    def _solve(self, problem: Any) -> Any:
        return Run(
            problem, family_named(self.family).method(self.method), self.options, most_frames=0
        ).complete()
