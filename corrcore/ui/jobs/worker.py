"""A thread that advances one run, race or sweep. It never calls Streamlit; pages signal it."""

import logging
import math
import threading
import time
from typing import Any, Generic, Protocol, TypeVar

from corrcore.errors import InputError, SolverError
from corrcore.ui.jobs.capacity import RUNS, Line

# Step k lasts at least this many seconds / (k + 10), so runs of 30 steps and of 3,000 are both watchable.
SPEEDS = {"Slow motion": 10.0, "Normal speed": 2.0, "Full speed": 0.0}

_log = logging.getLogger(__name__)


class Steppable(Protocol):
    @property
    def ended(self) -> bool: ...

    def __next__(self) -> Any: ...

    def result(self) -> Any: ...


R = TypeVar("R", bound=Steppable)


class Worker(Generic[R]):
    def __init__(self, run: R, speed: str, line: Line = RUNS) -> None:
        self.run = run
        self.speed = speed
        self.result: Any = None
        self.error = ""
        self.ahead = 0  # runs that must finish before this one may go on
        self._line = line
        self._allowed: float = 0  # steps that it may still take
        self._stopping = False
        self._signal = threading.Condition()
        self._resting = threading.Event()
        self._thread = threading.Thread(target=self._work, name="corrcore-run", daemon=True)
        self._thread.start()

    @property
    def ended(self) -> bool:
        return not self._thread.is_alive()

    @property
    def playing(self) -> bool:
        return self._allowed == math.inf and not self._stopping and not self.ended

    @property
    def busy(self) -> bool:
        """Whether what it shows may still change without a signal."""
        return not self.ended and not self._resting.is_set()

    def play(self) -> None:
        self._allow(math.inf)

    def pause(self) -> None:
        self._allow(0)

    def step(self) -> None:
        self._allow(1)

    def stop(self) -> None:
        self._stopping = True
        self._allow(0)

    def settle(self, seconds: float) -> None:
        """Give a pause, step or stop a moment to take effect, which spares the page a second update."""
        if self._stopping:
            self._thread.join(seconds)
        else:
            self._resting.wait(seconds)

    def _allow(self, steps: float) -> None:
        with self._signal:
            self._allowed = steps
            self._resting.clear()
            self._signal.notify()

    def _work(self) -> None:
        taken = 0
        try:
            while not self.run.ended and self._wait_for_turn():
                started = time.perf_counter()
                next(self.run, None)
                taken += 1
                self._linger(SPEEDS[self.speed] / (taken + 10) - (time.perf_counter() - started))
            if taken:
                self.result = self.run.result()
        except (InputError, SolverError) as error:
            self.error = str(error)
        except Exception as error:
            _log.exception("A run failed")
            self.error = f"The run stopped on an unforeseen error ({type(error).__name__})."
        finally:
            self._line.leave(self)

    def _wait_for_turn(self) -> bool:
        with self._signal:
            while not self._stopping:
                if not self._allowed:
                    self._line.leave(self)
                    self.ahead = 0
                    self._resting.set()
                    self._signal.wait()
                    continue
                self.ahead = self._line.join(self)
                if not self.ahead:
                    self._allowed -= 1
                    return True
                self._signal.wait(0.1)
        return False

    def _linger(self, seconds: float) -> None:
        if seconds > 0:
            with self._signal:
                if self.playing and not self.run.ended:
                    self._signal.wait(seconds)
