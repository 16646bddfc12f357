"""Rankings: the projections, bent scales, MovieLens 100K, and size."""

from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

import corrcore as cc
from benchmarks.harness import Table, footprint, public_data, timed
from corrcore.arrays import Array
from corrcore.rankings.metrics import METRICS, score
from corrcore.rankings.preferences.pair_order import PairOrder
from corrcore.rankings.problem import Rankings, RankingsTruth

FOLDS = (1, 2, 3, 4, 5)
METHODS = ("auto", "rmc", "soft-impute")
SEEDS = range(100, 103)
MOVIELENS_SHAPE = {"people": 943, "items": 1682}
PAPER = {
    "The paper's RMC": {"ndcg": 0.7984, "precision": 0.7546, "spearman": 0.4137, "kendall": 0.3383},
    "The paper's plain completion": {
        "ndcg": 0.7863,
        "precision": 0.7429,
        "spearman": 0.3722,
        "kendall": 0.3031,
    },
}
MOVIELENS_TARGETS = {
    "auto": "above the paper's RMC on all four, in under 60 s",
    "rmc": "τ ≥ 0.338, ρ ≥ 0.414, NDCG ≥ 0.79",
}


def projections() -> Table:
    rng, rows = np.random.default_rng(100), []
    for kind in ("Strict orders", "Orders with ties", "Graphs whose edges skip levels"):
        errors = []
        for _ in range(100):
            problem, margin = _random_order(kind, rng), rng.uniform(0.05, 2)
            values = 2 * rng.standard_normal(len(problem.entries))
            found = problem.order.project(values, margin)
            errors.append(np.abs(found - by_quadratic_programming(problem, values, margin)).max())
        rows.append({"Case": kind, "Largest difference": f"{max(errors):.0e}", "Target": "≤ 1e-06"})
    method = "100 cases each, of 3 people and 20 items, against an active-set solver on SciPy's `nnls`."
    return Table("Rankings: the three projections", method, rows)


def bent_scales() -> Table:
    cases: dict[str, tuple[str, dict[str, Any], str]] = {
        "Straight scales": ("synthetic", {"distortion": 0}, ""),
        "Bent scales": ("synthetic", {}, "rmc ≥ soft-impute + 0.05"),
        "Bent, noise 0.5": ("synthetic", {"noise": 0.5}, "rmc ≥ soft-impute + 0.05"),
        "Bent, rounded to 5 stars": ("synthetic", {"stars": 5}, ""),
        "Fertility table, bent": ("fertility", {}, ""),
        "60 pairs a person": ("pairs", {}, ""),
    }
    rows = []
    for title, (example, settings, target) in cases.items():
        made = [cc.example("rankings", example, data_seed=seed, **settings) for seed in SEEDS]
        means = {
            method: np.mean(
                [score(problem, cc.solve(problem, method).step, truth)["kendall"] for problem, truth in made]
            )
            for method in METHODS
        }
        rows.append(
            {"Data": title, **{name: f"{mean:.3f}" for name, mean in means.items()}, "Target": target}
        )
    straight, bent = (
        cc.solve(
            cc.example("rankings", "synthetic", distortion=strength, data_seed=100).problem, "rmc"
        ).estimate
        for strength in (0, 4)
    )
    method = (
        f"Kendall τ on unseen items, the mean of {len(SEEDS)} seeds, with default options. Generated "
        "data has 200 people, 100 items and rank 3, with 30% scored. Bending every scale changes "
        "`rmc`'s estimate by at most "
        f"{np.abs(straight - bent).max():g} (the target is an unchanged ranking)."
    )
    return Table("Rankings: scores on bent scales", method, rows)


def movielens_ranking() -> Table:
    counts = np.array([np.bincount(_fold(fold, "base")[:, 0], minlength=943) for fold in FOLDS])
    kept, rows = counts.min(axis=0) >= 10, []
    for method in METHODS:
        results = []
        for fold in FOLDS:
            training, test = (part[kept[part[:, 0]]] for part in (_fold(fold, "base"), _fold(fold, "test")))
            problem = Rankings.from_rows(training, **MOVIELENS_SHAPE)
            result, seconds = timed(partial(cc.solve, problem, method))
            results.append(score(problem, result.step, RankingsTruth(*test.T)) | {"seconds": seconds})
        means = pd.DataFrame(results).mean().to_dict()
        rows.append(_ranking_row(method, means, f"{means['seconds']:.1f}", MOVIELENS_TARGETS.get(method, "")))
    rows += [_ranking_row(name, figures, "", "") for name, figures in PAPER.items()]
    how = (
        f"The five given folds, and the {kept.sum()} people with at least 10 ratings in every training "
        "part, as in the RMC paper. People whose test ratings are all equal are skipped. Each method "
        "chooses its settings on a split of the training part."
    )
    return Table("Rankings: MovieLens 100K", how, rows)


