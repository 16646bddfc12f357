"""Who is here, so that a closed tab ends its runs and its data is let go."""

import os
import time
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

import streamlit as st

from corrcore.ui import internals

STOP_AFTER_SECONDS = 3  # longer than a reconnection takes
FORGET_AFTER_SECONDS = int(os.environ.get("CORRCORE_FORGET_SECONDS", "60"))

T = TypeVar("T")


class Job(Protocol):
    def stop(self) -> None: ...


class Visitor:
    """One browser tab. It has one run, race or sweep going at a time, which bounds its memory."""

    def __init__(self) -> None:
        self.belongings: dict[tuple[type, str], Any] = {}
        self.problem = "blocks"  # the one seen last, on which Tune and Compare open
        self.last_seen = time.monotonic()
        self._jobs: list[Job] = []

    def own(self, kind: type[T], scope: str, make: Callable[[], T]) -> T:
        if (kind, scope) not in self.belongings:
            self.belongings[kind, scope] = make()
        return self.belongings[kind, scope]

    def take_on(self, jobs: Iterable[Job]) -> None:
        self.stop_jobs()
        self._jobs = list(jobs)

    def stop_jobs(self) -> None:
        for job in self._jobs:
            job.stop()
        self._jobs = []


_present: dict[str, Visitor] = {}


def visitor() -> Visitor:
    current = st.session_state.setdefault("visitor", Visitor())
    if session := internals.session_id():
        _present[session] = current
    return current


def state_of(kind: type[T], scope: str = "") -> T:
    """This visitor's own instance of a class, made on first use. `scope` keeps several apart."""
    return visitor().own(kind, scope, kind)


def see_off_the_absent() -> bool:
    """Stop the jobs of closed tabs and later drop their data. Says whether anything was dropped.

    This asks the server about the connection. A heartbeat from the page would also end the runs
    of tabs in the background, whose timers browsers slow down.
    """
    now, dropped = time.monotonic(), False
    for session_id, guest in list(_present.items()):
        if internals.is_connected(session_id):
            guest.last_seen = now
            continue
        if now - guest.last_seen > STOP_AFTER_SECONDS:
            guest.stop_jobs()
        if now - guest.last_seen > max(FORGET_AFTER_SECONDS, STOP_AFTER_SECONDS):
            # Streamlit expires old sessions only when another tab comes or goes.
            guest.belongings.clear()
            internals.close_session(session_id)
            del _present[session_id]
            dropped = True
    return dropped


def dismiss_all() -> None:
    for guest in list(_present.values()):
        guest.stop_jobs()
