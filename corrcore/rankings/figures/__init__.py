"""The figures of the Rankings page, as functions of a result or a snapshot."""

import math
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing import curves
from corrcore.drawing.cache import per_problem
from corrcore.drawing.marks import marked
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import BLUE, ORANGE, SIGNED_SCALE, axis, figure, placeholder
from corrcore.lowrank.sparse_factors import leading_triplets
from corrcore.rankings.figures.baseline import plain_kendall
from corrcore.rankings.figures.person import RankingsRun, curve, favourites, person_choice
from corrcore.rankings.metrics import METRICS
from corrcore.rankings.problem import Rankings, RankingsTruth

MOST_PEOPLE, MOST_ITEMS = 100, 80


def table(run: RankingsRun, truth: RankingsTruth | None = None) -> Figure:
    """Each person's order of the items: as given before the run, and then as completed."""
    problem = run.problem
    people, items = _arrangement(problem)
    if run.step is None:
        levels = problem.order.levels - problem.order.levels.min() + 1.0
        values = problem.entries.matrix(levels)[people][:, items].toarray()
        values[values == 0] = np.nan
    else:
        values = run.step.left[people] @ run.step.right[items].T
    counts = np.maximum(np.isfinite(values).sum(axis=1, keepdims=True), 1)
    places = (pd.DataFrame(values).rank(axis=1).to_numpy() - 0.5) / counts
    key = {
        "tickvals": [0.03, 0.97],
        "ticktext": ["Worst", "Best"],
        "thickness": 10,
        "outlinewidth": 0,
        "xpad": 4,
    }
    heatmap = {
        "type": "heatmap",
        "z": places.astype(np.float32),
        "colorscale": SIGNED_SCALE,
        "zmin": 0,
        "zmax": 1,
        "colorbar": key,
        "hoverinfo": "skip",
    }
    bare: dict[str, Any] = {"showticklabels": False, "showgrid": False, "ticks": ""}
    return figure(
        [marked(marked(heatmap, "person", people), "item", items, along="x")],
        xaxis=axis(_sample_title("Items", len(items), problem.shape[1]), **bare),
        yaxis=axis(_sample_title("People", len(people), problem.shape[0]), autorange="reversed", **bare),
    )


def quality(run: RankingsRun, truth: RankingsTruth | None = None) -> Figure:
    """Kendall τ on unseen items, or else on those that the method hid, beside plain completion's."""
    column = "kendall" if truth is not None and "kendall" in run.history else "validation"
    if run.step is None:
        return placeholder("Appears as the run goes")
    if column not in run.history:
        return placeholder("This run hid nothing to test on")
    traces = [curves.curve(run.history, column, run.method) | {"line": {"width": 3, "color": BLUE}}]
    plain = math.nan
    if run.method != "soft-impute" and run.step.iteration > 1:  # the first picture does not wait for it
        plain = plain_kendall(run.problem, truth if column == "kendall" else None, run.options.get("seed", 0))
    if not math.isnan(plain):
        line = {"width": 3, "dash": "dash", "color": ORANGE}
        reach = {"x": [0, run.step.iteration], "y": [plain, plain]}
        traces.append({"type": "scatter", "mode": "lines", "name": "plain completion", "line": line, **reach})
    return figure(
        traces,
        xaxis=axis("Step", rangemode="tozero"),
        yaxis=axis("Kendall τ"),
        showlegend=True,
        **curves.change_marks(run),
    )


def all_metrics(run: RankingsRun, truth: RankingsTruth | None = None) -> Figure:
    return curves.curves(run, {metric.name: metric.label for metric in METRICS}, "On unseen items")


def rank(run: RankingsRun, truth: RankingsTruth | None = None) -> Figure:
    return curves.curves(run, {"rank": "Factors"}, "Factors")


def _sample_title(noun: str, shown: int, count: int) -> str:
    return f"{noun}, by taste" if shown == count else f"{noun}, by taste ({shown} of {count:,})"


@per_problem
def _arrangement(problem: Rankings) -> tuple[Array, Array]:
    """The people and items with the most data, ordered so that neighbours are alike."""
    entries = problem.entries
    matrix = entries.matrix(entries.centred(problem.order.levels))
    left, _, right = leading_triplets(matrix, 2, np.random.default_rng(0))
    return _around(left, entries.per_row, MOST_PEOPLE), _around(right, entries.per_column, MOST_ITEMS)


def _around(points: Array, counts: Array, most: int) -> Array:
    chosen = np.argsort(-counts, kind="stable")[:most]
    return chosen[np.argsort(np.arctan2(points[chosen, -1], points[chosen, 0]))]


PANELS = (
    Panel("table", "Everybody's order", table, rows=2),
    Panel("curve", "One person's scale", curve, rows=2, choices=person_choice),
    Panel("quality", "Ranking of hidden items", quality),
    Panel("objective", "Objective", curves.objective),
    Panel("favourites", "One person's top items", favourites, "Details", 6, 2, choices=person_choice),
    Panel("metrics", "All four metrics", all_metrics, "Details", 6, shown=with_truth),
    Panel("rank", "Factors in use", rank, "Details", 6, shown=with_truth),
    Panel("factors", "Factors in use", rank, "Details", 6, 2, shown=without_truth),
)
