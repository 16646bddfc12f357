"""Keeping the address bar in step with the page."""

import streamlit as st


def arrival_link() -> dict[str, str]:
    """The parameters that the visitor arrived with, once, and only before a page has written its own.

    Later ones are the app's own. They follow the visitor to other pages, where they mean nothing.
    """
    query = {} if "arrived" in st.session_state else st.query_params.to_dict()
    st.session_state["arrived"] = True
    return query


def write_link(query: dict[str, str]) -> None:
    st.session_state["arrived"] = True
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)
