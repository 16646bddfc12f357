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
from corrcore.running.sweep import Generated

RUNS = 5
HURRIED = "m3o has Table 1's options, but with `step_floor=0.05, patience=20` to save time."


def _figure_2(rows: int, widths: tuple[int, int] = (60, 40)) -> Case:
    return low_rank_blocks(rows, widths, 5, 0.1, 0.8, paper.FIRST_SEED)


def _wrong_rows(data: Generated, method: str, options: dict[str, Any]) -> float:
    problem, truth = cc.example(data.family, data.example, **data.settings)
    return float((cc.solve(problem, method, **options).matches != truth.matches)[1:].sum(axis=1).mean())


def _each(values: list[float]) -> str:
    return ", ".join(f"{value:.0f}" for value in values)


def other_instances() -> Table:
    rows = []
    for widths, observed, stated in paper.SEVERAL_BLOCKS:
        settings = [paper.table_1_setting(widths, observed, paper.FIRST_SEED + seed) for seed in range(RUNS)]
        m3o = [_wrong_rows(data, "m3o", options | paper.hurried(5)) for data, options in settings]
        rows.append(
            {
                "Columns": " + ".join(map(str, widths)),
                "Observed": f"{observed:.0%}",
                "m3o, each instance": _each(m3o),
                "m3o, mean": f"{np.mean(m3o):.1f}",
                "m3o, published": f"{stated:.1f}",
                "auto, mean": f"{np.mean([_wrong_rows(data, 'auto', {}) for data, _ in settings]):.1f}",
            }
        )
    return Table(
        "Table 1's settings on other instances",
        f"Wrong rows in each shuffled block, from one start on each of {RUNS} further instances. {HURRIED}",
        rows,
    )


def colder_starts() -> Table:
    data, options = paper.table_1_setting(*paper.SEVERAL_BLOCKS[0][:2], seed=0)
    rows = []
    for epsilon in (0.0125, 0.00625):
        colder = options | paper.hurried(5) | {"epsilon": epsilon}
        wrong = [_wrong_rows(data, "m3o", colder | {"seed": seed}) for seed in range(RUNS)]
        rows.append({"First ε": f"{epsilon:g}", "Each start": _each(wrong), "Mean": f"{np.mean(wrong):.1f}"})
    return Table(
        "Table 1's first row from a lower ε",
        f"Wrong rows in each shuffled block, from {RUNS} random starts on Table 1's instance. {HURRIED}",
        rows,
    )


def one_iteration() -> Table:
    rows = []
    sides: dict[int, dict[str, Any]] = {
        100: {},
        1000: {"patience": 1, "epsilon_decay": 0.6, "lam_decay": 0.8},
    }
    for side, options in sides.items():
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
    colder_starts,
    experiment_table(paper.TABLE_2.name),
    one_iteration,
    size,
)
