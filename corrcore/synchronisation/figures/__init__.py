"""The figures of the Multi-matching page, as functions of a result or a snapshot."""

import numpy as np
from plotly.graph_objects import Figure
from scipy import sparse

from corrcore.arrays import Array
from corrcore.drawing.curves import curves
from corrcore.drawing.marks import marked
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import BLUE, GREY, RED, SKY, WEIGHT_SCALE, axis, evenly, figure, placeholder
from corrcore.synchronisation.core.subspace import SHOWN_COLUMNS, SHOWN_ROWS
from corrcore.synchronisation.figures.lines import MatchesRun, choices, match_lines
from corrcore.synchronisation.metrics import are_matched
from corrcore.synchronisation.problem import MatchesStep, MatchesTruth, PairwiseMatches
from corrcore.synchronisation.rounding import membership

MOST_OBJECTS = 60
MOST_MAPPED_POINTS = 2000
PAIRS_TAB = "All pairs"
FAINT = "rgba(138,143,152,0.10)"
OBJECTIVES = {"auto": "Log-likelihood", "match-als": "Cost", "nmf-sync": "Squared error"}


def factor(run: MatchesRun, truth: MatchesTruth | None = None) -> Figure:
    """The first objects' rows of U. Once it is sparse, each row has one strong entry: its identity."""
    problem, step = run.problem, run.step
    whole_objects = problem.offsets[(problem.offsets > 0) & (problem.offsets <= SHOWN_ROWS)][:3]
    rows = whole_objects[-1] if len(whole_objects) else SHOWN_ROWS
    if step is None or (step.factor is None and step.labels is None):
        return placeholder("Appears as the run goes")
    if step.factor is not None:
        values = step.factor[:rows]
    else:
        assert step.labels is not None
        values = step.labels[:rows, None] == np.arange(min(step.universe, SHOWN_COLUMNS))
    heatmap = {
        "type": "heatmap",
        "z": (values / (np.abs(values).max() or 1)).astype(np.float32),
        "colorscale": [[0, RED], [0.5, FAINT], [0.7, SKY], [1, BLUE]],
        "zmin": -1,
        "zmax": 1,
        "showscale": False,
        "hovertemplate": "point %{y}, column %{x}: %{z:.2f} of the largest<extra></extra>",
    }
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": GREY, "width": 1}}
    return figure(
        [marked(heatmap, "point", np.arange(len(values)))],
        xaxis=axis("Identity", showgrid=False),
        yaxis=axis("Points of the first objects", range=[len(values) - 0.5, -0.5], showgrid=False),
        shapes=[line | {"y0": edge - 0.5, "y1": edge - 0.5} for edge in whole_objects[:-1].tolist()],
    )


def objective(run: MatchesRun, truth: MatchesTruth | None = None) -> Figure:
    return curves(run, {"objective": "Objective"}, OBJECTIVES.get(run.method, "Matches kept, tr(PᵀWP)"))


def f_score(run: MatchesRun, truth: MatchesTruth | None = None) -> Figure:
    return curves(run, {"f_score": "F-score"}, "F-score")


def support(run: MatchesRun, truth: MatchesTruth | None = None) -> Figure:
    """How many points have what share of their given matches kept by the answer."""
    if run.step is None:
        return placeholder("Appears as the run goes")
    points = evenly(len(run.problem.owner), MOST_MAPPED_POINTS)
    rows, columns = run.problem.best_matches[points].nonzero()
    given = np.bincount(rows)
    kept = np.bincount(rows, are_matched(run.step, points[rows], columns)) if len(rows) else given
    counts, edges = np.histogram(kept[given > 0] / given[given > 0], 10, (0, 1))
    return figure(
        [
            {
                "type": "bar",
                "x": edges[:-1] + 0.05,
                "y": counts / max(counts.sum(), 1),
                "marker": {"color": BLUE},
            }
        ],
        xaxis=axis("Share of a point's matches", tickformat=".0%", range=[0, 1]),
        yaxis=axis("Points", tickformat=".0%"),
    )


