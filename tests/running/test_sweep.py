import os
import socket
import threading
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import psutil
import pytest

import corrcore as cc
from corrcore.drawing.sweeps import SweptAxis, best_point, diverged, phase_diagram, sweep_curves
from corrcore.running.family import Metric
from corrcore.running.sweep import Sweep, plan
from corrcore.running.sweep.workers import Workers
from corrcore.ui.jobs import cluster

SMALL = {"rows": 20, "first_columns": 8, "other_columns": 8, "rank": 2}
PROBLEM, TRUTH = cc.example("blocks", "synthetic", **SMALL)
GRID = {"epsilon": [0.01, 0.1], "omega": [1, 3]}


def sweep(data=PROBLEM, grid=GRID, **arguments):
    return cc.sweep(data, "m3o", grid, **({"seeds": 2, "max_iterations": 15} | arguments))


def serial(*arguments, **named):
    with ThreadPoolExecutor(1) as one:
        return sweep(*arguments, executor=one, **named)


def assert_same_rows(table, expected):
    pd.testing.assert_frame_equal(table.drop(columns="seconds"), expected.drop(columns="seconds"))


def test_local_processes_give_the_rows_of_plain_solves():
    table = sweep(truth=TRUTH)
    assert list(table)[:7] == ["epsilon", "omega", "seed", "status", "objective", "seconds", "wrong_matches"]
    assert len(table) == 8
    for row in table.itertuples():
        result = cc.solve(
            PROBLEM, "m3o", epsilon=row.epsilon, omega=row.omega, seed=row.seed, max_iterations=15
        )
        assert (row.status, row.objective) == (result.status, pytest.approx(result.objective))
        assert row.wrong_matches == (result.matches != TRUTH.matches).sum()


def test_with_no_known_answer_held_out_error_prefers_a_sound_option():
    table = serial(grid={"lam": [0.55, 5]}, start="aligned", max_iterations=60)
    errors = table.groupby("lam")["held_out_error"].mean()
    assert errors[0.55] < 0.7 * errors[5]


def test_data_settings_can_be_swept_and_each_seed_draws_new_data():
    row = serial(
        cc.Generated("blocks", "synthetic", data_seed=10, **SMALL), {"noise": [0.5]}, seeds=[3]
    ).iloc[0]
    problem, _ = cc.example("blocks", "synthetic", data_seed=13, noise=0.5, **SMALL)
    assert row["objective"] == cc.solve(problem, "m3o", seed=3, max_iterations=15).objective


def test_one_failed_run_does_not_end_a_sweep():
    table = serial(grid={"epsilon": [-1, 0.1]}, seeds=1)
    assert table["status"].tolist() == ["failed", "iteration_limit"]
    assert "epsilon must be" in table["error"][0]


@pytest.mark.parametrize(
    "grid", [{"epsilom": [1]}, {"epsilon": []}, {"epsilon": 1}, {"lam": range(10**12)}, ["lam"]]
)
def test_a_bad_grid_is_refused(grid):
    with pytest.raises(cc.InputError):
        sweep(grid=grid)


@pytest.mark.parametrize(
    ("arguments", "seeds"),
    [({"seeds": np.int64(3)}, [0, 1, 2]), ({"seeds": np.array([7, 4])}, [7, 4]), ({"seed": 5}, [5, 6])],
)
def test_seeds_may_come_from_numpy(arguments, seeds):
    table = serial(grid={"lam": np.array([0.5])}, truth=TRUTH, max_iterations=np.int32(1), **arguments)
    assert (table["seed"].tolist(), set(table["status"])) == (seeds, {"iteration_limit"})


@pytest.mark.parametrize(
    "arguments",
    [{"seeds": bad} for bad in (0, 2.5, True, None, "3", [-1], ["a"])] + [{"executor": 4}, {"truth": [1, 2]}],
    ids=str,
)
def test_a_bad_argument_is_refused(arguments):
    with pytest.raises(cc.InputError):
        sweep(**arguments)


