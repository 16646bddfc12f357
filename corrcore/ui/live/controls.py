"""Run, Pause, Step, Stop, Reset and the speed."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import streamlit as st

from corrcore.ui.jobs.remote import RemoteWorker
from corrcore.ui.jobs.worker import SPEEDS, Worker
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.widgets import bound

SETTLE_SECONDS = 0.1


def button(
    label: str, icon: str, action: Callable[[], None] | None, enabled: bool, primary: bool = False
) -> bool:
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    return st.button(
        label,
        key=f"control.{label}",
        icon=f":material/{icon}:",
        on_click=action,
        disabled=not enabled,
        type=kind,
    )


def speed_control(space: Workspace, worker: Worker[Any] | RemoteWorker | None) -> None:
    if worker:
        worker.speed = space.speed
    store = partial(setattr, space, "speed")
    bound(
        st.selectbox,
        "Speed",
        f"{space.family.name}.speed",
        space.speed,
        store,
        options=list(SPEEDS),
        label_visibility="collapsed",
        width=145,
    )


def run_controls(space: Workspace, can_run: bool) -> None:
    def send(signal: Callable[[RemoteWorker], None], may_start: bool = False) -> Callable[[], None]:
        def action() -> None:
            space.collect()
            if worker := (space.start() if may_start else space.worker):
                signal(worker)
                if not worker.playing:
                    worker.settle(SETTLE_SECONDS)

        return action

    active = space.worker is not None
    stopping = space.worker is not None and space.worker.stopping
    can_run = can_run and not stopping
    playing = space.worker is not None and space.worker.playing
    button(
        "Run", "play_arrow", send(RemoteWorker.play, may_start=True), can_run and not playing, primary=True
    )
    button("Pause", "pause", send(RemoteWorker.pause), playing)
    button("Step", "skip_next", send(RemoteWorker.step, may_start=True), can_run and not playing)
    button("Stop", "stop", send(RemoteWorker.stop), active and not stopping)
    button("Reset", "replay", space.reset, active or space.result is not None)
    speed_control(space, space.worker)
