"""What a finished run offers below its figures: the numbers, the tables and the downloads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from corrcore.errors import InputError, SolverError
from corrcore.running.api import oracle
from corrcore.running.reporting import wording
from corrcore.ui.problem.sharing import keep_and_share
from corrcore.ui.state.visitors import state_of
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.widgets import download_button, show_table

ORACLE_SECONDS = 10


@dataclass
class _OracleScores:
    case_number: int = 0
    texts: dict[str, str] = field(default_factory=dict)


def downloads(space: Workspace, where: str) -> None:
    for place, item in enumerate(space.family.downloads(space.result)):
        download_button(item, primary=not place, key=f"download.{where}.{place}")


def outcome(space: Workspace, details: Callable[[Workspace], None] | None) -> None:
    assert space.case is not None
    result, truth = space.result, space.case.truth
    with st.container(horizontal=True, gap="xsmall"):
        downloads(space, "outcome")
    if result.explanation:
        st.info(literal(result.explanation), icon=":material/lightbulb:")
    if metrics := wording.metric_texts(result, truth):
        _metrics(space, metrics)
    if details:
        details(space)
    for title, table in space.family.tables(result).items():
        st.markdown(f"**{title}**")
        show_table(table, most_rows=6)
    st.markdown("**Keep and share**")
    keep_and_share(space)


def _metrics(space: Workspace, metrics: dict[str, str]) -> None:
    memory = state_of(_OracleScores, space.family.name)
    best = memory.texts if memory.case_number == space.case_number else {}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        for label, text in metrics.items():
            beside = f"oracle: {best[label]}" if label in best else None
            st.metric(label, text, beside, delta_color="off", delta_arrow="off", width="content")
        if space.family.oracle and not best:
            hint = "The same kind of fit when it is told the true matching"
            st.button("Compare with the oracle", help=hint, on_click=partial(_ask_oracle, space, memory))


def _ask_oracle(space: Workspace, memory: _OracleScores) -> None:
    assert space.case is not None
    problem, truth = space.case
    try:
        result = oracle(problem, truth, time_limit=ORACLE_SECONDS)
    except (InputError, SolverError) as error:
        space.error = str(error)
        return
    memory.case_number, memory.texts = space.case_number, wording.metric_texts(result, truth)
