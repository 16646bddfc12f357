"""Real pairs of tables about the same things, and ways to lose their correspondence."""

from functools import cache

import numpy as np
import pandas as pd
from sklearn import datasets

import corrcore as cc
from benchmarks.harness import public_data
from corrcore.arrays import Array

TITLES = {
    "chessboard": "Digits as a chessboard",
    "cancer": "Breast cancer",
    "wine": "Wine",
    "snare": "SNARE",
}


def title(name: str) -> str:
    return TITLES.get(name) or f"mfeat {name.replace('-', '–')}"


@cache
def views(name: str) -> tuple[Array, Array]:
    """A name in `TITLES`, or two of mfeat's sets such as "fac-kar". The rows line up."""
    if name == "chessboard":
        pixels, black = datasets.load_digits().data, np.indices((8, 8)).sum(axis=0).ravel() % 2 == 0
        return pixels[:, black], pixels[:, ~black]
    if name in ("cancer", "wine"):
        table = (datasets.load_wine if name == "wine" else datasets.load_breast_cancer)().data
        return table[:, ::2], table[:, 1::2]
    files = ("snare_atac", "snare_rna") if name == "snare" else (f"mfeat_{part}" for part in name.split("-"))
    first, second = (pd.read_csv(public_data(f"views/{file}.csv")).to_numpy(float) for file in files)
    if name == "snare":
        first, second = (table / np.linalg.norm(table, axis=1, keepdims=True) for table in (first, second))
    return first, second


def shuffled(
    name: str, seed: int, rows: int = 600, moved: float = 1.0, known: int = 0, common: float = 1.0
) -> tuple[cc.ShuffledBlocks, Array]:
    """A random sample with a share of its rows `moved`, and each row's true partner or -1.

    Only the share `common` of each table's rows is in the other.
    """
    rng, (first, second) = np.random.default_rng(seed), views(name)
    rows = min(rows, int(len(first) / (2 - common)))
    sample = rng.permutation(len(first))
    own, others = sample[:rows], sample[:rows].copy()
    strangers = rng.choice(rows, round((1 - common) * rows), replace=False)
    others[strangers] = sample[rows : rows + len(strangers)]
    movers = rng.choice(rows, round(moved * rows), replace=False)
    others[movers] = others[np.roll(movers, 1)]
    partners = pd.Index(others).get_indexer(pd.Index(own))
    pairs = [(row, partners[row]) for row in rng.permutation(np.flatnonzero(partners >= 0))[:known]]
    return cc.ShuffledBlocks([first[own], second[others]], pairs), partners


def foscttm(expected: Array, true: Array) -> float:
    """The share of other rows that lie closer than the true partner, in both directions. Ties count half."""
    distances = np.linalg.norm(expected[:, None] - true, axis=2)
    own = np.diag(distances)
    closer = [(1 + np.sign(own[:, None] - table)) / 2 for table in (distances, distances.T)]
    return float((np.sum(closer) - len(own)) / (2 * len(own) * (len(own) - 1)))
