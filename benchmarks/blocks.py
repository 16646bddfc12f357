"""`auto` on shuffled blocks: accuracy beside the genie, confidence, scale, and Gromov-Wasserstein."""

from collections import deque
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import corrcore as cc
from benchmarks.blocks_real import movielens, shuffled, small_tables
from benchmarks.harness import Table, footprint, timed
from corrcore.arrays import Array
from corrcore.blocks.clues.factors.matcher import Matcher
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.examples import fertility_blocks, low_rank_blocks
from corrcore.blocks.genie import genie_matches
from corrcore.lowrank.soft_impute import soft_impute
from corrcore.running.family import Case
from corrcore.running.results import SURE
from corrcore.transport.assignment import assign

FIRST_SEED = 7000
FIGURE_2: dict[str, Any] = {"rows": 100, "widths": (60, 40), "rank": 5, "noise": 0.1, "observed": 0.8}
TABLE_1 = {  # widths: the share observed, and the paper's mean of wrong rows
    (40, 30, 30): (0.4, 33.35),
    (20, 40, 40): (0.4, 58.90),
    (45, 25, 25, 25): (0.5, 61.97),
    (40, 25, 25, 25, 25): (0.6, 59.90),
}
HARDER: dict[str, dict[str, Any]] = {
    **{f"Noise {noise}": {"noise": noise} for noise in (1, 1.5, 2)},
    **{f"Rank {rank}": {"rank": rank} for rank in (2, 10, 20)},
    **{f"{observed:.0%} observed": {"observed": observed} for observed in (0.25, 0.18)},
    "10 columns in block 0": {"widths": (10, 40)},
}
HARDER_INSTANCES = 8


class Outcome(NamedTuple):
    """Of one run, for every block after the first."""

    right: Array
    confidence: Array
    partnered: Array  # in truth
    warned: bool
    seconds: float

    @property
    def wrong(self) -> float:
        return float((~self.right).sum(axis=1).mean())


def outcome(case: Case) -> Outcome:
    result, true = cc.solve(case.problem), case.truth.matches[1:]
    warned = any("determine" in warning for warning in result.warnings)
    return Outcome(result.matches[1:] == true, result.confidence[1:], true >= 0, warned, result.seconds)


def generated(instance: int, **changes: Any) -> Case:
    return low_rank_blocks(**FIGURE_2 | changes, seed=FIRST_SEED + instance)


@cache
def outcomes(count: int, **changes: Any) -> list[Outcome]:
    return [outcome(generated(instance, **changes)) for instance in range(count)]


@cache
def fertility(split: str, observed: float, count: int) -> list[Outcome]:
    return [outcome(fertility_blocks(split, observed, FIRST_SEED + instance)) for instance in range(count)]


def _summary(runs: list[Outcome]) -> dict[str, str]:
    return {
        "Mean wrong rows": f"{np.mean([run.wrong for run in runs]):.2f}",
        "Worst": f"{max(run.wrong for run in runs):.3g}",
        "Seconds": f"{np.mean([run.seconds for run in runs]):.2f}",
    }


def paper_settings() -> Table:
    rows = [{"Case": "Figure 2", "M3O paper": "", **_summary(outcomes(20))}]
    for widths, (observed, paper) in TABLE_1.items():
        runs = outcomes(20, widths=widths, observed=observed)
        rows.append(
            {
                "Case": f"Table 1: {widths}, {observed:.0%} observed",
                "M3O paper": f"{paper:.2f}",
                **_summary(runs),
            }
        )
    runs = outcomes(20, own_units=True)
    rows.append({"Case": "Figure 2, own offsets and scales", "M3O paper": "", **_summary(runs)})
    return Table(
        "The M3O paper's settings",
        "Wrong rows per block, of 100, over 20 instances. The rank is not given.",
        rows,
    )


def _refined_from_the_truth(case: Case) -> int:
    matcher, true = Matcher(case.problem, np.random.default_rng(0)), case.truth.matches[1]
    deque(chain(matcher.fit_each(), matcher.consider(1, Pairing.of(true, len(true)))), maxlen=0)
    return int(np.sum(matcher.hypotheses[1].best.pairing.full_matches != true))


def beside_the_genie() -> Table:
    rows = []
    for title, changes in HARDER.items():
        settings, wrong = FIGURE_2 | changes, []
        for instance in range(HARDER_INSTANCES):
            problem, truth = generated(instance, **changes)
            wrong.append(
                np.sum(genie_matches(problem, truth, settings["rank"], settings["noise"]) != truth.matches)
            )
        rows.append(
            {
                "Case": title,
                "Genie": f"{np.mean(wrong):.2f}",
                **_summary(outcomes(HARDER_INSTANCES, **changes)),
            }
        )
    wrong = [_refined_from_the_truth(generated(instance, noise=2)) for instance in range(HARDER_INSTANCES)]
    rows.append(
        {
            "Case": "Noise 2, from the true matching",
            "Mean wrong rows": f"{np.mean(wrong):.2f}",
            "Worst": str(max(wrong)),
        }
    )
    return Table(
        "Harder settings, beside the genie",
        f"Figure 2 with one change, {HARDER_INSTANCES} instances each. The genie is told the true loadings "
        "and noise. The last row starts `auto`'s pairing and refitting at the true matching, so what it "
        "loses to the genie is the cost of estimating the loadings, and no fault of the search.",
        rows,
    )


