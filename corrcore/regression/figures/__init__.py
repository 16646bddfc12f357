"""The figures of the Regression page, as functions of a result or a snapshot."""

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing import style
from corrcore.drawing.curves import curves
from corrcore.drawing.marks import marked
from corrcore.drawing.panels import Panel, with_truth, without_truth
from corrcore.drawing.style import BLUE, GREY, ORANGE, Trace, axis, evenly, figure, literal, placeholder
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import given_partners
from corrcore.regression.figures.landscapes import TRUTH_MARKER, landscape_figure
from corrcore.regression.figures.objective_plane import can_draw
from corrcore.regression.figures.proof import bounds, cells
from corrcore.regression.metrics import is_right, true_coefficients
from corrcore.regression.problem import RegressionRun, RegressionTruth
from corrcore.regression.report import coefficient_names

MOST_POINTS, MOST_BARS = 1_000, 40
DETAILS = "Details"


def fit(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """Each target against the prediction from its partner. Before a run, against the first feature."""
    design, rows, partners = shown = _shown_pairs(run)
    target, y = literal(run.problem.target_names[0]), design.targets[rows, 0]
    if run.step is None:
        x, title = design.features[partners, 0], f"{literal(run.problem.feature_names[0])}, as given"
        return figure(_points(shown, truth, x, y), xaxis=axis(title), yaxis=axis(target))
    x = design.predict(design.read(run.step)[0], design.inputs(rows, partners))[:, 0]
    ends = [y.min(), y.max()]
    diagonal = {"type": "scatter", "mode": "lines", "x": ends, "y": ends, "line": {"color": GREY, "width": 1}}
    traces = [diagonal | {"showlegend": False, "hoverinfo": "skip"}, *_points(shown, truth, x, y)]
    return figure(traces, xaxis=axis("Predicted"), yaxis=axis(target), showlegend=truth is not None)


def matching(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """Each target's partner. With a truth, rows are ranked so that near misses lie near the diagonal."""
    design, rows, partners = shown = _shown_pairs(run)
    if truth is None:
        points = _points(shown, truth, design.observed[rows], partners)
        return figure(points, xaxis=axis("Row of targets"), yaxis=axis("Row of features"), showlegend=False)
    ranks = np.argsort(np.argsort(design.targets[:, 0]))
    true_partners = truth.matches[design.observed]
    owners = np.full(len(design.features), np.nan)
    owners[true_partners[true_partners >= 0]] = ranks[true_partners >= 0]
    points = _points(shown, truth, ranks[rows], owners[partners])
    return figure(points, xaxis=axis("Target, by rank"), yaxis=axis("Rank of its match"), showlegend=False)


def coefficients(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """Those of the first target column, beside the true ones and the closest rival's."""
    names = [literal(name) for name in coefficient_names(run.problem)[:MOST_BARS]]

    def series(name: str, coef: Array) -> Trace:
        return {
            "name": name,
            "x": np.arange(len(names)),
            "y": coef.reshape(len(coef), -1)[:MOST_BARS, 0],
            "hovertext": names,
        }

    traces, markers = [], {"type": "scatter", "mode": "markers"}
    if run.step is not None:
        traces.append(series("Fit", run.step.coef) | {"type": "bar", "marker": {"color": BLUE}})
        if run.step.rivals:
            rival = Design(run.problem).unpack(run.step.rivals[0])[0]
            traces.append(
                series("Rival", rival)
                | markers
                | {"marker": {"symbol": "diamond", "size": 9, "color": ORANGE}}
            )
    if truth is not None and (true := true_coefficients(run.problem, truth)) is not None:
        traces.append(series("True", true) | markers | {"marker": TRUTH_MARKER | {"size": 13}})
    if not traces:
        return placeholder("Appears as the run goes")
    short = [name.removeprefix("feature ") for name in coefficient_names(run.problem)[:MOST_BARS]]
    shown = evenly(len(short), 10)
    labels = [literal(short[place] if len(short[place]) <= 9 else short[place][:8] + "…") for place in shown]
    across = axis("Input", tickvals=shown, ticktext=labels, range=[-0.6, len(names) - 0.4])
    return figure(traces, xaxis=across, yaxis=axis("Coefficient"), showlegend=True)


def progress(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    """The residual, with the proven bound or the smoothed cost where the method has one."""
    if "lower_bound" in run.history:
        return bounds(run, truth)
    if "gromov_wasserstein" in run.history:
        return curves(run, {"gromov_wasserstein": "Mismatch of shapes"}, "Gromov-Wasserstein")
    smoothed = {"transport_cost": "Soft"} if "transport_cost" in run.history else {}
    return curves(run, {"objective": "Matched", **smoothed}, "Unexplained", log=True)


def errors(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    return curves(run, {"test_error": "Test error"}, "Unexplained", log=True)


def residuals(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    if run.step is None:
        return placeholder("Appears as the run goes")
    design, rows, partners = _shown_pairs(run)
    predicted = design.predict(design.read(run.step)[0], design.inputs(rows, partners))
    return _histogram((design.targets[rows] - predicted)[:, 0], "Target minus prediction")


def confidence(run: RegressionRun, truth: RegressionTruth | None = None) -> Figure:
    if run.step is None or run.step.confidence is None:
        return placeholder("Appears when the run ends")
    return _histogram(run.step.confidence[run.step.matches >= 0], "Chance that a match is right", (0, 1))


def _histogram(values: Array, title: str, span: tuple[float, float] | None = None) -> Figure:
    middle = 0 if span else np.median(values)  # values that barely differ leave no room for bins otherwise
    counts, edges = np.histogram(values - middle, 25, span)
    bars = {"type": "bar", "x": middle + (edges[1:] + edges[:-1]) / 2, "y": counts, "marker": {"color": BLUE}}
    return figure([bars], xaxis=axis(title), yaxis=axis("Rows"), bargap=0.05)


def _shown_pairs(run: RegressionRun) -> tuple[Design, Array, Array]:
    design = Design(run.problem)
    partners = given_partners(design) if run.step is None else design.read(run.step)[1]
    rows = np.flatnonzero(partners >= 0)
    rows = rows[evenly(len(rows), MOST_POINTS)]
    return design, rows, partners[rows]


def _points(
    shown: tuple[Design, Array, Array], truth: RegressionTruth | None, x: Array, y: Array
) -> list[Trace]:
    """A marker for each shown pair, which tells right from wrong where that is known."""
    design, rows, partners = shown
    targets, kinds = design.observed[rows], [("Rows", np.ones(len(rows), bool), style.RIGHT_MARKER)]
    if truth is not None:
        right = is_right(design.problem, partners, truth.matches[targets])
        kinds = [("Right", right, style.RIGHT_MARKER), ("Wrong", ~right, style.WRONG_MARKER)]
    traces, size = [], {"size": 7 if len(rows) <= 200 else 4}
    for name, chosen, marker in kinds:
        trace = {"type": "scatter", "mode": "markers", "name": name, "x": x[chosen], "y": y[chosen]}
        trace = marked(trace | {"marker": marker | size}, "target", targets[chosen])
        traces.append(marked(trace, "row", partners[chosen]))
    return traces


def _has_cells(run: RegressionRun, truth: RegressionTruth | None) -> bool:
    return run.method == "ccv-min" and run.problem.features.shape[1] in (2, 3)


def _has_landscape(run: RegressionRun, truth: RegressionTruth | None) -> bool:
    return run.method in ("robot", "alternating") and can_draw(Design(run.problem))


def _has_map(run: RegressionRun, truth: RegressionTruth | None) -> bool:
    return _has_cells(run, truth) or _has_landscape(run, truth)


PANELS = (
    Panel("cells", "Cells of directions being pruned", cells, columns=5, rows=2, shown=_has_cells),
    Panel(
        "landscape", "The objective's landscape", landscape_figure, columns=5, rows=2, shown=_has_landscape
    ),
    Panel("fit", "The fit", fit, columns=5, rows=2, shown=lambda run, truth: not _has_map(run, truth)),
    Panel("small_fit", "The fit", fit, columns=3, shown=_has_map),
    Panel(
        "small_residuals",
        "Residuals",
        residuals,
        columns=3,
        shown=lambda run, truth: not _has_map(run, truth),
    ),
    Panel("coefficients", "Coefficients", coefficients),
    Panel("matching", "The matching", matching, columns=3),
    Panel("progress", "Progress", progress),
    Panel("confidence", "Confidence", confidence, DETAILS, columns=6, rows=2),
    Panel("errors", "Error on pairs that line up", errors, DETAILS, columns=6, rows=2, shown=with_truth),
    Panel("residuals", "Residuals", residuals, DETAILS, columns=6, rows=2, shown=without_truth),
)
