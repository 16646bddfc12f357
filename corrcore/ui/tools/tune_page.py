"""The Tune page: sweep one or two settings, and watch the results fill in."""

from typing import Any

import pandas as pd
import streamlit as st

from corrcore.drawing.style import placeholder
from corrcore.drawing.sweeps import SweptAxis, best_point, phase_diagram, sweep_curves
from corrcore.errors import InputError
from corrcore.phrases import counted
from corrcore.running.downloads import csv_bytes
from corrcore.running.family import Download, Metric
from corrcore.running.wording import shown_value
from corrcore.ui.catalogue import TUNE, heading
from corrcore.ui.jobs.capacity import waiting_message
from corrcore.ui.links import write_link
from corrcore.ui.live.board import Tile, board
from corrcore.ui.live.controls import button
from corrcore.ui.problem import sidebar
from corrcore.ui.state.visitors import kept
from corrcore.ui.state.workspace import EXAMPLE, Workspace
from corrcore.ui.text import literal
from corrcore.ui.tools.axes import choose_axis, variable
from corrcore.ui.tools.tuning import Tuning
from corrcore.ui.widgets import download_button

REFRESH_SECONDS = 0.5


def tune_page() -> None:
    heading(TUNE)
    write_link({})
    memory: dict[str, Any] = kept("tune", dict)
    tuning: Tuning | None = memory.get("tuning")
    busy = tuning is not None and tuning.worker.busy
    try:
        with st.sidebar:
            space = sidebar.choose_problem_and_data("tune")
            axes, seeds = _choose_grid(space)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            started = button("Sweep", "play_arrow", None, not busy, primary=True)
            button("Stop", "stop", tuning.worker.stop if tuning else None, busy)
            st.caption(f"{_size(axes, seeds)} of {space.method}")
        if started:
            memory["tuning"] = Tuning.start(space, axes, seeds)
            st.rerun()
    except InputError as error:
        st.error(literal(str(error)), icon=":material/error:")
    if tuning is None:
        board("tune-board", [Tile("sweep", "", placeholder("Choose what to vary, then press Sweep"), 12)], 0)
    else:
        st.fragment(_results, run_every=REFRESH_SECONDS if busy else None)(tuning, busy)


def _choose_grid(space: Workspace) -> tuple[list[SweptAxis], int]:
    sidebar.choose_method_name(space)
    options = space.family.method(space.method).options.declared()
    current = dict(space.options[space.method])
    if space.source == EXAMPLE:
        options |= space.family.example(space.example).settings.declared()
        current |= space.settings[space.example]
    options = variable(options)
    key = f"tune.{space.family.name}.{space.method}.{space.source}.{space.example}"
    across = choose_axis("Vary", f"{key}.across", options, current, 6, 15)
    assert across is not None
    del options[across.name]
    up = choose_axis("And also", f"{key}.up.{across.name}", options, current, 4, 12, optional=True)
    hint = "Each seed is another random start and, for an example, another draw of the data."
    seeds = st.slider("Seeds", 1, 20, 3, key="tune.seeds", help=hint, persist_state="session")
    with st.expander("The other options"):
        fixed = variable(space.family.method(space.method).options.declared())
        sidebar.method_options(
            space, [one for one in fixed.values() if one.name not in (across.name, up and up.name)]
        )
    return [across, up] if up else [across], seeds


def _size(axes: list[SweptAxis], seeds: int) -> str:
    return f"{' × '.join(str(len(axis.values)) for axis in axes)} values × {counted(seeds, 'seed')}"


def _results(tuning: Tuning, busy: bool) -> None:
    if tuning.worker.busy != busy:
        st.rerun()
    sweep = tuning.worker.run
    table = sweep.table()
    st.progress(len(table) / len(sweep.trials), _progress(tuning, len(table), busy))
    bar = st.container(horizontal=True, vertical_alignment="center")
    if table.empty:
        board("tune-board", [Tile("sweep", "", placeholder("Results appear here as runs finish"), 12)], 0)
        return
    with bar:
        metrics = tuning.metrics(table.columns)
        name = st.selectbox(
            "Score",
            list(metrics),
            format_func=lambda name: metrics[name].label,
            width=250,
            label_visibility="collapsed",
        )
        across, up = (*tuning.axes, None)[:2]
        as_curves = up is None or st.toggle("As curves")
        _offer_best(tuning, table, metrics[name])
    assert across is not None
    drawn = (
        sweep_curves(table, across, metrics[name], up)
        if as_curves or up is None
        else phase_diagram(table, across, up, metrics[name])
    )
    title = f"Click a {'dot' if as_curves else 'cell'} to open that run"
    clicked = board(
        "tune-board", [Tile("sweep", title, drawn, 12)], (id(sweep), name, as_curves), clickable=True
    )
    if isinstance(clicked, int) and clicked in table.index:
        try:
            tuning.open_run(clicked)
        except InputError as error:
            st.toast(literal(str(error)))
    if not busy:
        st.dataframe(table, hide_index=True)
        download_button(Download("Every run (CSV)", "sweep.csv", "text/csv", lambda: csv_bytes(table)))


def _progress(tuning: Tuning, finished: int, busy: bool) -> str:
    sweep = tuning.worker.run
    done = f"{finished} of {counted(len(sweep.trials), 'run')} of {sweep.trials[0].method} finished"
    if not busy:
        return (
            f"{done}. {literal(tuning.worker.error)}"
            if finished == len(sweep.trials)
            else f"Stopped: {done}."
        )
    if tuning.worker.ahead:
        return waiting_message(tuning.worker.ahead)
    left = sweep.seconds_left()
    return (
        done
        if left is None
        else f"{done}; about {f'{left / 60:.0f} min' if left > 100 else f'{left:.0f} s'} to go"
    )


def _offer_best(tuning: Tuning, table: pd.DataFrame, metric: Metric) -> None:
    names = tuning.swept_options()
    best = best_point(table, names, metric) if names else None
    if best is None:
        return
    trial = tuning.worker.run.trials[best.name]
    winners = [
        f"{axis.label.partition(',')[0]} = {shown_value(trial.options[axis.name])}"
        for axis in tuning.axes
        if axis.name in names
    ]
    if st.button("Use the best", icon=":material/check:"):
        tuning.apply_options(best.name)
    st.markdown(f"Best on average: {', '.join(winners)}")
