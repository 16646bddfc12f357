"""How often `cc.tune` brings M3O to the exact answer, with no truth to go by."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any
from unittest import mock

import pandas as pd

import corrcore as cc
from benchmarks.harness import Table, timed

DATA_SEEDS = range(7000, 7040)  # seeds 100 to 109 guided the ranges that are searched
CPU_SECONDS = 110  # a minute of two cores, less what starting the workers and waiting on them takes
PROTOCOL = (
    "The M3O paper's Figure 2 setting, on instances that did not guide the search's ranges. `cc.tune` has no "
    "truth, so it scores by confidence, and it stops once a trial is sure of every match. Every trial starts "
    "at random."
)


class _Here(Executor):
    _max_workers = 1

    def submit(self, call: Any, /, *arguments: Any, **named: Any) -> Future[Any]:
        done: Future[Any] = Future()
        done.set_result(call(*arguments, **named))
        return done


def _by_cpu(problem: cc.ShuffledBlocks) -> tuple[Any, float]:
    with mock.patch("time.perf_counter", time.process_time):
        return timed(lambda: cc.tune(problem, "m3o", time_limit=CPU_SECONDS, executor=_Here()))


def _by_clock(problem: cc.ShuffledBlocks) -> tuple[Any, float]:
    return timed(lambda: cc.tune(problem, "m3o", time_limit=60))


def _instance(data_seed: int, search: Callable[[Any], tuple[Any, float]]) -> dict[str, Any]:
    problem, truth = cc.example("blocks", "synthetic", data_seed=data_seed)
    tuned, seconds = search(problem)
    default = tuned.result if tuned.best == 0 else cc.solve(problem, "m3o")
    row = {
        "default": bool((default.matches == truth.matches).all()),
        "tuned": bool((tuned.result.matches == truth.matches).all()),
        "trials": len(tuned.trials),
        "dropped": int((tuned.trials["status"] == "dropped").sum()),
        "seconds": seconds,
    }
    print(data_seed, row, flush=True)  # the whole takes many minutes
    return row


def _summary(instances: list[dict[str, Any]]) -> list[dict[str, Any]]:
    runs = pd.DataFrame(instances)
    return [
        {
            "Instances": label,
            "Exact with defaults": f"{some['default'].sum()} of {len(some)}",
            "Exact after tuning": f"{some['tuned'].sum()} of {len(some)}",
            "Median trials": f"{some['trials'].median():.0f}",
            "Dropped early": f"{some['dropped'].sum() / some['trials'].sum():.0%}",
            "Median seconds": f"{some['seconds'].median():.1f}",
        }
        for label, some in (("All", runs), ("Those that the defaults miss", runs[~runs["default"]]))
    ]


def tuning_by_cpu() -> Table:
    return Table(
        f"Tuning M3O for {CPU_SECONDS} CPU seconds",
        f"{PROTOCOL} The trials run in one process, and seconds are its CPU time, so a busy machine changes "
        "little. The budget stands for a minute on two cores.",
        _summary([_instance(seed, _by_cpu) for seed in DATA_SEEDS]),
    )


def tuning_by_clock() -> Table:
    return Table(
        "Tuning M3O for a minute",
        f"{PROTOCOL} `time_limit=60` on the default local processes, their start-up included.",
        _summary([_instance(seed, _by_clock) for seed in DATA_SEEDS]),
    )
