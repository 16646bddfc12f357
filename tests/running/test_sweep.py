import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest

import corrcore as cc
from corrcore.drawing.sweeps import SweptAxis, best_point, diverged, phase_diagram, sweep_curves
from corrcore.running.family import Metric
from corrcore.running.sweep import Sweep, plan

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


@pytest.mark.parametrize("grid", [{"epsilom": [1]}, {"epsilon": []}, {"epsilon": 1}, {"lam": range(10**5)}])
def test_a_bad_grid_is_refused(grid):
    with pytest.raises(cc.InputError):
        sweep(grid=grid)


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
        trials = plan(cc.Case(PROBLEM, TRUTH), "m3o", GRID, 10, {"max_iterations": 60})
        running = Sweep(trials, client.get_executor(pure=False))
        assert next(finished for finished in running if finished) < len(trials)
        psutil.Process(victim).kill()
        list(running)
    assert_same_rows(running.result(), serial(truth=TRUTH, seeds=10, max_iterations=60))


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
