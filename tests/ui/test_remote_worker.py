"""Runs in worker processes, against the same runs in this one."""

import time

import numpy as np
import pandas as pd
import psutil
import pytest

import corrcore as cc
from corrcore.ui.jobs import remote
from corrcore.ui.jobs.capacity import Line
from corrcore.ui.jobs.remote import RemoteWorker
from corrcore.ui.jobs.solving import Entry

CASE = cc.example("blocks", "synthetic", rows=30)
ENDLESS = {"epsilon": 0.1, "epsilon_decay": 0.999, "patience": 500, "max_iterations": 10**9}
PATIENCE = 120


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def start():
    workers = []

    def make(options=ENDLESS, steps=0):
        workers.append(worker := RemoteWorker(CASE, {"run": Entry("m3o", options, {})}, "Full speed"))
        for _ in range(steps):
            worker.step()
            worker.settle(PATIENCE)
        return worker

    yield make
    for worker in workers:
        worker.abandon()


def result_of(worker):
    until(lambda: worker.ended)
    return worker.results["run"]


def assert_same_run(found, expected):
    pd.testing.assert_frame_equal(
        found.history.drop(columns="seconds"), expected.history.drop(columns="seconds"), check_like=True
    )
    assert [step.iteration for step in found.frames] == [step.iteration for step in expected.frames]
    assert found.changes == expected.changes
    np.testing.assert_allclose(found.confidence, expected.confidence, atol=1e-9)


def test_a_run_comes_back_as_python_gives_it_and_its_process_ends(start):
    options = ENDLESS | {"max_iterations": 400}  # long enough for the replay to be thinned
    worker = start(options, steps=1)
    pid = worker.pid
    worker.change(epsilon=0.05)
    worker.play()
    result = result_of(worker)
    expected = cc.solve(CASE.problem, "m3o", truth=CASE.truth, changes=[(1, "epsilon", 0.05)], **options)
    assert_same_run(result, expected)
    assert (result.status, result.warnings) == (expected.status, expected.warnings)
    assert result.problem is CASE.problem
    until(lambda: gone(pid))


def test_stop_ends_a_step_that_never_would_and_keeps_the_answer_so_far(start):
    worker = start(steps=3)
    psutil.Process(pid := worker.pid).suspend()
    worker.play()
    worker.stop()
    result = result_of(worker)
    assert result.status == "cancelled"
    assert_same_run(
        result, cc.solve(CASE.problem, "m3o", truth=CASE.truth, **ENDLESS | {"max_iterations": 3})
    )
    assert gone(pid)


@pytest.mark.parametrize("playing", [True, False])
def test_a_worker_that_dies_leaves_its_last_step_and_says_so(start, playing):
    worker = start(steps=2)
    if playing:
        worker.play()
    psutil.Process(worker.pid).kill()
    result = result_of(worker)
    assert result.status == "failed"
    assert result.step.iteration >= 2
    assert any("worker process died" in warning for warning in result.warnings)


def test_the_last_step_outlasts_the_death_of_the_next_worker_too(start, monkeypatch):
    worker, take = start(steps=2), remote.SUPPLY.take

    def take_a_dying_one():
        monkeypatch.undo()
        (process := take()).kill()
        return process

    monkeypatch.setattr(remote.SUPPLY, "take", take_a_dying_one)
    psutil.Process(worker.pid).kill()
    assert result_of(worker).step.iteration == 2


def test_a_paused_run_gives_up_its_place_and_waits_for_it_again(start, monkeypatch):
    monkeypatch.setattr(remote, "RUNS", Line(1))
    first, second = start(steps=1), start()
    first.play()
    until(lambda: first.copies["run"].step.iteration > 1)
    second.play()
    until(lambda: second.ahead == 1)
    assert second.copies["run"].step is None
    first.pause()
    until(lambda: second.copies["run"].step)
    rested_at = first.copies["run"].step
    first.play()
    until(lambda: first.ahead == 1)
    assert first.copies["run"].step is rested_at
    second.stop()
    until(lambda: first.copies["run"].step is not rested_at)


def test_a_race_gives_every_result():
    entries = {name: Entry(name, {"max_iterations": 3}, {"most_frames": 0}) for name in ("m3o", "mus")}
    worker = RemoteWorker(CASE, entries, "Full speed")
    worker.play()
    until(lambda: worker.ended)
    for name in entries:
        expected = cc.solve(CASE.problem, name, max_iterations=3)
        assert worker.results[name].objective == pytest.approx(expected.objective)
