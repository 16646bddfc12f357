"""The part of a problem's page that changes during a run: the Python side of browser/run.js."""

import time
from functools import partial
from typing import Any

import streamlit as st

from corrcore.drawing.panels import MAIN_TAB, shown_panels
from corrcore.running.inspection import Item, Pin
from corrcore.running.reporting import wording
from corrcore.ui.live.board import browser_module
from corrcore.ui.live.feed import Feed, feed_of
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.widgets import bound, option_widget

HTML = """<div class="live-view">
<div class="st-key-status"><p><strong></strong><span></span><span class="faint"></span></p></div>
<div class="board"></div>
<label class="board-player replay">Replay<input type="range" aria-label="Replay" min="0"><span></span></label>
</div>"""


def choose_tab(space: Workspace) -> None:
    assert space.case is not None
    feed = feed_of(space)
    tabs = list(dict.fromkeys(panel.tab for panel in shown_panels(space.snapshot(), space.case.truth)))
    if feed.tab not in tabs:
        feed.tab = MAIN_TAB
    if len(tabs) > 1:
        bound(
            st.segmented_control,
            "View",
            f"{space.family.name}.tab",
            feed.tab,
            partial(setattr, feed, "tab"),
            options=tabs,
            required=True,
            label_visibility="collapsed",
        )


def live_view(space: Workspace, phase: str, selected: list[Item]) -> None:
    """`phase` is the one that the page's buttons were drawn for."""
    feed, key = feed_of(space), f"{space.family.name}-board"
    figures = st.container()
    with st.container(key="below-figures", horizontal=True, vertical_alignment="center"):
        _viewer_choices(feed)
        if rule := wording.update_rule(space.snapshot()):
            st.container(key="rule").latex(rule)
    declared = space.family.method(space.method).options.declared().values()
    data = {
        "frame": feed.frame(),
        "secret": feed.secret,
        "phase": phase,
        "rerun": time.monotonic(),  # new data every time, by which the browser knows that the page has rerun
        "sliders": {option.label: option.name for option in declared if option.live},
        "inspectable": space.family.inspect is not None,
        "pinnable": space.family.pinning is not None,
        "selected": selected,
        "pinned": [pin.item for pin in space.pins],
    }
    with figures:
        browser_module("run", HTML)(
            key=key,
            data=data,
            on_outdated_change=lambda: None,
            on_replayed_change=lambda: _replay(feed, st.session_state[key].get("replayed")),
            on_clicked_change=lambda: _inspect(space, st.session_state[key].get("clicked")),
            on_dropped_change=lambda: _pin(space, st.session_state[key].get("dropped")),
        )


def _replay(feed: Feed, message: Any) -> None:
    if message:
        feed.obey(message)


def _inspect(space: Workspace, item: Any) -> None:
    if item:
        space.inspect(_item(item))


def _pin(space: Workspace, items: Any) -> None:
    if items:
        space.pin(Pin(*map(_item, items)))


def _item(sent: Any) -> Item:
    return Item(str(sent[0]), int(sent[1]))


def _viewer_choices(feed: Feed) -> None:
    """Draw what the viewer may pick for the figures on show. Equal names share one widget."""
    space = feed.space
    assert space.case is not None
    if feed.choices_case != space.case_number:
        feed.choices, feed.choices_case = {}, space.case_number
    panels = [panel for panel in shown_panels(space.snapshot(), space.case.truth) if panel.tab == feed.tab]
    wanted = {option.name: option for panel in panels for option in panel.choices(space.case.problem)}
    for name, option in wanted.items():
        with st.container(width=230):
            key = f"{space.family.name}.choice.{space.case_number}.{name}"
            value = feed.choices.get(name, option.default)
            option_widget(option, key, value, partial(feed.choices.__setitem__, name))
