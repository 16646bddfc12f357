"""Cutting an image into tiles and putting it together again."""

import numpy as np

from corrcore.arrays import Array


def tile_view(image: Array, tile: int) -> Array:
    """The whole tiles as a view of shape rows × columns × tile × tile × channels."""
    rows, columns = image.shape[0] // tile, image.shape[1] // tile
    covered = np.atleast_3d(image)[: rows * tile, : columns * tile]
    return covered.reshape(rows, tile, columns, tile, -1).swapaxes(1, 2)


def cut(image: Array, tile: int) -> Array:
    """The whole tiles row by row, as count × tile × tile × channels."""
    tiles = tile_view(image, tile)
    return tiles.reshape(-1, *tiles.shape[2:])


def pasted(image: Array, tile: int, positions: Array, tiles: Array) -> Array:
    """A copy of `image` with `tiles`, flattened or not, at `positions`."""
    copy = image.copy()
    view = tile_view(copy, tile)
    view[np.divmod(positions, view.shape[1])] = tiles.reshape(len(positions), *view.shape[2:])
    return copy


def rearranged(image: Array, tile: int, matches: Array) -> Array:
    """The image with the tile from `matches[p]` at each position `p`."""
    return pasted(image, tile, np.arange(len(matches)), cut(image, tile)[matches])


def enlarged(image: Array, shape: tuple[int, ...]) -> Array:
    """`image` at the height and width of `shape`, by repeating pixels."""
    rows, columns = (np.arange(new) * old // new for old, new in zip(image.shape[:2], shape, strict=False))
    return image[rows][:, columns]


def neighbour_pairs(grid: tuple[int, int]) -> tuple[Array, Array]:
    """The positions on the two sides of every seam: first those across, then those down."""
    positions = np.arange(grid[0] * grid[1]).reshape(grid)
    before = np.concatenate([positions[:, :-1].ravel(), positions[:-1].ravel()])
    after = np.concatenate([positions[:, 1:].ravel(), positions[1:].ravel()])
    return before, after
