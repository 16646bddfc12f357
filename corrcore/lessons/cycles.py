"""How cycles repair bad matches."""

from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure
from scipy import sparse

from corrcore.arrays import Array
from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import BLUE, GREY, RIGHT_MARKER, WEIGHT_SCALE, WRONG_MARKER, Trace, axis, figure
from corrcore.running.options import Options, option
from corrcore.synchronisation.examples.generators import partial_permutations
from corrcore.transport.assignment import assign

POINTS = 12
MOST_OBJECTS = 40


@dataclass
class CyclesControls(Options):
    objects: int = option(16, "A, B and the others", low=2, high=MOST_OBJECTS)
    shuffled: float = option(0.5, "the share of all matches that are shuffled", symbol="σ", low=0, high=1)


def compute(controls: CyclesControls) -> Exhibit:
    problem, truth = partial_permutations(MOST_OBJECTS, POINTS, 1.0, controls.shuffled, seed=0)
    in_true_order = np.lexsort((truth.labels, problem.owner))
    votes = _votes(problem.matches[in_true_order][:, in_true_order])
    # Entry n holds the votes of n + 2 objects. Averaging over every B steadies the curve.
    right = np.array([[_right(tally).mean() for tally in tallies] for tallies in votes]).mean(axis=0)
    direct, voted = votes[0, 0], votes[0, controls.objects - 2]
    figures = {
        "A matched to B directly": _matching(direct),
        "Votes of the paths A → C → B": _matching(voted),
        "More objects, more cycles": _gain(right, controls.objects),
    }
    reading = (
        f"Directly, {_right(direct).sum()} of {POINTS} points are matched correctly; with detours through "
        f"{controls.objects - 2} other objects voting too, {_right(voted).sum()} are."
    )
    return Exhibit(figures, reading)


def _votes(matches: sparse.csr_array) -> Array:
    """For each B and each number of other objects C: the direct match from A, plus every A → C → B."""
    blocks = matches.toarray().reshape(MOST_OBJECTS, POINTS, MOST_OBJECTS, POINTS).swapaxes(1, 2)
    tallies = []
    for second in range(1, MOST_OBJECTS):
        others = np.delete(np.arange(MOST_OBJECTS), [0, second])
        # The direct match has one chance to be wrong and a detour has two, so it counts for more.
        paths = [1.5 * blocks[0, second], *(blocks[0, others] @ blocks[others, second])]
        tallies.append(np.cumsum(paths, axis=0))
    return np.array(tallies)


def _chosen(votes: Array) -> Array:
    """The one-to-one matching with the most votes. Ties fall at random, not on the diagonal."""
    return assign(-votes - 1e-3 * np.random.default_rng(0).random(votes.shape))


def _right(votes: Array) -> Array:
    return _chosen(votes) == np.arange(POINTS)


def _matching(votes: Array) -> Figure:
    chosen, right = _chosen(votes), _right(votes)
    traces: list[Trace] = [
        {
            "type": "heatmap",
            "z": votes,
            "zmin": 0,
            "colorscale": WEIGHT_SCALE,
            "opacity": 0.6,
            "showscale": False,
            "hovertemplate": "%{z} votes<extra></extra>",
        }
    ]
    for name, rows, marker in (("Right", right, RIGHT_MARKER), ("Wrong", ~right, WRONG_MARKER)):
        dots = {"x": chosen[rows], "y": np.flatnonzero(rows), "marker": marker | {"size": 12}}
        traces.append({"type": "scatter", "mode": "markers", "name": name, **dots})
    edges = [-0.5, POINTS - 0.5]
    return figure(
        traces,
        xaxis=axis("Point of B", range=edges, showgrid=False),
        yaxis=axis("Point of A", range=edges[::-1], showgrid=False),
        showlegend=True,
    )


def _gain(right: Array, objects: int) -> Figure:
    counts = np.arange(2, MOST_OBJECTS + 1)
    line = {"type": "scatter", "mode": "lines", "x": counts}
    here = {"x": [objects], "y": [right[objects - 2]], "marker": {"color": BLUE, "size": 13}}
    return figure(
        [
            line | {"y": right, "name": "With votes", "line": {"color": BLUE, "width": 3}},
            line
            | {
                "y": np.full(len(counts), right[0]),
                "name": "Direct",
                "line": {"color": GREY, "dash": "dash"},
            },
            {"type": "scatter", "mode": "markers", "showlegend": False, **here},
        ],
        xaxis=axis("Objects"),
        yaxis=axis("Right matches, on average", tickformat=".0%", range=[0, 1.05]),
    )


LESSON = Lesson(
    name="cycles",
    title="How cycles repair bad matches",
    question="Many of the matches between A and B are wrong. Can other objects, matched just as badly, help?",
    controls=CyclesControls,
    compute=compute,
    takeaway="Right detours all end at the same point, while wrong ones scatter. So with enough objects the "
    "truth wins the vote even when most matches are wrong. Synchronisation counts longer cycles too.",
)