def test_a_supplied_executor_gets_two_calls_per_worker_at_a_time():
    gate, handed_over = threading.Event(), []

    class Counting(ThreadPoolExecutor):
        def submit(self, call):
            handed_over.append(call)
            return super().submit(call)

    with Counting(3) as pool:
        workers = Workers(pool)
        for number in range(50):
            workers.add(number, gate.wait)
        waiting = workers.collect(), len(handed_over)
        gate.set()
        finished = {}
        while len(workers):
            finished |= workers.collect()
    assert waiting == ({}, 6)
    assert finished == dict.fromkeys(range(50), True)


def test_a_pool_that_breaks_costs_only_the_runs_that_had_not_finished():
    class Breaking(ThreadPoolExecutor):
        lives = 3

        def submit(self, call):
            self.lives -= 1
            if self.lives < 0:
                raise BrokenExecutor("a worker was killed")
            return super().submit(call)

    with Breaking(1) as pool:
        table = sweep(truth=TRUTH, executor=pool)
    assert table["error"].value_counts().to_dict() == {"": 3, "a worker was killed": 5}


def test_local_workers_are_limited_to_one_thread_on_a_mac_too():
    workers = Workers(most=1)
    workers.add(0, partial(os.getenv, "VECLIB_MAXIMUM_THREADS"))
    assert next(outcomes for outcomes in iter(workers.collect, None) if outcomes) == {0: "1"}
    workers.close()


def test_the_app_reconnects_to_a_restarted_scheduler(monkeypatch):
    from distributed import LocalCluster

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    monkeypatch.setenv(cluster.SETTING, f"tcp://127.0.0.1:{port}")
    monkeypatch.setattr(cluster, "_clients", {})
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 3)
    settings = {"n_workers": 1, "processes": False, "host": "127.0.0.1", "dashboard_address": None}
    for _ in range(2):
        with LocalCluster(scheduler_port=port, protocol="tcp", **settings):
            table = sweep(grid={"lam": [0.5]}, seeds=1, truth=TRUTH, executor=cluster.sweep_executor())
        assert table["status"].tolist() == ["iteration_limit"]
    with pytest.raises(cc.InputError, match="does not answer"):
        cluster.sweep_executor()


def test_a_stopped_sweep_keeps_what_has_finished():
    running = Sweep(plan(PROBLEM, "m3o", GRID, 50, {"max_iterations": 15}))
    next(finished for finished in running if finished >= 3)
    table = running.result()
    assert 3 <= len(table) < 200
    assert table["objective"].notna().all()


def test_a_run_that_kills_its_process_fails_alone():
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    table = sweep(grid={"epsilon": [0.1, Fatal(), 0.2]}, seeds=1, hold_out=False)
    assert table["status"].tolist() == ["iteration_limit", "failed", "iteration_limit"]


def test_a_dask_cluster_loses_no_row_when_a_worker_dies():
    from distributed import Client, LocalCluster

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())
        trials = plan(cc.Case(PROBLEM, TRUTH), "m3o", GRID, 4, {"max_iterations": 60})
        running = Sweep(trials, client.get_executor(pure=False))
        assert next(finished for finished in running if finished) < len(trials)
        psutil.Process(victim).kill()
        list(running)
    assert_same_rows(running.result(), serial(truth=TRUTH, seeds=4, max_iterations=60))


def test_a_diverged_run_is_marked_and_kept_off_the_scale():
    table = pd.DataFrame(
        {
            "a": [1, 1, 2, 2, 3, 3],
            "b": "x",
            "status": ["converged"] * 5 + ["failed"],
            "score": [2.0, 3.0, 0.5, 1e9, 4.0, np.nan],
        }
    )
    across, metric = SweptAxis("a", "a", [1, 2, 3], log=True), Metric("score", "Score")
    assert diverged(table, "score").tolist() == [False, False, False, True, False, True]
    curves = sweep_curves(table, across, metric)
    assert max(max(trace.y) for trace in curves.data) == 4
    assert (curves.layout.xaxis.type, list(curves.data[-1].customdata)) == ("log", [3, 5])
    cells, marks = phase_diagram(table, across, SweptAxis("b", "b", ["x"]), metric).data
    assert (cells.z.tolist(), list(marks.customdata)) == ([[2.5, 0.5, 4.0]], [3, 5])
    assert best_point(table, ["a"], metric)["a"] == 1
