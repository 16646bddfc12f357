"""Reading and writing images as floats from 0 to 1, with NaN for a missing pixel."""

import io

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.formats.matrices import ARRAY_FORMATS, load_matrix
from corrcore.files.reading import Diagnostics, Reading
from corrcore.files.scaling import scale_down
from corrcore.files.sources import Source, explained, load, name_of

__all__ = ["image_reading", "png_bytes", "read_image", "scale_down"]

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "GIF", "PPM")
_DOUBLE_PIXELS = 4_000_000  # larger images are float32, to halve their memory
_ORIENTATION = 0x0112


def read_image(source: Source, *, longest_side: int | None = None, sheet: str | int | None = None) -> Array:
    """An upright H×W or H×W×3 image, NaN where it is transparent. Only `longest_side` rescales it.

    Arrays in NPY, NPZ and MAT files are images too; `sheet` chooses the variable.
    """
    reading = image_reading(source, longest_side=longest_side, sheet=sheet)
    return reading.content_with_warnings()


def image_reading(
    source: Source, *, longest_side: int | None = None, sheet: str | int | None = None
) -> Reading[Array]:
    name, diagnostics = name_of(source), Diagnostics()
    if longest_side is not None and longest_side < 1:
        raise InputError(f"longest_side must be at least 1, not {longest_side}.")
    with explained(name, diagnostics):
        data = load(source, diagnostics)
        if diagnostics.format in ARRAY_FORMATS:
            image = _from_array(load_matrix(data, sheet, diagnostics), diagnostics)
            height, width = image.shape[:2]
        else:
            image, (width, height) = _from_picture(data, longest_side, diagnostics)
        if longest_side:
            image = scale_down(image, longest_side).image
    if image.shape[:2] != (height, width):
        diagnostics.notices.append(
            f"The image was scaled down from {width}×{height} to {image.shape[1]}×{len(image)} pixels."
        )
    diagnostics.missing = int(np.isnan(np.atleast_3d(image)[..., 0]).sum())
    return Reading(name, image, diagnostics)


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


def _too_large(size: str, limit: int) -> InputError:
    return InputError(f"{size} is more than the limit of {limit:,} pixels. Crop it or save a smaller copy.")


def _from_picture(
    data: bytes, longest_side: int | None, diagnostics: Diagnostics
) -> tuple[Array, tuple[int, int]]:
    """The pixels, and the upright width and height at which they were stored."""
    try:
        picture = Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError as error:
        raise _too_large("its size", limits.PIXELS) from error
    except UnidentifiedImageError as error:
        raise InputError(
            "it is not a PNG, JPEG, TIFF, BMP, WebP, GIF or PGM image, or it is damaged."
        ) from error
    diagnostics.format = {"PPM": "PGM or PPM", "MPO": "JPEG"}.get(str(picture.format), str(picture.format))
    width, height = picture.size
    if longest_side and diagnostics.format == "JPEG":
        if width * height > limits.JPEG_PIXELS:
            raise _too_large(f"{width:,}×{height:,}", limits.JPEG_PIXELS)
        # Decoding at a half, a quarter or an eighth of the size is far quicker.
        ratio = 2 * longest_side / max(width, height)
        picture.draft(None, (max(1, int(width * ratio)), max(1, int(height * ratio))))
    if picture.width * picture.height > limits.PIXELS:
        raise _too_large(f"{width:,}×{height:,}", limits.PIXELS)
    if diagnostics.format != "JPEG" and getattr(picture, "is_animated", False):
        diagnostics.doubt("The file holds several frames or pages. The first was read.")
    if picture.getexif().get(_ORIENTATION, 1) != 1:
        diagnostics.notices.append("The photo was turned upright, as its camera recorded.")
    ImageOps.exif_transpose(picture, in_place=True)
    if (picture.width > picture.height) != (width > height):
        width, height = height, width
    return _pixels(picture, diagnostics), (width, height)


def _pixels(picture: Image.Image, diagnostics: Diagnostics) -> Array:
    precision = np.float64 if picture.width * picture.height <= _DOUBLE_PIXELS else np.float32
    if picture.mode == "F" or (picture.mode == "I" and diagnostics.format == "TIFF"):
        return _unit_range(np.array(picture, precision), diagnostics)
    if picture.mode.startswith("I"):
        levels = np.asarray(picture)
        image = np.divide(levels, 65535, dtype=precision)
        image[levels == picture.info.get("transparency", -1)] = np.nan
        return image
    grey = picture.mode in ("1", "L", "LA")
    transparent = picture.has_transparency_data
    levels = np.atleast_3d(np.asarray(picture.convert(("L" if grey else "RGB") + "A" * transparent)))
    colours = levels[..., :-1] if transparent else levels
    if grey or (picture.mode in ("P", "PA") and (colours == colours[..., :1]).all()):
        colours = colours[..., 0]
    image = np.divide(colours, 255, dtype=precision)
    if transparent:
        image[levels[..., -1] == 0] = np.nan
    return image


def _from_array(array: Array, diagnostics: Diagnostics) -> Array:
    if not isinstance(array, np.ndarray) or array.dtype.names:
        raise InputError("it holds a sparse matrix or a table, not an image.")
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if not array.size or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))):
        raise InputError(f"an image is H×W or H×W×3, but the array's shape is {array.shape}.")
    image = array.astype(float)
    if array.ndim == 3 and array.shape[2] == 4:
        image = np.where(array[..., 3:] == 0, np.nan, image[..., :3])
    if array.dtype in (np.uint8, np.uint16):
        return image / np.iinfo(array.dtype).max
    return _unit_range(image, diagnostics)


def _unit_range(image: Array, diagnostics: Diagnostics) -> Array:
    """Bring values with no stated range to the range 0 to 1."""
    if np.isinf(image).any():
        row, column = np.argwhere(np.isinf(image))[0][:2] + 1
        raise InputError(f"row {row}, column {column} holds infinity.")
    seen = image[~np.isnan(image)]
    low, high = seen.min(initial=0), seen.max(initial=1)
    if low == 0 and high == 1:
        return image
    if low == 0 and 2 < high <= 255:
        high = 255
    diagnostics.doubt(
        f"The values do not lie between 0 and 1, so {low:.4g} was taken as black and {high:.4g} as white."
    )
    return (image - low) / (high - low)
