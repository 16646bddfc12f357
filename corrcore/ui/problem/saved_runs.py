"""Opening a saved run on the page of its problem."""

import io
from typing import Any

import streamlit as st

from corrcore.exporting.saved_run import SUFFIX, load
from corrcore.running.family import Case
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.state.visitors import kept
from corrcore.ui.state.workspace import SAVED, Workspace, workspace
from corrcore.ui.text import code_span


def open_saved_run(space: Workspace) -> None:
    """Draw the uploader, and show the run that was opened last. Raises InputError."""
    opened: dict[str, Any] = kept("opened runs", dict)  # by problem: the file's name and its result
    name = space.family.name
    uploads = kept("saved run uploads", set)
    file = st.file_uploader(f"A {SUFFIX} file", key=f"{name}.saved")
    if file is not None and file.file_id not in uploads:
        source: Any = io.BytesIO(file.getvalue())
        source.name = file.name
        result = load(source)
        uploads.add(file.file_id)
        home = workspace(result.problem.family_name)
        home.source, home.own_data[SAVED] = SAVED, Case(result.problem, result.truth)
        opened[home.family.name] = (file.name, result)
        if home is not space:
            st.switch_page(PROBLEMS[home.family.name].page())
    case = space.own_data.get(SAVED)
    if case is not space.case:
        space.use(case)
        if case is not None:
            space.show(opened[name][1])
    if case is not None:
        st.caption(f"Opened {code_span(opened[name][0])}")
