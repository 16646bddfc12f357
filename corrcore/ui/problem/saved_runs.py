"""Opening a saved run on the page of its problem."""

import io
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from corrcore.exporting.saved_run import SUFFIX, load
from corrcore.running.family import Case
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.state.visitors import state_of
from corrcore.ui.state.workspace import SAVED, Workspace, workspace
from corrcore.ui.text import code_span


@dataclass
class _Seen:
    uploads: set[str] = field(default_factory=set)


def open_saved_run(space: Workspace) -> None:
    """Draw the uploader, and show the run that was opened last. Raises InputError."""
    seen = state_of(_Seen).uploads
    file = st.file_uploader(f"A {SUFFIX} file", key=f"{space.family.name}.saved")
    if file is not None and file.file_id not in seen:
        source: Any = io.BytesIO(file.getvalue())
        source.name = file.name
        result = load(source)
        seen.add(file.file_id)
        home = workspace(result.problem.family_name)
        home.source, home.own_data[SAVED] = SAVED, Case(result.problem, result.truth)
        home.opened = (file.name, result)
        if home is not space:
            st.switch_page(PROBLEMS[home.family.name].page())
    case, (name, result) = space.own_data.get(SAVED), space.opened
    if case is not space.data:
        space.use(case)
        if case is not None and result is not None:
            space.show(result)
    if case is not None:
        st.caption(f"Opened {code_span(name)}")
