"""Several runs on the same data, a step each in turn, so that none slows another's clock."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

from corrcore.errors import InputError, SolverError
from corrcore.running.driver import Run
from corrcore.running.results import Snapshot
from corrcore.running.steps import Step

_log = logging.getLogger(__name__)


class Race:
    def __init__(self, runs: Mapping[str, Run]) -> None:
        self.runs = dict(runs)
        self.results: dict[str, Any] = {}
        self.errors: dict[str, str] = {}  # one failure does not end the race

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> None:
        if self.ended:
            raise StopIteration
        for name in self._racing():
            self._advance(name)

    @property
    def ended(self) -> bool:
        return not self._racing()

    def standings(self) -> dict[str, Snapshot[Any, Any]]:
        return {name: self.results.get(name) or run.snapshot() for name, run in self.runs.items()}

    def result(self) -> dict[str, Any]:
        """End the runs that are still going, and return every result."""
        for name in self._racing():
            self.runs[name].cancel()
            self._advance(name)
        return self.results

    def end_at(self, steps: Mapping[str, Step], failure: str = "") -> None:
        """End each run on a step that it took in another process."""
        for name, step in steps.items():
            self._advance(name, partial(Run.end_at, step=step, failure=failure))

    def _racing(self) -> list[str]:
        return [name for name in self.runs if name not in self.results and name not in self.errors]

    def _advance(self, name: str, move: Callable[[Run[Any]], Any] = lambda run: next(run, None)) -> None:
        run = self.runs[name]
        try:
            move(run)
            if run.ended:
                self.results[name] = run.result()
        except (InputError, SolverError) as error:
            self.errors[name] = str(error)
        except Exception as error:
            _log.exception("A run failed")
            self.errors[name] = f"The run stopped on an unforeseen error ({type(error).__name__})."
