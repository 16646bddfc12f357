"""M3O beside its baselines and its paper, and the cost of one iteration."""

from collections import deque
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

import corrcore as cc
from benchmarks.harness import Table, footprint, timed
from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.family import FAMILY
from corrcore.running.family import Case

FIRST_SEED = 5000
INSTANCES = 40
TABLE_1 = (  # widths, share observed, and the paper's mean wrong rows
    ((40, 30, 30), 0.4, 33.35),
    ((20, 40, 40), 0.4, 58.90),
    ((45, 25, 25, 25), 0.5, 61.97),
    ((40, 25, 25, 25, 25), 0.6, 59.90),
)


def _figure_2(seed: int, factor: float = 1, rows: int = 100, widths: tuple[int, int] = (60, 40)) -> Case:
    problem, truth = low_rank_blocks(rows, widths, 5, 0.1, 0.8, FIRST_SEED + seed)
    return Case(cc.ShuffledBlocks([factor * block for block in problem.blocks]), truth)


def _wrong_rows(case: Case, name: str, **options: Any) -> tuple[float, float]:
    """Wrong rows per block, and seconds, for the method's own steps without the closing confidence."""
    method = FAMILY.method(name)
    chosen = method.options.create(options)

    def last_step() -> Any:
        for step in islice(
            method.steps(case.problem, chosen, np.random.default_rng(0)), chosen.max_iterations
        ):
            if step.converged:
                break
        return step

    step, seconds = timed(last_step)
    return np.count_nonzero(step.matches != case.truth.matches) / (len(step.matches) - 1), seconds


def figure_2() -> Table:
    rows = []
    for factor in (1, 1000):
        cases = [_figure_2(seed, factor) for seed in range(INSTANCES)]
        for name in ("m3o", "alternating", "mus"):
            wrong, seconds = np.transpose([_wrong_rows(case, name) for case in cases])
            rows.append(
                {
                    "Method": f"`{name}`",
                    "Data": f"×{factor}",
                    "Exact": f"{np.count_nonzero(wrong == 0)} of {INSTANCES}",
                    "Target": "≥ 10, and more than the others" if name == "m3o" else "",
                    "Mean wrong rows": f"{wrong.mean():.1f}",
                    "Seconds a run": f"{seconds.mean():.2f}",
                }
            )
    return Table(
        "M3O from a random start",
        "The paper's Figure 2 setting: 100 rows, blocks of 60 and 40, rank 5, noise 0.1, 80% observed. "
        "Default options, one run per instance. Times leave out the closing estimate of confidence.",
        rows,
    )


def table_1() -> Table:
    rows = []
    for widths, observed, paper in TABLE_1:
        cases = [low_rank_blocks(100, widths, 5, 0.1, observed, FIRST_SEED + seed) for seed in range(3)]
        random = [_wrong_rows(case, "m3o", epsilon_decay=0.7, patience=15)[0] for case in cases]
        aligned = [_wrong_rows(case, "m3o", start="aligned")[0] for case in cases]
        rows.append(
            {
                "Block widths": ", ".join(map(str, widths)),
                "Observed": f"{observed:.0%}",
                "Paper": f"{paper:.1f}",
                "Random start": f"{np.mean(random):.1f}",
                "Aligned start": f"{np.mean(aligned):.1f}",
            }
        )
    return Table(
        "M3O on several blocks",
        "Mean wrong rows per block in the settings of the paper's Table 1. Ours are over 3 instances, "
        "the random start with `epsilon_decay=0.7, patience=15`; the paper's are over 10 starts.",
        rows,
    )


def one_iteration() -> Table:
    rows = []
    for side, options in ((100, {}), (1000, {"patience": 1, "epsilon_decay": 0.6, "lam_decay": 0.8})):
        problem, truth = _figure_2(0, rows=side, widths=(side * 6 // 10, side * 4 // 10))
        matrix = truth.matrix + 0.1 * np.random.default_rng(0).standard_normal((side, side))
        svd = _mean_seconds(partial(np.linalg.svd, matrix), 200 if side == 100 else 3)
        history = cc.solve(problem, "m3o", max_iterations=3000 if side == 100 else 80, **options).history
        iteration = history["seconds"].diff()[1:-1].mean()
        rows.append(
            {
                "Matrix": f"{side}×{side}",
                "One iteration": f"{1000 * iteration:.2f} ms",
                "One full SVD": f"{1000 * svd:.2f} ms",
                "Ratio": f"{iteration / svd:.2f}",
                "Target": "≤ 0.5",
            }
        )
    return Table(
        "One M3O iteration",
        "The mean over a run's steps, apart from the first and the last, beside `numpy.linalg.svd`. "
        "The large run cools quickly, so that its steps cover soft and hard matchings.",
        rows,
    )


def _mean_seconds(work: Any, repeats: int) -> float:
    return timed(lambda: deque((work() for _ in range(repeats)), maxlen=0))[1] / repeats


def _run(rows: int) -> int:
    return cc.solve(_figure_2(0, rows=rows).problem, "m3o", max_iterations=300).step.iteration


def size() -> Table:
    rows = []
    for count in (100, 1000):
        steps, seconds, megabytes = footprint(_run, count)
        rows.append(
            {
                "Rows": f"{count:,}",
                "Steps": steps,
                "Seconds": f"{seconds:.2f}",
                "Peak memory": f"{megabytes:.0f} MB",
            }
        )
    return Table(
        "M3O at ten times the rows",
        "The first 300 steps and the closing confidence, on blocks of 60 and 40 columns, in a fresh process. "
        "Each step scores every pair of rows, and a whole run takes a few thousand steps.",
        rows,
    )


TABLES = (figure_2, table_1, one_iteration, size)
