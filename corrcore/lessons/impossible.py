"""When recovery is impossible: noise, rank and missing data (M3O's Figure 3), beside the genie."""

from dataclasses import dataclass

import numpy as np

from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.figures.matching import confidence
from corrcore.blocks.genie import genie_matches
from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import BLUE, GREY, axis, figure
from corrcore.running.api import solve
from corrcore.running.family import Case
from corrcore.running.options import Options, option
from corrcore.running.results import SURE

USUAL = {"noise": 0.5, "rank": 5, "observed": 0.8}
LEVELS: dict[str, tuple[float, ...]] = {  # from easy to hard
    "noise": (0.1, 0.5, 1, 1.5, 2, 3, 4),
    "rank": (12, 8, 5, 4, 3, 2, 1),
    "observed": (0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0.05),
}
TITLES = {"noise": "Noise η", "rank": "Rank", "observed": "Share observed"}
INSTANCES = 3  # that the genie's curve averages


@dataclass
class ImpossibleControls(Options):
    vary: str = option("noise", "what makes it hard", choices=tuple(LEVELS))
    level: int = option(4, "from easy to hard", low=1, high=7)


def instance(vary: str, value: float, seed: int) -> tuple[Case, int]:
    """The case, and how many rows the genie gets wrong on it."""
    setting = USUAL | {vary: value}
    rank, noise = int(setting["rank"]), setting["noise"]
    case = low_rank_blocks(100, [60, 40], rank, noise, setting["observed"], seed)
    return case, int(np.count_nonzero(genie_matches(*case, rank, noise) != case.truth.matches))


def compute(controls: ImpossibleControls) -> Exhibit:
    vary, values = controls.vary, LEVELS[controls.vary]
    value = values[controls.level - 1]
    curve = [np.mean([instance(vary, at, seed)[1] for seed in range(INSTANCES)]) for at in values]
    case, genie_wrong = instance(vary, value, 0)
    result = solve(case.problem, "auto")
    wrong = result.matches[1] != case.truth.matches[1]
    sure = result.confidence[1] >= SURE

    line = {"color": GREY, "width": 3}
    traces = [
        {"type": "scatter", "x": values, "y": curve, "name": f"Genie, mean of {INSTANCES}", "line": line},
        *(
            {"type": "scatter", "mode": "markers", "x": [value], "y": [count], "name": name, "marker": marker}
            for name, count, marker in (
                ("Genie, here", genie_wrong, {"color": GREY, "size": 20, "symbol": "circle-open"}),
                ("auto, here", int(wrong.sum()), {"color": BLUE, "size": 13, "symbol": "diamond"}),
            )
        ),
    ]
    figures = {
        "Wrong rows": figure(traces, xaxis=axis(TITLES[vary]), yaxis=axis("Of 100", range=[-5, 105])),
        "How sure auto is": confidence(result, case.truth),
    }
    reading = (
        f"With {vary} at {value:g}, the genie gets {genie_wrong} rows wrong and auto gets {wrong.sum()}. "
        f"auto is sure of {sure.sum()} matches, of which {(sure & ~wrong).sum()} are right."
    )
    return Exhibit(figures, reading)


LESSON = Lesson(
    name="impossible",
    title="When recovery is impossible",
    question="A genie is told the true column factors and has only to pair the rows. When does even it fail?",
    controls=ImpossibleControls,
    compute=compute,
    takeaway="A row is recognised by its hidden factors. Noise and gaps blur them, and a low rank leaves too "
    "few to tell 100 rows apart. No method can expect to beat the genie, so where it fails, the honest "
    "answer is a low confidence. A high rank helps the genie, but makes the search harder for all others.",
)
