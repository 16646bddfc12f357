"""Making a problem from a photo: a clean one to shuffle, or one that is shuffled already."""

import io

import numpy as np
from PIL import Image

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.scaling import scale_down
from corrcore.running.family import Case
from corrcore.tiles.grid import Shape, greyed
from corrcore.tiles.problem import ShuffledTiles, TilesTruth

Span = tuple[int, int]  # from the first up to, but not including, the last

LONGEST_SHUFFLED_SIDE = 1600
# Which pixels of a shuffled image are missing, besides the transparent ones: those of this very colour.
MISSING_COLOURS: dict[str, tuple[float, float, float] | None] = {
    "Transparent ones only": None,
    "Pure black": (0, 0, 0),
    "Pure white": (1, 1, 1),
    "Pure magenta": (1, 0, 1),
}


def region(grid: Shape, rows: Span, columns: Span) -> Array:
    """The positions in a rectangle of tiles."""
    return np.arange(grid[0] * grid[1]).reshape(grid)[slice(*rows), slice(*columns)].ravel()


def cropped(image: Array, down: Span, across: Span) -> Array:
    """The part of an image between percentages of its height and of its width."""
    (top, bottom), (left, right) = (
        [round(side * percent / 100) for percent in span]
        for side, span in zip(image.shape[:2], (down, across), strict=True)
    )
    if top == bottom or left == right:
        raise InputError("The crop leaves nothing of the photo. Move its two ends apart.")
    return image[top:bottom, left:right]


def shuffled(
    image: Array,
    tile: int | Shape,
    movable: Array | None = None,
    *,
    missing: float = 0,
    noise: float = 0,
    jpeg_quality: int | None = None,
    seed: int = 0,
) -> Case:
    """Shuffle the movable tiles of a clean image, save it as JPEG, remove some pixels and add noise."""
    clean, rng = ShuffledTiles(image, tile, movable), np.random.default_rng(seed)
    matches = clean.matches_from(rng.permutation(len(clean.movable)))
    seen = clean.arranged(np.argsort(matches))
    if jpeg_quality is not None:
        seen = as_jpeg(seen, jpeg_quality)
    seen[rng.random(seen.shape[:2]) < missing] = np.nan
    if noise:
        seen = (seen + noise * rng.standard_normal(seen.shape)).clip(0, 1)
    return Case(ShuffledTiles(seen, tile, clean.movable), TilesTruth(matches, clean.image))


def as_jpeg(image: Array, quality: int) -> Array:
    """What a complete image looks like once it has been saved as JPEG."""
    saved = io.BytesIO()
    Image.fromarray((255 * image.clip(0, 1)).round().astype(np.uint8)).save(saved, "JPEG", quality=quality)
    with Image.open(saved) as file:
        return np.asarray(file) / 255


def already_shuffled(
    image: Array,
    tile: int | Shape,
    movable: Array | None = None,
    missing_colour: tuple[float, float, float] | None = None,
    mask: Array | None = None,
) -> Case:
    """A user's shuffled image, less the pixels of `missing_colour` and those that are white in `mask`.

    A large image is scaled down tile by tile, and the problem's warnings say so.
    """
    gone = np.zeros(image.shape[:2], bool)
    if missing_colour is not None:
        gone |= (np.atleast_3d(image) == missing_colour).all(axis=2)
    if mask is not None:
        if mask.shape[:2] != gone.shape:
            raise InputError(
                f"The mask is {mask.shape[1]}×{len(mask)} pixels, "
                f"but the image is {image.shape[1]}×{len(image)}."
            )
        gone |= greyed(mask) > 0.5
    if gone.any():
        image = np.where(gone if image.ndim == 2 else gone[..., None], np.nan, image)
    smaller, new_tile, notice = scale_down(image, LONGEST_SHUFFLED_SIDE, tile=tile)
    problem = ShuffledTiles(smaller, new_tile or tile, movable)
    if notice:
        problem.warnings += (notice,)
    return Case(problem)
