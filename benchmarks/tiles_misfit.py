"""Puzzles that break the model of one smooth photo, cut along the given grid and only shuffled."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageOps
from scipy.ndimage import gaussian_filter

from corrcore.arrays import Array
from corrcore.running.family import Case
from corrcore.tiles.examples.preparing import region, shuffled
from corrcore.tiles.grid import cut, greyed, pasted
from corrcore.tiles.problem import ShuffledTiles, TilesTruth

FIRST_SEED = 9000
SIDE, TILE = 192, (24, 24)
SOME = np.arange(3, 64, 7)  # nine of the 64 positions


def squares(photos: Iterable[Image.Image], side: int) -> list[Array]:
    return [np.asarray(ImageOps.fit(photo, (side, side))) / 255 for photo in photos]


def puzzles(images: Iterable[Array], tile: Any, movable: Array | None = None, **damage: Any) -> list[Case]:
    return [
        shuffled(image, tile, movable, seed=seed, **damage) for seed, image in enumerate(images, FIRST_SEED)
    ]


def misfits(photos: Sequence[Image.Image]) -> dict[str, list[Case]]:
    """For each way to break the model, a puzzle from each photo."""
    small, odd, usual = (squares(photos, side) for side in (96, 180, SIDE))
    rng = np.random.default_rng(FIRST_SEED)

    def before(change: Callable[[Array, Array], Array], **damage: Any) -> list[Case]:
        """Each photo is changed, with the next one at hand, and then shuffled."""
        return puzzles(map(change, usual, usual[1:] + usual[:1]), TILE, **damage)

    def after(change: Callable[[Array], Array], movable: Array | None = None) -> list[Case]:
        cases = puzzles(usual, TILE)
        return [Case(ShuffledTiles(change(seen.image), TILE, movable), truth) for seen, truth in cases]

    def misread(true_tile: Any, given_tile: int, shift: int = 0) -> list[Case]:
        """The cuts follow another grid than the given one, so no tile has a right place."""
        given = (
            ShuffledTiles(case.problem.image[shift:, shift:], given_tile) for case in puzzles(odd, true_tile)
        )
        return [Case(problem, TilesTruth(np.full(problem.count, -1), problem.image)) for problem in given]

    def resized(side: int) -> list[Case]:
        """To tiles of `side` / 8 pixels. Where that is no whole number, no tile has a right place."""
        cases = []
        for seen, truth in puzzles(usual, TILE):
            image = squares([Image.fromarray((255 * seen.image).round().astype(np.uint8))], side)[0]
            problem = ShuffledTiles(image, side // 8)
            cases.append(Case(problem, TilesTruth(np.where(side % 8, -1, truth.matches), image)))
        return cases

    return {
        "JPEG, quality 75": puzzles(usual, (24, 20), jpeg_quality=75),
        "JPEG, quality 20": puzzles(usual, (24, 20), jpeg_quality=20),
        "Blurred after the shuffle": after(lambda image: gaussian_filter(image, (1, 1, 0))),
        "Reduced after the shuffle": resized(160),
        "Enlarged after the shuffle": resized(384),
        "Noise of 0.1": puzzles(usual, TILE, noise=0.1),
        "Small grey noisy tiles, half missing": puzzles(map(greyed, small), 16, missing=0.5, noise=0.03),
        "Pure noise": puzzles(rng.random((len(photos), 96, 96)), 16),
        "Lines of text": before(lambda a, b: _text(rng)),
        "Overexposed, with flat regions": before(lambda a, b: (2.5 * a).clip(0, 1)),
        "A repeating upper half": before(
            lambda a, b: np.vstack([np.tile(b[72:120, 72:120], (2, 4, 1)), a[96:]])
        ),
        "Halves of two pictures": before(lambda a, b: np.hstack([a[:, :96], b[:, 96:]])),
        "Nine tiles from another picture": before(lambda a, b: pasted(a, TILE, SOME, cut(b, TILE)[SOME])),
        "Nine tiles turned": after(lambda a: pasted(a, TILE, SOME, np.rot90(cut(a, TILE)[SOME], 1, (1, 2)))),
        "Dark lines between the tiles": after(_ruled),
        "A plain margin, in which the picture can shift": before(
            lambda a, b: np.pad(a[::2, ::2], [(36, 60), (60, 36), (0, 0)], constant_values=1)
        ),
        "Mirrored, so that it wraps round": before(
            lambda a, b: np.hstack([a[:, :96], a[:, 95::-1]]), noise=0.01
        ),
        "The top row wrongly said to be in place": after(lambda a: a, region((8, 8), (1, 8), (0, 8))),
        "Tiles of 30 given as 28": misread(30, 28),
        "Tiles of 30 given as 60": misread(30, 60),
        "Tiles of 30×45 given as 30": misread((30, 45), 30),
        "Resized to tiles of 22.6, given as 22": resized(181),
        "Shifted by 7 pixels after the shuffle": misread(30, 30, shift=7),
    }


def _text(rng: np.random.Generator) -> Array:
    page = Image.new("L", (SIDE, SIDE), 255)
    for top in range(2, SIDE, 12):
        ImageDraw.Draw(page).text((2, top), "".join(rng.choice(list("etaoin shrdlu "), 45)), fill=0)
    return np.asarray(page) / 255


def _ruled(image: Array) -> Array:
    ruled = image.copy()
    ruled[:: TILE[0]] = ruled[:, :: TILE[1]] = 0
    return ruled
