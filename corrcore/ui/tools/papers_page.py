"""The Papers page: pick a paper's figure, run it, and see whether its claim holds."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from corrcore.drawing.experiments import looks, plots
from corrcore.errors import InputError
from corrcore.phrases import counted, listed
from corrcore.running.family import Download, family_of
from corrcore.running.papers import catalogue
from corrcore.running.papers.experiment import ORACLE, Attempt, Experiment, Pictures, Tabular
from corrcore.running.papers.reproduction import Reproduction, case_of, spelled
from corrcore.running.recipe import Recipe
from corrcore.running.reporting.downloads import csv_bytes
from corrcore.running.sweep import Generated
from corrcore.ui.catalogue import PAPERS, heading
from corrcore.ui.jobs.capacity import RUNS, SWEEPS, waiting_message
from corrcore.ui.jobs.worker import Worker
from corrcore.ui.links import arrival_link, write_link
from corrcore.ui.live.board import Tile, board
from corrcore.ui.live.controls import button
from corrcore.ui.state.visitors import state_of, visitor
from corrcore.ui.state.workspace import open_run
from corrcore.ui.text import code_span, literal
from corrcore.ui.uploads.form import UploadForm
from corrcore.ui.widgets import bound, download_button, show_table

REFRESH_SECONDS = 0.7
VERDICT_COLOURS = {"reproduced": "green", "partly reproduced": "orange", "not reproduced": "red"}


@dataclass
class PapersState:
    chosen: str = ""
    workers: dict[str, Worker[Reproduction]] = field(default_factory=dict)  # each experiment's latest


def papers_page() -> None:
    heading(PAPERS)
    state, known = state_of(PapersState), catalogue.declared()
    wanted = arrival_link().get("experiment", state.chosen)
    state.chosen = wanted if wanted in known else next(iter(known))
    experiment = known[state.chosen]
    write_link({"experiment": experiment.name})
    with st.sidebar:
        _choose(state, known)
        files = _files(experiment)

    st.container(key="status").markdown(f"**The paper's claim.** {literal(experiment.claim)}")
    worker = state.workers.get(experiment.name)
    busy = worker is not None and worker.busy
    st.fragment(_view, run_every=REFRESH_SECONDS if busy else None)(state, experiment, files, busy)
    with st.expander("How it is run"):
        st.markdown(f"{literal(experiment.protocol)}\n\n**Quick size:** {literal(experiment.quick)}")
        st.code(f'cc.reproduce("{experiment.name}", quick=True)')


def _choose(state: PapersState, known: Mapping[str, Experiment]) -> None:
    paper = known[state.chosen].paper
    by_paper = {key: [name for name in known if known[name].paper == key] for key in catalogue.PAPERS}
    bound(
        st.selectbox,
        "Paper",
        "papers.paper",
        paper,
        lambda key: setattr(state, "chosen", by_paper[key][0]),
        options=[key for key, names in by_paper.items() if names],
        format_func=lambda key: catalogue.PAPERS[key].short,
    )
    st.caption(f"{catalogue.PAPERS[paper].authors}, *{catalogue.PAPERS[paper].title}*")
    bound(
        st.radio,
        "Figure",
        f"papers.figure.{paper}",
        state.chosen,
        lambda name: setattr(state, "chosen", name),
        options=by_paper[paper],
        format_func=lambda name: _title(known[name]),
    )


def _title(experiment: Experiment) -> str:
    """Without the paper's name, which a benchmark page about two papers needs."""
    return experiment.title.removeprefix(f"{catalogue.PAPERS[experiment.paper].short}, ")


def _files(experiment: Experiment) -> Mapping[str, bytes] | None:
    """The data that it needs, from the server's folder or from the visitor; None while some is missing."""
    needs = experiment.needs
    if needs is None:
        return {}
    if needs.present:
        st.caption(f"{needs.title} is on this server. {needs.credit}")
        return needs.read()
    wanted = ", ".join(map(code_span, needs.files))
    st.markdown(f"{needs.title} is not ours to ship. [Get it here]({needs.source}), and upload {wanted}.")
    st.caption(needs.credit)
    given = UploadForm("papers", st.container()).raw_files("Its files", needs.folder)
    by_name = {name.casefold(): data for name, data in given.items()}
    if missing := [name for name in needs.files if name.rpartition("/")[2].casefold() not in by_name]:
        if given:
            st.warning(literal(f"Still needed, under these names: {listed(missing)}."))
        return None
    return {name: by_name[name.rpartition("/")[2].casefold()] for name in needs.files}


