"""How much a second core speeds up a sweep, and what a search gains."""

import os
from unittest import mock

import corrcore as cc
from benchmarks.harness import Table, timed
from benchmarks.tuning import tuning_by_clock, tuning_by_cpu

GRID: dict[str, list[float]] = {"epsilon": [0.05, 0.1, 0.2], "omega": [1, 3]}
SEEDS = 4


def _seconds(cores: int) -> float:
    data = cc.Generated("blocks", "synthetic", data_seed=5000)
    with mock.patch.dict(os.environ, LOKY_MAX_CPU_COUNT=str(cores)):
        table, seconds = timed(lambda: cc.sweep(data, "m3o", GRID, seeds=SEEDS))
    if (table["status"] == "failed").any():
        raise RuntimeError(f"A run failed: {table['error'].max()}")
    return seconds


def two_cores() -> Table:
    one, two = _seconds(1), _seconds(2)
    return Table(
        "A sweep on one core and on two",
        "24 `m3o` runs on the Figure 2 setting, on the default local processes, their start-up included.",
        [
            {
                "One core": f"{one:.1f} s",
                "Two cores": f"{two:.1f} s",
                "Speed-up": f"{one / two:.2f}×",
            }
        ],
    )


TABLES = (two_cores, tuning_by_cpu, tuning_by_clock)
