"""Rankings: the projections, bent scales, MovieLens 100K, and size."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

import corrcore as cc
from benchmarks import rankings_misfit
from benchmarks.harness import Table, experiment_table, footprint, timed
from corrcore.arrays import Array
from corrcore.rankings import paper
from corrcore.rankings.metrics import score
from corrcore.rankings.preferences.pair_order import PairOrder
from corrcore.rankings.problem import Rankings

METHODS = ("auto", "rmc", "soft-impute")
SEEDS = range(100, 103)
MOVIELENS_SHAPE = {"people": 943, "items": 1682}


def projections() -> Table:
    rng, rows = np.random.default_rng(100), []
    for kind in ("Strict orders", "Orders with ties", "Graphs whose edges skip levels"):
        errors = []
        for _ in range(100):
            problem, margin = _random_order(kind, rng), rng.uniform(0.05, 2)
            values = 2 * rng.standard_normal(len(problem.entries))
            found = problem.order.project(values, margin)
            errors.append(np.abs(found - by_quadratic_programming(problem, values, margin)).max())
        rows.append({"Case": kind, "Largest difference": f"{max(errors):.0e}"})
    method = "100 cases each, of 3 people and 20 items, against an active-set solver on SciPy's `nnls`."
    return Table("Rankings: the three projections", method, rows)


def bent_scales() -> Table:
    cases: dict[str, tuple[str, dict[str, Any]]] = {
        "Straight scales": ("synthetic", {"distortion": 0}),
        "Bent scales": ("synthetic", {}),
        "Bent, noise 0.5": ("synthetic", {"noise": 0.5}),
        "Bent, rounded to 5 stars": ("synthetic", {"stars": 5}),
        "Fertility table, bent": ("fertility", {}),
        "60 pairs a person": ("pairs", {}),
    }
    rows = []
    for title, (example, settings) in cases.items():
        made = [cc.example("rankings", example, data_seed=seed, **settings) for seed in SEEDS]
        means = {
            method: np.mean(
                [score(problem, cc.solve(problem, method).step, truth)["kendall"] for problem, truth in made]
            )
            for method in METHODS
        }
        rows.append({"Data": title, **{name: f"{mean:.3f}" for name, mean in means.items()}})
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
        f"{np.abs(straight - bent).max():g}."
    )
    return Table("Rankings: scores on bent scales", method, rows)


def movielens_completion() -> Table:
    import surprise

    parts = np.split(paper.movielens_ratings(paper.MOVIELENS.read()["u.data"]), paper.FOLDS)
    rows = []
    for name, predict in (
        ("corrcore `auto`", _predicted_by_auto),
        ("Surprise SVD", partial(_predicted_by_surprise, surprise.SVD(random_state=0))),
        (
            "Surprise SVD++",
            partial(_predicted_by_surprise, surprise.SVDpp(random_state=0, cache_ratings=True)),
        ),
    ):
        errors, times = [], []
        for fold, test in enumerate(parts):
            training = np.vstack(parts[:fold] + parts[fold + 1 :])
            predicted, seconds = timed(partial(predict, training, test[:, :2]))
            errors.append(np.sqrt(np.mean((predicted - test[:, 2]) ** 2)))
            times.append(seconds)
        measured = {"RMSE": f"{np.mean(errors):.4f}", "Seconds a fold": f"{np.mean(times):.1f}"}
        rows.append({"Method": name, **measured})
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


TABLES = (
    bent_scales,
    *rankings_misfit.TABLES,
    *(experiment_table(experiment.name) for experiment in paper.EXPERIMENTS),
    movielens_completion,
    projections,
    sizes,
)
