import contextlib
import struct
import zlib

import numpy as np
import pillow_heif
import pytest
import scipy.io
import tifffile
from PIL import Image

from corrcore import InputError
from corrcore.files import limits
from corrcore.files.images import image_reading, png_bytes, read_image, scale_down
from corrcore.files.reading import ReadingWarning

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


def png_of_16_bit_colour(file, levels):
    height, width = levels.shape[:2]
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in levels)
    file.write(b"\x89PNG\r\n\x1a\n")
    for chunk in (
        b"IHDR" + struct.pack(">2I5B", width, height, 16, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(rows),
        b"IEND",
    ):
        file.write(struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)))


def by_pillow(format_name, **options):
    return lambda file, levels: Image.fromarray(levels[..., 0]).save(file, format_name, **options)


@pytest.mark.parametrize("bits", [10, 12, 16])
@pytest.mark.parametrize(
    "write",
    [
        png_of_16_bit_colour,
        tifffile.imwrite,
        np.save,
        by_pillow("PNG"),
        by_pillow("TIFF", compression="tiff_lzw"),
    ],
)
def test_the_bits_in_use_span_black_to_white(written, write, bits):
    levels = np.random.default_rng(0).integers(0, 2**bits, (12, 20, 3), np.uint16)
    reading = image_reading(written(write, levels))
    expected = levels if reading.content.ndim == 3 else levels[..., 0]
    np.testing.assert_array_equal(reading.content, expected / (2**bits - 1))
    assert [f"only {bits} of its 16 bits" in doubt for doubt in reading.diagnostics.doubts] == [True] * (
        bits < 16
    )


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("kind", "white"), [("u1", 255), ("u2", 65535), ("f4", 1), ("f8", 1)])
def test_tiff_of_every_depth(written, kind, white, order):
    image = LEVELS / 255
    levels = (image * white).round(9).astype(kind)
    forms = [
        (levels, {"photometric": "rgb"}, image),
        (
            np.moveaxis(levels, 2, 0),
            {"photometric": "rgb", "planarconfig": "separate", "compression": "zlib"},
            image,
        ),
        (levels[..., 0], {"photometric": "miniswhite"}, 1 - image[..., 0]),
    ]
    for stored, options, expected in forms:
        data = written(tifffile.imwrite, stored, byteorder=order, **options)
        np.testing.assert_allclose(read_image(data), expected, atol=1e-6)


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_deep_tiff_is_turned_as_a_plain_one_is(written, orientation):
    tags = [(0x0112, "H", 1, orientation)]
    plain, deep = (
        written(tifffile.imwrite, each, photometric="rgb", extratags=tags) for each in (LEVELS, LEVELS / 255)
    )
    np.testing.assert_array_equal(read_image(deep), read_image(plain))


def test_masks_are_black_and_white(written):
    mask = LEVELS[..., 0] > 127
    levels = mask.astype(np.uint8)
    for data in (
        written(scipy.io.savemat, {"m": mask}),
        written(np.save, levels),
        written(Image.fromarray(levels).save, "PNG"),
    ):
        np.testing.assert_array_equal(read_image(data), mask)


@pytest.mark.parametrize("format_name", ["AVIF", "HEIF"])
def test_the_formats_of_phones(written, format_name):
    stored = Image.new("RGB", (128, 64), "red")
    stored.paste("blue", (64, 0, 128, 64))
    exif = Image.Exif()
    exif[0x0112] = 6
    save = pillow_heif.from_pillow(stored).save if format_name == "HEIF" else stored.save
    data = written(save, format=format_name, exif=exif.tobytes())
    assert read_image(data).shape == (128, 64, 3)
    small = read_image(data, longest_side=16)
    np.testing.assert_allclose(small[[0, -1], 4], [[1, 0, 0], [0, 0, 1]], atol=0.05)
    with pytest.raises(InputError):
        read_image(data[: len(data) // 2])


def test_a_jpeg_of_108_megapixels_is_scaled_while_it_is_decoded(written):
    photo = Image.new("L", (12_000, 9000))
    photo.paste(255, (0, 0, 6000, 9000))
    data = written(photo.save, "JPEG")
    assert read_image(data, longest_side=1600)[600, [0, 790, 810, -1]].round(2).tolist() == [1, 1, 0, 0]
    with pytest.warns(ReadingWarning, match="from 12000×9000 to 3000×2250 pixels, to keep to the limit"):
        assert read_image(data).shape == (2250, 3000)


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


def test_scaling_never_mixes_oblong_tiles():
    shades = np.random.default_rng(0).random((4, 5))
    smaller, tile, _ = scale_down(np.kron(shades, np.ones((30, 47))), 100, tile=(30, 47))
    assert tile == (12, 20)
    np.testing.assert_allclose(smaller, np.kron(shades, np.ones(tile)))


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
