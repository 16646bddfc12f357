"""How often `cc.tune` brings M3O to the exact answer, with no truth to go by."""

import json
import os
import time
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any
from unittest import mock

import pandas as pd

import corrcore as cc
from benchmarks.harness import Table

DATA_SEEDS = range(7000, 7040)  # seeds 100 to 109 guided the ranges that are searched
CPU_SECONDS = 110  # a minute of two cores, less what starting the workers and waiting on them takes
JOURNAL = "CORRCORE_TUNING_JOURNAL"  # may name a file that keeps each instance's row, to resume from


class _Here(Executor):
    _max_workers = 1

    def submit(self, call: Any, /, *arguments: Any, **named: Any) -> Future[Any]:
        done: Future[Any] = Future()
        done.set_result(call(*arguments, **named))
        return done


def _search(data_seed: int) -> dict[str, Any]:
    problem, truth = cc.example("blocks", "synthetic", data_seed=data_seed)
    started = time.process_time()
    with mock.patch("time.perf_counter", time.process_time):  # so that a busy machine changes nothing
        tuned = cc.tune(problem, "m3o", time_limit=CPU_SECONDS, executor=_Here())
    seconds = time.process_time() - started
    default, best = (cc.solve(problem, "m3o", **options) for options in ({}, tuned.options))
    return {
        "data_seed": data_seed,
        "default": int((default.matches != truth.matches).sum()),
        "tuned": int((best.matches != truth.matches).sum()),
        "trials": len(tuned.trials),
        "dropped": int((tuned.trials["status"] == "dropped").sum()),
        "seconds": seconds,
    }


def figure_2() -> Table:
    journal = Path(os.environ[JOURNAL]) if JOURNAL in os.environ else None
    rows = json.loads(journal.read_text()) if journal and journal.exists() else []
    for data_seed in DATA_SEEDS[len(rows) :]:
        rows.append(_search(data_seed))
        if journal:
            journal.write_text(json.dumps(rows))
    runs = pd.DataFrame(rows)
    missed = runs[runs["default"] > 0]
    return Table(
        "Tuning M3O with no truth",
        "The M3O paper's Figure 2 setting, on instances that did not guide the search. `cc.tune` scores by "
        f"confidence and has {CPU_SECONDS} CPU seconds in one process, which stands for a minute on two "
        "cores. It stops once a trial is sure of every match. Its options are then solved again.",
        [
            {
                "Instances": label,
                "Exact with defaults": f"{(some['default'] == 0).sum()} of {len(some)}",
                "Exact after tuning": f"{(some['tuned'] == 0).sum()} of {len(some)}",
                "Median trials": f"{some['trials'].median():.0f}",
                "Dropped early": f"{some['dropped'].sum() / some['trials'].sum():.0%}",
                "Median CPU seconds": f"{some['seconds'].median():.1f}",
            }
            for label, some in (("All", runs), ("Those that the defaults miss", missed))
        ],
    )
