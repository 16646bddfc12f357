"""The grid of live figures: the Python side of browser/board.js."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import streamlit as st
from plotly.graph_objects import Figure

from corrcore.drawing.panels import Panel
from corrcore.drawing.streaming import figure_json
from corrcore.running.results import Snapshot


class Tile(NamedTuple):
    name: str
    title: str
    figure: Figure
    columns: int = 6  # of 12
    rows: int = 2  # of the 2 that fit on the screen

    def sent(self) -> dict[str, Any]:
        return self._asdict() | {"figure": figure_json(lambda: self.figure)}


def sent_panel(panel: Panel, run: Snapshot[Any, Any], truth: Any, **choices: Any) -> dict[str, Any]:
    """The same as `Tile.sent`, without the time that it takes to build a figure."""
    drawn = figure_json(lambda: panel.draw(run, truth, **choices))
    return {name: drawn if name == "figure" else getattr(panel, name) for name in Tile._fields}


def board(key: str, tiles: Iterable[Tile], revision: object, clickable: bool = False) -> Any:
    """Draw figures, keeping the zoom while `revision` stays. Returns a clicked point's customdata."""
    data = {"panels": [tile.sent() for tile in tiles], "revision": str(revision), "clickable": clickable}
    draw = browser_module("board", '<div class="board"></div>')
    return draw(key=key, data=data, on_clicked_change=lambda: None).get("clicked")


def browser_module(name: str, html: str) -> Any:
    """The component whose script is browser/<name>.js. They are served, so they can import each other."""
    loader = f"""export default function (component) {{
      import(new URL("live/{name}.js", document.baseURI)).then((module) => module.default(component));
    }}"""
    return st.components.v2.component(f"corrcore_{name}", html=html, js=loader, isolate_styles=False)
