"""Two objects side by side with lines between their matched points, as given and as synchronised."""

from typing import Any, TypeAlias

import numpy as np
from plotly.graph_objects import Figure

from corrcore.arrays import Array
from corrcore.drawing.marks import marked
from corrcore.drawing.style import BLUE, GREY, ORANGE, RED, Trace, evenly, figure, literal
from corrcore.running.options import Option
from corrcore.running.results import Snapshot
from corrcore.synchronisation.problem import MatchesStep, MatchesTruth, PairwiseMatches

MatchesRun: TypeAlias = Snapshot[PairwiseMatches, MatchesStep]
MOST_POINTS = 150  # of each object


def choices(problem: PairwiseMatches) -> tuple[Option, ...]:
    """The two objects. At first they are the linked pair that lies farthest apart in the given order."""
    links, last = problem.links, len(problem.sizes) - 1
    widest = np.argmax(links.second - links.first)
    return (
        Option("first", int(links.first[widest]), "one object", int, "A", low=0, high=last),
        Option("second", int(links.second[widest]), "the other object", int, "B", low=0, high=last),
    )


def match_lines(
    run: MatchesRun, truth: MatchesTruth | None = None, first: int | None = None, second: int | None = None
) -> Figure:
    """The given matches between two objects, above those of the answer."""
    problem, step = run.problem, run.step
    ends = [
        choice.checked(choice.default if value is None else value)
        for choice, value in zip(choices(problem), (first, second), strict=True)
    ]
    spans = [problem.span(place) for place in ends]
    given = problem.best_matches[spans[0], spans[1]].toarray() > 0
    answer = None if step is None else _block(step, *spans)
    right = None if truth is None else truth.labels[spans[0], None] == truth.labels[spans[1]]
    places = [_places(problem, span, side, truth) for side, span in enumerate(spans)]
    shown = [evenly(len(at), MOST_POINTS) for at in places]
    scenery = [
        trace
        for span, at, some in zip(spans, places, shown, strict=True)
        for trace in _object(problem, span, at, some, truth)
    ]
    names = " and ".join(literal(problem.object_names[place]) for place in ends)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "showlegend": False}
    for axes, title, block, other, bottom in (
        ("", f"Before, objects {names}", given, answer, 0.52),
        ("2", "After", answer, given, 0.0),
    ):
        lines: list[Trace] = []
        caption = "press Run"
        if block is not None:
            lines, caption = _lines(
                block, other if right is None else right, right is not None, places, shown[0], spans
            )
        traces += [trace | {"xaxis": f"x{axes}", "yaxis": f"y{axes}"} for trace in lines + scenery]
        to_scale = {} if problem.points is None else {"scaleanchor": f"x{axes}"}
        layout[f"xaxis{axes}"] = {"visible": False, "anchor": f"y{axes}"}
        layout[f"yaxis{axes}"] = {"visible": False, "domain": [bottom, bottom + 0.41], **to_scale}
        note = {"xref": "paper", "yref": "paper", "x": 0, "y": bottom + 0.41, "yanchor": "bottom"}
        layout["annotations"].append(note | {"text": f"<b>{title}:</b> {caption}", "showarrow": False})
    return figure(traces, **layout)


def _block(step: MatchesStep, first: slice, second: slice) -> Array:
    if step.pairs is not None:
        return step.pairs[first, second].toarray() > 0
    assert step.labels is not None
    return step.labels[first, None] == step.labels[second]


def _places(problem: PairwiseMatches, span: slice, side: int, truth: MatchesTruth | None) -> Array:
    """Where to draw an object's points: by their coordinates, or else in a row, in true order if known."""
    count = span.stop - span.start
    if problem.points is None or not count:
        along = np.arange(count) if truth is None else truth.labels[span]
        return np.column_stack([along, np.full(count, 1 - side)]).astype(np.float32)
    flat = np.pad(problem.points[span, :2], [(0, 0), (0, max(0, 2 - problem.points.shape[1]))])
    centred = flat - (flat.max(axis=0) + flat.min(axis=0)) / 2
    return (centred / (np.ptp(flat, axis=0).max() or 1) + [1.35 * side, 0]).astype(np.float32)


def _object(
    problem: PairwiseMatches, span: slice, places: Array, shown: Array, truth: MatchesTruth | None
) -> list[Trace]:
    dots: Trace = {
        "type": "scatter",
        "mode": "markers",
        "x": places[shown, 0],
        "y": places[shown, 1],
        "marker": {"color": GREY, "size": 7},
        "text": [f"Point {literal(name)}" for name in problem.point_names[span][shown]],
        "hoverinfo": "text",
    }
    dots = marked(dots, "point", span.start + shown)
    if truth is None or not truth.outline:
        return [dots]
    order = np.argsort(truth.labels[span])
    x, y = places[[*order, order[0]]].T
    body = {"fill": "toself", "fillcolor": "rgba(138,143,152,0.22)", "line": {"color": GREY, "width": 1.5}}
    return [{"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip", **body}, dots]


def _lines(
    block: Array,
    reference: Array | None,
    is_truth: bool,
    places: list[Array],
    shown: Array,
    spans: list[slice],
) -> tuple[list[Trace], str]:
    """Solid lines for the matches that `reference` shares, dashed ones for the rest, and a caption."""
    agreed = block if reference is None else block & reference
    colour, words = (RED, ("right", "wrong")) if is_truth else (ORANGE, ("unchanged", "changed"))
    styles = ({"color": BLUE, "width": 1.3}, {"color": colour, "width": 2, "dash": "dash"})
    traces = []
    for matches, line in zip((agreed, block & ~agreed), styles, strict=True):
        rows, columns = matches[shown].nonzero()
        gaps = np.full((len(rows), 2), np.nan, np.float32)
        x, y = np.stack([places[0][shown[rows]], places[1][columns], gaps], axis=1).reshape(-1, 2).T
        trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip"}
        trace = marked(trace, "point", spans[0].start + shown[rows])
        traces.append(marked(trace, "point", spans[1].start + columns))
    if reference is None or not block.any():
        return traces, f"{block.sum():,} matches"
    caption = f"{agreed.sum():,} {words[0]}, {block.sum() - agreed.sum():,} {words[1]}"
    return traces, caption + " (dashed)" * bool((block & ~agreed).any())
