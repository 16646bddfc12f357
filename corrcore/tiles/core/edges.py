"""What each side of a tile expects to find on the seam, and how well two sides agree."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from corrcore.arrays import Array
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.core.jpeg import Damage

FREEDOM = 4  # of the Student distribution of a true seam's differences
FITTED_LENGTH = 28  # the weights hold for edges of this many pixels; longer ones repeat themselves more
BRIGHTNESS, COLOUR = slice(0, 1), slice(1, 3)


class Band(NamedTuple):
    """One scale at which edges are compared. It sees three layers of cells, from the edge inwards."""

    channels: slice
    depth: int  # of a cell, in pixels
    length: int
    weight: float
    reach: tuple[float, float]  # how far the two slopes between the layers are carried on to the seam
    spread: tuple[float, float]  # the variance that each squared slope adds
    floor: float  # the variance of a flat edge, in squared levels
    jpeg: float  # the variance that a JPEG of quality 50 adds


# Fine bands decide in texture, and coarse ones in skies and under noise or compression. The numbers were
# fitted to pick out the true neighbours in twelve photos, clean, thinned and compressed.
BANDS = (
    Band(BRIGHTNESS, 1, 1, 0.10, (0.8, -0.3), (0.055, 0.03), 0.05, 30),
    Band(COLOUR, 1, 1, 0.10, (0.7, -0.3), (0.04, 0.03), 0.02, 30),
    Band(BRIGHTNESS, 1, 4, 0.15, (0.35, 0.1), (0.17, 0.01), 0.01, 0.9),
    Band(COLOUR, 2, 4, 0.03, (1.1, 0.3), (0.8, 0.05), 0.01, 0.6),
    Band(BRIGHTNESS, 2, 14, 0.20, (0.3, 0.7), (0.14, 0.12), 0.002, 0.02),
    Band(COLOUR, 4, 14, 0.12, (0.0, 0.3), (0.2, 0.4), 0.004, 0.03),
)
DEPTH = 3 * max(band.depth for band in BANDS)


class Edges(NamedTuple):
    """For one side of many tiles: a row for each cell of each band, and a column for each tile."""

    expected: Array
    variance: Array
    weights: Array  # of the rows


def left_edges(strips: Array, found: Damage) -> Edges:
    """From each tile's first `DEPTH` columns in YCbCr, as tiles × height × depth × channels."""
    filled, missing = inpainted(strips, iterations=15), np.isnan(strips).astype(np.float32)
    parts = []
    for band in BANDS:
        too_deep = band.depth > 1 and 3 * band.depth > strips.shape[2]
        too_fine = band.channels == COLOUR and band.depth == 1 and found.colour_halved
        if too_deep or too_fine or band.channels.start >= strips.shape[3]:
            continue
        layers, gaps = _layers(filled, band), _layers(missing, band)
        slopes = -np.diff(layers, axis=0)
        expected = layers[0] + np.tensordot(band.reach, slopes, 1)
        window = 5 if band.length == 1 else 3
        roughness = uniform_filter1d(np.tensordot(band.spread, slopes**2, 1), window, axis=1).clip(0)
        variance = (roughness + band.floor + band.jpeg * max(found.loss, found.rim)) * (1 + 1.5 * gaps[0])
        # Inside a large hole the fill is smooth only because nothing is known.
        variance += 200 * uniform_filter1d(gaps.mean(axis=0), window, axis=1) ** 16
        weight = band.weight * np.sqrt(FITTED_LENGTH / strips.shape[1])
        cells = layers.shape[1] * layers.shape[2]
        parts.append((expected.reshape(cells, -1), variance.reshape(cells, -1), np.full(cells, weight)))
    return Edges(*(np.concatenate(part).astype(np.float32) for part in zip(*parts, strict=True)))


def _layers(strips: Array, band: Band) -> Array:
    """The cells' means, as layers × channels × cells × tiles."""
    height, width = strips.shape[1:3]
    columns = np.arange(3 * band.depth).clip(max=width - 1).reshape(3, -1)
    layers = strips[..., band.channels][:, :, columns].mean(axis=3).transpose(2, 3, 1, 0)
    bounds = np.linspace(0, height, max(1, round(height / band.length)) + 1).round().astype(int)
    return np.add.reduceat(layers, bounds[:-1], axis=2) / np.diff(bounds)[:, None]


def mismatch(ends: Edges, starts: Edges) -> Array:
    """For each end and each start, the negative log-likelihood of their differences if they touch."""
    costs = np.empty((ends.expected.shape[1], starts.expected.shape[1]), np.float32)
    batch = max(1, 100_000 // starts.expected.size)  # stays in the cache
    for first in range(0, len(costs), batch):
        some = np.s_[first : first + batch, :, None]
        variance = ends.variance.T[some] + starts.variance
        squares = (ends.expected.T[some] - starts.expected) ** 2
        terms = (FREEDOM + 1) * np.log(variance + squares / FREEDOM) - FREEDOM * np.log(variance)
        costs[first : first + batch] = ends.weights @ terms / 2
    return costs
