"""The WebSocket route over which a page gets a run's pictures, outside Streamlit's reruns.

Streamlit's own checks do not cover it, so it checks the Origin and the tab's secret itself. The browser
asks for each frame, so a slow one skips frames and never queues them.
"""

import asyncio
import logging
import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit
from weakref import WeakValueDictionary

import orjson
from starlette.websockets import WebSocket, WebSocketDisconnect

from corrcore.ui.jobs.capacity import frame_seconds

REFUSED = 1008  # the close code for a breach of policy
GREETING_SECONDS = 30
LONGEST_MESSAGE = 2000
LONG_TEXT = 200

_log = logging.getLogger(__name__)


class Source(ABC):
    """Something to watch. Whoever has its secret may watch it, for as long as its owner keeps it."""

    def __init__(self) -> None:
        self.secret = secrets.token_urlsafe(32)
        self.listeners: set[Callable[[], None]] = set()
        _sources[self.secret] = self

    def announce(self) -> None:
        for listener in list(self.listeners):
            listener()

    @abstractmethod
    def frame(self) -> dict[str, Any]:
        """What to show now. Its "serial" rises whenever anything else in it changes."""

    @abstractmethod
    def obey(self, message: dict[str, Any]) -> None:
        """Act on the browser's message. Raises KeyError, TypeError or ValueError if it makes no sense."""


_sources: WeakValueDictionary[str, Source] = WeakValueDictionary()


async def stream(socket: WebSocket) -> None:
    if not _from_our_page(socket):
        await socket.close(REFUSED)
        return
    await socket.accept()
    with suppress(WebSocketDisconnect):
        try:
            # In a message and not in the address, which proxies write to their logs.
            greeting = await asyncio.wait_for(_receive(socket), GREETING_SECONDS)
            await _serve(socket, _sources[greeting["secret"]])
        except (KeyError, TypeError, ValueError, TimeoutError):
            await socket.close(REFUSED)


def _from_our_page(socket: WebSocket) -> bool:
    try:
        origin = urlsplit(socket.headers.get("origin", "")).netloc
    except ValueError:
        return False
    return bool(origin) and origin.lower() == socket.headers.get("host", "").lower()


async def _receive(socket: WebSocket) -> Any:
    text = await socket.receive_text()
    if len(text) > LONGEST_MESSAGE:
        raise ValueError("No page sends so long a message.")
    return orjson.loads(text)


async def _serve(socket: WebSocket, source: Source) -> None:
    wanted, news, loop = asyncio.Event(), asyncio.Event(), asyncio.get_running_loop()

    def wake() -> None:
        if not news.is_set():
            loop.call_soon_threadsafe(news.set)

    news.set()
    source.listeners.add(wake)
    sending = asyncio.create_task(_send_frames(socket, source, wanted, news))
    try:
        while True:
            if (message := await _receive(socket)) == "next":
                wanted.set()
            else:
                source.obey(message)
                news.set()
    finally:
        source.listeners.discard(wake)
        sending.cancel()


async def _send_frames(socket: WebSocket, source: Source, wanted: asyncio.Event, news: asyncio.Event) -> None:
    sent: dict[str, Any] = {"serial": None}
    due = 0.0
    while True:
        await wanted.wait()
        await asyncio.sleep(due - time.monotonic())
        await news.wait()
        news.clear()
        started = time.monotonic()
        try:
            frame = await asyncio.to_thread(source.frame)
        except Exception:
            _log.exception("A frame could not be drawn")
            frame = {"serial": -1}  # the page then reruns, and shows the error as it shows any other
        if frame["serial"] != sent["serial"]:
            # Counted from when it was due, so that one late frame does not lower the rate.
            due = max(due + frame_seconds(), started + frame_seconds() / 2)
            text, sent = orjson.dumps(_without_repeats(frame, sent)).decode(), frame
            wanted.clear()
            try:
                await socket.send_text(text)
            except (WebSocketDisconnect, RuntimeError):  # it has been closed meanwhile
                return


def _without_repeats(part: Any, last: Any) -> Any:
    """With an empty dict for each long text that the browser has from the last frame."""
    if isinstance(part, dict) and isinstance(last, dict):
        return {name: _without_repeats(value, last.get(name)) for name, value in part.items()}
    if isinstance(part, list) and isinstance(last, list):
        return [*map(_without_repeats, part, last), *part[len(last) :]]
    return {} if isinstance(part, str) and len(part) > LONG_TEXT and part == last else part
