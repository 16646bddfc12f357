"""Noticing that the outermost pixels of each tile say nothing about its true neighbours, and dropping them.

Blurring or resizing a shuffled image blends each tile into the stranger beside it, so that the shuffle
itself looks seamless. Grid lines drawn between the tiles hide their edges too.
"""

import numpy as np

from corrcore.arrays import Array
from corrcore.tiles.grid import Shape, tile_view

WIDEST = 6  # pixels, and never more than a fifth of a tile
SPOILT = 0.12  # of the steepest slope across the seams, after the tiles' own slope is taken off
FEWEST_SEAMS = 8


def spoilt_rim(brightness: Array, tile: Shape, movable: Array) -> int:
    """How far into the tiles the jump at their seams reaches, in pixels. For a clean cut that is 0."""
    deepest, tiles = min(WIDEST, min(tile) // 5), tile_view(brightness, tile)[..., 0]
    if not deepest:
        return 0
    moved = np.isin(np.arange(tiles.shape[0] * tiles.shape[1]), movable).reshape(tiles.shape[:2])
    profiles = []
    for turned, mask in ((tiles, moved), (tiles.transpose(1, 0, 3, 2), moved.T)):
        seams, reach = mask[:, 1:] | mask[:, :-1], deepest + 2
        across = np.concatenate([turned[:, :-1, :, -reach:][seams], turned[:, 1:, :, :reach][seams]], axis=2)
        slopes = np.ma.masked_invalid(np.abs(np.diff(across))).mean(axis=1).filled(np.nan)
        profiles.append((slopes[:, reach - 1 :] + slopes[:, reach - 1 :: -1]) / 2)  # by depth, for each seam
    slopes = np.concatenate(profiles)
    excess = (slopes[:, :-1] - slopes[:, -1:])[~np.isnan(slopes).any(axis=1)]
    if len(excess) < FEWEST_SEAMS:
        return 0
    means, errors = excess.mean(axis=0), excess.std(axis=0) / np.sqrt(len(excess))
    return int(np.flatnonzero(means > np.maximum(SPOILT * means.max(), 4 * errors) + 1e-6).max(initial=0))


def without_rims(planes: Array, tile: Shape, rim: int) -> tuple[Array, Shape]:
    """The image with `rim` pixels cut from every side of every tile, and the tiles' new shape."""
    for axis, side in enumerate(tile):
        depths = np.arange(planes.shape[axis]) % side
        planes = planes.compress((rim <= depths) & (depths < side - rim), axis)
    return planes, (tile[0] - 2 * rim, tile[1] - 2 * rim)
