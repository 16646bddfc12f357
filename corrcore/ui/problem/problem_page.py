"""The page that all six problems share."""

from collections.abc import Callable

import streamlit as st

from corrcore.errors import InputError
from corrcore.running.family import Case
from corrcore.running.recipe import Recipe
from corrcore.running.results import Status
from corrcore.ui.catalogue import PROBLEMS, heading
from corrcore.ui.links import arrival_link, write_link
from corrcore.ui.live.controls import run_controls
from corrcore.ui.live.feed import phase_of
from corrcore.ui.live.live_view import choose_tab, live_view
from corrcore.ui.problem import sidebar
from corrcore.ui.problem.inspector import inspector, topic_of
from corrcore.ui.problem.outcome import downloads, outcome
from corrcore.ui.state.visitors import visitor
from corrcore.ui.state.workspace import SAVED, Workspace, workspace
from corrcore.ui.text import literal
from corrcore.ui.uploads.form import UploadForm


def problem_page(
    family_name: str,
    upload: Callable[[UploadForm], Case | None],
    details: Callable[[Workspace], None] | None = None,
) -> None:
    """`details` draws the problem's own section below the outcome of a finished run."""
    space = workspace(family_name)
    space.collect()
    visitor().problem = family_name
    with st.container(key="top", horizontal=True, vertical_alignment="center"):
        heading(PROBLEMS[family_name])
        corner = st.container(width="content")
    # Every part has its own fixed place, so that a new message does not make Streamlit rebuild the figures.
    toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    messages, view, below, preview = st.container(), st.container(), st.container(), st.container()

    errors = []
    try:
        if query := arrival_link():
            space.load(Recipe.from_query(space.family, query))
    except InputError as error:
        errors.append(f"This link cannot be followed, so the page shows its usual example. {error}")
    with st.sidebar:
        sidebar.choose_preset(space)
        try:
            with st.container():
                sidebar.choose_data(space, upload, preview)
            usable = space.case is not None
        except InputError as error:
            errors.append(str(error))
            usable = False
        sidebar.choose_method(space)
    write_link(space.recipe().to_query(space.family))

    refusal = space.family.method(space.method).refusal(space.case.problem) if space.case and usable else None
    if space.starts_on_arrival and usable and (worker := space.start()):
        worker.play()
    space.starts_on_arrival = False
    phase = phase_of(space)
    if phase == "ended":  # since `collect`; the stream would agree with this page, and never ask for another
        st.rerun()
    with toolbar:
        run_controls(space, can_run=usable and not refusal)
    with messages:
        for message in filter(None, dict.fromkeys([*errors, refusal, space.error])):
            st.error(literal(message), icon=":material/error:")
        _warnings(space, usable, bool(errors))
    if usable:
        with toolbar:
            st.space("stretch")
            choose_tab(space)
        topic = topic_of(space)
        inspected = None if space.inspector_closed else topic
        with view, st.container(key="view", horizontal=True):
            with st.container(key="figures"):
                live_view(space, phase, inspected.items() if inspected else [])
            if inspected:
                inspector(space, inspected)
        if space.result is not None and space.worker is None:
            with corner, st.container(horizontal=True, gap="xsmall", width="content"):
                if topic and not inspected:
                    st.button("Check matches", icon=":material/help:", on_click=space.inspect, args=(None,))
                with st.popover("Download", icon=":material/download:"):
                    downloads(space, "corner")
            with below:
                outcome(space, details)


def _warnings(space: Workspace, usable: bool, has_errors: bool) -> None:
    if not usable:
        if not has_errors:
            wanted = "a saved run" if space.source == SAVED else "your files"
            st.info(f"Add {wanted} in the sidebar.", icon=":material/upload_file:")
        return
    assert space.case is not None
    finished = space.result is not None and space.worker is None
    warnings = space.result.warnings if finished else space.case.problem.warnings
    if finished and space.result.status is Status.FAILED:
        warnings = [warnings[-1], *warnings[:-1]]  # why it failed
    first, *others = warnings or [""]
    if first:
        # The verdict stays in view; the others would push the picture off the screen.
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(literal(first), icon=":material/warning:")
            if others:
                with st.popover(f"{len(others)} more"):
                    for warning in others:
                        st.markdown(literal(warning))
