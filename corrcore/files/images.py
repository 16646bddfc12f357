"""Reading and writing images as floats from 0 to 1, with NaN for a missing pixel."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from corrcore.arrays import Array
from corrcore.files.reading import Findings, Reading, ReadingError
from corrcore.files.scaling import scale_down

__all__ = ["image_reading", "png_bytes", "read_image", "scale_down"]


def read_image(source: Any, *, longest_side: int | None = None, sheet: str | int | None = None) -> Array:
    """An upright H×W or H×W×3 image, NaN where it is transparent. Only `longest_side` rescales it."""
    return image_reading(source, longest_side=longest_side, sheet=sheet).content


def image_reading(source: Any, *, longest_side: int | None = None, sheet: Any = None) -> Reading[Array]:
    name = Path(source if isinstance(source, str | Path) else getattr(source, "name", "The file")).name
    try:
        picture = ImageOps.exif_transpose(
            Image.open(io.BytesIO(source) if isinstance(source, bytes) else source)
        )
    except OSError as error:
        raise ReadingError(f"{name} is not an image.") from error
    pixels = np.asarray(picture.convert("RGBA")) / 255
    pixels[pixels[..., 3] == 0] = np.nan
    image = pixels[..., 0] if picture.mode in ("L", "LA") else pixels[..., :3]
    return Reading(name, scale_down(image, longest_side).image if longest_side else image, Findings())


def png_bytes(image: Array) -> bytes:
    """An 8-bit PNG, clipped to the range 0 to 1, in which missing pixels are transparent."""
    planes = np.atleast_3d(image)
    levels = np.rint(np.nan_to_num(planes).clip(0, 1) * 255).astype(np.uint8)
    missing = np.isnan(planes).any(axis=2)
    if missing.any():
        levels = np.dstack([levels, np.where(missing, 0, 255).astype(np.uint8)])
    file = io.BytesIO()
    Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels).save(file, "PNG")
    return file.getvalue()
