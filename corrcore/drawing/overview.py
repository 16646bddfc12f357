"""The home page's picture: what lost correspondence looks like."""

import numpy as np
from plotly.graph_objects import Figure

from corrcore.drawing.style import ORANGE, SIGNED_SCALE, Trace, figure

ROWS, WIDTH, GAP = 9, 6, 5


def overview() -> Figure:
    """An illustration: two tables in different row orders, the links between them, and the joined table."""
    rng = np.random.default_rng(3)
    angle = np.linspace(0, 1.6 * np.pi, ROWS)[:, None] + np.linspace(0, 1.2 * np.pi, 2 * WIDTH)
    whole, order = np.cos(angle), rng.permutation(ROWS)
    seen = np.where(rng.random(whole.shape) < 0.85, whole, np.nan)
    joined_at = 2 * WIDTH + 2 * GAP
    tables = [
        (seen[:, :WIDTH], 0, "One table"),
        (seen[order, WIDTH:], WIDTH + GAP, "Another, shuffled"),
        (whole, joined_at, "Matched and completed"),
    ]
    cells = {
        "type": "heatmap",
        "colorscale": SIGNED_SCALE,
        "zmin": -1,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    traces: list[Trace] = [
        cells | {"z": values, "x0": left, "hoverinfo": "skip"} for values, left, _ in tables
    ]
    along = np.linspace(0, 1, 20)
    for shuffled_row, row in enumerate(order):
        bend = row + (shuffled_row - row) * along**2 * (3 - 2 * along)
        link = {"x": WIDTH - 0.4 + (GAP - 0.2) * along, "y": bend, "line": {"color": ORANGE, "width": 2}}
        traces.append({"type": "scatter", "mode": "lines", "hoverinfo": "skip", **link})
    notes = [
        {"text": title, "x": left + (values.shape[1] - 1) / 2, "y": -1.2} for values, left, title in tables
    ]
    notes.append({"text": "→", "x": joined_at - (GAP + 1) / 2, "y": (ROWS - 1) / 2, "font": {"size": 36}})
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        traces,
        xaxis=hidden,
        yaxis=hidden | {"range": [ROWS - 0.5, -2]},
        annotations=[note | {"showarrow": False} for note in notes],
        showlegend=False,
    )
