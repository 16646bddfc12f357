"""Real tables, each cut into two sets of columns that describe the same things."""

import numpy as np
import pandas as pd

from corrcore.locations import DATA

# The two halves' names, and the letter that the rows' labels begin with.
TABLES = {
    "breast-cancer": ("clinic", "laboratory", "P"),
    "digits": ("white squares", "black squares", "D"),
    "wine": ("winery", "laboratory", "W"),
}


def two_views(name: str, common_columns: int = 0) -> list[pd.DataFrame]:
    """Alternate columns of a bundled table, which for the digits' 8×8 pixels means a chessboard.

    The rows line up. The first view also has each row's kind, as text, and the second has the first
    `common_columns` of the first view's measurements too.
    """
    *names, letter = TABLES[name]
    table = pd.read_csv(DATA / f"{name.replace('-', '_')}.csv")
    table.index = pd.Index([f"{letter}{row + 1:03}" for row in range(len(table))], name="sample")
    kind, measured = table.columns[0], table.columns[1:]
    places = np.arange(len(measured))
    first = (places + (places // 8 if name == "digits" else 0)) % 2 == 0
    views = [table[[kind, *measured[first]]], table[[*measured[first][:common_columns], *measured[~first]]]]
    for view, title in zip(views, names, strict=True):
        view.attrs = {"name": title}
    return views
