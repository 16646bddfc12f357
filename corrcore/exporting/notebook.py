"""Results and live runs in Jupyter. This module is the `Display` that results are given."""

import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from corrcore.drawing.panels import MAIN_TAB, Panel, panel_named, shown_panels
from corrcore.errors import InputError
from corrcore.exporting.html_report import summary_html
from corrcore.running.api import iterate
from corrcore.running.driver import Run
from corrcore.running.results import Result, Snapshot
from corrcore.running.steps import Problem

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

FIGURES_SHOWN = 3
REFRESH_SECONDS = 0.3

R = TypeVar("R")


def figure(run: Snapshot[Any, Any], name: str, truth: Any, /, **choices: Any) -> "Figure":
    return panel_named(run.problem.family_name, name).draw(run, truth, **choices)


def show(result: Result[Any, Any]) -> None:
    """Display the summary and the main figures. A result at the end of a cell does this by itself."""
    from IPython.display import HTML, display

    display(HTML(summary_html(result)))
    for panel in _main_panels(result, result.truth)[:FIGURES_SHOWN]:
        display(_bundle(panel, result, result.truth), raw=True)


def watch(problem: Problem[R], method: str = "auto", *, figure: str | None = None, **options: Any) -> R:
    """Solve in Jupyter, while one of the app's figures updates in place. Interrupting ends the run early.

    Parameters
    ----------
    problem, method, **options
        As in `solve`, `truth` and `changes` included.
    figure : str, optional
        A figure's name, as in `result.figure`. By default, the page's main one.

    Returns
    -------
    Result
        As from `solve`.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem = cc.example("blocks", "synthetic", rows=20).problem
    >>> result = cc.watch(problem, "m3o", max_iterations=3)  # doctest: +ELLIPSIS
    {...}
    """
    try:
        from IPython.display import display
    except ImportError as error:
        raise InputError(
            "watch draws in Jupyter: install corrcore's notebook extra, or use solve."
        ) from error

    run: Run[Any] = iterate(problem, method, **options)
    start = run.snapshot()
    panel = panel_named(problem.family_name, figure) if figure else _main_panels(start, run.truth)[0]
    handle = display(_bundle(panel, start, run.truth), raw=True, display_id=True)
    drawn = time.monotonic()
    with suppress(KeyboardInterrupt):
        for _ in run:
            if handle and time.monotonic() - drawn > REFRESH_SECONDS:
                handle.update(_bundle(panel, run.snapshot(), run.truth), raw=True)
                drawn = time.monotonic()
    result = run.result()
    if handle:
        handle.update(_bundle(panel, result, run.truth), raw=True)
    return result


def _main_panels(run: Snapshot[Any, Any], truth: Any) -> list[Panel]:
    return [panel for panel in shown_panels(run, truth) if panel.tab == MAIN_TAB]


def _bundle(panel: Panel, run: Snapshot[Any, Any], truth: Any) -> dict[str, Any]:
    """A titled figure as a MIME bundle, which unlike a figure can be updated once it is displayed."""
    title = f"{panel.title}, step {run.step.iteration:,}" if run.step else panel.title
    drawn = panel.draw(run, truth)
    drawn.update_layout(title={"text": title, "x": 0}, height=380, margin={"t": 70}, paper_bgcolor="white")
    return drawn._repr_mimebundle_()
