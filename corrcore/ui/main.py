"""The script that Streamlit runs for every page: the frame and the navigation."""

from pathlib import Path

import streamlit as st

from corrcore.ui.catalogue import HOME, PROBLEMS, TOOLS
from corrcore.ui.jobs.capacity import RERUNS

HERE = Path(__file__).parent

with RERUNS.take():
    st.set_page_config(page_icon=str(HERE / "icon.svg"), layout="wide", initial_sidebar_state=300)
    st.html(HERE / "style.css")
    st.navigation([entry.page() for entry in (HOME, *PROBLEMS.values(), *TOOLS)], position="top").run()
