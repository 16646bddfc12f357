"""A figure as JSON for the browser, without Plotly's objects, which take longer to build than the data."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
import orjson
from plotly.graph_objects import Figure

from corrcore.drawing.style import UNBUILT


def figure_json(draw: Callable[[], Figure]) -> str:
    """What `draw().to_json()` would say, provided that `draw` returns what `style.figure` gave it."""
    token = UNBUILT.set(True)
    try:
        drawn: Any = draw()
    finally:
        UNBUILT.reset(token)
    packed = _with_packed_data(drawn)
    if "frames" in drawn:
        packed["frames"] = [_with_packed_data(frame) for frame in drawn["frames"]]
    return orjson.dumps(packed, _as_list).decode()


def _with_packed_data(holder: dict[str, Any]) -> dict[str, Any]:
    return holder | {"data": [_packed(trace) for trace in holder["data"]]}


def _packed(value: Any) -> Any:
    """Arrays of numbers become bytes, in the form that plotly.js reads."""
    if isinstance(value, dict):
        return {name: _packed(part) for name, part in value.items()}
    if not (isinstance(value, np.ndarray) and value.size and value.dtype.kind in "iuf"):
        return value
    if value.dtype.str[1:] in ("i8", "u8", "f2"):  # which plotly.js lacks
        value = value.astype(float)
    shape = {"shape": str(value.shape)[1:-1]} if value.ndim > 1 else {}
    return {"dtype": value.dtype.str[1:], "bdata": base64.b64encode(value.tobytes()).decode(), **shape}


def _as_list(value: Any) -> Any:
    """NumPy's and pandas' arrays and scalars, as Python's."""
    return value.tolist()
