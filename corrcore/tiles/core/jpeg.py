"""Noticing from its pixels that an image was saved as JPEG after the shuffle, and undoing the smear.

JPEG rounds the cosine transform of every 8×8 block, and mostly keeps colour at half the resolution. Each
tile's edge then carries ripples and colour from the stranger that lay beside it.
"""

import io
from functools import cache
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.fft import dct
from scipy.ndimage import correlate1d, uniform_filter
from scipy.sparse.linalg import LinearOperator, cg

from corrcore.arrays import Array
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.grid import Shape, tile_view

BLOCK = 8
COSINES = np.kron(*[dct(np.eye(BLOCK), norm="ortho", axis=0)] * 2).astype(np.float32)
USUAL_LOSS = 0.5  # that of quality 75, assumed where colour is smeared but the rounding cannot be read
UNBLUR = np.array([0.0416, -0.2426, 1.402, -0.2426, 0.0416])  # inverts the decoder's (1, 6, 1) / 8
SMOOTHNESS, FLATTEST = 0.4, 0.5  # the weight of the prior, and the least slope that it expects, in levels


class Damage(NamedTuple):
    loss: float = 0  # the rounding steps as a multiple of the standard's tables; 0 where there are none
    colour_halved: bool = False
    rim: int = 0  # how many pixels round each tile are blurred or drawn over


def compression(planes: Array, tile: Shape, movable: Array) -> Damage:
    """How an image in YCbCr, with levels from 0 to 255, was compressed since its tiles moved."""
    halved = planes.shape[2] == 3 and _colour_is_smeared(planes, tile, movable)
    if not halved and tile[0] % BLOCK == tile[1] % BLOCK == 0:
        return Damage()  # no block holds two tiles
    moved = np.zeros(planes.shape[:2], bool)
    cells = tile_view(moved, tile)
    cells[np.divmod(movable, cells.shape[1])] = True
    return Damage(_loss(np.where(moved, planes[..., 0], np.nan)) or USUAL_LOSS * halved, halved)


def _colour_is_smeared(planes: Array, tile: Shape, movable: Array) -> bool:
    """Whether brightness changes at once from one tile to the next, and colour only gradually."""
    tiles = tile_view(planes, tile)
    moved = np.isin(np.arange(tiles.shape[0] * tiles.shape[1]), movable).reshape(tiles.shape[:2])
    sums = np.zeros((2, 3))
    for turned, mask in ((tiles, moved), (tiles.transpose(1, 0, 3, 2, 4), moved.T)):
        if turned.shape[3] >= 6:
            seams = mask[:, 1:] | mask[:, :-1]
            jumps = turned[:, 1:, :, :3][seams] - turned[:, :-1, :, :-4:-1][seams]
            # Products with the third layer, whose noise is its own, measure the first two without bias.
            jumps = jumps[~np.isnan(jumps).any(axis=(2, 3))]
            sums += (jumps[:, :2] * jumps[:, 2:]).sum(axis=0)
    sudden, whole = sums
    brightness, colour = sudden[0] / max(whole[0], 1), sudden[1:].sum() / max(whole[1:].sum(), 1)
    return bool(brightness > 0.7 and 0.3 < colour < 0.7 * min(1, brightness))


