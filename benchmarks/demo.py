"""Records the README's animation from the running app: `make demo`."""

import io

from PIL import Image

from benchmarks.browsing import ROOT, Tab, chromium, serving
from corrcore.drawing.style import evenly
from corrcore.exporting.animation import gif_bytes

PICTURES_PER_PAGE = 20
SIZE = (1024, 576)


def _screenshot(tab: Tab) -> Image.Image:
    return Image.open(io.BytesIO(tab.page.screenshot())).resize(SIZE, Image.Resampling.LANCZOS)


def _run(tab: Tab) -> list[Image.Image]:
    tab.wait_for_picture()
    tab.page.wait_for_timeout(1500)
    pictures = [_screenshot(tab)]
    tab.press("Run")
    while "converged" not in tab.status.inner_text():
        pictures.append(_screenshot(tab))
    tab.page.wait_for_timeout(1000)
    return [pictures[index] for index in evenly(len(pictures), PICTURES_PER_PAGE)] + [_screenshot(tab)] * 8


if __name__ == "__main__":
    with chromium() as browser, serving() as server:
        film = [
            picture
            for route in ("matrices", "faces")
            for picture in _run(Tab(browser, f"{server.url}/{route}"))
        ]
    (ROOT / "docs" / "demo.gif").write_bytes(gif_bytes(film))
