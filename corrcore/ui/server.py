"""What the server adds to Streamlit: scripts, the stream, tidying up, and a page for unforeseen errors."""

import asyncio
import ctypes
import gc
import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import BaseRoute, Route, WebSocketRoute

from corrcore.ui.jobs.processes import BLAS_THREADS, SUPPLY
from corrcore.ui.live.stream import stream
from corrcore.ui.state import visitors

MAIN_SCRIPT = Path(__file__).with_name("main.py")
TIDY_SECONDS = 2
# A frame gives up the interpreter at many NumPy calls, and each time waits this long behind a rerun.
SWITCH_SECONDS = 0.001


def routes() -> list[BaseRoute]:
    """plotly.js comes from the Python package, so the app works offline."""
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    plotly = str(files("plotly") / "package_data" / "plotly.min.js")
    ours = (Path(__file__).parent / "live" / "browser").glob("*.js")
    return [
        _script(f"{base}/vendor/plotly.min.js", plotly, "max-age=86400"),
        *(_script(f"{base}/live/{script.name}", script, "no-cache") for script in ours),
        WebSocketRoute(f"{base}/live/stream", stream),
    ]


def _script(route: str, file: str | Path, caching: str) -> Route:
    async def respond(request: Request) -> FileResponse:
        return FileResponse(file, media_type="text/javascript", headers={"Cache-Control": caching})

    return Route(route, respond)


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
    # Runs share the cores with each other and with the browser, and their matrices are mostly small.
    # Set here because BLAS reads it when NumPy and SciPy load, which is with the first page.
    for name in BLAS_THREADS:
        os.environ.setdefault(name, "1")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # which `_tidy_up` can trim
    sys.setswitchinterval(SWITCH_SECONDS)
    SUPPLY.warm_up()
    tidying = asyncio.create_task(_tidy_up())
    yield
    tidying.cancel()
    visitors.dismiss_all()


async def _tidy_up() -> None:
    while True:
        await asyncio.sleep(TIDY_SECONDS)
        if visitors.see_off_the_absent():
            gc.collect()
            # Only glibc holds on to freed memory like this.
            with suppress(OSError, AttributeError, TypeError):
                ctypes.CDLL(None).malloc_trim(0)


def apologise(error: Exception) -> bool:
    """Stands in for the traceback, which goes to the server's log."""
    st.error("Something went wrong while drawing this page. Your data and settings are kept; try again.")
    return True
