"""The M3O paper's experiments on tables, and the cost of one iteration."""

from collections import deque
from functools import partial
from typing import Any

import numpy as np

import corrcore as cc
from benchmarks.harness import Table, experiment_table, footprint, timed
from corrcore.blocks import paper
from corrcore.blocks.examples import low_rank_blocks
from corrcore.running.family import Case

INSTANCES = 5


def _figure_2(rows: int, widths: tuple[int, int] = (60, 40)) -> Case:
    return low_rank_blocks(rows, widths, 5, 0.1, 0.8, paper.FIRST_SEED)


def other_instances() -> Table:
    rows = []
    for widths, observed, stated in paper.SEVERAL_BLOCKS:
        wrong: dict[str, list[float]] = {"m3o": [], "auto": []}
        for seed in range(paper.FIRST_SEED, paper.FIRST_SEED + INSTANCES):
            data, options = paper.table_1_setting(widths, observed, seed)
            problem, truth = cc.example(data.family, data.example, **data.settings)
            for method, chosen in (("m3o", options | paper.hurried(5)), ("auto", {})):
                matches = cc.solve(problem, method, **chosen).matches
                wrong[method].append((matches != truth.matches)[1:].sum(axis=1).mean())
        rows.append(
            {
                "Columns": " + ".join(map(str, widths)),
                "Observed": f"{observed:.0%}",
                "m3o, each instance": ", ".join(f"{value:.0f}" for value in wrong["m3o"]),
                "m3o, mean": f"{np.mean(wrong['m3o']):.1f}",
                "m3o, published": f"{stated:.1f}",
                "auto, mean": f"{np.mean(wrong['auto']):.1f}",
            }
        )
    return Table(
        "Table 1's settings on other instances",
        f"Wrong rows in each shuffled block, from one start on each of {INSTANCES} further instances. "
        "m3o has Table 1's options, but with `step_floor=0.05, patience=20` to save time.",
        rows,
    )


def one_iteration() -> Table:
    rows = []
    for side, options in ((100, {}), (1000, {"patience": 1, "epsilon_decay": 0.6, "lam_decay": 0.8})):
        problem, truth = _figure_2(side, (side * 6 // 10, side * 4 // 10))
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
    return cc.solve(_figure_2(rows).problem, "m3o", max_iterations=300).step.iteration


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


TABLES = (
    experiment_table(paper.CONVERGENCE.name),
    experiment_table(paper.ABLATION.name),
    *(experiment_table(panel.name, quick=True) for panel in paper.SENSITIVITY),
    experiment_table(paper.TABLE_1.name),
    other_instances,
    experiment_table(paper.TABLE_2.name),
    one_iteration,
    size,
)
