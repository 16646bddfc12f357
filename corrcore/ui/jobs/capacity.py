"""How much happens at once, over all visitors: first come, first served."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Line:
    """Whoever is among the first `places` in line may run."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._waiting: list[object] = []
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def running(self) -> int:
        return min(len(self), self._places)

    def join(self, job: object) -> int:
        """Get in line, if not yet in it, and return how many must finish before `job` may run."""
        with self._lock:
            if job not in self._waiting:
                self._waiting.append(job)
            return max(0, self._waiting.index(job) - self._places + 1)

    def leave(self, job: object) -> None:
        with self._lock:
            if job in self._waiting:
                self._waiting.remove(job)


class Turns:
    """One thread at a time, but a turn holds up the next for no longer than `longest_seconds`."""

    def __init__(self, longest_seconds: float) -> None:
        self._longest_seconds = longest_seconds
        self._queue = threading.Lock()
        self._over, self._due = threading.Event(), 0.0

    @contextmanager
    def take(self) -> Iterator[None]:
        with self._queue:
            self._over.wait(self._due - time.monotonic())
            over = self._over = threading.Event()
            self._due = time.monotonic() + self._longest_seconds
        try:
            yield
        finally:
            over.set()


RUNS = Line(int(os.environ.get("CORRCORE_MAX_RUNS", max(4, os.cpu_count() or 1))))
SWEEPS = Line(1)  # each takes every core
# Pages share one interpreter, so together they are no quicker, and they would stall every run's pictures.
RERUNS = Turns(0.25)


def frame_seconds() -> float:
    """The least time between two pictures of a run. The server draws everyone's, so a crowd gets fewer."""
    return max(1 / 25, RUNS.running / 40)


def refresh_seconds() -> float:
    """How often a page that follows a job by reruns updates. A crowd waits longer."""
    watched = len(RUNS)
    return 0.22 if watched <= 2 else 1.0 if watched <= 8 else 3.0


def waiting_message(ahead: int) -> str:
    return f"Waiting for a free place: the server is busy, and you are number {ahead} in line."
