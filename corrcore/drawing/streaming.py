"""A figure as JSON for the browser, without Plotly's objects, which take longer to build than the data."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
import orjson
from plotly.graph_objects import Figure

from corrcore.drawing.style import UNBUILT


def figure_json(draw: Callable[[], Figure]) -> dict[str, Any]:
    """What `draw().to_json()` would say, as texts: one for each trace, the layout, and the frames.

    The browser is then sent, and reads, only the texts that have changed.
    """
    token = UNBUILT.set(True)
    try:
        drawn: Any = draw()
    finally:
        UNBUILT.reset(token)
    if isinstance(drawn, Figure):
        drawn = drawn.to_plotly_json()
    frames = [frame | {"data": list(map(_packed, frame["data"]))} for frame in drawn.get("frames", ())]
    return {
        "data": [_json(_packed(trace)) for trace in drawn["data"]],
        "layout": _json(drawn["layout"]),
        "frames": _json(frames),
    }


def _json(value: Any) -> str:
    return orjson.dumps(value, _as_list).decode()


def _packed(value: Any) -> Any:
    """Arrays of numbers become bytes, in the form that plotly.js reads."""
    if isinstance(value, dict):
        return {name: _packed(part) for name, part in value.items()}
    if not (isinstance(value, np.ndarray) and value.size and value.dtype.kind in "iuf"):
        return value
    if value.dtype.str[1:] in ("i8", "u8", "f2"):  # which plotly.js lacks
        value = value.astype(np.int32 if value.dtype.kind != "f" and abs(value).max() < 2**31 else float)
    shape = {"shape": str(value.shape)[1:-1]} if value.ndim > 1 else {}
    return {"dtype": value.dtype.str[1:], "bdata": base64.b64encode(value.tobytes()).decode(), **shape}


def _as_list(value: Any) -> Any:
    """NumPy's and pandas' arrays and scalars, as Python's."""
    return value.tolist()
