"""A run's replay as an animated GIF."""

import io
from collections.abc import Sequence
from typing import Any

from PIL import Image

from corrcore.running.options import Option
from corrcore.running.results import Result

FRAME_MILLISECONDS = 200
LAST_FRAME_MILLISECONDS = 2500  # time to take in the answer before it loops
_STEPS = Option("steps", 20, "the most steps to show", int, low=1, high=1000)


def to_gif(result: Result[Any, Any], figure: str | None = None, *, steps: int = 20) -> bytes:
    """The replay as an animated GIF, with no need of a browser.

    Parameters
    ----------
    result : Result
        A run that has ended.
    figure : str, optional
        One figure's name, as in `result.figure`. By default, those of the page's main tab.
    steps : int
        The most steps to show. A figure that is a video, as in tracking, then plays twice as many frames.

    Returns
    -------
    bytes
        The content of a .gif file.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=2)
    >>> cc.to_gif(result, "plan")[:6]
    b'GIF89a'
    """
    from corrcore.exporting.animation.pictures import pictures_of  # Matplotlib is slow to load

    return gif_bytes(list(pictures_of(result, figure, _STEPS.checked(steps))))


def gif_bytes(pictures: Sequence[Image.Image]) -> bytes:
    # An octree keeps rare colours, such as that of one thin curve.
    first, *others = (
        picture.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE) for picture in pictures
    )
    durations = [FRAME_MILLISECONDS] * len(others) + [LAST_FRAME_MILLISECONDS]
    encoded = io.BytesIO()
    first.save(encoded, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    return encoded.getvalue()
