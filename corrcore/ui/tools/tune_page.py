"""The Tune page: let a search find the options, or sweep one or two and watch the results fill in."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from corrcore.drawing.sweeps import SweptAxis
from corrcore.errors import InputError
from corrcore.phrases import counted
from corrcore.running.api import methods
from corrcore.running.tuning.ranges import searched
from corrcore.running.tuning.search import Search
from corrcore.ui.catalogue import TUNE, heading
from corrcore.ui.links import write_link
from corrcore.ui.live.board import board
from corrcore.ui.live.controls import button
from corrcore.ui.problem import sidebar
from corrcore.ui.state.visitors import state_of
from corrcore.ui.state.workspace import EXAMPLE, Workspace
from corrcore.ui.text import literal
from corrcore.ui.tools.axes import choose_axis, variable
from corrcore.ui.tools.search_view import apply_the_best, show_search
from corrcore.ui.tools.sweep_view import planned, show_sweep
from corrcore.ui.tools.tuning_jobs import TuningJob, start_search, start_sweep
from corrcore.ui.widgets import option_widgets

REFRESH_SECONDS = 0.5


@dataclass
class _LastJob:
    job: TuningJob[Any] | None = None


def tune_page() -> None:
    heading(TUNE)
    write_link({})
    last = state_of(_LastJob)
    job = last.job
    busy = job is not None and job.worker.busy
    if job and not busy and isinstance(job.run, Search):
        apply_the_best(job)
    try:
        with st.sidebar:
            space = sidebar.choose_problem_and_data("tune")
            method = _choose_method(space)
            seconds, use_truth = _choose_search(space)
            axes, seeds = _choose_grid(space, method)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            searching = button("Tune for me", "auto_awesome", None, not busy, primary=True)
            sweeping = button("Sweep", "grid_on", None, not busy)
            button("Stop", "stop", job.worker.stop if job else None, busy)
            st.caption(f"Search {method}'s options for up to {seconds} s, or sweep {_size(axes, seeds)}.")
        if searching or sweeping:
            last.job = (
                start_search(space, method, seconds, use_truth)
                if searching
                else start_sweep(space, method, axes, seeds)
            )
            st.rerun()
        if job is None:
            board("tune-board", [planned(space, axes, "Press Sweep to fill in this grid")], 0)
    except InputError as error:
        st.error(literal(str(error)), icon=":material/error:")
    if job is not None:
        st.fragment(_results, run_every=REFRESH_SECONDS if busy else None)(job, busy)


def _results(job: TuningJob[Any], busy: bool) -> None:
    if job.worker.busy != busy:
        st.rerun()
    try:
        (show_search if isinstance(job.run, Search) else show_sweep)(job, busy)
    except InputError as error:
        st.toast(literal(str(error)))


def _choose_method(space: Workspace) -> str:
    """It opens on the problem page's method or, if that has nothing to tune, on the first that has."""
    assert space.case is not None
    usable = methods(space.case.problem)
    tunable = [name for name in usable if searched(space.family.method(name).options.declared())]
    likely = space.method if space.method in tunable else (tunable or usable)[0]
    key = f"tune.{space.family.name}.method.{likely}.{len(usable)}"
    return st.selectbox("Method", usable, usable.index(likely), key=key, persist_state="session")


def _choose_search(space: Workspace) -> tuple[int, bool]:
    known = space.case is not None and space.case.truth is not None
    with st.expander("The search"):
        seconds = st.select_slider(
            "Seconds", (5, 10, 30, 60, 120, 300), 60, key="tune.seconds", persist_state="session"
        )
        hint = "Without it, trials are scored by their confidence, or by their error on held-out entries."
        return seconds, known and st.toggle(
            "Score by the known answer", True, key="tune.truth", help=hint, persist_state="session"
        )


def _choose_grid(space: Workspace, method: str) -> tuple[list[SweptAxis], int]:
    own, values = space.family.method(method).options.declared(), space.options[method]
    options, current = dict(own), dict(values)
    if space.source == EXAMPLE:
        options |= space.family.example(space.example).settings.declared()
        current |= space.settings[space.example]
    options = variable(options)
    key = f"tune.{space.family.name}.{method}.{space.source}.{space.example}"
    across = choose_axis("Sweep over", f"{key}.across", options, current, 6, 15)
    assert across is not None
    del options[across.name]
    has_second = any(name in own and option.symbol for name, option in options.items())
    up = choose_axis("And also", f"{key}.up.{across.name}", options, current, 4, 12, True, has_second)
    hint = "Each seed is another random start and, for an example, another draw of the data."
    seeds = st.slider(
        "Seeds", 1, 20, 1 if up else 3, key=f"tune.seeds.{bool(up)}", help=hint, persist_state="session"
    )
    with st.expander("The other options"):
        fixed = [
            one for one in variable(own).values() if one.name not in (across.name, up and up.name, "recipe")
        ]
        option_widgets(fixed, f"tune.{space.family.name}.option.{method}", values, values.__setitem__)
    return [across, up] if up else [across], seeds


def _size(axes: list[SweptAxis], seeds: int) -> str:
    return f"{' × '.join(str(len(axis.values)) for axis in axes)} values with {counted(seeds, 'seed')}"
