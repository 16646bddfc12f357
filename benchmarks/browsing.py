"""The real app on loopback, driven in Chromium. The browser tests and benchmarks share this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from playwright.sync_api import Browser, BrowserType, Locator, Page, WebSocket, expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).parents[1]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
STREAMLIT_RUN = (sys.executable, "-m", "streamlit", "run", "--server.headless", "true")
PRIVATELY = ("--server.address", "127.0.0.1", "--browser.gatherUsageStats", "false")
CHECKOUT = (*STREAMLIT_RUN, str(ROOT / "app.py"), "--server.port")
PATIENCE_SECONDS = 60
# ε falls so slowly that the run outlasts any test.
ENDLESS = "matrices?method=m3o&epsilon=0.1&epsilon_decay=0.999&patience=500&max_iterations=1000000000"

_QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
_MARKS = """({ view: { board } }, [kind, name]) => {
  const panel = board.panels.get(name), { left, top } = panel.stage.getBoundingClientRect(), places = {};
  for (const layer of panel.layers.filter((layer) => layer?.per === 1)) {
    const view = panel.view(layer), [width, height] = layer.cell ?? [0, 0];
    layer.marks.find((marks) => marks.kind === kind)?.numbers.forEach((number, at) => {
      const x = view.x(layer.shown.x[at] + width / 2), y = view.y(layer.shown.y[at] + height / 2);
      places[number] ??= [left + x, top + y];
    });
  }
  return places;
}"""


class Server(NamedTuple):
    url: str
    pid: int
    log: Path

    def workers(self) -> list[psutil.Process]:
        """The worker processes, oldest first. The last is the one that waits for the next run."""
        server, living = psutil.Process(self.pid), []
        for process in set(server.children(recursive=True)) - set(server.children()):
            with suppress(psutil.NoSuchProcess):  # it has just ended
                if process.status() != psutil.STATUS_ZOMBIE:
                    living.append((process.create_time(), process.pid, process))
        return [process for *_, process in sorted(living)]


@contextmanager
def serving(command: Sequence[str] = CHECKOUT, settings: Mapping[str, str] | None = None) -> Iterator[Server]:
    """Start `command`, whose last argument is to be a port, in an empty folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "server.log")).open("w") as output:
        environment = {**os.environ, **(settings or {})}
        process = subprocess.Popen(
            [*command, str(port)], cwd=folder, env=environment, stdout=output, stderr=output
        )
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                time.sleep(0.02)
            yield Server(f"http://127.0.0.1:{port}", process.pid, log)
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield launch(playwright.chromium)


def launch(kind: BrowserType) -> Browser:
    return kind.launch(executable_path=CHROMIUM, args=[f"--disable-{name}" for name in _QUIET])


class _Reruns:
    """Follows the messages between a page and Streamlit, so that waiting for a rerun guesses no time."""

    def __init__(self, page: Page) -> None:
        self.asked = self._started = self._answered = 0
        page.on("websocket", self._follow)

    @property
    def answered(self) -> bool:
        return self._answered == self.asked

    def _follow(self, connection: WebSocket) -> None:
        if connection.url.endswith("_stcore/stream"):
            connection.on("framesent", self._sent)
            connection.on("framereceived", self._received)

    def _sent(self, data: Any) -> None:
        self.asked += BackMsg.FromString(data).HasField("rerun_script")

    def _received(self, data: Any) -> None:
        message = ForwardMsg.FromString(data)
        if message.HasField("new_session"):
            self._started = self.asked
        elif (
            message.HasField("script_finished")
            and message.script_finished != message.FINISHED_EARLY_FOR_RERUN
        ):
            self._answered = self._started


