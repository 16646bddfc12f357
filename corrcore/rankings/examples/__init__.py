"""Generated and bundled preferences, and the runs worth showing on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import ndtr

from corrcore.arrays import Array
from corrcore.locations import DATA
from corrcore.lowrank.entries import Entries, Factors
from corrcore.rankings.examples.distortion import bent, with_hidden_scores
from corrcore.rankings.problem import Rankings, RankingsTruth
from corrcore.running.family import Case, Example, Preset
from corrcore.running.options import Options, option, random_seed

MOST_TESTED_ITEMS, MOST_TESTED_PEOPLE = 40, 1000


def distortion_option() -> Any:
    return option(2.0, "how bent each person's scale is", low=0, high=5)


@dataclass
class TasteSettings(Options):
    people: int = option(200, "how many", low=2, high=10_000, log=True)
    items: int = option(100, "how many", low=5, high=1000, log=True)
    rank: int = option(3, "how many hidden tastes", low=1, high=30)
    noise: float = option(0.1, "where tastes have spread 1", low=0, high=3)
    data_seed: int = random_seed()


@dataclass
class ScoredTasteSettings(TasteSettings):
    observed: float = option(0.3, "the share of items scored", low=0.02, high=0.9)
    distortion: float = distortion_option()
    stars: int = option(0, "levels to round to; 0 for none", low=0, high=10)


@dataclass
class PairsSettings(TasteSettings):
    comparisons: int = option(60, "by each person", low=1, high=300, log=True)


@dataclass
class FertilityRankingSettings(Options):
    observed: float = option(0.3, "the share of entries", low=0.05, high=0.9)
    distortion: float = distortion_option()
    data_seed: int = random_seed()


def synthetic(settings: ScoredTasteSettings) -> Case:
    rng = np.random.default_rng(settings.data_seed)
    tastes, shuffled = _tastes(settings, rng)
    count = int(np.clip(round(settings.observed * settings.items), 2, settings.items - 2))
    seen = _entries(shuffled[:, :count], settings.items)
    felt = seen.products(*tastes) + settings.noise * rng.standard_normal(len(seen))
    scores = bent(seen, felt, settings.distortion, rng)
    if settings.stars:
        scores = 1 + np.round((settings.stars - 1) * (scores - scores.min()) / np.ptp(scores))
    rows = pd.DataFrame({"person": seen.rows, "item": seen.columns, "score": scores})
    problem = Rankings.from_rows(rows, people=settings.people, items=settings.items)
    return Case(problem, _truth(tastes, shuffled[:, count:], felt))


def pairs(settings: PairsSettings) -> Case:
    """Each person compares random pairs from half of the items; the other half are the test."""
    rng = np.random.default_rng(settings.data_seed)
    tastes, shuffled = _tastes(settings, rng)
    count = settings.items // 2
    known = _entries(shuffled[:, :count], settings.items)
    felt = known.products(*tastes) + settings.noise * rng.standard_normal(len(known))
    person = np.repeat(np.arange(settings.people), settings.comparisons)
    first = rng.integers(count, size=len(person))
    ends = person * count + np.stack([first, (first + rng.integers(1, count, len(person))) % count])
    better, worse = known.columns[np.where(felt[ends[0]] > felt[ends[1]], ends, ends[::-1])]
    problem = Rankings.from_pairs(np.c_[person, better, worse], people=settings.people, items=settings.items)
    return Case(problem, _truth(tastes, shuffled[:, count:]))


def fertility(settings: FertilityRankingSettings) -> Case:
    rng = np.random.default_rng(settings.data_seed)
    whole = Rankings(pd.read_csv(DATA / "fertility.csv", index_col=0).T)
    return with_hidden_scores(
        whole, rng.random(whole.record_count) >= settings.observed, settings.distortion, rng
    )


def _tastes(settings: TasteSettings, rng: Generator) -> tuple[Factors, Array]:
    """Preferences of spread 1, and for each person all the items in a random order."""
    left = rng.standard_normal((settings.people, settings.rank)) / np.sqrt(settings.rank)
    right = rng.standard_normal((settings.items, settings.rank))
    everything = np.tile(np.arange(settings.items, dtype=np.int16), (settings.people, 1))
    return Factors(left, right), rng.permuted(everything, axis=1)


def _entries(chosen: Array, items: int) -> Entries:
    people, count = chosen.shape
    return Entries(
        np.repeat(np.arange(people), count), np.sort(chosen).ravel().astype(np.intp), (people, items)
    )


def _truth(tastes: Factors, unseen: Array, undistorted: Array | None = None) -> RankingsTruth:
    """The noiseless preferences for some unseen items, as grades from 1 to 5."""
    tested = _entries(unseen[:MOST_TESTED_PEOPLE, :MOST_TESTED_ITEMS], len(tastes.right))
    return RankingsTruth(tested.rows, tested.columns, 1 + 4 * ndtr(tested.products(*tastes)), undistorted)


EXAMPLES = (
    Example(
        "synthetic",
        "Generated scores on bent scales",
        "Low-rank tastes, which each person reports on their own harsh, generous or all-or-nothing scale.",
        ScoredTasteSettings,
        synthetic,
    ),
    Example(
        "fertility",
        "Countries by fertility",
        "World Bank births per woman. Each year, as a person, scores some countries on its own bent scale.",
        FertilityRankingSettings,
        fertility,
    ),
    Example(
        "pairs",
        "Generated pairwise preferences",
        "No scores at all: each person only says which of two items they prefer.",
        PairsSettings,
        pairs,
    ),
)
PRESETS = (
    Preset(
        "bent",
        "RMC on bent scales",
        "Everybody scores on a bent scale of their own; RMC learns the bends along with the tastes.",
        "synthetic",
        "rmc",
    ),
    Preset(
        "misled",
        "Plain completion is misled",
        "It takes the same scores at face value, and they are no longer of low rank.",
        "synthetic",
        "soft-impute",
    ),
    Preset(
        "straight",
        "Straight scales need no retargeting",
        "When every scale is straight, plain completion does as well as RMC or better.",
        "synthetic",
        "soft-impute",
        {"distortion": 0.0},
    ),
    Preset(
        "fertility",
        "A real table on bent scales",
        "From 30% of the entries, each year's order of the other countries comes back.",
        "fertility",
        "auto",
    ),
    Preset(
        "pairs",
        "Only pairwise preferences",
        "Sixty comparisons from each person rank items that they never saw.",
        "pairs",
        "auto",
    ),
    Preset(
        "no-margin",
        "Too small a margin",
        "Flat targets then keep every order almost for free, so nothing is learned.",
        "synthetic",
        "rmc",
        options={"epsilon": 0.05, "lam": 0.3},
    ),
    Preset(
        "too-few",
        "Too few scores",
        "Four scores cannot pin down three tastes, and the result says so.",
        "synthetic",
        "auto",
        {"observed": 0.04},
    ),
)
