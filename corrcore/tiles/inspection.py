"""Looking at one place beside the tiles that could fill it, and pinning the right one."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.running.inspection import Card, Inspection, Item, Pin, Pinning
from corrcore.running.results import SURE
from corrcore.tiles.grid import cut, tile_view
from corrcore.tiles.problem import ShuffledTiles, TilesResult

CONTEXT = 0.6  # how much of its neighbours the picture of a place shows, in tiles
VEIL = 0.5  # the grey that covers the place itself


def inspect(result: TilesResult, item: Item) -> list[Inspection]:
    problem = result.problem
    if item.kind not in ("place", "tile") or not 0 <= item.number < problem.count:
        return []
    homes = np.argsort(result.matches)
    place = item.number if item.kind == "place" else int(homes[item.number])
    pictures = tile_view(result.estimate, problem.tile_shape)

    def card(tile: int, confidence: float, *notes: str) -> Card:
        picture = pictures[divmod(homes[tile], problem.grid[1])]
        picture = picture if problem.image.ndim == 3 else picture[..., 0]
        label = _label(problem, "tile", tile)
        return Card(Item("tile", int(tile)), label, float(confidence), picture=picture, notes=notes)

    notes = ["Pinned here."] * (place in problem.known_pairs[:, 0])
    notes += ["It is not among the tiles that may have moved."] * (place not in problem.movable)
    partner = card(result.matches[place], result.confidence[place], *notes)
    rival = result.runners_up[place]
    rivals = (
        ()
        if rival < 0
        else (card(rival, result.runner_up_confidence[place], f"Now at {problem.place_name(homes[rival])}."),)
    )
    subject = Card(
        Item("place", place), _label(problem, "place", place), picture=_surroundings(result, place)
    )
    return [Inspection(subject, "tile", partner, rivals)]


def _label(problem: ShuffledTiles, kind: str, number: int) -> str:
    name = problem.place_name(number)
    return f"The tile from {name}" if kind == "tile" else name.capitalize()


def _surroundings(result: TilesResult, place: int) -> Array:
    """The gap that a tile has to fill, with the edges of its neighbours."""
    tile = np.array(result.problem.tile_shape)
    corner = tile * divmod(place, result.problem.grid[1])
    margin = np.ceil(CONTEXT * tile).astype(int)
    first, last = (corner - margin).clip(0), corner + tile + margin
    picture = result.estimate[first[0] : last[0], first[1] : last[1]].copy()
    (top, left), (bottom, right) = corner - first, corner - first + tile
    picture[top:bottom, left:right] = VEIL
    return picture


def pinned(problem: ShuffledTiles, pins: Sequence[Pin]) -> ShuffledTiles:
    pairs = problem.known_pairs.tolist()
    for pin in pins:
        numbers = dict(pin)
        if set(numbers) != {"place", "tile"} or not all(0 <= n < problem.count for n in numbers.values()):
            raise InputError(
                f"A pin must join one of this image's {problem.count:,} places to one of its tiles."
            )
        place, tile = numbers["place"], numbers["tile"]
        if place != tile and len(fixed := np.setdiff1d([place, tile], problem.movable)):
            raise InputError(
                f"The tile at {problem.place_name(fixed[0])} is not among those that may have moved."
            )
        pairs = [[p, t] for p, t in pairs if p != place and t != tile] + [[place, tile]]
    changed = ShuffledTiles(**problem.arguments() | {"known_pairs": pairs})
    changed.warnings = problem.warnings
    return changed


def labels(problem: ShuffledTiles, kind: str) -> list[str]:
    return [_label(problem, kind, number) for number in range(problem.count)]


def question(result: TilesResult) -> Inspection | None:
    """Ask about a doubtful place among doubtful places, and prefer one with detail.

    A person can recognise a tile with detail, and its clear seams pass the answer on to its neighbours.
    """
    problem = result.problem
    doubtful = problem.free[result.confidence[problem.free] < SURE]
    if not len(doubtful):
        return None
    doubt = np.zeros(problem.count)
    doubt[doubtful] = 1 - result.confidence[doubtful]
    nearby = uniform_filter(doubt.reshape(problem.grid), 3, mode="constant").ravel()
    detail = cut(result.estimate, problem.tile_shape)[doubtful].std(axis=(1, 2)).mean(axis=1)
    worth = (doubt * nearby)[doubtful] * np.sqrt(detail + 1e-3)
    return inspect(result, Item("place", int(doubtful[worth.argmax()])))[0]


PINNING = Pinning(pinned, labels, question)
