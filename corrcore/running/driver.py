"""The driver: it advances a method and owns stopping, timing, cancelling, history and the result."""

import dataclasses
import math
import numbers
import threading
import time
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any, Generic, NamedTuple, Self, TypeVar, cast

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError, SolverError
from corrcore.running.budget import allowing
from corrcore.running.family import Method, family_of
from corrcore.running.history import History
from corrcore.running.replay import MOST_FRAMES, Replay
from corrcore.running.results import Change, Result, Snapshot, Status
from corrcore.running.steps import Problem, Step

R = TypeVar("R", covariant=True)
S = TypeVar("S", bound=Step)

_STOP_WARNINGS = {
    Status.ITERATION_LIMIT: "The run used all its steps before it converged; this is its answer so far.",
    Status.TIME_LIMIT: "The run used all its time before it converged; this is its answer so far.",
    Status.CANCELLED: "The run was stopped before it converged; this is its answer so far.",
}


class Progress(NamedTuple):
    """What a run has added since some step: enough to keep a copy of it in another process."""

    step: Step
    rows: dict[str, Array]  # of the history
    changes: tuple[Change, ...]
    frames: tuple[Step | int, ...]  # the replay before `step`; those that the copy has are just numbered


class Run(Generic[R]):
    """One run, as an iterator over its steps.

    `corrcore.iterate` makes one. One thread iterates; any thread may call `change`, `cancel` and `snapshot`.

    Parameters
    ----------
    problem : Problem
    method : Method
    options : mapping
        Values for the method's options, by name.
    truth : optional
        With it the history gains the metrics. They are computed here, so the method never sees the answer.
    changes : iterable of (int, str, value)
        After which step which live option takes which value.
    most_frames : int
        How many steps to keep for the replay.
    scoring_share : float
        Steps go unscored while scoring has taken more than this share of the method's own time.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, _ = cc.example("blocks", "synthetic", rows=20)
    >>> run = cc.iterate(problem, "m3o")
    >>> next(run).iteration
    1
    >>> run.change(omega=1.5)
    >>> next(run).iteration
    2
    >>> run.result().changes
    (Change(iteration=1, name='omega', value=1.5),)
    """

    def __init__(
        self,
        problem: Problem[R],
        method: Method,
        options: Mapping[str, Any],
        *,
        truth: Any = None,
        changes: Iterable[tuple[int, str, Any]] = (),
        most_frames: int = MOST_FRAMES,
        scoring_share: float = math.inf,
    ) -> None:
        self._family = family_of(problem)
        self.problem, self.method, self.truth = problem, method, truth
        self.status: Status | None = None
        self._options = method.options.create(options)
        if refusal := method.refusal(problem):
            raise InputError(refusal)
        if truth is not None:
            if not all(hasattr(truth, name) for name in _required_fields(self._family.truth_type)):
                wanted = self._family.truth_type.__name__
                raise InputError(f"truth must be a {wanted}, not {type(truth).__name__}.")
            self._family.check_truth(problem, truth)
        self._first_options = self._options.values()
        self._planned = deque(
            Change(after, name, self._checked_change(name, value))
            for after, name, value in _in_order(changes)
        )
        self._requested: dict[str, Any] = {}
        self._changes: list[Change] = []
        self._steps = method.steps(problem, self._options, np.random.default_rng(self._options.seed))
        self._last: Step | None = None
        self._history, self._replay = History(), Replay(most_frames)
        self._seconds = self._scoring_seconds = 0.0
        self._scoring_share = scoring_share
        self._cancelled = False
        self._failure = ""
        self._lock = threading.Lock()

    def __iter__(self) -> Self:
        return self

    def __next__(self: "Run[Result[Any, S]]") -> S:
        if self.status is None and self._cancelled and self._last is not None:
            self._end(Status.CANCELLED)
        if self.status is not None:
            raise StopIteration
        self._apply_changes()
        step = self._advance()
        if step is None:
            self._end(Status.FAILED if self._failure else Status.ITERATION_LIMIT)
            raise StopIteration
        self._record(step)
        if status := self._reason_to_stop(step):
            self._end(status)
        return cast(S, self._last)

    @property
    def ended(self) -> bool:
        return self.status is not None

    def change(self, **values: Any) -> None:
        """Give live options new values, from the next step on."""
        checked = {name: self._checked_change(name, value) for name, value in values.items()}
        with self._lock:
            self._requested.update(checked)

    def cancel(self) -> None:
        self._cancelled = True

    def snapshot(self) -> Snapshot[Any, Any]:
        return Snapshot(**self._state())

    def progress(self, since: int) -> Progress | None:
        """The news for a copy that has the run up to step `since`. None before the first step."""
        with self._lock:
            if self._last is None:
                return None
            *earlier, last = self._replay.ending_with(self._last)
            frames = tuple(step if step.iteration > since else step.iteration for step in earlier)
            return Progress(last, self._history.since(max(0, since - 1)), tuple(self._changes), frames)

    def end_at(self, step: Step, failure: str = "") -> None:
        """End on a step that this run took in another process, which has been stopped or has failed."""
        self._last, self._seconds, self._failure = step, step.seconds, failure
        self._history.add(step, {})
        self._end(Status.FAILED if failure else self._reason_to_stop(step) or Status.CANCELLED)

    def result(self) -> R:
        """The result so far. Asking before the run has ended cancels it."""
        self.cancel()
        self._exhaust()
        if self._last is None or self.status is None:
            raise SolverError(f"{self.method.name} gave no answer: {self._failure or 'it took no step'}.")
        ending = _STOP_WARNINGS.get(self.status)
        if self.status is Status.FAILED:
            ending = f"The run failed ({self._failure}); this is its last good step."
        warnings = [*self._last.warnings, *self.problem.warnings, *([ending] if ending else [])]
        result = self._family.result_type(
            **self._state(), status=self.status, warnings=list(dict.fromkeys(warnings)), truth=self.truth
        )
        return cast(R, result)

    def complete(self) -> R:
        """Take every remaining step and return the result."""
        self._exhaust()
        return self.result()

    def _exhaust(self: "Run[Any]") -> None:
        deque(self, maxlen=0)

    def _state(self) -> dict[str, Any]:
        with self._lock:
            return {
                "problem": self.problem,
                "method": self.method.name,
                "options": dict(self._first_options),
                "step": self._last,
                "history": self._history.table(),
                "changes": tuple(self._changes),
                "frames": self._replay.ending_with(self._last) if self._last else (),
            }

    @property
    def _steps_taken(self) -> int:
        return self._last.iteration if self._last else 0

    @property
    def _seconds_left(self) -> float:
        return math.inf if self._options.time_limit is None else self._options.time_limit - self._seconds

    def _checked_change(self, name: str, value: Any) -> Any:
        value = self.method.options.checked({name: value})[name]
        if not self.method.options.declared()[name].live:
            raise InputError(f"{name} cannot be changed while {self.method.name} runs.")
        return value

    def _apply_changes(self) -> None:
        with self._lock:
            due = {}
            while self._planned and self._planned[0].iteration <= self._steps_taken:
                _, name, due[name] = self._planned.popleft()
            for name, value in (due | self._requested).items():
                if value != getattr(self._options, name):
                    setattr(self._options, name, value)
                    self._changes.append(Change(self._steps_taken, name, value))
            self._requested.clear()

    def _advance(self) -> Step | None:
        started = time.perf_counter()
        try:
            with allowing(self._seconds_left):
                step = next(self._steps, None)
        except (np.linalg.LinAlgError, ArithmeticError, MemoryError) as error:
            self._failure = str(error) or type(error).__name__
            return None
        finally:
            self._seconds += time.perf_counter() - started
        if step is None:
            return None
        if not math.isfinite(step.objective):
            self._failure = "the objective is no longer finite"
            return None
        return dataclasses.replace(step, iteration=self._steps_taken + 1, seconds=self._seconds)

    def _record(self, step: Step) -> None:
        metrics = self._score(step) if self._scoring_seconds <= self._scoring_share * self._seconds else {}
        with self._lock:
            self._last = step
            self._history.add(step, metrics)
            self._replay.add(step)

    def _score(self, step: Step) -> dict[str, float]:
        if self.truth is None:
            return {}
        started = time.perf_counter()
        metrics = self._family.score(self.problem, step, self.truth)
        self._scoring_seconds += time.perf_counter() - started
        return metrics

    def _reason_to_stop(self, step: Step) -> Status | None:
        if step.converged:
            return Status.CONVERGED
        if step.iteration >= self._options.max_iterations:
            return Status.ITERATION_LIMIT
        if self._seconds_left <= 0:
            return Status.TIME_LIMIT
        return None

    def _end(self, status: Status) -> None:
        self._steps = iter(())  # frees the method's working memory
        if self._last is not None:
            started = time.perf_counter()
            with allowing(self._seconds_left):
                last = self.method.finish(self.problem, self._last, np.random.default_rng(self._options.seed))
            self._seconds += time.perf_counter() - started
            last = dataclasses.replace(last, iteration=self._last.iteration, seconds=self._seconds)
            metrics = self._score(last)
            with self._lock:
                self._last = last
                self._history.replace_last(last, metrics)
        self.status = status


def _in_order(changes: Any) -> list[Change]:
    complaint = "changes must list (after which step, option, value), such as [(10, 'epsilon', 0.1)]."
    try:
        listed = [Change(*change) for change in changes]
    except TypeError as error:
        raise InputError(complaint) from error
    for after, name, _ in listed:
        if not (isinstance(after, numbers.Real) and after >= 0 and after % 1 == 0 and isinstance(name, str)):
            raise InputError(complaint)
    return sorted(listed, key=lambda change: change.iteration)


def _required_fields(kind: type) -> list[str]:
    fields = dataclasses.fields(kind)
    return [one.name for one in fields if one.default is one.default_factory is dataclasses.MISSING]
