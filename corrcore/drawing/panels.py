"""How a problem's figures are listed, so that pages, reports and notebooks can lay them out alike."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from corrcore.errors import check_known
from corrcore.running.options import Option
from corrcore.running.results import Snapshot

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MAIN_TAB = "Live"


@dataclass(frozen=True)
class Panel:
    """A figure's place on a page.

    A tab is a grid 12 columns wide, filled in order. Two rows, of about 220 pixels each, fit on a
    projector, so a tab should fill exactly those for every method, with and without a truth.
    """

    name: str
    title: str
    draw: Callable[..., "Figure"]  # (snapshot or result, truth or None, **choices)
    tab: str = MAIN_TAB
    columns: int = 4
    rows: int = 1
    shown: Callable[[Snapshot[Any, Any], Any], bool] = lambda run, truth: True
    # What the viewer may pick for this problem, such as a person; `draw` gets each by its name.
    choices: Callable[[Any], tuple[Option, ...]] = lambda problem: ()


def with_truth(run: Snapshot[Any, Any], truth: Any) -> bool:
    return truth is not None


def without_truth(run: Snapshot[Any, Any], truth: Any) -> bool:
    return truth is None


def panels_of(family_name: str) -> tuple[Panel, ...]:
    return importlib.import_module(f"corrcore.{family_name}.figures").PANELS


def shown_panels(run: Snapshot[Any, Any], truth: Any) -> list[Panel]:
    return [panel for panel in panels_of(run.problem.family_name) if panel.shown(run, truth)]


def panel_named(family_name: str, name: str) -> Panel:
    panels = {panel.name: panel for panel in panels_of(family_name)}
    check_known(name, panels, "figure")
    return panels[name]
