"""What a result needs in order to show itself.

Drawing lies above running, so nothing here knows who does it: the package's root provides a `Display`.
"""

from collections.abc import Callable
from typing import Any, Protocol


class Display(Protocol):
    def figure(self, run: Any, name: str, truth: Any, /, **choices: Any) -> Any: ...

    def summary_html(self, result: Any, /) -> str: ...

    def show(self, result: Any, /) -> None: ...


provided: Callable[[], Display]


def provide(load: Callable[[], Display]) -> None:
    """`load` is not called until something is shown, so solving never pays for Plotly."""
    global provided
    provided = load
