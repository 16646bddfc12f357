"""Starts the app: `streamlit run app.py`."""

import streamlit as st

from corrcore.ui import server

# The navigation script lies elsewhere: a pages/ folder beside it would break deep links on a cold start.
app = st.App(
    server.MAIN_SCRIPT, routes=server.routes(), lifespan=server.lifespan, on_script_error=server.apologise
)
