"""One look for every figure. The colours are Okabe and Ito's, safe for colour-blind viewers."""

import base64
import html
import io
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any, cast

import numpy as np
from PIL import Image
from plotly.graph_objects import Figure

from corrcore.arrays import Array

BLUE, ORANGE, GREEN, PINK, SKY, RED = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
GREY = "#8A8F98"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED)

# Right and wrong differ by shape as well as by colour.
RIGHT_MARKER = {"color": BLUE, "symbol": "circle"}
WRONG_MARKER = {"color": RED, "symbol": "x"}

# Both scales stay clear of white and black, so they read on either theme.
WEIGHT_SCALE = [[0, "rgba(138,143,152,0.10)"], [0.35, SKY], [1, BLUE]]
SIGNED_SCALE = [[0, BLUE], [0.5, "#E4E4E4"], [1, RED]]

Trace = dict[str, Any]
UNBUILT = ContextVar("unbuilt", default=False)  # while set, `figure` returns plain dicts: see streaming.py

_AXIS = {"gridcolor": "rgba(138,143,152,0.22)", "zeroline": False, "automargin": True}
_TITLE = {"standoff": 6, "font": {"size": 14}}
_TEMPLATE = {
    "layout": {
        "colorway": PALETTE,
        "font": {"size": 14},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": _AXIS | {"title": _TITLE},
        "yaxis": _AXIS | {"title": _TITLE, "exponentformat": "power"},
    }
}


def figure(traces: Sequence[Trace], frames: Sequence[Any] = (), **layout: Any) -> Figure:
    """A figure from plain nested dicts, each trace with its "type".

    Plotly's validation would cost more than many solvers' steps, so it is left to the tests.
    Shorthands such as `xaxis_title` are therefore not understood. A panel must return the figure as it is.
    """
    plain = {"data": list(traces), "layout": {"template": _TEMPLATE, **layout}}
    plain |= {"frames": list(frames)} if frames else {}
    return cast(Figure, plain) if UNBUILT.get() else Figure(plain, _validate=False)


def axis(title: str, *, log: bool = False, **details: Any) -> dict[str, Any]:
    scale = {"type": "log", "nticks": 4, "minorloglabels": "complete", "tickformat": "~g"} if log else {}
    return {"title": {"text": title}, **scale, **details}


def placeholder(message: str) -> Figure:
    """An empty figure that says what will appear in it."""
    note = {"text": message, "x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper", "showarrow": False}
    hidden = {"visible": False}
    return figure([], annotations=[note | {"font": {"color": GREY}}], xaxis=hidden, yaxis=hidden)


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def literal(label: object) -> str:
    """A user's label as Plotly must be given it to show it as text."""
    return html.escape(str(label), quote=False).replace("%{", "%&#123;")


def picture(pixels: Array) -> Trace:
    """An image trace from grey or RGB floats from 0 to 1. Missing pixels are transparent."""
    colours = np.broadcast_to(np.atleast_3d(pixels), (*pixels.shape[:2], 3))
    opaque = ~np.isnan(colours).any(axis=2, keepdims=True)
    levels = np.concatenate([np.nan_to_num(colours).clip(0, 1), opaque], axis=2) * 255
    encoded = io.BytesIO()
    Image.fromarray(levels.round().astype(np.uint8)).save(encoded, "PNG", compress_level=1)
    source = "data:image/png;base64," + base64.b64encode(encoded.getvalue()).decode()
    return {"type": "image", "source": source, "hoverinfo": "skip"}


def evenly(count: int, most: int) -> Array:
    """At most `most` indices spread over `count` items, first and last included, to keep figures light."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
