"""Filling missing pixels with the smoothest surface through the observed ones."""

import numpy as np

from corrcore.arrays import Array

TENSION = 0.15  # a little pull towards flatness stops the surface from overshooting at sharp edges
BAND, OVERLAP = 256, 16  # rows; a tall image is smoothed a band at a time, which bounds the memory


def inpainted(images: Array, iterations: int = 30) -> Array:
    """Minimise ‖Δx‖² + τ‖∇x‖² over the NaN pixels, by conjugate gradients from a coarse fill.

    It takes a grey image, or any stack of images whose last three axes are height, width and channel.
    """
    if images.ndim == 2:
        return inpainted(images[..., None], iterations)[..., 0]
    planes = np.ascontiguousarray(np.moveaxis(images, -1, -3), dtype=np.float32)
    missing = np.isnan(planes)
    if not missing.any():
        return images.astype(np.float32)
    fallback = 0.5 if missing.all() else float(planes[~missing].mean())
    filled = _coarse_fill(np.where(missing, 0, planes), (~missing).astype(np.float32), fallback)
    for top in range(0, planes.shape[-2], BAND):
        first = max(0, top - OVERLAP)
        for channel in range(planes.shape[-3]):
            rows = np.s_[..., channel, first : top + BAND + OVERLAP, :]
            band = _smoothed(filled[rows], missing[rows], iterations)
            filled[..., channel, top : top + BAND, :] = band[..., top - first : top - first + BAND, :]
    return np.moveaxis(filled, -3, -1)


def _smoothed(start: Array, missing: Array, iterations: int) -> Array:
    filled = start.copy()
    residual = -_stiffness(filled) * missing
    direction, size = residual.copy(), float(np.vdot(residual, residual))
    for _ in range(iterations):
        if size <= 1e-9 * missing.size:
            break
        response = _stiffness(direction) * missing
        length = size / float(np.vdot(direction, response))
        filled += length * direction
        residual -= length * response
        size, previous = float(np.vdot(residual, residual)), size
        direction = residual + size / previous * direction
    return filled


def _stiffness(planes: Array) -> Array:
    curvature = _laplacian(planes)
    return _laplacian(curvature) + TENSION * curvature


def _laplacian(planes: Array) -> Array:
    """Each pixel's summed excess over the neighbours that it has."""
    result = np.zeros_like(planes)
    down, across = np.diff(planes, axis=-2), np.diff(planes, axis=-1)
    result[..., 1:, :] += down
    result[..., :-1, :] -= down
    result[..., 1:] += across
    result[..., :-1] -= across
    return result


def _coarse_fill(totals: Array, counts: Array, fallback: float) -> Array:
    """Give each empty pixel the mean of the smallest square of a pyramid that holds an observed one."""
    height, width = totals.shape[-2:]
    means = totals / np.maximum(counts, 1)
    if counts.all() or height == width == 1:
        return np.where(counts > 0, means, fallback)
    coarser = _coarse_fill(_halved(totals), _halved(counts), fallback)
    return np.where(counts > 0, means, coarser.repeat(2, -2).repeat(2, -1)[..., :height, :width])


def _halved(planes: Array) -> Array:
    height, width = planes.shape[-2:]
    even = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(0, height % 2), (0, width % 2)])
    rows = even[..., ::2, :] + even[..., 1::2, :]
    return rows[..., ::2] + rows[..., 1::2]
