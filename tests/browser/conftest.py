import os

import pytest

from benchmarks import browsing


# By module, since Playwright's event loop would get in the way of the tests that run notebooks.
@pytest.fixture(scope="module")
def browser():
    if browsing.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need chromium on PATH")
    with browsing.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server():
    with browsing.serving() as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """Opens a page as a new visitor. Afterwards: no script error, traceback or outside request."""
    tabs, logs = [], []

    def open_tab(route, server=None, **context):
        if server is None:
            server = request.getfixturevalue("server")
            logs.append((server.log, len(server.log.read_text())))
        tabs.append(browsing.Tab(browser, f"{server.url}/{route}", **context))
        tabs[-1].wait_for_picture()
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
    for tab in tabs:
        assert tab.script_errors == []
        assert [
            url for url in tab.requests if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))
        ] == []
    for log, start in logs:
        assert "Traceback" not in log.read_text()[start:], log.read_text()[start:]
