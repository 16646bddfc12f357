"""What the problem is, and a way into each page."""

import streamlit as st

from corrcore.drawing.overview import overview
from corrcore.ui.catalogue import HOME, PROBLEMS, TOOLS, heading
from corrcore.ui.links import write_link
from corrcore.ui.live.board import Tile, board

heading(HOME._replace(title="corrcore"))
write_link({})
st.markdown(
    "Two sources describe the same things, but nothing says which row, tile or point goes with which. "
    "Put together rightly, the data is simple; put together wrongly, it is not. "
    "corrcore searches for the matching that makes it simple, shows the search live, and says how sure it is."
)
with st.container(key="overview"):
    board("home-board", [Tile("overview", "", overview(), columns=12, rows=1)], revision=0)

problems = list(PROBLEMS.values())
for entries in (problems[:3], problems[3:], TOOLS):
    for column, entry in zip(st.columns(len(entries), border=True), entries, strict=True):
        column.page_link(entry.page(), label=f"**{entry.title}**", icon=f":material/{entry.icon}:")
        column.caption(entry.sentence)
