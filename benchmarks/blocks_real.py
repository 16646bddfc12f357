"""Real tables cut into blocks: small ones that are not quite low-rank, and MovieLens by genre."""

from typing import Any

import numpy as np
import pandas as pd

import corrcore as cc
from benchmarks.harness import Table, public_data
from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksTruth
from corrcore.running.api import oracle
from corrcore.running.family import Case

GENRES = {"Comedy": 10, "Romance": 19, "Drama": 13, "Action": 6, "Thriller": 21}  # their fields in u.item
MOVIELENS_RUNS: dict[str, dict[str, Any]] = {
    "auto": {},
    "independent": {},
    "mus": {},
    "m3o": {"patience": 2, "epsilon_decay": 0.5, "lam_decay": 0.8, "max_iterations": 30},
    "alternating": {"max_iterations": 2},
}


def shuffled(first: Array, second: Array, rng: np.random.Generator, strangers: int = 0) -> Case:
    """Two tables with the same rows, of which each loses `strangers` that the other keeps."""
    rows = len(first) - strangers
    order = strangers + rng.permutation(rows)
    partners = np.full(len(first), -1)
    partners[order] = np.arange(rows)
    truth = BlocksTruth(np.stack([np.arange(rows), partners[:rows]]), np.hstack([first, second])[:rows])
    return Case(cc.ShuffledBlocks([first[:rows], second[order]]), truth)


def small_tables(seed: int) -> dict[str, Case]:
    """100 rows a side from tables that scikit-learn ships."""
    from sklearn import datasets

    rng, cases = np.random.default_rng(seed), {}
    for name in ("wine", "diabetes", "breast_cancer"):
        table = rng.permutation(getattr(datasets, f"load_{name}")().data)[:170]
        again = table + 0.1 * table.std(axis=0) * rng.standard_normal(table.shape)
        title = name.replace("_", " ").capitalize()
        cases[f"{title}, measured twice"] = shuffled(table[:100], again[:100], rng)
        cases[f"{title}, odd against even columns"] = shuffled(table[:100, ::2], table[:100, 1::2], rng)
        if name == "wine":
            cases[f"{title}, the same columns of other wines"] = shuffled(table, again, rng, 85)
    return cases


def movielens_by_genre(seed: int) -> tuple[Case, Array]:
    """Four fifths of the ratings as blocks with users shuffled, and the rest in block 0's order."""
    folder, rng = public_data("movielens_100k"), np.random.default_rng(seed)
    users, films, scores = np.loadtxt(folder / "u.data", dtype=int, usecols=(0, 1, 2)).T
    ratings = np.full((users.max(), films.max()), np.nan)
    ratings[users - 1, films - 1] = scores
    flags = pd.read_csv(folder / "u.item", sep="|", header=None, encoding="latin-1")[list(GENRES.values())]
    genres = np.where(flags.any(axis=1), flags.to_numpy().argmax(axis=1), -1)
    parts = [ratings[:, genres == genre] for genre in range(len(GENRES))]
    hidden = [rng.random(part.shape) < 0.2 for part in parts]
    matches = np.stack([np.arange(len(ratings)), *(rng.permutation(len(ratings)) for _ in parts[1:])])
    blocks = [
        np.where(mask, np.nan, part)[np.argsort(order)]
        for part, mask, order in zip(parts, hidden, matches, strict=True)
    ]
    whole = np.hstack(parts)
    return Case(cc.ShuffledBlocks(blocks), BlocksTruth(matches, whole)), np.where(
        np.hstack(hidden), whole, np.nan
    )


def rating_error(result: Any, truth: BlocksTruth, test: Array) -> float:
    """The RMSE for each block's own users, wherever the method has put them."""
    fitted, misses = result.denoised, []
    for found, true, columns in zip(result.matches, truth.matches, result.problem.columns, strict=True):
        predicted = np.tile(result.step.offsets[columns], (len(found), 1))
        predicted[found[found >= 0]] = fitted[found >= 0, columns]
        misses.append(predicted[true].clip(1, 5) - test[:, columns])
    return float(np.sqrt(np.nanmean(np.hstack(misses) ** 2)))


def movielens() -> Table:
    (problem, truth), test = movielens_by_genre(seed=100)
    results = {name: cc.solve(problem, name, **options) for name, options in MOVIELENS_RUNS.items()}
    results["oracle (true matching)"] = oracle(problem, truth)
    errors = {name: rating_error(result, truth, test) for name, result in results.items()}
    rows = [
        {
            "Method": f"`{name}`" if name in MOVIELENS_RUNS else name,
            "Test RMSE": f"{errors[name]:.4f}",
            "Against `independent`": f"{errors[name] - errors['independent']:+.4f}",
            "Users matched": f"{np.mean(result.matches[1:] == truth.matches[1:]):.1%}",
            "Says they cannot be": "yes" if "cannot be matched" in " ".join(result.warnings) else "",
            "Seconds": f"{result.seconds:.0f}",
        }
        for name, result in results.items()
    ]
    return Table(
        "MovieLens 100K by genre",
        f"Each film belongs to its first genre of {', '.join(GENRES)}, so no test rating is also a training "
        "rating, as half are in the M3O paper's Table 2. Users are shuffled in each block, and a fifth of "
        "the ratings are held out. `m3o` cools fast and stops after 30 steps, and `alternating` after 2.",
        rows,
    )