def lone_rows_and_fertility() -> Table:
    runs = outcomes(10, shared=0.8)
    shared = [run.right[run.partnered].sum() for run in runs]
    lone = [run.right[~run.partnered].sum() for run in runs]
    figures = [
        ("80 shared rows of 100: matched", shared),
        ("The other 20: reported as lone", lone),
    ]
    for observed in (1.0, 0.7):
        shares = [100 * run.right.mean() for run in fertility("odd-even", observed, 4)]
        figures.append((f"Fertility, odd against even years, {observed:.0%} observed: % right", shares))
    rows = [
        {"Case": title, "Mean": f"{np.mean(values):.1f}", "Worst": f"{min(values):.1f}"}
        for title, values in figures
    ]
    return Table(
        "Rows with no partner, and real data", "10 generated instances; 4 shuffles of fertility.", rows
    )


def confidence() -> Table:
    rng = np.random.default_rng(FIRST_SEED)
    unrelated = [
        shuffled(
            generated(0, noise=noise).problem.blocks[0], generated(1, noise=noise).problem.blocks[1], rng
        )
        for noise in (0.1, 1)
    ]
    groups = {
        "Figure 2": outcomes(20),
        **{title: outcomes(HARDER_INSTANCES, **HARDER[title]) for title in list(HARDER)[:3]},
        "Fertility, odd against even": fertility("odd-even", 1.0, 4) + fertility("odd-even", 0.7, 4),
        **{title: [outcome(case)] for title, case in small_tables(FIRST_SEED).items()},
    }
    groups["All of the above"] = [run for runs in groups.values() for run in runs]
    groups["Unrelated blocks"] = [outcome(case) for case in unrelated]
    groups["Fertility, early against late"] = fertility("early-late", 1.0, 1)
    rows = []
    for title, runs in groups.items():
        right = np.concatenate([run.right.ravel() for run in runs])
        stated = np.concatenate([run.confidence.ravel() for run in runs])
        sure = stated >= SURE
        rows.append(
            {
                "Case": title,
                "Right": f"{right.mean():.1%}",
                "Mean confidence": f"{stated.mean():.1%}",
                "Sure": f"{sure.mean():.1%}",
                "Right, of the sure": f"{right[sure].mean():.1%}" if sure.any() else "",
                "Sure but wrong": f"{np.mean(sure & ~right):.1%}",
                "Runs warned": f"{sum(run.warned for run in runs)} of {len(runs)}",
            }
        )
    return Table(
        "Confidence",
        "A match is sure from a confidence of 0.9. The small tables are scikit-learn's; a second measurement "
        "adds noise of a tenth of each column's spread.",
        rows,
    )


def _sized_run(rows: int) -> tuple[float, float]:
    run = outcome(generated(0, rows=rows))
    return run.right.mean(), run.seconds


def scale() -> Table:
    rows = []
    for count in (100, 1000, 10_000, 100_000):
        (right, seconds), _, peak = footprint(_sized_run, count)
        rows.append(
            {
                "Rows": f"{count:,}",
                "Right": f"{right:.2%}",
                "Seconds": f"{seconds:.2f}",
                "Peak MB": f"{peak:.0f}",
            }
        )
    return Table(
        "Time and memory",
        "Figure 2 with more rows, each in a fresh process whose peak includes making the data.",
        rows,
    )


def gromov_wasserstein() -> Table:
    import ot

    case = generated(0, rows=1000)
    ours = outcome(case)
    filled = [soft_impute(block, 3.0).fit.matrix for block in case.problem.blocks]
    distances = [table / table.mean() for table in (cdist(block, block) for block in filled)]
    plan, seconds = timed(lambda: ot.gromov.gromov_wasserstein(*distances))
    theirs = np.mean(assign(-plan) == case.truth.matches[1])
    rows = [
        {"Method": "`auto`", "Rows right": f"{ours.right.mean():.1%}", "Seconds": f"{ours.seconds:.2f}"},
        {"Method": "POT", "Rows right": f"{theirs:.1%}", "Seconds": f"{seconds:.2f}"},
    ]
    return Table(
        "Beside Gromov-Wasserstein",
        "Figure 2 with 1,000 rows. POT's `gromov_wasserstein` gets each block's distances, scaled to a mean "
        "of 1, after a completion by Soft-Impute that is not timed.",
        rows,
    )


TABLES = (
    paper_settings,
    beside_the_genie,
    lone_rows_and_fertility,
    confidence,
    scale,
    gromov_wasserstein,
    movielens,
)
