"""Bundled portraits and a generated pattern, and the runs worth showing on them."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter1d

from corrcore.arrays import Array
from corrcore.locations import DATA
from corrcore.running.family import Case, Example, Preset
from corrcore.running.options import Options, option, random_seed
from corrcore.tiles.examples.preparing import region, shuffled
from corrcore.tiles.grid import greyed

# Each portrait's file, and the squares (left, top, side) of its face and of the whole picture.
PORTRAITS = {
    "astronaut": ("astronaut.jpg", {"face": (150, 50, 150), "whole": (0, 0, 512)}),
    "hopper": ("grace_hopper.jpg", {"face": (130, 60, 290), "whole": (0, 0, 512)}),
}


@dataclass
class PuzzleSettings(Options):
    tile: int = option(30, "its side in pixels", low=4, high=120)
    shuffled: float = option(0.25, "the share of tiles", low=0, high=1)
    region: str = option("upper-left", "where those tiles lie", choices=("upper-left", "centre", "scattered"))
    missing: float = option(0.3, "the share of pixels", low=0, high=0.95)
    size: int = option(180, "the image's side in pixels", low=120, high=512)
    noise: float = option(0.0, "its standard deviation", low=0, high=0.5, advanced=True)
    colour: bool = option(True, "or else grey", advanced=True)
    data_seed: int = random_seed()
    tile_width: int | None = option(
        None, "if the tiles are not square", kind=int, low=4, high=120, advanced=True
    )
    jpeg_quality: int | None = option(
        None, "if saved after the shuffle", kind=int, low=5, high=100, advanced=True
    )

    @property
    def tile_shape(self) -> tuple[int, int]:
        return self.tile, self.tile_width or self.tile


@dataclass
class PortraitSettings(PuzzleSettings):
    crop: str = option("face", "how much of the portrait", choices=("face", "whole"))


@dataclass
class PatternSettings(PuzzleSettings):
    rank: int = option(3, "how many smooth patterns are added up", low=1, high=50)


@cache
def _photo(file_name: str) -> Image.Image:
    with Image.open(DATA / file_name) as file:
        return file.convert("RGB")


def portrait_image(name: str, crop: str, size: int) -> Array:
    file_name, squares = PORTRAITS[name]
    left, top, side = squares[crop]
    box = (left, top, left + side, top + side)
    return np.asarray(_photo(file_name).resize((size, size), Image.Resampling.LANCZOS, box)) / 255


def portrait(name: str, settings: PortraitSettings) -> Case:
    return _puzzle(portrait_image(name, settings.crop, settings.size), settings)


def pattern(settings: PatternSettings) -> Case:
    """A sum of products of smooth random curves: exactly the low-rank image that M3O assumes."""
    rng = np.random.default_rng([settings.data_seed, 1])  # a stream apart from the shuffle's
    curves = gaussian_filter1d(rng.standard_normal((4, settings.rank, settings.size)), settings.size / 25)
    image = np.einsum("ky,ckx->yxc", curves[0], curves[1:])
    return _puzzle(0.5 + 0.5 * image / np.abs(image).max(), settings)


def _puzzle(image: Array, settings: PuzzleSettings) -> Case:
    return shuffled(
        image if settings.colour else greyed(image),
        settings.tile_shape,
        _movable(settings),
        missing=settings.missing,
        noise=settings.noise,
        jpeg_quality=settings.jpeg_quality,
        seed=settings.data_seed,
    )


def _movable(settings: PuzzleSettings) -> Array:
    rows, columns = (settings.size // side for side in settings.tile_shape)
    if settings.region == "scattered":
        rng = np.random.default_rng([settings.data_seed, 2])
        return rng.choice(rows * columns, round(settings.shuffled * (rows * columns)), replace=False)
    spans = []
    for side in (rows, columns):
        length = round(np.sqrt(settings.shuffled) * side)
        first = (side - length + 1) // 2 if settings.region == "centre" else 0
        spans.append((first, first + length))
    return region((rows, columns), *spans)


EXAMPLES = (
    Example(
        "astronaut",
        "Eileen Collins, astronaut",
        "A NASA portrait, in the public domain.",
        PortraitSettings,
        partial(portrait, "astronaut"),
    ),
    Example(
        "hopper",
        "Grace Hopper",
        "A US Navy portrait, in the public domain.",
        PortraitSettings,
        partial(portrait, "hopper"),
    ),
    Example(
        "pattern",
        "Generated low-rank pattern",
        "A smooth image of exactly the rank that you choose.",
        PatternSettings,
        pattern,
    ),
)
_A_THIRD = {"region": "scattered", "shuffled": 0.33, "data_seed": 6}
PRESETS = (
    Preset(
        "face-returns",
        "M3O brings a face back",
        "The tiles that stayed shape a low-rank model, and the rest settle into it as ε falls. "
        "This shuffle succeeds; others may not.",
        "hopper",
        "m3o",
        _A_THIRD,
    ),
    Preset(
        "stuck",
        "Alternating gets stuck",
        "A hard matching fits the model to the shuffled tiles, which then have little reason to move.",
        "hopper",
        "alternating",
        _A_THIRD,
    ),
    Preset(
        "too-cold",
        "M3O with ε too small",
        "With no soft phase M3O commits to its first guess, as alternating does.",
        "hopper",
        "m3o",
        _A_THIRD,
        {"epsilon": 0.002},
    ),
    Preset(
        "no-anchor",
        "M3O with every tile shuffled",
        "Swapping whole rows of tiles leaves the rank as it is, so low rank alone cannot find the face.",
        "hopper",
        "m3o",
        {"shuffled": 1.0},
    ),
    Preset(
        "seams",
        "Auto with every tile shuffled",
        "Seams need no tile in place: true neighbours continue each other's edges.",
        "hopper",
        "auto",
        {"shuffled": 1.0},
    ),
    Preset(
        "jigsaw",
        "Auto on 144 tiles",
        "The whole portrait as a jigsaw, laid from its surest seams outwards.",
        "astronaut",
        "auto",
        {"shuffled": 1.0, "crop": "whole", "size": 360},
    ),
    Preset(
        "jpeg",
        "Oblong tiles, saved as JPEG",
        "JPEG smears each tile into the stranger beside it. Auto notices, and undoes that first.",
        "astronaut",
        "auto",
        {"shuffled": 1.0, "crop": "whole", "size": 360, "tile_width": 40, "missing": 0.0, "jpeg_quality": 75},
    ),
    Preset(
        "hopeless",
        "Too little to go on",
        "Small noisy tiles with most pixels gone have no telling seams, and auto says so.",
        "astronaut",
        "auto",
        {"shuffled": 1.0, "size": 120, "tile": 12, "missing": 0.8, "noise": 0.2},
    ),
)
