"""The Compare page: a live race on one set of data, beside the pinned runs."""

from typing import Any

import pandas as pd
import streamlit as st

from corrcore.drawing.curves import overlaid
from corrcore.errors import InputError
from corrcore.running.api import methods
from corrcore.running.driver import Run
from corrcore.running.race import Race
from corrcore.running.results import Result, Snapshot
from corrcore.running.wording import shown_value
from corrcore.ui.catalogue import COMPARE, heading
from corrcore.ui.jobs.capacity import refresh_seconds, waiting_message
from corrcore.ui.jobs.worker import Worker
from corrcore.ui.links import write_link
from corrcore.ui.live.board import Tile, board
from corrcore.ui.live.controls import button, speed_control
from corrcore.ui.problem import sidebar
from corrcore.ui.state.kept_runs import is_pinned, pin, pins
from corrcore.ui.state.visitors import kept, visitor
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.tools.axes import choose_axis, variable

MOST_RUNNERS = 6
SCORING_SHARE = 0.5  # more than on a problem's page, since the scores are what is being watched

Entries = dict[str, tuple[str, dict[str, Any]]]  # by name: the method and its options


def compare_page() -> None:
    heading(COMPARE)
    write_link({})
    try:
        with st.sidebar:
            space = sidebar.choose_problem_and_data("compare")
            entries = _choose_entries(space)
        worker = _controls(space, entries)
    except InputError as error:
        st.error(literal(str(error)), icon=":material/error:")
        return
    busy = worker is not None and worker.busy
    st.fragment(_standings, run_every=refresh_seconds() if busy else None)(space, worker, busy)


def _choose_entries(space: Workspace) -> Entries:
    assert space.case is not None
    key = f"compare.{space.family.name}"
    if (
        st.radio(
            "Race", ("Several methods", "Settings of one method"), key="compare.mode", persist_state="session"
        )
        == "Several methods"
    ):
        usable = methods(space.case.problem)
        chosen = st.multiselect(
            "Methods",
            usable,
            usable[:3],
            key=f"{key}.{'.'.join(usable)}",
            max_selections=MOST_RUNNERS,
            persist_state="session",
        )
        st.caption("Each method has the options that it has on the problem's own page.")
        return {name: (name, space.options[name]) for name in chosen}
    sidebar.choose_method_name(space)
    declared, current = space.family.method(space.method).options.declared(), space.options[space.method]
    axis = choose_axis("Vary", f"{key}.{space.method}.axis", variable(declared), current, 3, MOST_RUNNERS)
    assert axis is not None
    symbol = declared[axis.name].symbol or axis.name
    return {
        f"{space.method}, {symbol} = {shown_value(value)}": (space.method, current | {axis.name: value})
        for value in axis.values
    }


def _controls(space: Workspace, entries: Entries) -> Worker[Race] | None:
    """Draw the buttons, and return the race on the current data, if there is one."""
    assert space.case is not None
    memory: dict[str, Any] = kept("race", dict)
    if memory and memory["case"] is not space.case:
        memory["worker"].stop()
        memory.clear()
    worker: Worker[Race] | None = memory.get("worker")
    busy = worker is not None and worker.busy
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        started = button("Race", "play_arrow", None, bool(entries) and not busy, primary=True)
        button("Stop", "stop", worker.stop if worker else None, busy)
        speed_control(space, worker)
        unpinned = (
            [result for result in (worker.result or {}).values() if not is_pinned(result)] if worker else []
        )
        if button("Pin these", "push_pin", None, bool(unpinned)):
            for result in unpinned:
                pin(result)
            st.rerun()
        button("Clear pins", "delete", pins(space.family.name).clear, bool(pins(space.family.name)))
    if started:
        problem, truth = space.case
        runs = {
            name: Run(
                problem,
                space.family.method(method),
                options,
                truth=truth,
                most_frames=0,
                scoring_share=SCORING_SHARE,
            )
            for name, (method, options) in entries.items()
        }
        memory.update(case=space.case, worker=Worker(Race(runs), space.speed))
        visitor().take_on([memory["worker"]])
        memory["worker"].play()
        st.rerun()
    return worker


def _standings(space: Workspace, worker: Worker[Race] | None, busy: bool) -> None:
    assert space.case is not None
    if worker is not None and worker.busy != busy:
        st.rerun()
    runs: dict[str, Snapshot[Any, Any]] = worker.run.standings() if worker else {}
    racing = {id(run.step) for run in runs.values()}
    for name, pinned in pins(space.family.name).items():
        if id(pinned.step) not in racing:
            runs[name if pinned.problem is space.case.problem else f"{name} (other data)"] = pinned
    if worker and worker.ahead:
        st.info(waiting_message(worker.ahead))
    metric = space.family.metrics[0]
    column, title = ("objective", "Objective") if space.case.truth is None else (metric.name, metric.label)
    tiles = [
        Tile(against, f"{title}, by {unit}", overlaid(runs, column, title, against))
        for against, unit in (("iteration", "step"), ("seconds", "computing time"))
    ]
    with st.container(key="short-board"):
        board("compare-board", tiles, id(worker))
    if runs:
        errors = worker.run.errors if worker else {}
        st.dataframe(
            pd.DataFrame([_row(space, name, run, errors.get(name)) for name, run in runs.items()]),
            hide_index=True,
        )
        st.caption(
            "Each method has its own objective, so objectives compare only between settings of one method."
        )


def _row(space: Workspace, name: str, run: Snapshot[Any, Any], error: str | None) -> dict[str, str]:
    state = run.status.replace("_", " ") if isinstance(run, Result) else "running"
    row = {"Run": name, "Status": f"failed: {error}" if error else state}
    if run.step is None:
        return row
    latest = run.history.ffill().iloc[-1]
    row |= {
        metric.label: format(latest[metric.name], metric.format)
        for metric in space.family.metrics
        if metric.name in latest
    }
    row |= {
        "Steps": f"{run.step.iteration:,}",
        "Seconds": f"{run.step.seconds:.2f}",
        "Objective": f"{run.step.objective:.4g}",
    }
    return row | {"Warning": next(iter(run.warnings), "") if isinstance(run, Result) else ""}