def _loss(brightness: Array) -> float:
    """Read the rounding steps of the slowest waves, whose amplitudes are then multiples of them."""
    if min(brightness.shape) < BLOCK:
        return 0
    blocks = tile_view(brightness, (BLOCK, BLOCK)).reshape(-1, BLOCK**2)
    blocks = blocks[~np.isnan(blocks).any(axis=1)]
    waves, steps, found = [1, 2, 3, 4, 8, 9, 10, 16, 17, 18, 24, 32], np.arange(2, 80), []
    sample = blocks[:: 1 + len(blocks) // 1000]
    for amplitudes, standard in zip(COSINES[waves] @ sample.T, _tables()[0][waves], strict=True):
        amplitudes = amplitudes[np.abs(amplitudes) > 1.5]
        clear = np.abs(amplitudes) > steps[:, None] / 2  # a step explains nothing by rounding to 0
        fits = (np.cos(2 * np.pi * amplitudes / steps[:, None]) * clear).sum(axis=1)
        if fits.max() > max(0.5 * len(amplitudes), 3.5 * np.sqrt(len(amplitudes))):
            found.append(steps[fits.argmax()] / standard)
    return float(np.median(found)) if len(found) >= 4 else 0


@cache
def _tables() -> Array:
    """The standard's rounding steps for brightness and for colour, which are those of quality 50."""
    saved = io.BytesIO()
    Image.new("RGB", (BLOCK, BLOCK)).save(saved, "JPEG", quality=50)
    with Image.open(saved) as file:
        return np.array(list(getattr(file, "quantization", {}).values()), np.float32)


def unsmeared(planes: Array, tile: Shape, found: Damage) -> Array:
    """The image that is smoothest inside each tile, among those that round to nearly the same JPEG."""
    filled, restored = inpainted(planes, iterations=5), []
    rows, columns = (np.arange(side) // step for side, step in zip(planes.shape, tile, strict=False))
    for channel, plane in enumerate(np.moveaxis(filled, 2, 0)):
        steps = (found.loss * _tables()[min(channel, 1)]).clip(1)
        if channel and found.colour_halved:
            (down, from_rows), (across, from_columns) = _halved_labels(rows), _halved_labels(columns)
            restored.append(_smoothest(_halved(plane), down, across, steps)[from_rows][:, from_columns])
        else:
            restored.append(_smoothest(plane, rows, columns, steps))
    return np.where(np.isnan(planes), np.nan, np.dstack(restored))


def _halved(plane: Array) -> Array:
    """The colour samples that the decoder enlarged."""
    even = np.pad(plane, [(0, side % 2) for side in plane.shape], "edge")
    small = (even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]) / 4
    return correlate1d(correlate1d(small, UNBLUR, axis=0), UNBLUR, axis=1)


def _halved_labels(labels: Array) -> tuple[Array, Array]:
    """The tile of each colour sample, and each pixel's nearest sample that lies wholly in its own tile."""
    halves = np.pad(labels, (0, len(labels) % 2), "edge").reshape(-1, 2).mean(axis=1)
    own = np.arange(len(labels)) // 2
    return halves, (own + np.sign(labels - halves[own]).astype(int)).clip(0, len(halves) - 1)


def _smoothest(plane: Array, rows: Array, columns: Array, steps: Array) -> Array:
    """Minimise Σ (change of amplitude)² / (step² / 12) + Σ slope² / (local mean of slope²).

    Slopes count only between rows, and between columns, that have the same label.
    """
    (height, width), padding = plane.shape, [(0, -side % BLOCK) for side in plane.shape]
    given = np.pad(plane, padding, "edge").astype(np.float32)
    joined_down = np.diff(np.pad(rows, padding[0], "edge"))[:, None] == 0
    joined_across = np.diff(np.pad(columns, padding[1], "edge")) == 0
    precision = ((COSINES.T * (12 / steps**2)) @ COSINES).astype(np.float32)

    def weighed(image: Array) -> Array:
        blocks = image.reshape(-1, BLOCK, image.shape[1] // BLOCK, BLOCK).swapaxes(1, 2)
        product = (blocks.reshape(-1, BLOCK**2) @ precision).reshape(blocks.shape)
        return product.swapaxes(1, 2).reshape(image.shape)

    def improved(image: Array) -> Array:
        down, across = np.diff(image, axis=0) * joined_down, np.diff(image, axis=1) * joined_across
        squares = _gathered(np.zeros_like(image), down**2, across**2, 1)
        weights = SMOOTHNESS / (uniform_filter(squares, 3).clip(0) / 4 + FLATTEST**2)
        stiff_down = np.minimum(weights[1:], weights[:-1]) * joined_down
        stiff_across = np.minimum(weights[:, 1:], weights[:, :-1]) * joined_across

        def response(flat: Array) -> Array:
            x = flat.reshape(image.shape)
            pulls = stiff_down * np.diff(x, axis=0), stiff_across * np.diff(x, axis=1)
            return _gathered(weighed(x), *pulls, -1).ravel()

        diagonal, size = (4 * weights + precision[0, 0]).ravel(), (image.size, image.size)
        system = LinearOperator(size, response, dtype=np.float32)
        scaling = LinearOperator(size, lambda flat: flat / diagonal, dtype=np.float32)
        solution = cg(system, weighed(given).ravel(), image.ravel(), rtol=1e-6, maxiter=15, M=scaling)[0]
        return solution.reshape(image.shape)

    return improved(improved(given))[:height, :width]


def _gathered(total: Array, down: Array, across: Array, sign: int) -> Array:
    """Add what lies between two pixels to the second, and with `sign` to the first."""
    total[1:] += down
    total[:-1] += sign * down
    total[:, 1:] += across
    total[:, :-1] += sign * across
    return total
