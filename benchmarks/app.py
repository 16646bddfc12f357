"""The app as a visitor meets it: the cost of watching a run, the cold start, and a full class."""

import re
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, expect

import corrcore as cc
from benchmarks.browsing import (
    CHECKOUT,
    ENDLESS,
    PRIVATELY,
    STREAMLIT_RUN,
    Server,
    Tab,
    chromium,
    launch,
    serving,
)
from benchmarks.harness import Table, timed
from corrcore.ui.catalogue import HOME, PROBLEMS

# A run of about ten seconds, so that the time to press a button does not decide the ratio.
LONG_RUN: dict[str, Any] = {"epsilon_decay": 0.999, "max_iterations": 12_000}
REPEATS = 3
TRIES = 7
VISITORS = 20
PLAIN_PAGE = """
import plotly.graph_objects as go
import streamlit as st
st.plotly_chart(go.Figure(go.Scatter(y=[1, 3, 2])))
"""

# Seconds from `started` until a part of the page matches and the browser is about to show it.
_UNTIL = """(selector, pattern, started) => new Promise((resolve) => {
  const timer = setInterval(() => {
    if (!new RegExp(pattern).test(document.querySelector(selector).textContent)) return;
    clearInterval(timer);
    requestAnimationFrame(() => resolve((performance.now() - started) / 1000));
  }, 5);
})"""
PRESS_AND_WAIT = f"""([button, pattern]) => {{
  const started = performance.now();
  document.querySelector(`.st-key-control-${{button}} button`).click();
  return ({_UNTIL})(".st-key-status", pattern, started);
}}"""
PRESS_STOP = rf"""() => Promise.all([
  ({_UNTIL})(".st-key-status", "steps \\(\\d", performance.now()),
  ({PRESS_AND_WAIT})(["Stop", "Stopped|steps \\(\\d"]),
]).then((waits) => waits.reverse())"""
# The formula holds the ε that the step on show was computed with, and changes with the pictures.
AWAIT_DRAG = f"""(slider) => {{
  window.answered = new Promise((resolve) => addEventListener("pointermove", ({{ timeStamp }}) => {{
    new MutationObserver((_, watcher) => {{
      watcher.disconnect();
      resolve(({_UNTIL})(".st-key-rule .katex-html", `=${{slider.ariaValueText}}\\\\)`, timeStamp));
    }}).observe(slider, {{ attributeFilter: ["aria-valuetext"] }});
  }}, {{ once: true, capture: true }}));
}}"""
# At each of the browser's frames: whether the first panel's pixels have changed, and whether the step has.
COUNT_PICTURES = """(mostSeconds) => new Promise((resolve) => {
  const view = document.querySelector(".live-view"), canvas = view.querySelector(".board-ink");
  let started, painted, pixels, step, pictures = 0, steps = 0, steppedAt, longestWait = 0;
  canvas.closest("figure").addEventListener("painted", () => { painted = true; });
  const look = (now) => {
    const running = /^Running/.test(view.querySelector(".st-key-status").textContent.trim());
    if (running) started ??= now;
    const seconds = (now - started) / 1000;
    if (started) longestWait = Math.max(longestWait, seconds - (steppedAt ?? 0));
    if (started && (!running || seconds > mostSeconds)) {
      return resolve([pictures / seconds, steps / seconds, longestWait]);
    }
    if (running && painted) {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const words = new Int32Array(data.buffer);
      let sum = 0;
      for (let at = 0; at < words.length; at++) sum = (Math.imul(sum, 31) + words[at]) | 0;
      pictures += sum !== pixels;
      if (view.dataset.step !== step) [steps, steppedAt] = [steps + 1, seconds];
      [painted, pixels, step] = [false, sum, view.dataset.step];
    }
    requestAnimationFrame(look);
  };
  requestAnimationFrame(look);
})"""


def _open(browser: Browser, server: Server, route: str, speed: str = "Normal speed") -> Tab:
    tab = Tab(browser, f"{server.url}/{route}")
    tab.wait_for_picture()
    if speed != "Normal speed":
        tab.choose("Speed", speed)
    return tab


def _reset(tab: Tab) -> None:
    tab.press("Reset")
    tab.wait_for_rerun()


