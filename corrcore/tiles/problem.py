"""The problem, its true answer, and what its methods yield and return."""

import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.running.matching import MatchingResult, MatchingStep
from corrcore.running.steps import Problem
from corrcore.tiles.core.grid import cut, enlarged, rearranged

OVERSHOOT = 0.5  # how far noise or resampling may carry a value beyond 0 to 1


class ShuffledTiles(Problem):
    """A grey or colour image whose square tiles have changed places. NaN marks a missing pixel.

    Positions count the whole tiles, row by row from the top left. Where `tile` does not divide the
    image, the strips left over at the right and the bottom stay in place. `movable` lists the
    positions that may have moved, or marks them in a Boolean array; by default all may have.
    """

    family_name = "tiles"

    def __init__(self, image: Any, tile: int, movable: Any = None) -> None:
        self.image = _checked_image(image)
        height, width = self.image.shape[:2]
        self.tile = _checked_tile(tile, min(height, width))
        self.grid = (height // self.tile, width // self.tile)
        self.count = self.grid[0] * self.grid[1]
        self.movable = _checked_positions(movable, self.grid)
        self.empty_tiles = np.flatnonzero(cut(np.isnan(self.image), self.tile).all(axis=(1, 2, 3)))
        self.warnings = tuple(self._remarks())

    def arguments(self) -> dict[str, Any]:
        return {"image": self.image, "tile": self.tile, "movable": self.movable}

    def describe(self) -> str:
        (height, width), kind = self.image.shape[:2], "grey" if self.image.ndim == 2 else "colour"
        return (
            f"{width}×{height} {kind} image; {len(self.movable):,} of {self.count:,} tiles may have moved; "
            f"{np.isnan(self.image).mean():.0%} missing"
        )

    def matches_from(self, order: Array) -> Array:
        """The matches for every position, given which movable tile goes to each movable position."""
        matches = np.arange(self.count)
        matches[self.movable] = self.movable[order]
        return matches

    def arranged(self, matches: Array) -> Array:
        """The image with the tile from `matches[p]` at each position `p`, missing pixels and all."""
        return rearranged(self.image, self.tile, matches)

    def _remarks(self) -> list[str]:
        remarks = []
        below, beside = (side % self.tile for side in self.image.shape[:2])
        strips = [f"{beside} px at the right"] * bool(beside) + [f"{below} px at the bottom"] * bool(below)
        if strips:
            remarks.append(f"The tiles do not fill the image: {' and '.join(strips)} stay in place.")
        if len(empty := self.empty_tiles):
            more = f" and {len(empty) - 5} more" if len(empty) > 5 else ""
            remarks.append(
                f"No pixel is observed in tile {', '.join(map(str, empty[:5]))}{more} (counting from 0), "
                "so its content is a guess."
            )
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


def _checked_tile(tile: Any, shorter_side: int) -> int:
    is_number = isinstance(tile, numbers.Real) and not isinstance(tile, bool)
    if not (is_number and 1 <= tile <= shorter_side and tile == int(tile)):
        raise InputError(
            f"tile must be a whole number from 1 to {shorter_side}, the image's shorter side, not {tile!r}."
        )
    return int(tile)


def _checked_positions(movable: Any, grid: tuple[int, int]) -> Array:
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
    plan: Array | None = None  # the soft matching of movable positions to movable tiles

    def restored(self, problem: ShuffledTiles) -> Array:
        """The observed pixels as this step arranges them, and the rest from its model."""
        arranged = problem.arranged(self.matches)
        return np.where(np.isnan(arranged), enlarged(self.model, arranged.shape).clip(0, 1), arranged)


class TilesResult(MatchingResult[ShuffledTiles, TilesStep]):
    @property
    def matches(self) -> Array:
        """`matches[p]` is the input position of the tile that belongs at `p`."""
        return self.step.matches

    @cached_property
    def estimate(self) -> Array:
        """The restored image: observed pixels as given, in their places, and the missing ones filled."""
        return self.step.restored(self.problem)
