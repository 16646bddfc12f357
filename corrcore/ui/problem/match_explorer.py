"""Below a finished run on Matrices: every match in a table, and the reasons for the one that is chosen."""

import numpy as np
import pandas as pd
import streamlit as st

from corrcore.blocks.figures.partners import clues
from corrcore.blocks.problem import row_kind
from corrcore.blocks.report import named_matches
from corrcore.phrases import counted
from corrcore.running.inspection import Item
from corrcore.ui.live.board import Tile, board
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.widgets import show_table

MOST_SHOWN = 5000  # lines sent to the browser; the search covers all


def match_explorer(space: Workspace) -> None:
    result = space.result
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Every match**", width="content")
        wanted = st.text_input(
            "Search the matches", placeholder="Search by label", label_visibility="collapsed", width=320
        )
    table = _containing(named_matches(result), wanted.strip())
    key = f"blocks.matches.{space.case_number}.{result.seconds}.{wanted}"  # a new list has no line chosen

    def choose() -> None:
        for line, _ in st.session_state[key].selection.cells:
            space.inspect(Item(row_kind(0), int(table.index[line][1])))

    left, right = st.columns([3, 2])
    chance = st.column_config.ProgressColumn(min_value=0, max_value=1, format="%.2f")
    with left:
        picked = show_table(
            table.head(MOST_SHOWN),
            column_config={"Confidence": chance, "Its confidence": None},
            key=key,
            on_select=choose,
            selection_mode="single-cell",
        )
    left.caption(
        f"{counted(len(table), 'row')}, the least sure first"
        + f"; the first {MOST_SHOWN:,} are shown" * (len(table) > MOST_SHOWN)
        + ". Click one to see why it was matched."
    )
    if result.step.weights and len(table):
        line = next((line for line, _ in picked["selection"]["cells"]), 0)
        place, row = map(int, table.index[line])
        with right, st.container(key="why"):
            verb = "has" if result.matches[place, row] < 0 else "goes with"
            st.markdown(literal(f"Why {table.iat[line, 0]} {verb} {table.iat[line, 1]}"))
            board("blocks-clues", [Tile("why", "", clues(result, None, place, row), 12)], (place, row))


def _containing(table: pd.DataFrame, text: str) -> pd.DataFrame:
    if not text:
        return table
    names = table.select_dtypes(exclude="number").items()
    return table[np.any([cells.str.contains(text, case=False, regex=False) for _, cells in names], axis=0)]