def smoothness() -> Table:
    rows = []
    with chromium() as browser, serving() as server:
        # With these decays the picture is still changing after 3 s.
        for route, name, decay in (("matrices", "Matrices", 0.99), ("faces", "Faces", 0.998)):
            for query, run, speed in (
                ("", "The opening preset", "Normal speed"),
                (f"?method=m3o&epsilon_decay={decay}", "`m3o`, with ε falling slowly", "Full speed"),
            ):
                tab, rates = _open(browser, server, route + query, speed), []
                for _ in range(REPEATS):
                    tab.page.evaluate(f"() => {{ window.rates = ({COUNT_PICTURES})(3); }}")
                    tab.press("Run")
                    rates.append(tab.page.evaluate("window.rates"))
                    _reset(tab)
                tab.close()
                pictures, steps, _ = (f"{statistics.median(rate):.1f}" for rate in zip(*rates, strict=True))
                row = {"Page": name, "Run": run, "Speed": speed}
                rows.append(row | {"Different pictures a second": pictures, "Steps shown a second": steps})
    return Table(
        "Pictures a second",
        f"The main panel's pixels are compared at each of the browser's frames, over a run's first 3 s; "
        f"median of {REPEATS}. Normal speed holds the early steps back, and the pictures between them are "
        "marks gliding. Headless Chromium draws in software on the same cores.",
        rows,
    )


def responses() -> Table:
    times: dict[str, list[float]] = {}
    with chromium() as browser, serving() as server:
        tab = _open(browser, server, ENDLESS, "Full speed")
        for _ in range(TRIES):
            tab.press("Run")
            expect(tab.status).to_contain_text("Running")
            time.sleep(0.5)
            times.setdefault("Pause", []).append(tab.page.evaluate(PRESS_AND_WAIT, ["Pause", "Paused"]))
        tab.press("Run")
        tab.wait_for_rerun()
        x, y = tab.grip("ε, how soft")
        for move in range(TRIES):
            time.sleep(0.4)
            tab.slider("ε, how soft").evaluate(AWAIT_DRAG)
            tab.page.mouse.move(x + (15, -15)[move % 2], y)
            name = "From dragging ε to a step computed with it"
            times.setdefault(name, []).append(tab.page.evaluate("window.answered"))
        tab.page.mouse.up()
        for _ in range(REPEATS):
            _reset(tab)
            tab.press("Run")
            expect(tab.status).to_contain_text(re.compile(r"Running at step \d\d"))
            server.workers()[-2].suspend()
            time.sleep(1)
            waits = tab.page.evaluate(PRESS_STOP)
            names = ("Stop, in a step that never ends", "The same, until the answer so far is judged")
            for name, seconds in zip(names, waits, strict=True):
                times.setdefault(name, []).append(seconds)
    return Table(
        "How soon the page answers",
        "`m3o` on the Figure 2 setting at full speed. The slider is not let go. The endless step is made by "
        "suspending the worker process. Judging the answer means computing its confidence.",
        [
            {
                "What": name,
                "Tries": len(seconds),
                "Median": f"{statistics.median(seconds):.2f} s",
                "Slowest": f"{max(seconds):.2f} s",
            }
            for name, seconds in times.items()
        ],
    )


def watching() -> Table:
    problem, _ = cc.example("blocks", "synthetic", data_seed=0)
    query = "&".join(f"{name}={value}" for name, value in LONG_RUN.items())
    alone, watched = [], []
    with chromium() as browser, serving() as server:
        tab = _open(
            browser, server, f"matrices?example=synthetic&data_seed=0&method=m3o&{query}", "Full speed"
        )
        for _ in range(TRIES):
            alone.append(timed(lambda: cc.solve(problem, "m3o", **LONG_RUN))[1])
            watched.append(tab.page.evaluate(PRESS_AND_WAIT, ["Run", r"steps \(\d"]))
            _reset(tab)
    python, app = statistics.mean(alone), statistics.mean(watched)
    ratios = [seconds / unwatched for seconds, unwatched in zip(watched, alone, strict=True)]
    row = {"In Python": f"{python:.1f} s", "Watched": f"{app:.1f} s", "Ratio": f"{app / python:.2f}×"}
    return Table(
        "The cost of watching",
        f"{LONG_RUN['max_iterations']:,} steps of `m3o` on the Figure 2 setting at full speed, from the "
        f"press of Run to the outcome on the page; mean of {TRIES} of each, in turn.",
        [row | {"Single pairs": f"{min(ratios):.2f}× to {max(ratios):.2f}×"}],
    )


