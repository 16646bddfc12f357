"""The upload form of the Faces page."""

import streamlit as st

from corrcore.arrays import Array
from corrcore.files.reading import Reading
from corrcore.files.scaling import scale_down
from corrcore.phrases import counted
from corrcore.running.family import Case
from corrcore.tiles.core.grid_lines import likely_tile
from corrcore.tiles.examples import preparing
from corrcore.tiles.examples.preparing import Span
from corrcore.tiles.grid import Shape
from corrcore.ui.uploads.form import UploadForm

LONGEST_PHOTO_SIDE = 1600  # as it is read, so that a close crop still has detail
LONGEST_PUZZLE_SIDE = 480


def upload(form: UploadForm) -> Case | None:
    return _clean_photo(form) if form.wants_shuffle(default=True) else _shuffled_image(form)


def _clean_photo(form: UploadForm) -> Case | None:
    photo = form.image("Photo", "photo", longest_side=LONGEST_PHOTO_SIDE)
    if photo is None:
        return None
    across = st.slider("Crop, left to right", 0, 100, (0, 100), format="%d%%", **form.kept("across"))
    down = st.slider("Crop, top to bottom", 0, 100, (0, 100), format="%d%%", **form.kept("down"))
    height, width = preparing.cropped(photo.content, down, across).shape[:2]
    ratio = min(1, LONGEST_PUZZLE_SIDE / max(height, width))
    scaled = f"scaled to {LONGEST_PUZZLE_SIDE} pixels on its longer side and " * (ratio < 1)
    st.caption(f"The crop is {scaled}trimmed to whole tiles.")
    shape = (max(1, round(height * ratio)), max(1, round(width * ratio)))
    tile, grid = _tile(form, photo, shape, (max(1, min(shape) // 6),) * 2)
    rows, columns = _region(form, "Shuffle", grid, share=0.5)
    missing = st.slider("Missing, the share of pixels", 0.0, 0.95, 0.3, 0.05, **form.kept("missing"))
    seed = st.number_input("Seed, which shuffle to draw", 0, 10**6, 0, **form.kept("seed"))
    return form.case(_shuffle, photo, down, across, tile, grid, rows, columns, missing, seed)


def _shuffled_image(form: UploadForm) -> Case | None:
    image = form.image("Shuffled image", "shuffled", help="The tiles' height and width are guessed from it.")
    if image is None:
        return None
    tile, grid = _tile(form, image, image.content.shape[:2], likely_tile(image.content))
    rows, columns = _region(form, "May have moved", grid, share=1)
    by_mask = "White in a mask image"
    which = st.selectbox("Missing pixels", [*preparing.MISSING_COLOURS, by_mask], **form.kept("which"))
    mask = form.image("Mask", "mask") if which == by_mask else None
    if which == by_mask and mask is None:
        return None
    return form.case(_recover, image, tile, grid, rows, columns, preparing.MISSING_COLOURS.get(which), mask)


def _tile(
    form: UploadForm, photo: Reading[Array], shape: tuple[int, ...], guess: Shape
) -> tuple[Shape, Shape]:
    """The tiles' shape, and the grid that they make."""
    sides = []
    for column, name, most, default in zip(st.columns(2), ("height", "width"), shape, guess, strict=True):
        kept = form.kept(f"tile.{name}", photo, most, default)
        sides.append(int(column.number_input(f"Tile {name}, px", 1, most, default, **kept)))
    rows, columns = shape[0] // sides[0], shape[1] // sides[1]
    st.caption(f"{counted(rows, 'row')} of {counted(columns, 'tile')}.")
    return (sides[0], sides[1]), (rows, columns)


def _region(form: UploadForm, verb: str, grid: Shape, *, share: float) -> list[Span]:
    spans = []
    for noun, count in zip(("rows", "columns"), grid, strict=True):
        first, last = 1, min(count, max(2, round(share * count)))
        if count > 1:
            kept = form.kept(noun, share, count)
            first, last = st.slider(f"{verb}: tile {noun}", 1, count, (first, last), **kept)
        spans.append((first - 1, last))
    return spans


def _shuffle(
    photo: Reading[Array],
    down: Span,
    across: Span,
    tile: Shape,
    grid: Shape,
    rows: Span,
    columns: Span,
    missing: float,
    seed: int,
) -> Case:
    image = scale_down(preparing.cropped(photo.content, down, across), LONGEST_PUZZLE_SIDE).image
    whole = image[: grid[0] * tile[0], : grid[1] * tile[1]]  # trimmed, so that no strip is left over
    return preparing.shuffled(whole, tile, preparing.region(grid, rows, columns), missing=missing, seed=seed)


def _recover(
    image: Reading[Array],
    tile: Shape,
    grid: Shape,
    rows: Span,
    columns: Span,
    colour: tuple[float, float, float] | None,
    mask: Reading[Array] | None,
) -> Case:
    movable = preparing.region(grid, rows, columns)
    return preparing.already_shuffled(image.content, tile, movable, colour, mask.content if mask else None)
