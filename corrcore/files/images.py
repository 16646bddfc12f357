"""Reading and writing images as floats from 0 to 1, with NaN for a missing pixel."""

import io

import numpy as np
from PIL import Image

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.formats.matrices import ARRAY_FORMATS, load_matrix
from corrcore.files.formats.pictures import Picture, decode_picture
from corrcore.files.reading import Diagnostics, Reading
from corrcore.files.scaling import scale_down
from corrcore.files.sources import Source, explained, load, name_of

__all__ = ["image_reading", "png_bytes", "read_image", "scale_down"]

_DOUBLE_PIXELS = 4_000_000  # larger images are float32, to halve their memory
_SENSOR_BITS = (8, 10, 12, 14)  # what cameras and scanners put into 16-bit files


def read_image(source: Source, *, longest_side: int | None = None, sheet: str | int | None = None) -> Array:
    """Read a picture, or an array that holds one.

    Parameters
    ----------
    source : path, bytes or binary file
        PNG, JPEG, HEIC, AVIF, TIFF, BMP, WebP, GIF, PGM or PPM, or an array in NPY, NPZ, MAT or HDF5.
    longest_side : int, optional
        Scale the image down to this many pixels. Without it, only a photo of more than 25 million pixels
        is scaled down, with a warning.
    sheet : str or int, optional
        The variable to read, in a file that has several.

    Returns
    -------
    ndarray
        H×W or H×W×3 floats from 0 to 1, upright, with NaN where the picture is transparent.

    Examples
    --------
    >>> read_image(png_bytes(np.array([[0, 1, np.nan]])))
    array([[ 0.,  1., nan]])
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
            picture = _from_array(load_matrix(data, sheet, diagnostics).values)
        else:
            picture = decode_picture(data, longest_side, diagnostics)
        image = _brightness(picture, diagnostics)
        if longest_side:
            image = scale_down(image, longest_side).image
    width, height = picture.size
    scaled = f"The image was scaled down from {width}×{height} to {image.shape[1]}×{len(image)} pixels"
    if max(image.shape[:2]) < min(max(width, height), longest_side or np.inf):
        diagnostics.doubt(f"{scaled}, to keep to the limit of {limits.PIXELS:,}.")
    elif image.shape[:2] != (height, width):
        diagnostics.notices.append(f"{scaled}.")
    diagnostics.missing = int(np.isnan(np.atleast_3d(image)[..., 0]).sum())
    return Reading(name, image, diagnostics)


def png_bytes(image: Array) -> bytes:
    """An 8-bit PNG, clipped to the range 0 to 1, in which missing pixels are transparent.

    Parameters
    ----------
    image : ndarray
        H×W or H×W×3, with NaN for a missing pixel.

    Returns
    -------
    bytes
        The content of a PNG file.

    Examples
    --------
    >>> png_bytes(np.eye(2))[1:4]
    b'PNG'
    """
    planes = np.atleast_3d(image)
    levels = np.rint(np.nan_to_num(planes).clip(0, 1) * 255).astype(np.uint8)
    missing = np.isnan(planes).any(axis=2)
    if missing.any():
        levels = np.dstack([levels, np.where(missing, 0, 255).astype(np.uint8)])
    file = io.BytesIO()
    Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels).save(file, "PNG")
    return file.getvalue()


def _from_array(array: Array) -> Picture:
    if not isinstance(array, np.ndarray) or array.dtype.names:
        raise InputError("it holds a sparse matrix or a table, not an image.")
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if not array.size or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))):
        raise InputError(f"an image is H×W or H×W×3, but the array's shape is {array.shape}.")
    size = (array.shape[1], len(array))
    return (
        Picture(array[..., :3], array[..., 3] == 0, size)
        if array.shape[2:] == (4,)
        else Picture(array, None, size)
    )


def _brightness(picture: Picture, diagnostics: Diagnostics) -> Array:
    levels = picture.levels
    image: Array = levels.astype(
        np.float64 if len(levels) * levels.shape[1] <= _DOUBLE_PIXELS else np.float32
    )
    if picture.transparent is not None:
        image[picture.transparent] = np.nan
    if levels.dtype.kind == "u" and levels.dtype.itemsize <= 2:
        image /= _white(levels, diagnostics)
    else:
        image = _unit_range(image, diagnostics)
    return 1 - image if picture.white_is_zero else image


def _white(levels: Array, diagnostics: Diagnostics) -> int:
    """The level that stands for white. Files often have more bits than their pictures use."""
    brightest, bits = int(levels.max()), 8 * levels.dtype.itemsize
    if brightest == 1:  # a mask, or MATLAB's logical type
        diagnostics.notices.append("The only levels are 0 and 1, so 1 was taken as white.")
        return 1
    used = next((count for count in _SENSOR_BITS if 0 < brightest < 2**count), bits)
    if used < bits:
        diagnostics.doubt(f"It uses only {used} of its {bits} bits, so {2**used - 1:,} was taken as white.")
    return 2**used - 1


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