def _first_picture(browser: Browser, command: Sequence[str], route: str) -> float:
    started = time.perf_counter()
    with serving(command) as server:
        tab = Tab(browser, f"{server.url}/{route}")
        tab.page.wait_for_function("document.querySelector('.main-svg')", polling=20)
        seconds = time.perf_counter() - started
        tab.close()
    return seconds


def cold_start() -> Table:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "plain.py")).write_text(PLAIN_PAGE)
        command = (*STREAMLIT_RUN, *PRIVATELY, str(script), "--server.port")
        plain = min(_first_picture(browser, command, "") for _ in range(2))
        rows = [{"Page": "Streamlit with one Plotly chart", "Seconds": f"{plain:.1f}"}]
        for entry in (HOME, *PROBLEMS.values()):
            route = "" if entry is HOME else entry.route.replace("_", "-")
            seconds = min(_first_picture(browser, CHECKOUT, route) for _ in range(2))
            rows.append(
                {
                    "Page": entry.title,
                    "Seconds": f"{seconds:.1f}",
                    "Ratio": f"{seconds / plain:.2f}",
                }
            )
    return Table(
        "From a cold server to the first picture",
        "A new process and an empty browser cache; best of 2.",
        rows,
    )


def _megabytes(server: Server) -> float:
    """Of the server and its workers, with memory that they share counted once."""
    process = psutil.Process(server.pid)
    family = [one for one in (process, *process.children(True)) if one.status() != psutil.STATUS_ZOMBIE]
    return sum(one.memory_full_info().pss for one in family) / 2**20


def _press_run_together(watcher: Tab, tabs: dict[int, Tab]) -> dict[str, str]:
    together = time.time() + 3
    for tab in tabs.values():
        press = "document.querySelector('.st-key-control-Run button').click()"
        tab.page.evaluate(f"setTimeout(() => {press}, {together * 1000} - Date.now())")
    time.sleep(max(0, together - time.time()))
    _, rate, wait = watcher.page.evaluate(COUNT_PICTURES, 10)
    watcher.press("Pause")
    right = sum(f"{rows} of {rows} rows" in tab.wait_for_outcome() for rows, tab in tabs.items())
    return {
        "Own right answer": f"{right} of {len(tabs)}",
        "All finished in": f"{time.time() - together:.0f} s",
        "Steps shown a second meanwhile": f"{rate:.1f}",
        "Longest wait for one": f"{wait:.1f} s",
    }


def a_class_at_once() -> Table:
    rows = []
    with chromium() as browser, serving(settings={"CORRCORE_FORGET_SECONDS": "3"}) as server:

        def arrive(rows: int) -> Tab:
            return _open(browser, server, f"matrices?method=auto&rows={rows}&data_seed={7000 + rows}")

        first = arrive(100)  # loads the libraries, which stay
        first.run_to_the_end()
        first.close()
        time.sleep(7)
        before = _megabytes(server)
        tabs = {rows: arrive(rows) for rows in range(101, 100 + VISITORS)}
        for whose, drawn_by in (("The other tabs'", browser), ("Its own", launch(browser.browser_type))):
            watcher = _open(
                drawn_by, server, "matrices?method=m3o&epsilon_decay=0.9995&max_iterations=1000000"
            )
            watcher.press("Run")
            row = {"The watching tab's browser": whose, **_press_run_together(watcher, tabs)}
            rows.append(row | {"Memory": f"{_megabytes(server):.0f} MB"})
            watcher.close()
            for tab in tabs.values():
                _reset(tab)
        for tab in tabs.values():
            tab.close()
        time.sleep(8)
        after = _megabytes(server)
    return Table(
        f"{VISITORS} tabs at once",
        "One tab watches a long run of `m3o`, and counts its pictures over the 10 s after the others press "
        "Run together. Each runs `auto` at normal speed on its own data, with its own number of rows. "
        "All tabs draw in software on the server's cores. In the second round the watching tab has a "
        "browser of its own, as a visitor would, on those same cores. The server and its workers held "
        f"{before:.0f} MB before, and {after:.0f} MB ({after / before - 1:+.0%}) after all had left. "
        "The server is told to forget a closed tab after 3 s.",
        rows,
    )


TABLES = (smoothness, responses, watching, cold_start, a_class_at_once)