def movielens_completion() -> Table:
    import surprise

    rows = []
    for name, predict, target in (
        ("corrcore `auto`", _predicted_by_auto, "RMSE no worse than SVD++, in less time"),
        ("Surprise SVD", partial(_predicted_by_surprise, surprise.SVD(random_state=0)), ""),
        (
            "Surprise SVD++",
            partial(_predicted_by_surprise, surprise.SVDpp(random_state=0, cache_ratings=True)),
            "",
        ),
    ):
        errors, times = [], []
        for fold in FOLDS:
            training, test = _fold(fold, "base"), _fold(fold, "test")
            predicted, seconds = timed(partial(predict, training, test[:, :2]))
            errors.append(np.sqrt(np.mean((predicted - test[:, 2]) ** 2)))
            times.append(seconds)
        measured = {"RMSE": f"{np.mean(errors):.4f}", "Seconds a fold": f"{np.mean(times):.1f}"}
        rows.append({"Method": name, **measured, "Target": target})
    method = (
        "The five given folds, all people. The time covers fitting and predicting, and for `auto` its "
        "choice of settings too. Surprise has its defaults, with `cache_ratings` on to make SVD++ faster."
    )
    return Table("Completion of MovieLens 100K", method, rows)


def sizes() -> Table:
    rows = []
    for people, items in ((200, 100), (2000, 100)):
        for method in METHODS[:2]:
            (count, seconds, tau), _, megabytes = footprint(_solve_generated, people, items, method)
            rows.append(
                {
                    "People × items": f"{people:,} × {items:,}",
                    "Scores": f"{count:,}",
                    "Method": method,
                    "Seconds": f"{seconds:.1f}",
                    "Peak MB": f"{megabytes:.0f}",
                    "Kendall τ": f"{tau:.3f}",
                }
            )
    method = "Generated scores on bent scales, 30 a person. Memory is that of the whole process."
    return Table("Rankings: time and memory", method, rows)


def _solve_generated(people: int, items: int, method: str) -> tuple[int, float, float]:
    problem, truth = cc.example(
        "rankings", "synthetic", people=people, items=items, observed=30 / items, data_seed=100
    )
    result = cc.solve(problem, method)
    return problem.record_count, result.seconds, score(problem, result.step, truth)["kendall"]


@cache
def _fold(fold: int, part: str) -> Array:
    """Rows of person, item and rating, with ids from 0."""
    path = public_data("movielens_100k") / f"u{fold}.{part}"
    return np.loadtxt(path, dtype=int, usecols=(0, 1, 2)) - [1, 1, 0]


def _ranking_row(name: str, figures: dict[Any, float], seconds: str, target: str) -> dict[str, str]:
    measured = {metric.label: f"{figures[metric.name]:.4f}" for metric in METRICS}
    return {"Method": name, **measured, "Seconds a fold": seconds, "Target": target}


def _predicted_by_auto(training: Array, wanted: Array) -> Array:
    return cc.solve(Rankings.from_rows(training, **MOVIELENS_SHAPE)).predicted_scores[*wanted.T]


def _predicted_by_surprise(model: Any, training: Array, wanted: Array) -> Array:
    from surprise import Dataset, Reader

    model.fit(Dataset.load_from_df(pd.DataFrame(training), Reader(rating_scale=(1, 5))).build_full_trainset())
    return np.array([model.predict(person, item).est for person, item in wanted.tolist()])


def _random_order(kind: str, rng: np.random.Generator) -> Rankings:
    scores = rng.random((3, 20))
    if kind == "Strict orders":
        return Rankings(scores)
    if kind == "Orders with ties":
        return Rankings(np.round(4 * scores))
    above = scores[:, :, None] > scores[:, None, :]
    return Rankings.from_pairs(np.argwhere(above & (rng.random(above.shape) < 0.25)))


def by_quadratic_programming(problem: Rankings, values: Array, margin: float) -> Array:
    """The nearest values with better − worse ≥ margin, by Lawson and Hanson's least-distance programming."""
    better, worse = _constraints(problem)
    if not len(better):
        return values
    identity = np.eye(len(values) + 1)
    system = (identity[better] - identity[worse]).T
    system[-1] = margin - values[better] + values[worse]
    residual = system @ nnls(system, identity[-1], maxiter=100_000)[0] - identity[-1]
    return values - residual[:-1] / residual[-1]


def _constraints(problem: Rankings) -> tuple[Array, ...]:
    """Every pair of entries of which the first is preferred."""
    if isinstance(problem.order, PairOrder):
        return problem.order.better, problem.order.worse
    person, scores = problem.entries.rows, np.asarray(problem.scores)
    return np.nonzero((person[:, None] == person) & (scores[:, None] > scores))


TABLES = (projections, bent_scales, movielens_ranking, movielens_completion, sizes)
