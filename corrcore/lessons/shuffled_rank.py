"""Why shuffling raises the rank and the nuclear norm (the M3O paper's Proposition 2 and Figure 1)."""

from dataclasses import dataclass

import numpy as np

from corrcore.arrays import Array
from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import BLUE, GREY, RED, Trace, axis, figure
from corrcore.lowrank.soft_impute import soft_impute
from corrcore.running.options import Options, option

ROWS, FIRST_COLUMNS, OTHER_COLUMNS, RANK = 100, 60, 40, 5
FEW_MOVED = np.arange(11)
MANY_MOVED = np.arange(0, ROWS + 1, 10)
COMPLETION_LAM = 1.0


@dataclass
class ShuffledRankControls(Options):
    moved: int = option(4, "how many rows of the second block change places", low=2, high=ROWS, log=True)
    observed: float = option(1.0, "the share of entries", low=0.3, high=1)


def shuffled(matrix: Array, moved: int) -> Array:
    """The matrix with the first `moved` rows of its second block passed round one cycle."""
    result = matrix.copy()
    result[:moved, FIRST_COLUMNS:] = np.roll(matrix[:moved, FIRST_COLUMNS:], 1, axis=0)
    return result


def nuclear_norm(matrix: Array) -> float:
    """Of the matrix, once Soft-Impute has filled its gaps."""
    if np.isnan(matrix).any():
        fit = soft_impute(matrix, COMPLETION_LAM, most_steps=60).fit
        matrix = np.where(np.isnan(matrix), fit.matrix, matrix)
    return float(np.linalg.norm(matrix, "nuc"))


def compute(controls: ShuffledRankControls) -> Exhibit:
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((ROWS, RANK)) @ rng.standard_normal((RANK, FIRST_COLUMNS + OTHER_COLUMNS))
    seen = np.where(rng.random(matrix.shape) < controls.observed, matrix, np.nan)
    few, many = np.union1d(FEW_MOVED, controls.moved), np.union1d(MANY_MOVED, controls.moved)
    ranks = np.array([np.linalg.matrix_rank(shuffled(matrix, moved)) for moved in few])
    norms = np.array([nuclear_norm(shuffled(seen, moved)) for moved in many])
    rises = norms / norms[0] - 1
    rank, rise = ranks[few == controls.moved][0], rises[many == controls.moved][0]

    bars = [
        {
            "type": "bar",
            "x": np.arange(1, 2 * RANK + 3),
            "y": np.linalg.svd(table, compute_uv=False)[: 2 * RANK + 2],
            "name": name,
            "marker": {"color": colour, "pattern": {"shape": pattern}},
        }
        for name, table, colour, pattern in (
            ("In order", matrix, BLUE, ""),
            ("Shuffled", shuffled(matrix, controls.moved), RED, "/"),
        )
    ]
    figures = {
        "Singular values": figure(bars, xaxis=axis("Largest first"), yaxis=axis("Size")),
        "Rank of the full matrix": figure(
            _curve_and_point(few, ranks, controls.moved, rank),
            xaxis=axis("Rows moved"),
            yaxis=axis("Rank", rangemode="tozero"),
            showlegend=False,
        ),
        "Nuclear norm, from the observed entries": figure(
            _curve_and_point(many, rises, controls.moved, rise),
            xaxis=axis("Rows moved"),
            yaxis=axis("Rise", tickformat=".0%"),
            showlegend=False,
        ),
    }
    reading = (
        f"Moving {controls.moved} rows round one cycle takes the rank from {RANK} to {rank}, and changes the "
        f"nuclear norm by {rise:+.1%}. Moving all {ROWS} changes it by {rises[-1]:+.1%}."
    )
    return Exhibit(figures, reading)


def _curve_and_point(x: Array, y: Array, at: float, value: float) -> list[Trace]:
    return [
        {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, "line": {"color": GREY, "width": 3}},
        {
            "type": "scatter",
            "x": [at],
            "y": [value],
            "marker": {"color": RED, "size": 15, "symbol": "diamond"},
        },
    ]


LESSON = Lesson(
    name="shuffled_rank",
    title="Why shuffling raises the rank",
    question="Two blocks share 5 hidden factors. What happens to their joint matrix when rows move?",
    controls=ShuffledRankControls,
    compute=compute,
    takeaway="H rows moved in C cycles raise the rank from r to min(2r, r + H − C), so the true order has "
    "the lowest rank. But the rank stops rising after a few rows, while the nuclear norm goes on: it tells "
    "a better matching from a worse one, which is why M3O minimises it.",
)