class Tab:
    """One visitor, with the moves that a person makes."""

    def __init__(self, browser: Browser, url: str, **context: Any) -> None:
        context.setdefault("viewport", {"width": 1366, "height": 768})
        self.context = browser.new_context(**context)
        self.page: Page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.script_errors: list[str] = []
        self.requests: list[str] = []
        self.page.on("pageerror", lambda error: self.script_errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self._reruns = _Reruns(self.page)
        self.status = self.page.locator(".st-key-status")
        self.inspector = self.page.locator(".st-key-inspector")
        self.errors = self.page.get_by_test_id("stAlertContentError")
        self.page.goto(url, wait_until="commit")

    def close(self) -> None:
        self.context.close()

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(f"Waited {PATIENCE_SECONDS} s in vain.")
            self.page.wait_for_timeout(30)  # which, unlike sleeping, lets the browser's events in

    def wait_for_picture(self) -> None:
        self.page.locator(".board-plot .main-svg").first.wait_for()

    def wait_for_rerun(self) -> None:
        # Widgets send their value on a timer. However busy the machine, the page's timers keep their order.
        self.page.evaluate("new Promise((resolve) => setTimeout(resolve, 250))")
        self.wait_until(lambda: self._reruns.answered)
        self.page.locator("[data-testid=stApp][data-test-script-state=notRunning]").wait_for()

    def wait_for_outcome(self) -> str:
        expect(self.status).to_contain_text(re.compile(r"steps? \(\d"))
        # The stream is ahead of the rest of the page.
        expect(self.page.locator(".st-key-top").get_by_text("Download", exact=True)).to_be_visible()
        return self.status.inner_text()

    def button(self, label: str) -> Locator:
        return self.page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(label)}$")).first

    def press(self, label: str) -> None:
        self.button(label).click()

    def click_text(self, text: str) -> None:
        self.page.get_by_text(text, exact=True).first.click()
        self.wait_for_rerun()

    def choose(self, label: str, option: str) -> None:
        box = self.page.get_by_role("combobox", name=re.compile(rf"{re.escape(label)}$")).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.wait_for_rerun()

    def slider(self, label: str) -> Locator:
        return self.page.get_by_role("slider", name=label).first

    def nudge(self, label: str, key: str, times: int = 1) -> None:
        for _ in range(times):
            self.slider(label).press(key)
        self.wait_for_rerun()

    def grip(self, label: str) -> tuple[float, float]:
        """Press the mouse on a slider's knob, and return where that is."""
        knob = self.slider(label).locator("xpath=../..").bounding_box()
        assert knob
        x, y = knob["x"] + knob["width"] / 2, knob["y"] + knob["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return x, y

    def upload(self, *files: Path) -> None:
        asked = self._reruns.asked
        self.page.locator("input[type=file]").first.set_input_files(files)
        self.wait_until(lambda: self._reruns.asked > asked)
        self.wait_for_rerun()

    def download(self, label: str, folder: Path) -> Path:
        with self.page.expect_download() as started:
            self.press(label)
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def run_to_the_end(self) -> str:
        self.choose("Speed", "Full speed")
        self.press("Run")
        return self.wait_for_outcome()

    def step_shown(self) -> int:
        expect(self.status).to_contain_text(re.compile(r"at step \d"))
        return int(re.findall(r"at step ([\d,]+)", self.status.inner_text())[0].replace(",", ""))

    def marks(self, kind: str, panel: str) -> dict[int, tuple[float, float]]:
        """Where on the screen a panel shows each item of this kind, by the item's number, once at rest."""
        self.page.locator(f"[data-panel={panel}] .main-svg").first.wait_for()
        at_rest = "name => !document.querySelector('.live-view').view.board.panels.get(name).moving"
        self.page.wait_for_function(at_rest, arg=panel, polling=50)
        places = self.page.locator(".live-view").evaluate(_MARKS, [kind, panel])
        return {int(number): (x, y) for number, (x, y) in places.items()}

    def plot(self, panel: str, expression: str) -> Any:
        """A JavaScript expression about `plot`, the element of a panel's figure."""
        return self.page.locator(f"[data-panel={panel}] .board-plot").evaluate(f"plot => {expression}")
