"""Cutting an image into tiles and putting it together again."""

from typing import TypeAlias

import numpy as np

from corrcore.arrays import Array
from corrcore.files.scaling import scale_down

Shape: TypeAlias = tuple[int, int]  # a height and a width


def tile_view(image: Array, tile: Shape) -> Array:
    """The whole tiles as a view of shape rows × columns × height × width × channels."""
    height, width = tile
    rows, columns = image.shape[0] // height, image.shape[1] // width
    covered = np.atleast_3d(image)[: rows * height, : columns * width]
    return covered.reshape(rows, height, columns, width, -1).swapaxes(1, 2)


def cut(image: Array, tile: Shape) -> Array:
    """The whole tiles row by row, as count × height × width × channels."""
    tiles = tile_view(image, tile)
    return tiles.reshape(-1, *tiles.shape[2:])


def pasted(image: Array, tile: Shape, positions: Array, tiles: Array) -> Array:
    """A copy of `image` with `tiles`, flattened or not, at `positions`."""
    copy = image.copy()
    view = tile_view(copy, tile)
    view[np.divmod(positions, view.shape[1])] = tiles.reshape(len(positions), *view.shape[2:])
    return copy


def rearranged(image: Array, tile: Shape, matches: Array) -> Array:
    """The image with the tile from `matches[p]` at each position `p`."""
    return pasted(image, tile, np.arange(len(matches)), cut(image, tile)[matches])


def shrunk(image: Array, tile: Shape, longest_side: int) -> tuple[Array, Shape]:
    """The image scaled down tile by tile, and its tiles' new shape."""
    smaller, new_tile, _ = scale_down(image, longest_side, tile=tile)
    height, width = np.broadcast_to(np.asarray(new_tile), 2).tolist()
    return smaller, (height, width)


def greyed(image: Array) -> Array:
    """The luma of a colour image, as ITU-R BT.601 defines it."""
    return image @ np.array([0.299, 0.587, 0.114]) if image.ndim == 3 else image


def enlarged(image: Array, shape: tuple[int, ...]) -> Array:
    """`image` at the height and width of `shape`, by repeating pixels."""
    rows, columns = (np.arange(new) * old // new for old, new in zip(image.shape[:2], shape, strict=False))
    return image[rows][:, columns]


def neighbour_pairs(grid: Shape) -> tuple[Array, Array]:
    """The positions on the two sides of every seam: first those across, then those down."""
    positions = np.arange(grid[0] * grid[1]).reshape(grid)
    before = np.concatenate([positions[:, :-1].ravel(), positions[:-1].ravel()])
    after = np.concatenate([positions[:, 1:].ravel(), positions[1:].ravel()])
    return before, after
