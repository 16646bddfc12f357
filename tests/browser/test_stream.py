"""The route that brings a run's pictures, and the process behind it."""

import json
import re

import pytest
from playwright.sync_api import expect
from websockets.exceptions import ConnectionClosedError, InvalidStatus
from websockets.sync.client import connect

from benchmarks.browsing import ENDLESS, PATIENCE_SECONDS, serving

STREAM = "document.querySelector('.live-view').view.stream"
# What a page gets when it opens the route with a secret: a frame's status, or the closing code.
ASK = f"""(secret) => new Promise((resolve) => {{
  const socket = new WebSocket({STREAM}.socket.url);
  const messages = [{{ secret }}, {{ press: "Stop" }}, "next"];
  socket.onopen = () => messages.forEach((message) => socket.send(JSON.stringify(message)));
  socket.onmessage = ({{ data }}) => resolve(JSON.parse(data).status.join(""));
  socket.onclose = ({{ code }}) => resolve(code);
}})"""


def goes_on(tab):
    step = tab.step_shown()
    tab.wait_until(lambda: tab.step_shown() > step)


def test_a_run_outlasts_a_dropped_connection_and_says_so_when_its_worker_is_killed(visit, server):
    tab = visit(ENDLESS)
    tab.press("Run")
    goes_on(tab)

    # The stream drops and cannot come back, so reruns bring the pictures.
    tab.page.evaluate(f"""() => {{
      window.Working = WebSocket;
      window.WebSocket = class extends Working {{ constructor(url) {{ super(url); this.close(); }} }};
      {STREAM}.socket.close();
    }}""")
    tab.page.wait_for_function(f"{STREAM}.socket instanceof WebSocket")
    goes_on(tab)
    tab.page.evaluate("() => { window.WebSocket = Working; }")
    tab.page.wait_for_function(f"{STREAM}.open")
    tab.wait_for_rerun()
    goes_on(tab)

    for worker in server.workers():
        worker.kill()
    assert "failed after" in tab.wait_for_outcome()
    assert re.search(r"of \d+ rows", tab.status.inner_text())
    expect(tab.page.get_by_test_id("stAlertContentWarning")).to_contain_text("worker process died")
    tab.press("Run")
    expect(tab.status).to_contain_text("Running")


def test_under_a_base_path_a_stream_opens_only_to_its_own_tab_and_site(browser, visit):
    with serving(settings={"STREAMLIT_SERVER_BASE_URL_PATH": "class"}) as server:
        first, second = visit(f"class/{ENDLESS}", server), visit("class/matrices?method=mus", server)
        first.press("Run")
        goes_on(first)
        secret, own = (tab.page.evaluate(f"{STREAM}.secret") for tab in (first, second))
        for wrong in (None, "", secret[:-1], secret.swapcase()):
            assert second.page.evaluate(ASK, wrong) == 1008
        assert second.page.evaluate(ASK, own).startswith("Press Run to try mus")

        route = f"{server.url.replace('http', 'ws')}/class/live/stream"
        patiently = {"open_timeout": PATIENCE_SECONDS, "proxy": None}
        for origin in (None, "http://127.0.0.1:1"):
            with pytest.raises(InvalidStatus, match="403"), connect(route, origin=origin, **patiently):
                pass
        with connect(route, origin=server.url, **patiently) as stream:
            for message in ({"secret": secret}, "next"):
                stream.send(json.dumps(message))
            frame = json.loads(stream.recv(PATIENCE_SECONDS))
            assert frame["phase"] == "playing"
            with pytest.raises(TimeoutError):  # the run goes on, but no frame was asked for
                stream.recv(0.3)
            stream.send(json.dumps("next"))
            # The observed and the true matrix never change, so they are sent once.
            frames = (frame, json.loads(stream.recv(PATIENCE_SECONDS)))
            once, again = (one["panels"][1]["figure"]["data"] for one in frames)
            assert [json.loads(trace)["type"] for trace in once] == ["heatmap"] * 3
            assert again[0] == again[2] == {}
            stream.send("nonsense")
            with pytest.raises(ConnectionClosedError):
                stream.recv(PATIENCE_SECONDS)
        assert "Traceback" not in server.log.read_text()
