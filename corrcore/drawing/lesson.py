"""What a lesson on the Learn page consists of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from plotly.graph_objects import Figure

from corrcore.running.options import Options


class Exhibit(NamedTuple):
    figures: dict[str, Figure]  # two or three, by title, side by side
    reading: str  # one sentence on what these very figures show, with their numbers


@dataclass(frozen=True)
class Lesson:
    name: str  # stable: links hold it
    title: str
    question: str
    controls: type[Options]  # one or two
    compute: Callable[[Any], Exhibit]  # from the controls, within about two seconds
    takeaway: str
