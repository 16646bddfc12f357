"""Saying which row, tile, point or track each mark of a figure stands for.

The note goes in the trace's `meta`, which Plotly carries and ignores. With it, the app lights an item up
in every panel, and glides its marks from one step's place to the next.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from corrcore.drawing.style import Trace


def marked(trace: Trace, kind: str, numbers: ArrayLike, along: Literal["x", "y"] = "y") -> Trace:
    """The trace, with its marks standing for the items `Item(kind, number)`; -1 stands for none.

    A scatter's points are shared out evenly, so an item may be one point, or a thread, box or trail of
    several that ends in NaN. In a heatmap the items are the rows of `z`, or its columns `along="x"`.
    A mark that stands for two items, as a match does, is marked twice, and glides with the first.
    """
    note = {"kind": kind, "numbers": np.asarray(numbers, int).ravel().tolist(), "along": along}
    meta = trace.get("meta", {})
    return trace | {"meta": meta | {"marks": [*meta.get("marks", ()), note]}}


def tiled(picture: Trace, tiles: ArrayLike, size: tuple[float, float], movable: Any = None) -> Trace:
    """An image trace, cut from its top left corner into cells of `size`: height and width, in axis units.

    Cell `p`, counted row by row, stands for `Item("tile", tiles.flat[p])` and for `Item("place", p)`.
    Dragging a tile between two of the places in `movable` pins it: `Pin(place, tile)`.
    """
    grid = np.asarray(tiles, int)
    cells = {
        "columns": grid.shape[1],
        "height": float(size[0]),
        "width": float(size[1]),
        "movable": [] if movable is None else np.asarray(movable, int).tolist(),
    }
    picture = picture | {"meta": {"cells": cells}}
    return marked(marked(picture, "tile", grid), "place", np.arange(grid.size))
