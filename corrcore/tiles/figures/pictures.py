"""Images and marks on tiles, placed anywhere in a figure whose axes count the image's pixels."""

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from corrcore.arrays import Array
from corrcore.drawing.marks import tiled
from corrcore.drawing.style import Trace
from corrcore.tiles.grid import enlarged
from corrcore.tiles.problem import ShuffledTiles, TilesStep

LONGEST_SIDE = 400


def thinned(image: Array, longest_side: int = LONGEST_SIDE) -> Array:
    """The image with no side over `longest_side`. Picking pixels is quick, and keeps missing ones visible."""
    shape = _thinned_shape(image.shape, longest_side)
    return image if shape == image.shape[:2] else enlarged(image, shape)


def _thinned_shape(shape: tuple[int, ...], longest_side: int = LONGEST_SIDE) -> tuple[int, ...]:
    ratio = min(1, longest_side / max(shape[:2]))
    return tuple(max(1, round(side * ratio)) for side in shape[:2])


def thinned_restoration(problem: ShuffledTiles, step: TilesStep) -> Array:
    """`thinned(step.restored(problem))`, without building a large image first."""
    (height, width), (rows, columns), shape = problem.tile_shape, problem.grid, problem.image.shape
    y, x = (np.arange(new) * old // new for old, new in zip(shape, _thinned_shape(shape), strict=False))
    # How far each tile's pixels have come, in the flattened image. The strips at the edges stay.
    corners = (np.arange(rows)[:, None] * height * shape[1] + np.arange(columns) * width).ravel()
    shifts = np.pad((corners[step.matches] - corners).reshape(rows, columns), (0, 1))
    sources = y[:, None] * shape[1] + x + shifts[y // height][:, x // width]
    arranged = problem.image.reshape(-1, *shape[2:]).take(sources, axis=0)
    missing = np.isnan(arranged)
    if missing.any():
        model = step.model.astype(np.float32).clip(0, 1)
        model = model.take(y * len(model) // shape[0], axis=0).take(x * model.shape[1] // shape[1], axis=1)
        np.copyto(arranged, model, where=missing)
    return arranged


@dataclass(frozen=True)
class Frame:
    """Where one picture of the problem's image lies: its top left corner, and its magnification."""

    problem: ShuffledTiles
    left: float = 0
    top: float = 0
    zoom: float = 1

    @property
    def tile_size(self) -> tuple[float, float]:
        return self.zoom * self.problem.tile_shape[0], self.zoom * self.problem.tile_shape[1]

    def tiles(self, picture: Trace, matches: Array, movable: Array | None = None) -> Trace:
        """The picture, marked as showing the tile `matches[p]` at each position `p`."""
        return tiled(picture, matches.reshape(self.problem.grid), self.tile_size, movable)

    def picture(self, image: Array, longest_side: int = LONGEST_SIDE) -> Trace:
        """An image trace, black where a pixel is missing. JPEG keeps several in one figure light."""
        levels = (255 * np.fmax(thinned(image, longest_side), 0).clip(max=1) + 0.5).astype(np.uint8)
        encoded = io.BytesIO()
        Image.fromarray(levels).save(encoded, "JPEG", quality=85, subsampling=0)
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
        """The x and y of a point in each of these tiles, given as shares of its sides."""
        rows, columns = np.divmod(positions, self.problem.grid[1])
        height, width = self.tile_size
        x, y = self.left + width * (columns + across), self.top + height * (rows + down)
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

    def marks(self, positions: Array, name: str, marker: dict[str, Any], across: float = 0.25) -> Trace:
        """A marker in an upper corner of each of these tiles, where it hides little."""
        size = float(np.clip(80 / max(self.problem.grid), 4, 14))
        marker = marker | {"size": size, "line": {"color": "white", "width": size / 12}}
        points = self.points(positions, across, 0.25)
        return {
            "type": "scatter",
            "mode": "markers",
            **points,
            "marker": marker,
            "name": name,
            "hoverinfo": "name",
        }
