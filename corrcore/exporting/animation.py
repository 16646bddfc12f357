"""Pictures as an animated GIF."""

import io
from collections.abc import Sequence

from PIL import Image

FRAME_MILLISECONDS = 200
LAST_FRAME_MILLISECONDS = 2500  # time to take in the answer before it loops


def gif_bytes(pictures: Sequence[Image.Image]) -> bytes:
    # An octree keeps rare colours, such as that of one thin curve.
    first, *others = (
        picture.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE) for picture in pictures
    )
    durations = [FRAME_MILLISECONDS] * len(others) + [LAST_FRAME_MILLISECONDS]
    encoded = io.BytesIO()
    first.save(encoded, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    return encoded.getvalue()
