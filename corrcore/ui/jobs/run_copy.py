"""A run that is carried out in another process, as this one knows it."""

import threading
from typing import Any

from corrcore.running.driver import Progress
from corrcore.running.family import family_of
from corrcore.running.history import History
from corrcore.running.results import Snapshot, Status
from corrcore.running.steps import Problem, Step


class RunCopy:
    """One thread brings it up to date; any thread may take a `snapshot`."""

    def __init__(self, problem: Problem, method: str, options: dict[str, Any], truth: Any) -> None:
        self._start: dict[str, Any] = {"problem": problem, "method": method, "options": options}
        self._truth = truth
        self._history = History()
        self._changes: tuple[Any, ...] = ()
        self._frames: tuple[Step, ...] = ()
        self._lock = threading.Lock()

    @property
    def step(self) -> Step | None:
        return self._frames[-1] if self._frames else None

    def update(self, progress: Progress) -> None:
        known = {step.iteration: step for step in self._frames}
        earlier = (known[frame] if isinstance(frame, int) else frame for frame in progress.frames)
        with self._lock:
            self._history.overwrite(progress.rows)
            self._changes, self._frames = progress.changes, (*earlier, progress.step)

    def replace_last(self, progress: Progress) -> None:
        """Take the last step from a run that knew no other: see `Run.end_at`."""
        self.update(progress._replace(changes=self._changes, frames=self._frames[:-1]))

    def snapshot(self) -> Snapshot[Any, Any]:
        return Snapshot(**self._state())

    def result(self, status: Status, warnings: list[str]) -> Any:
        result_type = family_of(self._start["problem"]).result_type
        return result_type(**self._state(), status=status, warnings=warnings, truth=self._truth)

    def _state(self) -> dict[str, Any]:
        with self._lock:
            history = self._history.table()
            return self._start | {
                "step": self.step,
                "history": history,
                "changes": self._changes,
                "frames": self._frames,
            }