def pairs_before(run: MatchesRun, truth: MatchesTruth | None = None) -> Figure:
    """For each two objects, the share of given matches that are right or, with no truth, that are kept."""
    _, points = _mapped(run.problem)
    given = run.problem.best_matches[points][:, points]
    if truth is not None:
        return _pair_map(run.problem, given, _same(truth.labels[points]), "Right")
    if run.step is None:
        return _pair_map(run.problem, given, None, "Matches")
    return _pair_map(run.problem, given, _answer(run.step, points), "Kept")


def pairs_after(run: MatchesRun, truth: MatchesTruth | None = None) -> Figure:
    """For each two objects, the share of found matches that are right or, with no truth, were given."""
    if run.step is None:
        return placeholder("Appears as the run goes")
    _, points = _mapped(run.problem)
    answer = _answer(run.step, points)
    if truth is not None:
        return _pair_map(run.problem, answer, _same(truth.labels[points]), "Right")
    return _pair_map(run.problem, answer, run.problem.best_matches[points][:, points], "Given")


def _mapped(problem: PairwiseMatches) -> tuple[Array, Array]:
    """As many evenly spread objects as a map can show, and their points."""
    count = int(np.clip(MOST_MAPPED_POINTS / problem.sizes.mean(), 8, MOST_OBJECTS))
    objects = evenly(len(problem.sizes), count)
    return objects, np.flatnonzero(np.isin(problem.owner, objects))


def _same(labels: Array) -> sparse.csr_array:
    return membership(labels) @ membership(labels).T


def _answer(step: MatchesStep, points: Array) -> sparse.csr_array:
    if step.pairs is not None:
        return step.pairs[points][:, points]
    assert step.labels is not None
    return _same(step.labels[points])


def _pair_map(
    problem: PairwiseMatches, matches: sparse.csr_array, reference: sparse.csr_array | None, title: str
) -> Figure:
    """Per block, the share of `matches` that `reference` has too; without one, their number."""
    objects, points = _mapped(problem)
    blocks = (problem.owner[points, None] == objects).astype(np.float32)
    counts = blocks.T @ (matches @ blocks)
    np.fill_diagonal(counts, 0)
    counts[counts == 0] = np.nan
    values = counts if reference is None else blocks.T @ (matches.multiply(reference) @ blocks) / counts
    number = "d" if reference is None else ".0%"
    heatmap = {
        "type": "heatmap",
        "x": objects,
        "y": objects,
        "z": values.astype(np.float32),
        "zmin": 0,
        "zmax": int(problem.sizes.max()) if reference is None else 1,
        "colorscale": WEIGHT_SCALE if reference is None else [[0, RED], [0.6, "#E4E4E4"], [1, BLUE]],
        "colorbar": {"title": {"text": title}, "tickformat": number, "thickness": 12},
        "hoverongaps": False,
        "hovertemplate": f"objects %{{y}} and %{{x}}: %{{z:{number}}}<extra></extra>",
    }
    return figure(
        [heatmap],
        xaxis=axis("Object", showgrid=False, constrain="domain"),
        yaxis=axis("Object", autorange="reversed", scaleanchor="x", showgrid=False, constrain="domain"),
    )


PANELS = (
    Panel("match_lines", "Matches between two objects", match_lines, columns=6, rows=2, choices=choices),
    Panel("factor", "The matrix U", factor, columns=3, rows=2),
    Panel("objective", "Objective", objective, columns=3),
    Panel("f_score", "F-score", f_score, columns=3, shown=with_truth),
    Panel("support", "Given matches kept", support, columns=3, shown=without_truth),
    Panel("pairs_before", "Before: the given matches", pairs_before, PAIRS_TAB, columns=6, rows=2),
    Panel("pairs_after", "After: the answer's matches", pairs_after, PAIRS_TAB, columns=6, rows=2),
)
