"""MovieLens 100K as five blocks, one for each genre, with the users shuffled in each."""

from collections.abc import Mapping
from io import BytesIO

import numpy as np
import pandas as pd

from corrcore.blocks.problem import BlocksResult, BlocksTruth, ShuffledBlocks, side_by_side
from corrcore.errors import InputError
from corrcore.files.public_data import DataSet
from corrcore.running.family import Case

DATA_SET = DataSet(
    "MovieLens 100K",
    "movielens_100k",
    ("u.data", "u.item"),
    "https://grouplens.org/datasets/movielens/100k/",
    "GroupLens; Harper and Konstan (2015). No redistribution.",
)
GENRES = {"Comedy": 10, "Romance": 19, "Drama": 13, "Action": 6, "Thriller": 21}  # their fields in u.item
PARTS = ("all", *GENRES)
PEOPLE, FILMS = 943, 1682
HELD_OUT_SHARE = 0.2


def by_genre(files: Mapping[str, bytes], people: int | None = None, seed: int = 0) -> Case:
    """The blocks hold the training ratings, and the truth's matrix holds all."""
    ratings = np.full((PEOPLE, FILMS), np.nan)
    try:
        rated = pd.read_csv(BytesIO(files["u.data"]), sep="\t", header=None, usecols=range(3), dtype=int)
        ratings[rated[0] - 1, rated[1] - 1] = rated[2]
        films = pd.read_csv(BytesIO(files["u.item"]), sep="|", header=None, encoding="latin-1")
        flags = films[list(GENRES.values())].to_numpy(int).reshape(FILMS, len(GENRES))
    except (ValueError, LookupError, OverflowError) as error:
        raise InputError(
            "These are not MovieLens 100K's u.data and u.item, as GroupLens gives them."
        ) from error
    genres, rng = np.where(flags.any(axis=1), flags.argmax(axis=1), -1), np.random.default_rng(seed)
    parts = [ratings[:people, genres == genre] for genre in range(len(GENRES))]
    rows = len(parts[0])
    matches = np.stack([np.arange(rows), *(rng.permutation(rows) for _ in parts[1:])])
    blocks = []
    for genre, part, order in zip(GENRES, parts, matches, strict=True):
        training = np.where(rng.random(part.shape) < HELD_OUT_SHARE, np.nan, part)
        blocks.append(pd.DataFrame(training[np.argsort(order)]))
        blocks[-1].attrs["name"] = genre
    return Case(ShuffledBlocks(blocks, shared=[]), BlocksTruth(matches, np.hstack(parts)))


def errors(case: Case, result: BlocksResult) -> dict[str, float]:
    """The RMSE on the held-out ratings of each block's own users, wherever the method has put them."""
    problem, truth = case
    test = np.where(np.isnan(side_by_side(problem.blocks, truth.matches)), truth.matrix, np.nan)
    fitted, misses = result.denoised, []
    for found, true, columns in zip(result.matches, truth.matches, problem.columns, strict=True):
        predicted = np.tile(result.step.offsets[columns], (len(found), 1))
        predicted[found[found >= 0]] = fitted[found >= 0, columns]
        misses.append(predicted[true].clip(1, 5) - test[:, columns])
    return {
        name: float(np.sqrt(np.nanmean(miss**2)))
        for name, miss in zip(PARTS, [np.hstack(misses), *misses], strict=True)
    }