def _view(state: PapersState, experiment: Experiment, files: Mapping[str, bytes] | None, busy: bool) -> None:
    worker = state.workers.get(experiment.name)
    if worker and worker.busy != busy:
        st.rerun()
    # Until it is run, the figure holds the published numbers alone.
    absent = dict.fromkeys(experiment.needs.files if experiment.needs else (), b"")
    shown = worker.run if worker else Reproduction(experiment, False, absent)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        ready = files is not None and not busy
        quick = button("Run quick", "play_arrow", None, ready, primary=True)
        full = button("Run full size", "fast_forward", None, ready)
        button("Stop", "stop", worker.stop if worker else None, busy)
        _status(worker, busy, has_data=files is not None)
    if quick or full:
        # A quick one must not wait behind somebody's long sweep.
        worker = Worker(Reproduction(experiment, quick, files), "Full speed", RUNS if quick else SWEEPS)
        visitor().take_on([worker])
        worker.play()
        state.workers[experiment.name] = worker
        st.rerun()

    st.html(_legend(shown))
    tiles = [Tile(f"plot-{place}", *plot) for place, plot in enumerate(plots(shown))]
    with st.container(key="short-board"):
        clicked = board("papers-board", tiles, (experiment.name, id(worker)), clickable=True)
    if isinstance(clicked, int) and 0 <= clicked < len(shown.attempts):
        try:
            _open(shown.attempts[clicked], experiment)
        except InputError as error:
            st.toast(literal(str(error)))
    if worker and not busy:
        _reasons(worker)


def _status(worker: Worker[Reproduction] | None, busy: bool, has_data: bool) -> None:
    if worker is None:
        hint = "Press Run to measure it here." if has_data else "Upload the data in the sidebar to run it."
        st.caption(hint)
        return
    run = worker.run
    done = f"{len(run.measured)} of {counted(len(run.attempts), 'run')}"
    if busy:
        attempt = run.attempts[min(len(run.measured), len(run.attempts) - 1)]
        now = ", ".join([attempt.series, *(f"{name} {spelled(value)}" for name, value in attempt.at.items())])
        text = waiting_message(worker.ahead) if worker.ahead else f"{done} done. Now: {literal(now)}"
        st.progress(len(run.measured) / len(run.attempts), text)
    elif verdict := run.verdict():
        held = f"{sum(check.holds for check in verdict.checks)} of {counted(len(verdict.checks), 'check')}"
        word = f":{VERDICT_COLOURS[verdict.word]}-background[**{verdict.word.capitalize()}**]"
        size = "quick" if run.quick else "full"
        st.container(key="verdict").markdown(f"{word} {held} passed, at the {size} size ({done}).")
    elif worker.error:
        st.error(literal(worker.error), icon=":material/error:")
    else:
        st.container(key="verdict").markdown(f"Stopped after {done}, so there is no verdict.")


def _legend(reproduction: Reproduction) -> str:
    """One legend for all plots, which leaves them their height."""
    form, entries = reproduction.experiment.form, []
    if isinstance(form, Tabular):
        first, *others = reproduction.experiment.measures
        entries = [] if others else [f"{html.escape(first.label)}:"]
        entries.append("<b>measured here</b>")
    elif not isinstance(form, Pictures):
        entries = [
            f'<span style="color: {look.colour}">{look.glyph}</span> {html.escape(name)}'
            for name, look in looks(reproduction).items()
        ]
    if reproduction.experiment.published and not isinstance(form, Pictures):
        entries.append("◇ published")
    if reproduction.measured:
        entries.append('<span style="opacity: 0.7">Click a result to open its run</span>')
    spans = "".join(f"<span>{entry}</span>" for entry in entries)
    return f'<div style="display: flex; flex-wrap: wrap; gap: 0 1.4rem; min-height: 1.6rem">{spans}</div>'


def _reasons(worker: Worker[Reproduction]) -> None:
    run = worker.run
    if verdict := run.verdict():
        marks = {True: ":green[:material/check:]", False: ":red[:material/close:]"}
        lines = [f"{marks[bool(check.holds)]} {literal(check.sentence)}" for check in verdict.checks]
        st.container(key="reasons").markdown("  \n".join(lines))
        if run.experiment.remark:
            st.caption(literal(run.experiment.remark))
    if run.failures:
        st.warning(literal(f"{counted(len(run.failures), 'run')} gave no answer: {run.failures[0]}"))
    if run.measured:
        with st.expander("The numbers"):
            name = f"{run.experiment.name.replace('/', '-')}.csv"
            download_button(Download("Every point (CSV)", name, "text/csv", lambda: csv_bytes(run.table())))
            show_table(pd.DataFrame(run.rows()))


def _open(attempt: Attempt, experiment: Experiment) -> None:
    if attempt.method is None or attempt.method == ORACLE:
        raise InputError(f"{attempt.series} is a yardstick, not a method that a page can run.")
    case = case_of(attempt)
    family = family_of(case.problem)
    options = family.method(attempt.method).options.create(attempt.options).values()
    if isinstance(attempt.data, Generated):
        open_run(family.name, Recipe(attempt.data.example, attempt.method, attempt.data.settings, options))
    else:
        title = f"{catalogue.PAPERS[experiment.paper].short}, {_title(experiment)}"
        open_run(family.name, Recipe(None, attempt.method, {}, options), case, title)
