"""The upload form of the Faces page."""

from typing import Any

import streamlit as st

from corrcore.arrays import Array
from corrcore.files.reading import Reading
from corrcore.files.scaling import scale_down
from corrcore.running.family import Case
from corrcore.tiles.examples import preparing
from corrcore.tiles.examples.preparing import Span
from corrcore.ui.uploads.form import UploadForm

LONGEST_PHOTO_SIDE = 1600  # as it is read, so that a close crop still has detail
LONGEST_PUZZLE_SIDE = 480


def upload(form: UploadForm) -> Case | None:
    return _clean_photo(form) if form.wants_shuffle(default=True) else _shuffled_image(form)


def _clean_photo(form: UploadForm) -> Case | None:
    photo = form.image("Photo", "photo", longest_side=LONGEST_PHOTO_SIDE)
    if photo is None:
        return None
    across = st.slider("Crop, left to right", 0, 100, (0, 100), format="%d%%", **_kept(form, "across"))
    down = st.slider("Crop, top to bottom", 0, 100, (0, 100), format="%d%%", **_kept(form, "down"))
    height, width = preparing.cropped(photo.content, down, across).shape[:2]
    ratio = min(1, LONGEST_PUZZLE_SIDE / max(height, width))
    if ratio < 1:
        st.caption(f"Scaled down from {width}×{height} to {LONGEST_PUZZLE_SIDE} pixels on its longer side.")
    shape = (max(1, round(height * ratio)), max(1, round(width * ratio)))
    tile = _tile(form, "photo", shape, max(1, min(shape) // 6))
    grid = (shape[0] // tile, shape[1] // tile)
    rows, columns = _region(form, "Shuffle", grid, share=0.5)
    missing = st.slider("Missing, the share of pixels", 0.0, 0.95, 0.3, 0.05, **_kept(form, "missing"))
    seed = st.number_input("Seed, which shuffle to draw", 0, 10**6, 0, **_kept(form, "seed"))
    return form.case(_shuffle, photo, down, across, tile, grid, rows, columns, missing, seed)


def _shuffled_image(form: UploadForm) -> Case | None:
    image = form.image("Shuffled image", "shuffled", help="PNG keeps the seams sharp; JPEG smears them.")
    if image is None:
        return None
    shape = image.content.shape[:2]
    guess = preparing.likely_tile(image.content)
    tile = _tile(form, f"shuffled.{guess}", shape, guess)
    grid = (shape[0] // tile, shape[1] // tile)
    rows, columns = _region(form, "May have moved", grid, share=1)
    by_mask = "White in a mask image"
    which = st.selectbox("Missing pixels", [*preparing.MISSING_COLOURS, by_mask], **_kept(form, "which"))
    mask = form.image("Mask", "mask") if which == by_mask else None
    if which == by_mask and mask is None:
        return None
    return form.case(_recover, image, tile, grid, rows, columns, preparing.MISSING_COLOURS.get(which), mask)


def _kept(form: UploadForm, name: str) -> dict[str, Any]:
    return {"key": form.key(name), "persist_state": "session"}


def _tile(form: UploadForm, name: str, shape: tuple[int, ...], default: int) -> int:
    # The range is part of the key, since a value kept from another image could lie outside it.
    kept = _kept(form, f"tile.{name}.{min(shape)}")
    tile = int(st.number_input("Tile, its side in pixels", 1, min(shape), default, **kept))
    strips = " The strips left over at the edges stay in place." * any(side % tile for side in shape)
    st.caption(f"{shape[0] // tile} rows of {shape[1] // tile} tiles.{strips}")
    return tile


def _region(form: UploadForm, verb: str, grid: tuple[int, int], *, share: float) -> list[Span]:
    spans = []
    for noun, count in zip(("rows", "columns"), grid, strict=True):
        first, last = 1, min(count, max(2, round(share * count)))
        if count > 1:
            kept = _kept(form, f"{noun}.{share}.{count}")
            first, last = st.slider(f"{verb}: tile {noun}", 1, count, (first, last), **kept)
        spans.append((first - 1, last))
    return spans


def _shuffle(
    photo: Reading[Array],
    down: Span,
    across: Span,
    tile: int,
    grid: tuple[int, int],
    rows: Span,
    columns: Span,
    missing: float,
    seed: int,
) -> Case:
    image = scale_down(preparing.cropped(photo.content, down, across), LONGEST_PUZZLE_SIDE).image
    return preparing.shuffled(image, tile, preparing.region(grid, rows, columns), missing=missing, seed=seed)


def _recover(
    image: Reading[Array],
    tile: int,
    grid: tuple[int, int],
    rows: Span,
    columns: Span,
    colour: tuple[float, float, float] | None,
    mask: Reading[Array] | None,
) -> Case:
    movable = preparing.region(grid, rows, columns)
    return preparing.already_shuffled(image.content, tile, movable, colour, mask.content if mask else None)
