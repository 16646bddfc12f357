"""How large a file may be. Each limit is checked before the memory is asked for."""

import math
from collections.abc import Sequence

from corrcore.errors import InputError

MEGABYTE = 2**20

FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 300 * MEGABYTE
CELLS = 20_000_000  # of a dense table; for a sparse matrix, its stored entries
ROWS = 3_000_000
COLUMNS = 100_000
LINE_CHARACTERS = 4_000_000
PIXELS = 25_000_000
JPEG_PIXELS = 250_000_000  # a larger JPEG than PIXELS is scaled down while it is decoded
PHOTO_PIXELS = 120_000_000  # HEIC, AVIF and progressive JPEG must be held whole before that
PARSER_BYTES = 1500 * MEGABYTE  # for a parser that runs in a process of its own
PARSER_SECONDS = 120

VISITOR_FILES = 60
VISITOR_BYTES = 600 * MEGABYTE  # one visitor's files, their contents and their problems, over all pages

SPRAWLING = f"it spans more than the limit of {CELLS:,} cells. Look for a stray cell far from the table."


def check_bytes(size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"the file is larger than the limit of {FILE_BYTES // MEGABYTE} MB. Save a part of it, "
            "or use a compact format such as NPY or Parquet."
        )


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {UNPACKED_BYTES // MEGABYTE} MB. "
            "Save only the table that you need, as CSV or NPY."
        )


def check_shape(shape: Sequence[int], stored: int | None = None) -> None:
    """Refuse a table that is too large. `stored` counts the entries of a sparse matrix."""
    rows, columns = (*shape, 1, 1)[:2]
    size = "×".join(f"{side:,}" for side in shape)
    if stored is None and len(shape) > 1 and math.prod(shape) > CELLS:
        excess = f"{size} is more than the limit of {CELLS:,} cells"
    elif stored is not None and stored > CELLS:
        excess = f"{stored:,} stored entries are more than the limit of {CELLS:,} cells"
    elif rows > ROWS:
        excess = f"{rows:,} rows are more than the limit of {ROWS:,}"
    elif columns > (widest := COLUMNS if stored is None else ROWS):
        excess = f"{columns:,} columns are more than the limit of {widest:,}"
    else:
        return
    raise InputError(f"{excess}. Save a part of it, or load it in Python and pass the array to the problem.")
