"""The problem, its true answer, and what its methods yield and return."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.phrases import listed
from corrcore.running.matching import MatchingResult, MatchingStep
from corrcore.running.steps import Problem
from corrcore.tiles.grid import Shape, cut, enlarged, rearranged

OVERSHOOT = 0.5  # how far noise or resampling may carry a value beyond 0 to 1


class ShuffledTiles(Problem["TilesResult"]):
    """A grey or colour image whose tiles have changed places.

    Positions count the whole tiles from 0, row by row from the top left, and a tile is named by its
    position in `image`. Where `tile` does not divide the image, the strips left over at the right and the
    bottom stay in place.

    Parameters
    ----------
    image : array of shape (H, W) or (H, W, 3)
        Values from 0 to 1. NaN marks a missing pixel.
    tile : int or (height, width)
        The size of a tile, in pixels.
    movable : list of positions or Boolean array, optional
        The positions that may have moved; by default all may have.
    known_pairs : list of (position, tile), optional
        Tiles whose places are known. Every method keeps them there.

    Examples
    --------
    >>> import numpy as np
    >>> import corrcore as cc
    >>> cc.ShuffledTiles(np.zeros((60, 120)), (30, 40), known_pairs=[(0, 5)]).grid
    (2, 3)
    """

    family_name = "tiles"

    def __init__(
        self, image: Any, tile: int | Sequence[int], movable: Any = None, *, known_pairs: Any = None
    ) -> None:
        self.image = _checked_image(image)
        height, width = self.tile_shape = _checked_tile(tile, self.image.shape[:2])
        self.tile = height if height == width else self.tile_shape
        self.grid = (self.image.shape[0] // height, self.image.shape[1] // width)
        self.count = self.grid[0] * self.grid[1]
        self.movable = _checked_positions(movable, self.grid)
        self.known_pairs = _checked_pairs(known_pairs, self.movable, self.count)
        self.free = np.setdiff1d(self.movable, self.known_pairs[:, 0])  # the positions left to fill
        self.empty_tiles = np.flatnonzero(cut(np.isnan(self.image), self.tile_shape).all(axis=(1, 2, 3)))
        self.warnings = tuple(self._remarks())

    def arguments(self) -> dict[str, Any]:
        tile = self.tile if isinstance(self.tile, int) else list(self.tile)
        known = {"known_pairs": self.known_pairs} if len(self.known_pairs) else {}
        return {"image": self.image, "tile": tile, "movable": self.movable, **known}

    def describe(self) -> str:
        (height, width), kind = self.image.shape[:2], "grey" if self.image.ndim == 2 else "colour"
        pinned = f", {len(self.known_pairs):,} pinned" if len(self.known_pairs) else ""
        return (
            f"{width}×{height} {kind} pixels, {np.isnan(self.image).mean():.0%} missing; "
            f"{len(self.movable):,} of {self.count:,} tiles may have moved{pinned}"
        )

    def place_name(self, position: int | np.integer) -> str:
        """A position as every page and sentence gives it: by row and column, counting from 1."""
        row, column = divmod(int(position), self.grid[1])
        return f"row {row + 1}, column {column + 1}"

    @cached_property
    def start(self) -> Array:
        """The matches of the tiles as they lie, once each known tile has been swapped into its place."""
        matches = np.arange(self.count)
        for position, tile in self.known_pairs:
            matches[matches == tile], matches[position] = matches[position], tile
        return matches

    def matches_from(self, order: Array) -> Array:
        """The matches that rearrange the tiles at the free positions of `start` in this order."""
        matches = self.start.copy()
        matches[self.free] = self.start[self.free[order]]
        return matches

    def arranged(self, matches: Array) -> Array:
        """The image with the tile from `matches[p]` at each position `p`, missing pixels and all."""
        return rearranged(self.image, self.tile_shape, matches)

    def _remarks(self) -> list[str]:
        remarks = []
        below, beside = np.mod(self.image.shape[:2], self.tile_shape)
        strips = [f"{beside} px at the right"] * bool(beside) + [f"{below} px at the bottom"] * bool(below)
        if strips:
            remarks.append(f"The tiles do not fill the image: {' and '.join(strips)} stay in place.")
        if len(self.empty_tiles):
            places = listed((f"({self.place_name(tile)})" for tile in self.empty_tiles), most=3)
            remarks.append(f"Where no pixel of a tile is observed, its content is a guess: {places}.")
        return remarks


def _checked_image(image: Any) -> Array:
    values = checked_array(image, "The image", dimensions=(2, 3))
    if values.ndim == 3 and values.shape[2] != 3:
        raise InputError(f"The image must be H×W or H×W×3, but its shape is {values.shape}.")
    if np.isnan(values).all():
        raise InputError("The image has no observed pixel.")
    lowest, highest = np.nanmin(values), np.nanmax(values)
    if lowest < -OVERSHOOT or highest > 1 + OVERSHOOT:
        raise InputError(
            f"The image's values must run from 0 to 1, not from {lowest:g} to {highest:g}. "
            "Divide 8-bit pixels by 255."
        )
    return values


def _checked_tile(tile: Any, shape: tuple[int, ...]) -> Shape:
    is_pair = isinstance(tile, list | tuple) or (isinstance(tile, np.ndarray) and tile.ndim == 1)
    sides = list(tile) if is_pair else [tile, tile]
    are_numbers = all(isinstance(side, numbers.Real) and not isinstance(side, bool) for side in sides)
    if (
        len(sides) == 2
        and are_numbers
        and all(1 <= sides[k] <= shape[k] and not sides[k] % 1 for k in (0, 1))
    ):
        return int(sides[0]), int(sides[1])
    raise InputError(
        f"tile must be a whole number from 1 to {min(shape)}, or a (height, width) of whole numbers up to "
        f"the image's {shape}, not {tile!r}."
    )


def _checked_pairs(known_pairs: Any, movable: Array, count: int) -> Array:
    given = known_pairs.items() if isinstance(known_pairs, Mapping) else known_pairs
    try:
        rows = [] if given is None else given if hasattr(given, "shape") else list(given)
        pairs = np.array(rows, float).reshape(len(rows), 2)
    except (TypeError, ValueError) as error:
        raise InputError("known_pairs must be a list of (position, tile), such as [(0, 5)].") from error
    if len(unusable := pairs[~np.isin(pairs, np.arange(count))]):
        raise InputError(f"known_pairs holds {unusable[0]:g}, but the positions run from 0 to {count - 1}.")
    pairs = np.unique(pairs.astype(np.intp), axis=0)
    for noun, named in zip(("position", "tile"), np.sort(pairs.T), strict=True):
        if len(twice := named[1:][np.diff(named) == 0]):
            raise InputError(f"known_pairs gives {noun} {twice[0]} two different partners.")
    moves = np.isin(pairs, movable).all(axis=1)
    if len(barred := pairs[~moves & (pairs[:, 0] != pairs[:, 1])]):
        position, tile = barred[0]
        raise InputError(f"known_pairs puts tile {tile} at position {position}, but not both are movable.")
    pairs = pairs[moves]
    pairs.flags.writeable = False
    return pairs


def _checked_positions(movable: Any, grid: Shape) -> Array:
    count = grid[0] * grid[1]
    try:
        given = np.arange(count) if movable is None else np.array(list(movable))
    except (TypeError, ValueError) as error:
        raise InputError(f"movable must be a list of tile positions, not {movable!r}.") from error
    if given.dtype == bool and given.shape in (grid, (count,)):
        given = np.flatnonzero(given)
    if given.ndim != 1 or given.dtype.kind not in "iuf":
        raise InputError(f"movable must list positions, or be a {grid[0]}×{grid[1]} Boolean array.")
    unusable = given[~((given >= 0) & (given < count) & (given == np.floor(given)))]
    if len(unusable):
        raise InputError(f"movable holds {unusable[0]}, but the positions run from 0 to {count - 1}.")
    positions = np.unique(given).astype(np.intp)
    positions.flags.writeable = False
    return positions


@dataclass(frozen=True, eq=False)
class TilesTruth:
    matches: Array
    image: Array  # before it was shuffled and thinned; NaN where even this is unknown


@dataclass(frozen=True, kw_only=True, eq=False)
class TilesStep(MatchingStep):
    matches: Array
    # The method's picture of the whole image, which fills the missing pixels. To keep steps light it is
    # small and coarse until the last step.
    model: Array
    plan: Array | None = None  # the soft matching of the free positions to the tiles that start there

    def restored(self, problem: ShuffledTiles) -> Array:
        """The observed pixels as this step arranges them, and the rest from its model."""
        arranged = problem.arranged(self.matches)
        return np.where(np.isnan(arranged), enlarged(self.model, arranged.shape).clip(0, 1), arranged)


class TilesResult(MatchingResult[ShuffledTiles, TilesStep]):
    """Where the tiles belong, how sure that is, and the restored image.

    Attributes
    ----------
    matches, confidence, runners_up : arrays with one entry for each position
    estimate : array in the shape of the image

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("tiles", "hopper", size=120)
    >>> bool((cc.solve(problem).matches == truth.matches).all())
    True
    """

    @property
    def matches(self) -> Array:
        """`matches[p]` is the input position of the tile that belongs at `p`."""
        return self.step.matches

    @cached_property
    def estimate(self) -> Array:
        """The restored image: observed pixels as given, in their places, and the missing ones filled."""
        return self.step.restored(self.problem)
