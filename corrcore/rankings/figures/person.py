"""Figures about one chosen person."""

from itertools import takewhile
from typing import Any, TypeAlias

import numpy as np
from plotly.graph_objects import Figure
from scipy.optimize import isotonic_regression

from corrcore.arrays import Array
from corrcore.drawing.marks import marked
from corrcore.drawing.style import BLUE, GREY, ORANGE, Trace, axis, evenly, figure, literal, placeholder
from corrcore.errors import InputError
from corrcore.rankings.problem import Rankings, RankingsStep, RankingsTruth
from corrcore.running.options import Option
from corrcore.running.results import Snapshot

RankingsRun: TypeAlias = Snapshot[Rankings, RankingsStep]

MOST_NAMED_PEOPLE = 2000
MOST_POINTS = 300
TOP_ITEMS = 10
LONGEST_LABEL = 28


def person_choice(problem: Rankings) -> tuple[Option, ...]:
    """By label where a list of them is practical, and otherwise by position."""
    default = _busiest(problem)
    names = tuple(map(str, problem.people[: MOST_NAMED_PEOPLE + 1]))
    if len(set(names)) == problem.shape[0] <= MOST_NAMED_PEOPLE:
        return (Option("person", names[default], "whose scale to show", str, choices=names),)
    return (Option("person", default, "by row, from 0", int, low=0, high=problem.shape[0] - 1),)


def curve(run: RankingsRun, truth: RankingsTruth | None = None, person: int | str | None = None) -> Figure:
    """The rising curve that turns this person's preferences, as estimated, into the scores that they gave."""
    problem, row = run.problem, _row(run.problem, person)
    own = problem.entries.of_row(row)
    if problem.guessed_people[row]:
        return placeholder("This person prefers nothing to anything else")
    scores = (problem.order.levels if problem.scores is None else problem.scores)[own]
    shown = np.argsort(scores)[evenly(len(scores), MOST_POINTS)]
    scores, items = scores[shown], problem.entries.columns[own][shown]
    vertical = axis("Level among the pairs" if problem.scores is None else "Score given")
    dots: Trace = {
        "type": "scatter",
        "mode": "markers",
        "name": "Items",
        "y": scores,
        "text": item_names(problem, items),
        "marker": {"color": BLUE, "size": 8, "opacity": 0.75},
    }
    dots = marked(dots, "item", items)
    if run.step is None:
        return figure(
            [dots | {"x": np.arange(len(shown)) + 1}], xaxis=axis("Items, worst to best"), yaxis=vertical
        )
    fitted = _standardised(run.step.fitted(row)[items])
    if run.step.noise is None:
        learned = _line(_standardised(scores), scores, "Assumed", ORANGE, "solid")
    else:
        learned = _line(*_rising(fitted, scores), "Learned", ORANGE, "solid")
    traces = [dots | {"x": fitted}, learned]
    if truth is not None and truth.undistorted is not None:
        traces.append(
            _line(*_rising(_standardised(truth.undistorted[own][shown]), scores), "True", GREY, "dash")
        )
    return figure(traces, xaxis=axis("Estimated preference"), yaxis=vertical, showlegend=True)


def favourites(
    run: RankingsRun, truth: RankingsTruth | None = None, person: int | str | None = None
) -> Figure:
    """This person's best items, with those that they have given no opinion of picked out."""
    if run.step is None:
        return placeholder("Appears as the run goes")
    problem, row = run.problem, _row(run.problem, person)
    fitted = _standardised(run.step.fitted(row))
    best = np.argsort(-fitted)[:TOP_ITEMS]
    seen = np.isin(best, problem.entries.columns[problem.entries.of_row(row)])
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": fitted[best[part]],
            "y": np.flatnonzero(part),
            "marker": marker,
            "hoverinfo": "x",
        }
        for name, part, marker in (
            ("New to this person", ~seen, {"color": BLUE}),
            ("In the data", seen, {"color": GREY, "pattern": {"shape": "/"}}),
        )
    ]
    names: dict[str, Any] = {"tickvals": np.arange(len(best)), "ticktext": item_names(problem, best)}
    return figure(
        bars,
        xaxis=axis("Estimated preference"),
        yaxis=axis("Item", autorange="reversed", showgrid=False, **names),
        barmode="overlay",
        showlegend=True,
    )


def item_names(problem: Rankings, items: Array) -> list[str]:
    """Short labels. A survey's columns often all begin with the same question, which is left out."""
    sample = [str(label).split()[:-1] for label in problem.items[evenly(problem.shape[1], 50)]]
    alike = takewhile(lambda words: len(set(words)) == 1, zip(*sample, strict=False))
    shared = " ".join(words[0] for words in alike)
    names = [" ".join(str(label).split()) for label in problem.items[items]]
    names = [name.removeprefix(shared).strip() if len(shared) > 10 else name for name in names]
    return [
        literal(name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…") for name in names
    ]


def _busiest(problem: Rankings) -> int:
    return int(problem.entries.rows[np.argmax(problem.order.levels)])


def _row(problem: Rankings, person: int | str | None) -> int:
    """A position stands for itself, and text for a label."""
    if person is None:
        return _busiest(problem)
    rows = np.flatnonzero(
        (problem.people.map(str) if isinstance(person, str) else np.arange(problem.shape[0])) == person
    )
    if not len(rows):
        raise InputError(f"There is no person {person!r}.")
    return int(rows[0])


def _standardised(values: Array) -> Array:
    centred = (values - values.mean()) / (np.abs(values).max() or 1)
    return centred / max(centred.std(), 1e-9)


def _rising(preferences: Array, scores: Array) -> tuple[Array, Array]:
    """The preference at each distinct score, by isotonic regression."""
    levels, level, counts = np.unique(scores, return_inverse=True, return_counts=True)
    return isotonic_regression(np.bincount(level, preferences) / counts, weights=counts).x, levels


def _line(x: Array, y: Array, name: str, colour: str, dash: str) -> Trace:
    line = {"color": colour, "width": 3, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": name,
        "line": line,
        "hoverinfo": "skip",
    }
