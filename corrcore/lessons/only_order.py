"""Why only the order of ratings matters."""

from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure

from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import BLUE, GREEN, GREY, ORANGE, PINK, axis, figure
from corrcore.rankings.examples import ScoredTasteSettings, synthetic
from corrcore.rankings.examples.distortion import bent
from corrcore.rankings.metrics import score
from corrcore.rankings.problem import Rankings, RankingsTruth
from corrcore.running.api import solve
from corrcore.running.options import Options, option

PEOPLE, ITEMS, RANK = 120, 60, 3
SHOWN_VALUES = 15


@dataclass
class OnlyOrderControls(Options):
    distortion: float = option(2.0, "how bent each person's scale is", low=0, high=5)
    observed: float = option(0.4, "the share of items scored", low=0.15, high=0.8)


def compute(controls: OnlyOrderControls) -> Exhibit:
    problem, truth = synthetic(
        ScoredTasteSettings(people=PEOPLE, items=ITEMS, rank=RANK, **controls.values())
    )
    plain, retargeted = (
        score(problem, solve(problem, method).step, truth)["kendall"] for method in ("soft-impute", "rmc")
    )
    return Exhibit(
        {
            "Three people's scales": _scales(problem, truth),
            "Bending raises the rank": _spectra(controls.distortion),
            "Ranking of unseen items": _bars(plain, retargeted),
        },
        f"Taking the scores at face value ranks unseen items with Kendall τ = {plain:.2f}; "
        f"using only their order gives {retargeted:.2f}, however the scales are bent.",
    )


def _scales(problem: Rankings, truth: RankingsTruth) -> Figure:
    assert problem.scores is not None and truth.undistorted is not None
    looks = (("Harsh", BLUE, "circle"), ("Generous", GREEN, "square"), ("All or nothing", PINK, "diamond"))
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": np.sort(truth.undistorted[problem.entries.of_row(person)]),
            "y": np.sort(problem.scores[problem.entries.of_row(person)]),
            "marker": {"color": colour, "symbol": symbol},
        }
        for person, (name, colour, symbol) in enumerate(looks)
    ]
    return figure(traces, xaxis=axis("True preference"), yaxis=axis("Score given"), showlegend=True)


def _spectra(distortion: float) -> Figure:
    """The singular values of a whole table of tastes, before and after bending."""
    rng = np.random.default_rng(0)
    tastes = rng.standard_normal((PEOPLE, RANK)) @ rng.standard_normal((RANK, ITEMS))
    scores = bent(Rankings(tastes).entries, tastes.ravel(), distortion, rng).reshape(tastes.shape)
    traces = []
    for name, table, colour, dash in (
        ("Preferences", tastes, GREY, "dash"),
        ("Scores", scores, ORANGE, "solid"),
    ):
        values = np.linalg.svd(table - table.mean(axis=1, keepdims=True), compute_uv=False)[:SHOWN_VALUES]
        points = {"x": np.arange(SHOWN_VALUES) + 1, "y": values / values[0]}
        line = {"color": colour, "dash": dash, "width": 3}
        traces.append({"type": "scatter", "mode": "lines+markers", "name": name, "line": line, **points})
    return figure(
        traces, xaxis=axis("Singular value"), yaxis=axis("Size, against the first"), showlegend=True
    )


def _bars(plain: float, retargeted: float) -> Figure:
    bars = {
        "type": "bar",
        "x": ["Face value<br>(soft-impute)", "Order only<br>(rmc)"],
        "y": [plain, retargeted],
        "texttemplate": "%{y:.2f}",
        "marker": {"color": [ORANGE, BLUE]},
    }
    return figure([bars], xaxis=axis("What the method trusts"), yaxis=axis("Kendall τ", range=[0, 1]))


LESSON = Lesson(
    name="only_order",
    title="Why only the order of ratings matters",
    question="One person's 7 is another's 3. What happens to a low-rank fit when each has their own scale?",
    controls=OnlyOrderControls,
    compute=compute,
    takeaway="A bent scale keeps a person's order but destroys the low rank. A method that fits the order "
    "cannot see the bend; it gives up a little when the scales really are straight.",
)
