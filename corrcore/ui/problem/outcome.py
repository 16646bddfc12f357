"""What a finished run offers below its figures: the numbers, the tables and the downloads."""

from functools import partial
from typing import Any

import streamlit as st

from corrcore.errors import InputError, SolverError
from corrcore.running import wording
from corrcore.running.api import oracle
from corrcore.ui.problem.sharing import keep_and_share
from corrcore.ui.state.visitors import kept
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.widgets import download_button

ORACLE_SECONDS = 10


def outcome(space: Workspace) -> None:
    assert space.case is not None
    result, truth = space.result, space.case.truth
    if result.explanation:
        st.info(literal(result.explanation), icon=":material/lightbulb:")
    if metrics := wording.metric_texts(result, truth):
        _metrics(space, metrics)
    for title, table in space.family.tables(result).items():
        st.markdown(f"**{title}**")
        st.dataframe(table, hide_index=True, height=min(250, 38 + 35 * len(table)))
    st.markdown("**Download**")
    with st.container(horizontal=True, gap="xsmall"):
        for item in space.family.downloads(result):
            download_button(item)
    st.markdown("**Keep and share**")
    keep_and_share(space)


def _metrics(space: Workspace, metrics: dict[str, str]) -> None:
    memory: dict[str, Any] = kept(f"oracle.{space.family.name}", dict)
    best = memory["metrics"] if memory.get("case") == space.case_number else {}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        for label, text in metrics.items():
            beside = f"oracle: {best[label]}" if label in best else None
            st.metric(label, text, beside, delta_color="off", delta_arrow="off", width="content")
        if space.family.oracle and not best:
            hint = "The same kind of fit when it is told the true matching"
            st.button("Compare with the oracle", help=hint, on_click=partial(_ask_oracle, space, memory))


def _ask_oracle(space: Workspace, memory: dict[str, Any]) -> None:
    assert space.case is not None
    problem, truth = space.case
    try:
        result = oracle(problem, truth, time_limit=ORACLE_SECONDS)
    except (InputError, SolverError) as error:
        space.error = str(error)
        return
    memory.update(case=space.case_number, metrics=wording.metric_texts(result, truth))
