"""Whether rankings' sure preferences are right on inputs that break the model."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

import corrcore as cc
from benchmarks.harness import Table, public_data
from corrcore.arrays import Array
from corrcore.rankings import paper
from corrcore.rankings.examples.distortion import with_hidden_scores
from corrcore.rankings.problem import RankingsTruth
from corrcore.running.family import Case
from corrcore.running.results import SURE

SEEDS = range(3000, 3002)
METHODS = ("auto", "rmc", "soft-impute")
PEOPLE, ITEMS = 150, 80


def _ideal_points(tastes: Array, rng: Generator) -> Array:
    """Nothing like low rank: each person likes what lies near their own point on a line."""
    return -np.abs(rng.random((PEOPLE, 1)) - rng.random(ITEMS))


# (tastes of rank 3 and spread 1, rng) to what people really feel.
FAULTS: dict[str, Callable[[Array, Generator], Array]] = {
    "None": lambda tastes, rng: tastes,
    "Each likes what is near their ideal": _ideal_points,
    "Rank 40": lambda tastes, rng: rng.standard_normal((PEOPLE, 40)) @ rng.standard_normal((40, ITEMS)),
    "Noise as large as the tastes": lambda tastes, rng: tastes + rng.standard_normal(tastes.shape),
    "Heavy tails": lambda tastes, rng: tastes + 0.2 * rng.standard_cauchy(tastes.shape),
    "10% of scores random": lambda tastes, rng: np.where(
        rng.random(tastes.shape) < 0.1, rng.permuted(tastes, axis=1), tastes
    ),
    "30% of people random": lambda tastes, rng: np.where(
        rng.random((PEOPLE, 1)) < 0.3, rng.permuted(tastes, axis=1), tastes
    ),
    "Unrelated scores": lambda tastes, rng: rng.standard_normal(tastes.shape),
}


def faulty_case(fault: str, seed: int, slips: float | None = None) -> Case:
    """30% of the scores are given, or with `slips`, 60 pairs a person of which that share is reversed."""
    rng = np.random.default_rng(seed)
    felt = FAULTS[fault](rng.standard_normal((PEOPLE, 3)) @ rng.standard_normal((3, ITEMS)) / 3**0.5, rng)
    given = rng.permuted(np.tile(np.arange(ITEMS), (PEOPLE, 1)), axis=1)[:, : round(0.3 * ITEMS)]
    hidden = np.ones(felt.shape, bool)
    np.put_along_axis(hidden, given, False, axis=1)
    who, what = np.nonzero(hidden)
    truth = RankingsTruth(who, what, felt[hidden])
    if slips is None:
        return Case(cc.Rankings(np.where(hidden, np.nan, felt)), truth)
    person = np.repeat(np.arange(PEOPLE), 60)
    ends = given[person, rng.permuted(np.tile(np.arange(given.shape[1]), (len(person), 1)), axis=1)[:, :2].T]
    as_is = (felt[person, ends[0]] > felt[person, ends[1]]) != (rng.random(len(person)) < slips)
    return Case(
        cc.Rankings.from_pairs(np.c_[person, np.where(as_is, ends, ends[::-1]).T], items=ITEMS), truth
    )


def sure_preferences(case: Case, method: str) -> tuple[int, int, int]:
    """Of random untied pairs of a person's unseen items: the sure and right, the sure, and all."""
    problem, truth = case
    order = np.lexsort((np.random.default_rng(0).random(len(truth.person)), truth.person))
    one, other = order[:-1], order[1:]
    asked = (truth.person[one] == truth.person[other]) & (truth.score[one] != truth.score[other])
    one, other = one[asked], other[asked]
    chance = cc.solve(problem, method).prefers(
        problem.people[truth.person[one]], problem.items[truth.item[one]], problem.items[truth.item[other]]
    )
    sure = np.maximum(chance, 1 - chance) >= SURE
    right = (chance > 0.5) == (truth.score[one] > truth.score[other])
    return int(np.sum(right & sure)), int(sure.sum()), len(one)


def cuisines(seed: int) -> Case:
    """FiveThirtyEight's survey of 40 cuisines, with a fifth of the ratings hidden."""
    table = cc.read_records(public_data("as_saved/food-world-cup-data.csv"), encoding="mac_roman").filter(
        like="traditional cuisine"
    )
    whole, rng = cc.Rankings(table), np.random.default_rng(seed)
    return with_hidden_scores(whole, rng.random(whole.record_count) < 0.2, 0, rng)


def misfit() -> Table:
    makers: dict[str, Callable[[int], Case]] = {fault: partial(faulty_case, fault) for fault in FAULTS}
    makers |= {
        f"Pairs, {slips:.0%} reversed": partial(faulty_case, "None", slips=slips)
        for slips in (0.05, 0.15, 0.5)
    }
    cases = {name: [make(seed) for seed in SEEDS] for name, make in makers.items()}
    cases["Real: 40 cuisines"] = [cuisines(seed) for seed in SEEDS]
    cases["Real: MovieLens 100K, last fold"] = [paper.movielens_fold(paper.MOVIELENS.read()["u.data"], 4)]
    rows = []
    for name, made in cases.items():
        rows.append({"Fault": name})
        for method in METHODS:
            right, sure, asked = np.sum([sure_preferences(case, method) for case in made], axis=0)
            rows[-1][f"`{method}`"] = (
                f"{right / sure:.1%} of {sure:,} ({sure / asked:.0%})" if sure else "none sure"
            )
    return Table(
        "Rankings: sure preferences when the model is wrong",
        f"Of random pairs of a person's unseen items, those that `prefers` puts at {SURE} or more: the share "
        "that is right, their number, and in brackets their share of all pairs. Generated data has "
        f"{PEOPLE} people and {ITEMS} items with 30% scored, in {len(SEEDS)} instances. Other seeds guided "
        "the method.",
        rows,
    )


TABLES = (misfit,)
