"""What the web server adds to Streamlit's own: plotly.js, tidying up, and a page for unforeseen errors."""

import asyncio
import ctypes
import gc
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route

from corrcore.ui.state import visitors

MAIN_SCRIPT = Path(__file__).with_name("main.py")
TIDY_SECONDS = 2


def routes() -> list[Route]:
    """plotly.js comes from the Python package, so the app works offline."""

    async def plotly_script(request: Request) -> FileResponse:
        script = str(files("plotly") / "package_data" / "plotly.min.js")
        return FileResponse(script, media_type="text/javascript", headers={"Cache-Control": "max-age=86400"})

    base = st.get_option("server.baseUrlPath").strip("/")
    return [Route(f"/{base}/vendor/plotly.min.js" if base else "/vendor/plotly.min.js", plotly_script)]


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
    # Runs share the cores with each other and with the browser, and their matrices are mostly small.
    # Set here because BLAS reads it when NumPy and SciPy load, which is with the first page.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    tidying = asyncio.create_task(_tidy_up())
    yield
    tidying.cancel()
    visitors.dismiss_all()


async def _tidy_up() -> None:
    while True:
        await asyncio.sleep(TIDY_SECONDS)
        if visitors.see_off_the_absent():
            gc.collect()
            with suppress(
                OSError, AttributeError, TypeError
            ):  # only glibc holds on to freed memory like this
                ctypes.CDLL(None).malloc_trim(0)


def apologise(error: Exception) -> bool:
    """Stands in for the traceback, which goes to the server's log."""
    st.error("Something went wrong while drawing this page. Your data and settings are kept; try again.")
    return True
