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
from benchmarks.browsing import CHECKOUT, STREAMLIT_RUN, Tab, chromium, serving
from benchmarks.harness import Table, timed
from corrcore.ui.catalogue import HOME, PROBLEMS

# A run of about ten seconds, so that the time to press a button does not decide the ratio.
LONG_RUN: dict[str, Any] = {"epsilon_decay": 0.999, "max_iterations": 12_000}
REPEATS = 3
VISITORS = 20
PLAIN_PAGE = """
import plotly.graph_objects as go
import streamlit as st
st.plotly_chart(go.Figure(go.Scatter(y=[1, 3, 2])))
"""
PLAIN_SETTINGS = ("--server.address", "127.0.0.1", "--browser.gatherUsageStats", "false")

# Presses a button inside the page, and reports the time until the status matches and the redraws meanwhile.
PRESS_AND_WAIT = """([button, pattern]) => new Promise((resolve) => {
  const started = performance.now();
  let redraws = 0;
  document.querySelector("[data-panel=plan] .board-plot").on("plotly_react", () => redraws++);
  document.querySelector(`.st-key-control-${button} button`).click();
  const timer = setInterval(() => {
    if (!new RegExp(pattern).test(document.querySelector(".st-key-status").textContent)) return;
    clearInterval(timer);
    resolve([(performance.now() - started) / 1000, redraws]);
  }, 10);
})"""


def watching() -> Table:
    problem, _ = cc.example("blocks", "synthetic", data_seed=0)
    query = "&".join(f"{name}={value}" for name, value in LONG_RUN.items())
    alone, watched, rates, pauses = [], [], [], []
    with chromium() as browser, serving() as server:
        tab = Tab(browser, f"{server.url}/matrices?example=synthetic&data_seed=0&method=m3o&{query}")
        tab.wait_for_picture()
        tab.choose("Speed", "Full speed")
        for _ in range(REPEATS):
            alone.append(timed(lambda: cc.solve(problem, "m3o", **LONG_RUN))[1])
            seconds, redraws = tab.page.evaluate(PRESS_AND_WAIT, ["Run", r"steps \(\d"])
            watched.append(seconds)
            rates.append(redraws / seconds)
            tab.press("Reset")
            tab.wait_for_rerun()
        for _ in range(7):
            tab.press("Run")
            expect(tab.status).to_contain_text("Running")
            time.sleep(0.5)
            pauses.append(tab.page.evaluate(PRESS_AND_WAIT, ["Pause", "Paused"])[0])
    python, app = statistics.median(alone), statistics.median(watched)
    rows = [
        ("Time beside Python's", f"{app / python:.2f}× ({app:.1f} s against {python:.1f} s)", "≤ 1.3×"),
        ("Updates a second", f"{statistics.median(rates):.1f}", "≥ 4"),
        (
            "Pause, median and slowest of 7",
            f"{statistics.median(pauses):.2f} s, {max(pauses):.2f} s",
            "≤ 0.5 s",
        ),
    ]
    return Table(
        "A run watched in the browser",
        f"{LONG_RUN['max_iterations']:,} steps of `m3o` on the Figure 2 setting at full speed, from the "
        f"press of Run to the outcome on the page; median of {REPEATS}. "
        "Headless Chromium draws in software on the same cores.",
        [dict(zip(("What", "Measured", "Target"), row, strict=True)) for row in rows],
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
        command = (*STREAMLIT_RUN, *PLAIN_SETTINGS, str(script), "--server.port")
        plain = min(_first_picture(browser, command, "") for _ in range(2))
        rows = [{"Page": "Streamlit with one Plotly chart", "Seconds": f"{plain:.1f}"}]
        for entry in (HOME, *PROBLEMS.values()):
            route = "" if entry is HOME else entry.route.replace("_", "-")
            seconds = min(_first_picture(browser, CHECKOUT, route) for _ in range(2))
            rows.append(
                {
                    "Page": entry.title,
                    "Seconds": f"{seconds:.1f}",
                    "Ratio (target ≤ 2)": f"{seconds / plain:.2f}",
                }
            )
    return Table(
        "From a cold server to the first picture",
        "A new process and an empty browser cache; best of 2.",
        rows,
    )


def a_class_at_once() -> Table:
    with chromium() as browser, serving(settings={"CORRCORE_FORGET_SECONDS": "5"}) as server:

        def megabytes() -> str:
            return f"{psutil.Process(server.pid).memory_info().rss / 2**20:.0f} MB"

        def arrive(rows: int) -> Tab:
            tab = Tab(browser, f"{server.url}/matrices?method=auto&rows={rows}&data_seed={7000 + rows}")
            tab.wait_for_picture()
            return tab

        first = arrive(100)  # loads the libraries, which stay
        first.run_to_the_end()
        first.close()
        before = megabytes()
        tabs = {rows: arrive(rows) for rows in range(101, 101 + VISITORS)}
        together = time.time() + 3
        for tab in tabs.values():
            press = "document.querySelector('.st-key-control-Run button').click()"
            tab.page.evaluate(f"setTimeout(() => {press}, {together * 1000} - Date.now())")
        outcomes = {rows: tab.wait_for_outcome() for rows, tab in tabs.items()}
        seconds, during = time.time() - together, megabytes()
        for tab in tabs.values():
            tab.close()
        time.sleep(12)
        right = sum(bool(re.match(f"{rows} of {rows} rows", text)) for rows, text in outcomes.items())
        row = {
            "Own right answer": f"{right} of {VISITORS}",
            "All finished in": f"{seconds:.0f} s",
            "Server's memory before": before,
            "With all the results": during,
            "After they left": megabytes(),
        }
    return Table(
        f"{VISITORS} tabs start a run together",
        "Each runs `auto` at normal speed on its own data, with its own number of rows. "
        "The tabs share the server's cores. The server is told to forget a closed tab after 5 s.",
        [row],
    )


TABLES = (watching, cold_start, a_class_at_once)
