"""The grid of live figures: the Python side of board.js."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from plotly.graph_objects import Figure
from plotly.io import to_json

REFRESH_SECONDS = 0.2

_ASSETS = {kind: Path(__file__).with_suffix(f".{kind}").read_text(encoding="utf-8") for kind in ("css", "js")}


class Tile(NamedTuple):
    name: str
    title: str
    figure: Figure
    columns: int = 6  # of 12
    rows: int = 2  # of the 2 that fit on the screen


def board(key: str, tiles: Iterable[Tile], revision: object, clickable: bool = False) -> Any:
    """Draw figures, keeping the zoom while `revision` stays. Returns a clicked point's customdata."""
    component = st.components.v2.component(
        "corrcore_board",
        html='<div class="board"></div>',
        css=_ASSETS["css"],
        js=_ASSETS["js"],
        isolate_styles=False,
    )
    panels = [tile._asdict() | {"figure": to_json(tile.figure, validate=False)} for tile in tiles]
    data = {"panels": panels, "revision": str(revision), "clickable": clickable}
    return component(key=key, data=data, on_clicked_change=lambda: None).get("clicked")
