import contextlib

import numpy as np
import pytest
from PIL import Image

from corrcore import InputError
from corrcore.files import limits
from corrcore.files.images import image_reading, png_bytes, read_image, scale_down

LEVELS = np.random.default_rng(0).integers(0, 256, (12, 20, 3), np.uint8)
FORMATS = ("PNG", "TIFF", "BMP", "WEBP", "GIF", "PPM")


@pytest.mark.parametrize("format_name", FORMATS)
def test_lossless_formats(written, format_name):
    data = written(Image.fromarray(LEVELS).save, format_name, lossless=True)
    np.testing.assert_array_equal(read_image(data), LEVELS / 255)


@pytest.mark.parametrize("format_name", ["PNG", "GIF", "PPM", "BMP"])
def test_grey_stays_grey(written, format_name):
    data = written(Image.fromarray(LEVELS[..., 0]).save, format_name)
    np.testing.assert_array_equal(read_image(data), LEVELS[..., 0] / 255)


@pytest.mark.parametrize("format_name", ["PNG", "TIFF", "PPM"])
def test_sixteen_bits(written, format_name):
    levels = np.array([[0, 1, 300], [40_000, 65_534, 65_535]], np.uint16)
    np.testing.assert_array_equal(
        read_image(written(Image.fromarray(levels).save, format_name)), levels / 65535
    )


def test_cmyk(written):
    red = Image.new("CMYK", (8, 8), (0, 255, 255, 0))
    np.testing.assert_allclose(read_image(written(red.save, "JPEG"))[0, 0], [1, 0, 0], atol=0.02)


@pytest.mark.parametrize("format_name", ["JPEG", "TIFF", "PNG"])
def test_a_phone_photo_is_upright_and_scaled_only_when_asked(written, format_name):
    stored = np.zeros((160, 320), np.uint8)
    stored[:, :160] = 255  # the camera was turned, so the sky lies on the left
    exif = Image.Exif()
    exif[0x0112] = 6
    data = written(Image.fromarray(stored).save, format_name, exif=exif)
    assert read_image(data).shape == (320, 160)
    small = image_reading(data, longest_side=40)
    np.testing.assert_allclose(small.content[[0, -1]], [[1] * 20, [0] * 20], atol=0.02)
    assert "from 160×320 to 20×40" in small.diagnostics.notices[-1]


@pytest.mark.parametrize("shape", [(12, 20), (12, 20, 3)])
def test_missing_pixels_are_written_and_read_as_transparent(shape):
    image = (LEVELS if len(shape) == 3 else LEVELS[..., 0]) / 255
    image[2, 3] = np.nan
    np.testing.assert_array_equal(read_image(png_bytes(image)), image)


def test_a_transparent_palette_entry(written):
    picture = Image.fromarray(np.array([[0, 1]], np.uint8))
    picture.putpalette([255, 0, 0, 0, 0, 255])
    for format_name in ("PNG", "GIF"):
        image = read_image(written(picture.save, format_name, transparency=1))
        np.testing.assert_array_equal(image, [[[1, 0, 0], [np.nan] * 3]])


def test_arrays_are_images(written):
    np.testing.assert_array_equal(read_image(written(np.save, LEVELS)), LEVELS / 255)
    reading = image_reading(written(np.save, LEVELS.astype(float)))
    np.testing.assert_array_equal(reading.content, LEVELS / 255)
    assert "255 as white" in reading.diagnostics.doubts[0]


@pytest.mark.parametrize(("tile", "longest_side"), [(37, 100), (50, 33), (7, 10), (64, 200)])
def test_scaling_never_mixes_tiles(tile, longest_side):
    shades = np.random.default_rng(tile).random((4, 5))
    image = np.pad(np.kron(shades, np.ones((tile, tile))), ((0, tile - 1), (0, 3)), constant_values=9)
    smaller, side, notice = scale_down(image, longest_side, tile=tile)
    assert (len(smaller) // side, smaller.shape[1] // side) == shades.shape
    np.testing.assert_allclose(smaller[: 4 * side, : 5 * side], np.kron(shades, np.ones((side, side))))
    assert f"{side} pixels wide instead of {tile}" in notice


def test_scaling_averages_what_is_observed():
    image = np.array([[1, np.nan, np.nan, np.nan], [0, 0.5, np.nan, np.nan]])
    np.testing.assert_array_equal(scale_down(image, 2).image, [[0.5, np.nan]])
    assert scale_down(image, 4).notice is None


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("format_name", [*FORMATS, "JPEG"])
def test_damage_raises_only_input_error(written, format_name):
    data, rng = written(Image.fromarray(LEVELS).save, format_name), np.random.default_rng(0)
    with pytest.raises(InputError):
        read_image(data[: len(data) // 2])
    for _ in range(25):
        damaged = np.frombuffer(data, np.uint8).copy()
        damaged[rng.integers(0, min(200, len(data)), 3)] = rng.integers(0, 256, 3)
        with contextlib.suppress(InputError):
            assert not (read_image(damaged.tobytes()) > 1).any()


@pytest.mark.parametrize("side", [6000, 60_000])
def test_too_many_pixels(side):
    with pytest.raises(InputError, match=f"limit of {limits.PIXELS:,} pixels"):
        read_image(f"P5\n{side} {side}\n255\n".encode())
