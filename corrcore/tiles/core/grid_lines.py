"""Finding where a shuffled image was cut, from the lines along which its brightness jumps."""

import numpy as np

from corrcore.arrays import Array
from corrcore.tiles.grid import Shape, greyed

SMALLEST_TILE = 4
SQUARE_ENOUGH = 0.87  # square tiles are preferred if they explain this share of what any shape explains
BROKEN = 0.12  # the least strength of a cut; JPEG's blocks and a photo's own lines stay below it


def likely_tile(image: Array) -> Shape:
    """The height and width whose grid lines stand out most: a first guess for the user."""
    down, across = (_prominences(lines) for lines in _line_strengths(image))
    shorter = min(len(down), len(across))
    squares, best = down[:shorter] + across[:shorter], down.max() + across.max()
    if best <= 0:
        return (max(1, min(image.shape[:2]) // 2),) * 2
    if squares.max() >= SQUARE_ENOUGH * best and min(down.max(), across.max()) > best / 10:
        return (int(squares.argmax()),) * 2
    # With no lines one way, the tiles are strips that run from side to side.
    height, width = (int(way.argmax()) if way.max() > best / 10 else len(way) - 1 for way in (down, across))
    return height, width


def cut_elsewhere(image: Array, tile: Shape) -> bool:
    """Whether evenly spaced cuts run through the tiles, and not only between them."""
    for lines, side in zip(_line_strengths(image), tile, strict=True):
        between = lines[side:-1:side]
        needed = max(BROKEN, 0.6 * between.mean()) if len(between) else BROKEN
        if np.count_nonzero(lines > needed) <= np.count_nonzero(between > needed):
            continue
        for spacing in range(SMALLEST_TILE, len(lines) // 2 + 1):
            places = np.arange(1, spacing + 1) + np.arange(0, len(lines), spacing)[:, None]
            inside = (places < len(lines) - 2) & (places > 1) & (places % side > 0)
            counts = inside.sum(axis=0)
            broken = (inside & (lines.take(places, mode="clip") > needed)).sum(axis=0)
            # Lines that do not start from the image's edge must be more, or a frame would pass for cuts.
            enough = np.append(np.full(spacing - 1, 3), 2)
            if ((broken >= enough) & (broken >= 0.7 * counts)).any():
                return True
    return False


def resized_grid(image: Array, tile: Shape) -> Shape | None:
    """The rows and columns of another grid whose cuts are there, but soft, as after resizing."""
    counts, strays = [], 0
    for lines, side in zip(_line_strengths(image, span=3), tile, strict=True):
        length, between = len(lines) - 1, lines[side:-1:side]
        needed = max(BROKEN, 0.6 * between.mean()) if len(between) else BROKEN
        for count in range(length // (2 * SMALLEST_TILE), 2, -1):
            places = np.rint(np.arange(1, count) * length / count).astype(int)
            broken = lines[places] > needed
            if broken.mean() >= 0.8:
                counts.append(count)
                strays += int(broken[np.minimum(places % side, -places % side) > 1].sum())
                break
    return (counts[0], counts[1]) if len(counts) == 2 and strays >= 2 else None


def _line_strengths(image: Array, span: int = 1) -> list[Array]:
    """For the line before each row, and before each column: 0 in a photo, and 1 between strangers.

    The jump is measured over an odd `span` of pixels.
    """
    strengths = []
    for planes in (image.swapaxes(0, 1), image):
        grey = greyed(planes[:: max(1, len(planes) // 400)])
        jumps = _means(np.abs(grey[:, span:] - grey[:, :-span]))
        far = _means(np.abs(grey - np.roll(grey, np.array(grey.shape) // 3, (0, 1)))).mean()
        lines = np.zeros(grey.shape[1] + 1)
        # A real edge raises the jumps beside it too.
        beside, border = np.maximum(jumps[: -2 * span], jumps[2 * span :]), span + (span + 1) // 2
        lines[border:-border] = (jumps[span:-span] - beside) / (far or 1)
        strengths.append(lines)
    return strengths


def _means(values: Array) -> Array:
    return np.nansum(values, axis=0) / np.maximum(1, (~np.isnan(values)).sum(axis=0))


def _prominences(lines: Array) -> Array:
    """By a tile's side, how much its lines stand out together. Half or twice the true side scores less."""
    scores = np.zeros(len(lines))
    for side in range(SMALLEST_TILE, (len(lines) + 1) // 2):
        crossed = lines[side:-1:side]
        scores[side] = crossed.clip(0).sum() / np.sqrt(len(crossed) + 1)
    return scores
