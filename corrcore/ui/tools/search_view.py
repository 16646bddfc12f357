"""A search on the Tune page: its trials as they arrive, the option that mattered, and the best."""

import dataclasses

import streamlit as st

from corrcore.drawing.search import importance_bars, trials_by_option, trials_in_order
from corrcore.drawing.style import placeholder
from corrcore.phrases import counted
from corrcore.running.family import Download
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.reporting.wording import shown_value
from corrcore.running.tuning.search import Search
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.jobs.capacity import waiting_message
from corrcore.ui.live.board import Tile, board
from corrcore.ui.text import literal
from corrcore.ui.tools.tuning_jobs import TuningJob
from corrcore.ui.widgets import download_button, show_table


def show_search(job: TuningJob[Search], busy: bool) -> None:
    search = job.run
    best, metric, shares = search.best, search.metric, search.importance  # first: the table only grows
    trials = search.table()
    st.progress(
        min(search.seconds / search.time_limit, 1.0) if busy else 1.0, _progress(job, len(trials), busy)
    )
    if best is None or metric is None:
        waiting = "Trials appear here as they finish" if busy else "No trial finished"
        board("tune-board", [Tile("trials", "", placeholder(waiting), 12)], 0)
        return
    chosen = search.options_of(best)
    values = [f"{one.symbol or name} = {shown_value(chosen[name])}" for name, one in search.varied.items()]
    score = f"{metric.label}: {trials.loc[best, metric.name]:{metric.format}}"
    with st.container(horizontal=True, vertical_alignment="center"):
        opened = best if st.button("Watch the best", icon=":material/play_arrow:", disabled=busy) else None
        st.markdown(f"**{score}** with " + ", ".join([*values, f"seed {chosen['seed']}"]))
    tiles = [Tile("trials", "The trials: click one to open it", trials_in_order(trials, metric, best), 12)]
    if search.varied:
        foremost = search.varied[next(iter(shares or search.varied))]
        tiles = [
            tiles[0]._replace(columns=7),
            Tile("importance", "Which option mattered", importance_bars(shares, search.varied), 5, 1),
            Tile(
                "option",
                "The trials along it" if shares else "",
                trials_by_option(trials, foremost, metric, best),
                5,
                1,
            ),
        ]
    clicked = board("tune-board", tiles, id(search), clickable=True)
    opened = clicked if isinstance(clicked, int) and clicked in trials.index else opened
    if opened is not None:
        options = search.options_of(opened)
        job.open_run(dataclasses.replace(job.recipe, method=search.method, options=options, changes=()))
    if not busy:
        show_table(trials, hide_index=False)
        download_button(
            Download("Every trial (CSV)", "trials.csv", "text/csv", lambda: csv_bytes(trials, index=True))
        )


def apply_the_best(job: TuningJob[Search]) -> None:
    """Once, when the search has ended, so that later changes of the user's own stay."""
    if not job.applied and job.run.best is not None:
        job.apply(job.run.method, job.run.options_of(job.run.best))
        job.applied = True


def _progress(job: TuningJob[Search], count: int, busy: bool) -> str:
    search = job.run
    tried = f"{counted(count, 'trial')} of {search.method} in {search.seconds:.0f} s"
    if busy:
        return waiting_message(job.worker.ahead) if job.worker.ahead else tried
    if search.best is None:
        return literal(job.worker.error or "Stopped before a trial had finished.")
    praise = "is sure of every match" if search.case.truth is None else "is exactly right"
    page = PROBLEMS[job.space.family.name].title
    return (
        f"{tried}{f'; the best {praise}' * search.settled}. The best options are now set on the {page} page."
    )
