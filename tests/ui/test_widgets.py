"""A value that the program sets must survive whatever a slow browser reports afterwards."""

import pytest
from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from corrcore.ui.widgets import bound

    methods = st.session_state.setdefault("methods", ["auto"])  # the last is in force
    if not st.session_state.get("elsewhere"):
        bound(st.selectbox, "Method", "method", methods[-1], methods.append, options=["auto", "m3o", "mus"])


@pytest.mark.parametrize("elsewhere", [False, True], ids=["replaced", "left behind on another page"])
def test_a_late_report_of_the_old_value_is_not_taken_for_a_choice(elsewhere):
    app = AppTest.from_function(page, default_timeout=60).run()
    methods, old = app.session_state["methods"], app.selectbox[0].set_value("auto")
    late_report = old.root.get_widget_states()
    methods.append("m3o")
    app.session_state["elsewhere"] = elsewhere
    app.run()
    app._run(late_report)
    assert methods == ["auto", "m3o"]

    app.session_state["elsewhere"] = False
    assert app.run().selectbox[0].value == "m3o"
    app.selectbox[0].set_value("auto").run()
    assert methods == ["auto", "m3o", "auto"]
