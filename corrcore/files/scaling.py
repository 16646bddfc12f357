"""Making a large image smaller, without blurring a shuffled image's tiles into each other."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from corrcore.arrays import Array


class ScaledImage(NamedTuple):
    image: Array
    tile: Any  # the tile's new size, in the form in which it was given
    notice: str | None  # None where the image was small enough already


def scale_down(image: Array, longest_side: int, *, tile: Any = None) -> ScaledImage:
    """Average the observed pixels so that no side exceeds `longest_side`.

    Parameters
    ----------
    image : ndarray
        H×W or H×W×3. A new pixel is missing only where all that it covers is missing.
    longest_side : int
        In pixels.
    tile : int or (int, int), optional
        A shuffled image's tile: its side, or its height and width. Every tile then shrinks by itself to the
        same whole number of pixels (at least 2, even if the image then stays larger than asked), so the
        grid stays sharp and keeps its rows and columns.

    Returns
    -------
    ScaledImage
        The new `image` and `tile`, and a `notice` for the user if anything changed.

    Examples
    --------
    >>> smaller = scale_down(np.zeros((120, 200)), 100, tile=(30, 40))
    >>> smaller.image.shape, smaller.tile
    ((60, 100), (15, 20))
    """
    height, width = image.shape[:2]
    ratio = longest_side / max(height, width)
    old = [None, None] if tile is None else np.broadcast_to(tile, 2).tolist()
    new = [side and min(side, max(2, int(side * ratio))) for side in old]
    if ratio >= 1 or (tile is not None and new == old):
        return ScaledImage(image, tile, None)
    down, across = (
        _cover(_edges(side, ratio, *tiles), image.dtype)
        for side, *tiles in zip((height, width), old, new, strict=True)
    )
    planes = [_average(plane, down, across) for plane in np.moveaxis(np.atleast_3d(image), 2, 0)]
    smaller = np.dstack(planes) if image.ndim == 3 else planes[0]
    notice = f"The image was scaled down from {width}×{height} to {smaller.shape[1]}×{len(smaller)} pixels"
    if tile is not None:
        notice += f", tile by tile: each is now {new[1]} pixels wide instead of {old[1]}"
    return ScaledImage(smaller, tuple(new) if np.ndim(tile) else new[0], f"{notice}.")


def _edges(side: int, ratio: float, tile: int | None, new_tile: int | None) -> Array:
    """Where each new pixel starts, in old pixels, and where the last one ends."""
    if tile is None or new_tile is None:
        return np.linspace(0, side, max(1, round(side * ratio)) + 1)
    return np.arange(max(1, side * new_tile // tile) + 1) * tile / new_tile


def _cover(edges: Array, dtype: np.dtype) -> sparse.csr_array:
    """How much of each old pixel lies in each new one."""
    cuts = np.union1d(edges, np.arange(np.ceil(edges[-1])))
    middles = (cuts[:-1] + cuts[1:]) / 2
    places = (np.searchsorted(edges, middles) - 1, middles.astype(int))
    return sparse.csr_array((np.diff(cuts).astype(np.result_type(dtype, np.float32)), places))


def _average(plane: Array, down: sparse.csr_array, across: sparse.csr_array) -> Array:
    plane = plane[: down.shape[1], : across.shape[1]]
    down, across = down[:, : plane.shape[0]], across[:, : plane.shape[1]]
    seen = ~np.isnan(plane)
    total = (down @ np.where(seen, plane, 0) @ across.T).astype(float)
    weight = down @ seen.astype(down.dtype) @ across.T
    return np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)
