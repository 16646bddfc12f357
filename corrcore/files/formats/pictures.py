"""Decoding a picture file to its stored levels, upright. Pillow does most; others do what it cannot."""

import io
import math
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageOps, JpegImagePlugin, UnidentifiedImageError

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.reading import Diagnostics

_FORMATS = ("PNG", "TIFF", "BMP", "WEBP", "GIF", "PPM", "AVIF")
_ORIENTATION, _PHOTOMETRIC = 0x0112, 0x0106  # tags of EXIF and TIFF
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB = range(3)
_TURNED = "The photo was turned upright, as its camera recorded."
_SEVERAL = "The file holds several frames or pages. The first was read."


class Picture(NamedTuple):
    levels: Array  # H×W or H×W×3, in the file's own type of number
    transparent: Array | None
    size: tuple[int, int]  # the upright width and height as stored, which `levels` may fall short of
    white_is_zero: bool = False


def decode_picture(data: bytes, longest_side: int | None, diagnostics: Diagnostics) -> Picture:
    """A photo comes smaller than it is stored if it is over the limit, or far larger than `longest_side`."""
    if data[:2] in (b"II", b"MM") and (deep := _deep_tiff(data, diagnostics)):
        return deep
    picture = _open(data)
    diagnostics.format = {"PPM": "PGM or PPM", "HEIF": "HEIC"}.get(str(picture.format), str(picture.format))
    width, height = picture.size
    if getattr(picture, "is_animated", False):
        diagnostics.doubt(_SEVERAL)
    picture = _within_limit(picture, longest_side)
    if picture.getexif().get(_ORIENTATION, 1) != 1:
        diagnostics.notices.append(_TURNED)
    inverted = picture.format == "TIFF" and picture.getexif().get(_PHOTOMETRIC) == _WHITE_IS_ZERO
    deep_colour = picture.format == "PNG" and data[24] == 16 and data[25] in (2, 6)
    ImageOps.exif_transpose(picture, in_place=True)
    size = (width, height) if (picture.width > picture.height) == (width > height) else (height, width)
    if picture.mode == "F" or picture.mode.startswith("I"):
        levels = np.asarray(picture)
        if picture.mode == "I" and picture.format != "TIFF":
            levels = levels.astype(np.uint16)
        return Picture(levels, levels == picture.info.get("transparency", np.nan), size, inverted)
    levels, transparent = _colours(picture)
    if deep_colour:
        levels = levels.astype(np.uint16) << 8 | _low_bytes(data)
    return Picture(levels, transparent, size)


def _open(data: bytes) -> Any:
    # Pillow's own guard would refuse a phone's largest photos, and ours is the stricter for all else.
    if data.startswith(b"\xff\xd8\xff"):
        return JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            return Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError as error:
        raise _too_large("its size", limits.PIXELS) from error
    except UnidentifiedImageError as error:
        if data[4:8] != b"ftyp":
            raise InputError(
                "it is not a PNG, JPEG, HEIC, AVIF, TIFF, BMP, WebP, GIF or PGM image, or it is damaged."
            ) from error
    from pillow_heif import HeifImageFile

    return HeifImageFile(io.BytesIO(data))


def _too_large(size: str, limit: int) -> InputError:
    return InputError(f"{size} is more than the limit of {limit:,} pixels. Crop it or save a smaller copy.")


def _check_size(width: int, height: int, limit: int) -> None:
    if width * height > limit:
        raise _too_large(f"{width:,}×{height:,}", limit)


def _within_limit(picture: Image.Image, longest_side: int | None) -> Image.Image:
    width, height = picture.size
    if picture.format not in ("JPEG", "HEIF", "AVIF"):
        _check_size(width, height, limits.PIXELS)
        return picture
    streamed = picture.format == "JPEG" and not picture.info.get("progressive")
    _check_size(width, height, limits.JPEG_PIXELS if streamed else limits.PHOTO_PIXELS)
    needed = math.ceil(math.log2(width * height / limits.PIXELS) / 2)
    wanted = math.floor(math.log2(max(width, height) / (2 * longest_side))) if longest_side else 0
    factor = 2 ** min(max(needed, wanted, 0), 3)
    if picture.format == "JPEG":  # which decodes at a half, a quarter or an eighth of its size far quicker
        picture.draft(None, (max(1, width // factor), max(1, height // factor)))
        return picture
    return picture.reduce(factor) if factor > 1 else picture


def _colours(picture: Image.Image) -> tuple[Array, Array | None]:
    grey, alpha = picture.mode in ("1", "L", "LA"), picture.has_transparency_data
    levels = np.atleast_3d(np.asarray(picture.convert(("L" if grey else "RGB") + "A" * alpha)))
    colours = levels[..., :-1] if alpha else levels
    if grey or (picture.mode in ("P", "PA") and (colours == colours[..., :1]).all()):
        colours = colours[..., 0]
    return colours, levels[..., -1] == 0 if alpha else None


def _low_bytes(data: bytes) -> Array:
    """Of 16-bit colour, Pillow keeps the high bytes. Told the other byte order, it keeps the low ones."""
    picture = _open(data)
    picture.tile = [tile._replace(args=f"{picture.mode};16L") for tile in picture.tile]
    return np.asarray(ImageOps.exif_transpose(picture))[..., :3]


def _deep_tiff(data: bytes, diagnostics: Diagnostics) -> Picture | None:
    """A TIFF of more than 8 bits, which Pillow refuses or rounds in most of its forms. None for any other."""
    import tifffile

    try:
        pages = tifffile.TiffFile(io.BytesIO(data)).pages
        page = pages.first
        if page.bitspersample not in (16, 32, 64) or page.photometric not in (
            _WHITE_IS_ZERO,
            _BLACK_IS_ZERO,
            _RGB,
        ):
            return None
    except Exception:  # Pillow has its try, and its words for damage
        return None
    diagnostics.format = "TIFF"
    _check_size(page.imagewidth, page.imagelength, limits.PIXELS)
    limits.check_unpacked(page.nbytes)
    if (
        page.compression not in tifffile.TIFF.DECOMPRESSORS
        or page.predictor not in tifffile.TIFF.UNPREDICTORS
    ):
        with suppress(InputError):
            _open(data)
            return None
        raise InputError(
            "this kind of TIFF is read only if it is saved with Deflate (ZIP) or no compression."
        )
    levels = np.atleast_3d(np.moveaxis(page.asarray(), 0, -1) if page.axes == "SYX" else page.asarray())
    if len(pages) > 1:
        diagnostics.doubt(_SEVERAL)
    if (orientation := int(page.tags.valueof(_ORIENTATION, 1))) != 1:
        diagnostics.notices.append(_TURNED)
        levels = levels.swapaxes(0, 1) if orientation > 4 else levels
        levels = levels[
            :: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1
        ]
    colours = 3 if page.photometric == _RGB else 1
    alpha = any(page.extrasamples[:1])
    if levels.shape[2] > colours + alpha:
        diagnostics.doubt(
            f"It has {levels.shape[2]} channels, and all after the first {colours} were left out."
        )
    return Picture(
        levels[..., :3] if colours == 3 else levels[..., 0],
        levels[..., colours] == 0 if alpha else None,
        (levels.shape[1], len(levels)),
        page.photometric == _WHITE_IS_ZERO,
    )
