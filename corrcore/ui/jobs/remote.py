"""A run, or a race of several, in a worker process: the server's side. It never calls Streamlit."""

import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from corrcore.running.family import Case
from corrcore.running.results import Snapshot
from corrcore.ui.jobs.capacity import RUNS
from corrcore.ui.jobs.processes import SUPPLY, WorkerProcess
from corrcore.ui.jobs.run_copy import RunCopy
from corrcore.ui.jobs.solving import Command, Entry, Order, Report

DIED = "its worker process died, perhaps for want of memory"

_log = logging.getLogger(__name__)


class RemoteWorker:
    """It takes the same signals as `Worker`. Making one raises InputError if an entry cannot run.

    Stopping kills the process, however long its step, and a fresh one does the closing work on the last
    step that was reported. The same saves the answer of a process that dies.
    """

    def __init__(
        self,
        case: Case,
        entries: Mapping[str, Entry],
        speed: str,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self.case = case
        self.results: dict[str, Any] = {}
        self.errors: dict[str, str] = {}
        self.ahead = 0  # runs that must finish before this one may go on
        self.playing = self.stopping = self.ended = False
        self.copies = {
            name: RunCopy(case.problem, entry.method, entry.run(case).snapshot().options, case.truth)
            for name, entry in entries.items()
        }
        self._entries, self._speed, self._on_change = entries, speed, on_change
        self._commands = [Command(1, "speed", speed)]  # not yet sent
        self._last_command = 1
        self._moving = False  # whether it has been told to take steps, and does not yet rest
        self._abandoned = False
        self._has_turn = False  # commands wait until it has its place in line
        self._process: WorkerProcess | None = None
        self._signal = threading.Condition()
        threading.Thread(target=self._work, name="corrcore-run", daemon=True).start()

    @property
    def busy(self) -> bool:
        """Whether what it shows may still change without a signal."""
        return not self.ended and (self._moving or self.stopping)

    @property
    def speed(self) -> str:
        return self._speed

    @speed.setter
    def speed(self, speed: str) -> None:
        if speed != self._speed:
            self._speed = speed
            self._command("speed", speed)

    @property
    def pid(self) -> int | None:
        return process.pid if (process := self._process) else None

    def standings(self) -> dict[str, Snapshot[Any, Any]]:
        return {name: self.results.get(name) or copy.snapshot() for name, copy in self.copies.items()}

    def play(self) -> None:
        self._command("play")

    def pause(self) -> None:
        self._command("pause")

    def step(self) -> None:
        self._command("step")

    def change(self, **values: Any) -> None:
        """Give live options new values, which the caller has checked."""
        self._command("change", values)

    def stop(self) -> None:
        with self._signal:
            if self._process and (self._abandoned or not self.stopping):
                self._process.kill()
            self.playing, self.stopping = False, True
            self._signal.notify_all()
        self._on_change()

    def abandon(self) -> None:
        """Stop, with no closing work and no result."""
        self._abandoned = True
        self.stop()

    def settle(self, seconds: float) -> None:
        """Give a pause, step or stop a moment to take effect, which spares the page a second update."""
        with self._signal:
            self._signal.wait_for(lambda: not self.busy, seconds)

    def _command(self, name: str, value: Any = None) -> None:
        with self._signal:
            if self.stopping or self.ended:
                return
            if name in ("play", "pause", "step"):
                self.playing = name == "play"
                self._moving |= name != "pause"
            self._last_command += 1
            self._commands.append(Command(self._last_command, name, value))
            if name == "pause" and not self._has_turn:
                self._commands = [one for one in self._commands if one.name not in ("play", "step")]
                self._moving = False
            elif self._process and self._has_turn:
                self._send_commands()
            self._signal.notify_all()
        self._on_change()

    def _send_commands(self) -> None:
        assert self._process
        with suppress(OSError):  # the thread that listens finds out too
            while self._commands:
                self._process.send(self._commands.pop(0))

    def _work(self) -> None:
        try:
            failure = ""
            try:
                self._follow()
            except (EOFError, OSError):
                failure = "" if self.stopping else DIED
            with self._signal:
                self._dismiss()
                self.playing, self.stopping = False, True
            RUNS.leave(self)
            self._conclude(failure)
        except Exception as error:
            _log.exception("A run failed")
            self._fail(f"The run stopped on an unforeseen error ({type(error).__name__}).")
        finally:
            RUNS.leave(self)
            with self._signal:
                self._dismiss()
                self.playing, self.ended = False, True
                self._signal.notify_all()
            self._on_change()

    def _follow(self) -> None:
        while self._unfinished() and self._wait_for_turn():
            process = self._process or self._employ(Order(self.case, self._entries))
            with self._signal:
                self._process = process
                if self.stopping:
                    return
                self._send_commands()
            while self._has_turn and self._unfinished():
                self._take_in(process.receive(), RunCopy.update)

    def _wait_for_turn(self) -> bool:
        with self._signal:
            while not self.stopping:
                ahead = RUNS.join(self) if self._moving else 0
                if ahead != self.ahead:
                    self.ahead = ahead
                    self._on_change()
                if self._moving and not ahead:
                    self._has_turn = True
                    return True
                if not self._moving:
                    RUNS.leave(self)
                if self._process and self._process.connection.poll():  # a paused one is silent until it dies
                    raise EOFError
                self._signal.wait(0.05 if ahead else 1)
        return False

    def _employ(self, order: Order) -> WorkerProcess:
        process = SUPPLY.take()
        if RUNS.running > 1:  # in a crowd, everyone's pictures and buttons come first
            process.give_way()
        process.send(order)
        return process

    def _take_in(self, report: Report, update: Callable[..., None]) -> None:
        for name, progress in report.progress.items():
            update(self.copies[name], progress)
        self.results = {
            name: self.results.get(name) or copy.result(*report.endings[name])
            for name, copy in self.copies.items()
            if name in self.results or name in report.endings
        }
        self.errors = self.errors | report.errors
        with self._signal:
            if report.resting_after == self._last_command:
                self._moving = self._has_turn = False
                self._signal.notify_all()
        self._on_change()

    def _conclude(self, failure: str) -> None:
        for _ in range(2):  # what killed one process may have reached the one that was waiting, too
            steps = {name: step for name in self._unfinished() if (step := self.copies[name].step)}
            if not steps or self._abandoned:
                break
            try:
                entries = {name: self._entries[name] for name in steps}
                self._process = process = self._employ(Order(self.case, entries, steps, failure))
                while not self._abandoned and set(steps) & set(self._unfinished()):
                    self._take_in(process.receive(), RunCopy.replace_last)
            except (EOFError, OSError):
                failure = DIED
                self._dismiss()
        if failure:
            self._fail(f"The run gave no answer: {failure}.")

    def _fail(self, message: str) -> None:
        self.errors = dict.fromkeys(self._unfinished(), message) | self.errors

    def _unfinished(self) -> list[str]:
        return [name for name in self.copies if name not in self.results and name not in self.errors]

    def _dismiss(self) -> None:
        if self._process:
            self._process.kill()
            self._process.connection.close()
            self._process = None
