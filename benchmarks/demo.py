"""Records the README's animation from the running app, in real time: `make demo`, on an idle machine."""

import base64
import io
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.browsing import ROOT, Tab, chromium, serving

SIZE = (1024, 576)
FRAME_SECONDS = 0.1
MOST_FRAMES = 70  # of a page; a longer recording is sped up


def _run(tab: Tab) -> None:
    tab.page.wait_for_timeout(600)
    tab.press("Run")
    tab.wait_for_outcome()
    tab.page.wait_for_timeout(1500)


def _run_and_look_at_a_row(tab: Tab) -> None:
    _run(tab)
    place = tab.marks("row0", "plan")[40]
    tab.page.mouse.move(*place)
    tab.page.wait_for_timeout(600)
    tab.page.mouse.click(*place)
    tab.inspector.wait_for()
    tab.page.wait_for_timeout(2000)


def _film(tab: Tab, act: Callable[[Tab], None]) -> list[Image.Image]:
    tab.wait_for_picture()
    tab.wait_for_rerun()
    camera = tab.context.new_cdp_session(tab.page)
    shots: list[dict[str, Any]] = []

    def keep(shot: dict[str, Any]) -> None:
        shots.append(shot)
        camera.send("Page.screencastFrameAck", {"sessionId": shot["sessionId"]})

    camera.on("Page.screencastFrame", keep)
    camera.send("Page.startScreencast", {"format": "png"})
    act(tab)
    end = tab.page.evaluate("Date.now() / 1000")
    camera.send("Page.stopScreencast")
    # A screencast drops frames that come in a burst, and so may miss how the page ends.
    shots[-1] |= camera.send("Page.captureScreenshot")
    tab.wait_for_rerun()
    tab.close()
    times = [shot["metadata"]["timestamp"] for shot in shots]
    moments = np.linspace(times[0], end, min(MOST_FRAMES, round((end - times[0]) / FRAME_SECONDS)))
    chosen = (shots[at - 1]["data"] for at in np.searchsorted(times, moments, side="right"))
    pictures = (Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB") for data in chosen)
    return _in_one_palette([picture.resize(SIZE, Image.Resampling.LANCZOS) for picture in pictures])


def _in_one_palette(pictures: list[Image.Image]) -> list[Image.Image]:
    """So that the GIF need hold only what changes. An octree keeps the colour of one thin curve."""
    sample = np.vstack([np.asarray(picture) for picture in pictures[::8]])
    palette = Image.fromarray(sample).quantize(255, Image.Quantize.FASTOCTREE)
    return [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]


if __name__ == "__main__":
    with chromium() as browser, serving() as server:
        first, *others = _film(Tab(browser, f"{server.url}/matrices"), _run_and_look_at_a_row)
        others += _film(Tab(browser, f"{server.url}/faces"), _run)
    gif = ROOT / "docs" / "demo.gif"
    first.save(gif, save_all=True, append_images=others, duration=1000 * FRAME_SECONDS, loop=0)
