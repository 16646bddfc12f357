"""The experiments of Gunasekar, Koyejo and Ghosh, "Preference Completion from Partial Rankings"."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.public_data import DataSet
from corrcore.files.tables import read_records
from corrcore.rankings.metrics import METRICS
from corrcore.rankings.problem import Rankings, RankingsTruth
from corrcore.running.family import Case
from corrcore.running.papers.experiment import Attempt, Check, Experiment, Lines, Published, Scores, Tabular
from corrcore.running.sweep import Generated

MOVIELENS = DataSet(
    "MovieLens 100K",
    "movielens_100k",
    ("u.data",),
    "https://grouplens.org/datasets/movielens/100k/",
    "GroupLens; Harper and Konstan (2015). No redistribution.",
)
FOLDS, FOLD_SIZE = 5, 20_000
RMC, PLAIN = "rmc, no offsets", "soft-impute, no offsets"  # the paper's RMC and SMC
# Each series' method and options.
SERIES: dict[str, tuple[str, dict[str, bool]]] = {
    RMC: ("rmc", {"offsets": False}),
    PLAIN: ("soft-impute", {"offsets": False}),
    "rmc": ("rmc", {}),
    "soft-impute": ("soft-impute", {}),
    "auto": ("auto", {}),
}
TABLE_2 = {
    RMC: {"ndcg": 0.7984, "precision": 0.7546, "spearman": 0.4137, "kendall": 0.3383},
    PLAIN: {"ndcg": 0.7863, "precision": 0.7429, "spearman": 0.3722, "kendall": 0.3031},
    "CoFi-Rank": {"ndcg": 0.7731, "precision": 0.7314, "spearman": 0.3681, "kendall": 0.2993},
}


def movielens_ratings(content: bytes) -> Array:
    """Rows of person, item and rating from u.data, with ids from 0."""
    table = read_records(content)
    if table.shape != (FOLDS * FOLD_SIZE, 4) or any(kind.kind != "i" for kind in table.dtypes):
        raise InputError("This is not MovieLens 100K's u.data, which has 100,000 rows of four whole numbers.")
    return table.to_numpy()[:, :3] - [1, 1, 0]


def movielens_fold(content: bytes, fold: int) -> Case:
    """The given folds are the file's five fifths. People need 10 ratings in every training part."""
    ratings = movielens_ratings(content)
    people, items = ratings[:, :2].max(axis=0) + 1
    tested = np.array([np.bincount(part[:, 0], minlength=people) for part in np.split(ratings, FOLDS)])
    kept = (tested.sum(axis=0) - tested.max(axis=0) >= 10)[ratings[:, 0]]
    in_test = np.arange(len(ratings)) // FOLD_SIZE == fold
    problem = Rankings.from_rows(ratings[kept & ~in_test], people=people, items=items)
    return Case(problem, RankingsTruth(*ratings[kept & in_test].T))


def _movielens(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for fold in range(1 if quick else FOLDS):
        data = partial(movielens_fold, files["u.data"], fold)
        for series in (RMC, PLAIN, "auto") if quick else SERIES:
            yield Attempt(series, {"data": "MovieLens 100K"}, data, *SERIES[series])


def _training_share(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    size = {"people": 100, "items": 60, "rank": 3} if quick else {"people": 200, "items": 150, "rank": 5}
    for seed in range(100, 101 if quick else 103):
        for share in (0.2, 0.4, 0.8) if quick else (0.1, 0.2, 0.4, 0.6, 0.8):
            data = Generated("rankings", "synthetic", **size, observed=share, data_seed=seed)
            for series in (RMC, PLAIN, "auto"):
                yield Attempt(series, {"share of scores given": share}, data, *SERIES[series])


def _rmc_leads(scores: Scores) -> list[Check]:
    checks = []
    for metric in METRICS:
        ours, plain = (scores.mean(series, metric.name) for series in (RMC, PLAIN))
        checks.append(
            Check(ours > plain, f"{metric.label} is {ours:.3f} for RMC and {plain:.3f} for plain completion.")
        )
    return checks


def _table_2(scores: Scores) -> list[Check]:
    ours, stated = scores.mean(RMC, "kendall"), TABLE_2[RMC]["kendall"]
    close = ours >= stated - 2 * 0.0117  # the paper's standard deviation over the folds
    return [
        *_rmc_leads(scores),
        Check(close, f"The paper's RMC has a Kendall τ of {stated:.3f}, and ours {ours:.3f}."),
    ]


EXPERIMENTS = (
    Experiment(
        name="rmc/training-share",
        title="RMC, Figure 1: ranking against the share of scores given",
        claim="RMC ranks unseen items better than plain matrix completion, by all four metrics.",
        protocol="The paper's Neurosynth table is not among our data, so generated scores without ties stand "
        "in: 200 people, 150 items and rank 5, each person on a bent scale of their own. Means of 3 seeds.",
        quick="One seed, 100 people, 60 items, rank 3 and three shares.",
        plan=_training_share,
        measures=METRICS,
        form=Lines(),
        checks=_rmc_leads,
        remark="Bent scales are the case that RMC is made for. On straight ones plain completion is better.",
    ),
    Experiment(
        name="rmc/movielens",
        title="RMC, Table 2: MovieLens 100K",
        claim="On MovieLens 100K, RMC ranks better than plain matrix completion, by all four metrics.",
        protocol="The five given folds, and the 923 people with at least 10 ratings in every training part. "
        "People whose test ratings are all equal are skipped. Each method chooses its settings on a split of "
        "the training part. The paper's two estimators have no offsets for items and people; ours have them "
        "by default. We have no CoFi-Rank.",
        quick="The first fold, and only the paper's two estimators beside auto.",
        plan=_movielens,
        measures=METRICS,
        form=Tabular(),
        checks=_table_2,
        published=tuple(
            Published(series, {"data": "MovieLens 100K"}, value, measure)
            for series, values in TABLE_2.items()
            for measure, value in values.items()
        ),
        needs=MOVIELENS,
    ),
)
