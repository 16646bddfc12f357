"""A sweep on the Tune page: its curves or its phase diagram, as they fill in."""

from collections.abc import Container

import pandas as pd
import streamlit as st

from corrcore.drawing.sweeps import SweptAxis, best_point, empty_grid, phase_diagram, sweep_curves
from corrcore.phrases import counted
from corrcore.running.family import Download, Metric
from corrcore.running.recipe import Recipe
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.reporting.wording import shown_value
from corrcore.running.sweep import Sweep
from corrcore.running.sweep.trial import HELD_OUT
from corrcore.ui.jobs.capacity import waiting_message
from corrcore.ui.live.board import Tile, board
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.tools.tuning_jobs import TuningJob
from corrcore.ui.widgets import download_button, show_table


def planned(space: Workspace, axes: list[SweptAxis], note: str) -> Tile:
    """The grid that a sweep will fill in."""
    metric = space.family.metrics[0] if space.case and space.case.truth is not None else HELD_OUT
    return Tile("sweep", note, empty_grid(axes, metric), 12)


def show_sweep(job: TuningJob[Sweep], busy: bool) -> None:
    sweep = job.run
    table = sweep.table()
    st.progress(len(table) / len(sweep.trials), _progress(job, len(table), busy))
    bar = st.container(horizontal=True, vertical_alignment="center")
    if table.empty:
        board("tune-board", [planned(job.space, job.axes, "Results appear here as runs finish")], 0)
        return
    with bar:
        metrics = _metrics(job.space, table.columns)
        name = st.selectbox(
            "Score",
            list(metrics),
            format_func=lambda name: metrics[name].label,
            width=250,
            label_visibility="collapsed",
        )
        across, up = (*job.axes, None)[:2]
        as_curves = up is None or st.toggle("As curves")
        _offer_best(job, table, metrics[name])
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
        trial = sweep.trials[clicked]
        options = job.space.family.method(trial.method).options.create(trial.options).values()
        job.open_run(
            Recipe(trial.data if isinstance(trial.data, str) else None, trial.method, trial.settings, options)
        )
    if not busy:
        show_table(table)
        download_button(Download("Every run (CSV)", "sweep.csv", "text/csv", lambda: csv_bytes(table)))


def _progress(job: TuningJob[Sweep], finished: int, busy: bool) -> str:
    sweep = job.run
    done = f"{finished} of {counted(len(sweep.trials), 'run')} of {sweep.trials[0].method} finished"
    if not busy:
        return (
            f"{done}. {literal(job.worker.error)}" if finished == len(sweep.trials) else f"Stopped: {done}."
        )
    if job.worker.ahead:
        return waiting_message(job.worker.ahead)
    left = sweep.seconds_left()
    return (
        done
        if left is None
        else f"{done}; about {f'{left / 60:.0f} min' if left > 100 else f'{left:.0f} s'} to go"
    )


def _offer_best(job: TuningJob[Sweep], table: pd.DataFrame, metric: Metric) -> None:
    names = [axis.name for axis in job.axes if axis.name in job.run.trials[0].options]
    best = best_point(table, names, metric) if names else None
    if best is None:
        return
    trial = job.run.trials[best.name]
    winners = [
        f"{axis.label.partition(',')[0]} = {shown_value(trial.options[axis.name])}"
        for axis in job.axes
        if axis.name in names
    ]
    if st.button("Use the best", icon=":material/check:"):
        options = job.space.family.method(trial.method).options.create(trial.options).values()
        job.apply(
            trial.method,
            {name: options[name] for name in options if name in names or name not in trial.options},
        )
        job.go_to_problem()
    st.markdown(f"Best on average: {', '.join(winners)}")


def _metrics(space: Workspace, columns: Container[str]) -> dict[str, Metric]:
    """What the finished runs can be judged by, the most telling first."""
    others = (HELD_OUT, Metric("objective", "Objective"), Metric("seconds", "Seconds"))
    return {metric.name: metric for metric in (*space.family.metrics, *others) if metric.name in columns}
