"""Keeping the address bar and a workspace in step."""

import streamlit as st

from corrcore.running.recipe import Recipe
from corrcore.ui.workspace import Workspace


def follow_link(space: Workspace) -> None:
    """Load the settings of the address that the visitor arrived by. Raises InputError."""
    # Later addresses are the app's own. They follow the visitor to other pages, where they mean nothing.
    query = st.query_params.to_dict()
    if "link_written" not in st.session_state and query:
        space.load(Recipe.from_query(space.family, query))


def write_link(query: dict[str, str]) -> None:
    st.session_state["link_written"] = True
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)
