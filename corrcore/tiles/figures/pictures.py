"""Images and marks on tiles, placed anywhere in a figure whose axes count the image's pixels."""

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from corrcore.arrays import Array
from corrcore.drawing.style import Trace
from corrcore.tiles.core.grid import enlarged
from corrcore.tiles.problem import ShuffledTiles, TilesStep

LONGEST_SIDE = 400


def thinned(image: Array, longest_side: int = LONGEST_SIDE) -> Array:
    """The image with no side over `longest_side`. Picking pixels is quick, and keeps missing ones visible."""
    ratio = longest_side / max(image.shape[:2])
    shape = tuple(max(1, round(side * ratio)) for side in image.shape[:2])
    return enlarged(image, shape) if ratio < 1 else image


def thinned_restoration(problem: ShuffledTiles, step: TilesStep) -> Array:
    """`thinned(step.restored(problem))`, without building a large image first."""
    shape = thinned(problem.image).shape
    y, x = np.meshgrid(
        *(np.arange(new) * old // new for old, new in zip(problem.image.shape, shape[:2], strict=False)),
        indexing="ij",
    )
    (rows, columns), row, column = problem.grid, y // problem.tile, x // problem.tile
    from_row, from_column = np.divmod(step.matches[row % rows * columns + column % columns], columns)
    reach = problem.tile * ((row < rows) & (column < columns))  # the strips at the edges stay
    arranged = problem.image[y + reach * (from_row - row), x + reach * (from_column - column)]
    model = step.model[
        y * len(step.model) // len(problem.image), x * step.model.shape[1] // problem.image.shape[1]
    ]
    return np.where(np.isnan(arranged), model.clip(0, 1), arranged)


@dataclass(frozen=True)
class Frame:
    """Where one picture of the problem's image lies: its top left corner, and its magnification."""

    problem: ShuffledTiles
    left: float = 0
    top: float = 0
    zoom: float = 1

    def picture(self, image: Array, longest_side: int = LONGEST_SIDE) -> Trace:
        """An image trace, black where a pixel is missing. JPEG keeps several in one figure light."""
        levels = (np.nan_to_num(thinned(image, longest_side)).clip(0, 1) * 255).round().astype(np.uint8)
        encoded = io.BytesIO()
        Image.fromarray(levels).save(encoded, "JPEG", quality=80)
        height, width = self.problem.image.shape[:2]
        dx, dy = self.zoom * width / levels.shape[1], self.zoom * height / len(levels)
        return {
            "type": "image",
            "source": "data:image/jpeg;base64," + base64.b64encode(encoded.getvalue()).decode(),
            "x0": self.left + dx / 2,
            "y0": self.top + dy / 2,
            "dx": dx,
            "dy": dy,
            "hoverinfo": "skip",
        }

    def caption(self, text: str) -> dict[str, Any]:
        middle = self.left + self.zoom * self.problem.image.shape[1] / 2
        return {"text": text, "x": middle, "y": self.top, "yanchor": "bottom", "showarrow": False}

    def points(self, positions: Array, across: Any = 0.5, down: Any = 0.5) -> dict[str, Array]:
        """The x and y of a point in each of these tiles, given as shares of the tile's side."""
        rows, columns = np.divmod(positions, self.problem.grid[1])
        side = self.zoom * self.problem.tile
        x, y = self.left + side * (columns + across), self.top + side * (rows + down)
        return {"x": x.astype(np.float32).ravel(), "y": y.astype(np.float32).ravel()}

    def outline(self, positions: Array, colour: str) -> Trace:
        """A line around the area that these tiles cover."""
        inside = np.zeros(self.problem.grid, bool)
        inside.flat[positions] = True
        padded = np.pad(inside, 1)
        sides = (
            (padded[:-2, 1:-1], [0, 1], [0, 0]),
            (padded[2:, 1:-1], [0, 1], [1, 1]),
            (padded[1:-1, :-2], [0, 0], [0, 1]),
            (padded[1:-1, 2:], [1, 1], [0, 1]),
        )
        strokes = [
            self.points(np.flatnonzero(inside & ~beyond)[:, None], [*across, np.nan], [*down, np.nan])
            for beyond, across, down in sides
        ]
        path = {name: np.concatenate([stroke[name] for stroke in strokes]) for name in "xy"}
        line = {"color": colour, "width": 2}
        return {
            "type": "scatter",
            "mode": "lines",
            **path,
            "line": line,
            "hoverinfo": "skip",
            "showlegend": False,
        }

    def marks(self, positions: Array, name: str, marker: dict[str, Any]) -> Trace:
        """A marker in the corner of each of these tiles, where it hides little."""
        size = float(np.clip(110 / max(self.problem.grid), 4, 16))
        marker = marker | {"size": size, "line": {"color": "white", "width": size / 12}}
        points = self.points(positions, 0.25, 0.25)
        return {
            "type": "scatter",
            "mode": "markers",
            **points,
            "marker": marker,
            "name": name,
            "hoverinfo": "name",
        }

    def arrows(self, starts: Array, ends: Array, name: str, colour: str) -> Trace:
        """An arrow from each of the first positions to each of the second."""
        path = self.points(np.stack([starts, ends, ends], axis=1), np.array([0.5, 0.5, np.nan]))
        heads = {
            "symbol": "arrow",
            "angleref": "previous",
            "size": [0, 13, 0] * len(ends),
            "color": colour,
            "opacity": 1,
        }
        line = {"color": colour, "width": 2}
        return {
            "type": "scatter",
            "mode": "lines+markers",
            **path,
            "marker": heads,
            "line": line,
            "name": name,
            "hoverinfo": "skip",
        }
