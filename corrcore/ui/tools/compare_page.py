"""The Compare page: a live race on one set of data, beside the runs that were kept."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.drawing.curves import overlaid
from corrcore.errors import InputError
from corrcore.running.api import methods
from corrcore.running.reporting.wording import shown_value
from corrcore.running.results import Result, Snapshot
from corrcore.ui.catalogue import COMPARE, heading
from corrcore.ui.jobs.capacity import refresh_seconds, waiting_message
from corrcore.ui.jobs.remote import RemoteWorker
from corrcore.ui.jobs.solving import Entry
from corrcore.ui.links import write_link
from corrcore.ui.live.board import Tile, board
from corrcore.ui.live.controls import button, speed_control
from corrcore.ui.problem import sidebar
from corrcore.ui.state.kept_runs import is_kept, keep, kept_runs
from corrcore.ui.state.visitors import state_of, visitor
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.tools.axes import choose_axis, fixed_options, variable
from corrcore.ui.widgets import show_table

MOST_RUNNERS = 6
# Scoring gets more time than on a problem's page, since the scores are what is being watched.
_DETAILS = {"most_frames": 0, "scoring_share": 0.5}

Entries = dict[str, Entry]  # by the name shown


@dataclass
class _LastRace:
    worker: RemoteWorker | None = None


def compare_page() -> None:
    heading(COMPARE)
    write_link({})
    try:
        with st.sidebar:
            space = sidebar.choose_problem_and_data("compare")
            entries = _choose_entries(space)
        worker, busy = _controls(space, entries)
    except InputError as error:
        st.error(literal(str(error)), icon=":material/error:")
        return
    st.fragment(_standings, run_every=refresh_seconds() if busy else None)(space, entries, worker, busy)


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
        likely = [name for name in dict.fromkeys([usable[0], space.method, *usable]) if name in usable][:3]
        chosen = st.multiselect(
            "Methods",
            usable,
            likely,
            key=f"{key}.{'.'.join(likely + usable)}",
            max_selections=MOST_RUNNERS,
            persist_state="session",
        )
        st.caption("Each method has the options that it has on the problem's own page.")
        return {name: Entry(name, dict(space.options[name]), _DETAILS) for name in chosen}
    sidebar.choose_method_name(space)
    declared, current = space.family.method(space.method).options.declared(), space.options[space.method]
    axis = choose_axis("Vary", f"{key}.{space.method}.axis", variable(declared), current, 3, MOST_RUNNERS)
    assert axis is not None
    symbol = declared[axis.name].symbol or axis.name
    return {
        f"{space.method}, {symbol} = {shown_value(value)}": Entry(
            space.method, fixed_options(current, [axis.name]) | {axis.name: value}, _DETAILS
        )
        for value in axis.values
    }


def _controls(space: Workspace, entries: Entries) -> tuple[RemoteWorker | None, bool]:
    """Draw the buttons. Returns any race on the current data, and whether they were drawn for a busy one."""
    assert space.case is not None
    last, kept = state_of(_LastRace), kept_runs(space.family.name)
    if last.worker and last.worker.case is not space.case:
        last.worker.abandon()
        last.worker = None
    worker = last.worker
    busy = worker is not None and worker.busy
    finished = [result for result in worker.results.values() if not is_kept(result)] if worker else []
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        started = button("Race", "play_arrow", None, bool(entries) and not busy, primary=True)
        button("Stop", "stop", worker.stop if worker else None, busy)
        speed_control(space, worker)
        if button("Keep these", "bookmark", None, bool(finished) and not busy):
            for result in finished:
                keep(result)
            st.rerun()
        button("Clear those kept", "delete", kept.clear, bool(kept))
    if started:
        last.worker = RemoteWorker(space.case, entries, space.speed)
        visitor().take_on([last.worker])
        last.worker.play()
        st.rerun()
    return worker, busy


def _standings(space: Workspace, entries: Entries, worker: RemoteWorker | None, busy: bool) -> None:
    assert space.case is not None
    if worker is not None and worker.busy != busy:
        st.rerun()
    lined_up: dict[str, Snapshot[Any, Any]] = {name: Snapshot(problem=space.case.problem) for name in entries}
    runs = worker.standings() if worker else lined_up
    racing = {id(run.step) for run in runs.values()}
    for name, kept in kept_runs(space.family.name).items():
        if id(kept.step) not in racing:
            runs[name if kept.problem is space.case.problem else f"{name} (other data)"] = kept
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
        errors = worker.errors if worker else {}
        rows = [_row(space, name, run, errors.get(name), busy) for name, run in runs.items()]
        show_table(pd.DataFrame(rows))
        st.caption(
            "Each method has its own objective, so objectives compare only between settings of one method."
        )


def _row(
    space: Workspace, name: str, run: Snapshot[Any, Any], error: str | None, busy: bool
) -> dict[str, str]:
    state = (
        run.status.replace("_", " ") if isinstance(run, Result) else "running" if busy else "ready to race"
    )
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
