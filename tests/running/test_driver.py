import itertools
import math
import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest

import corrcore as cc
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.running.replay import Replay
from corrcore.running.schedule import Decaying, Plateau
from corrcore.running.steps import Step

PROBLEM, TRUTH = cc.example("blocks", "synthetic", rows=12, first_columns=6, other_columns=5, rank=2)
TEMPLATE = next(cc.iterate(PROBLEM, "m3o"))


@dataclass
class ScriptedOptions(RunOptions):
    gain: float = option(1.0, "a factor", low=0, high=10, live=True)


def scripted(objectives, *, converges=False, **options):
    """A run of a method that reports the given objectives, or raises the given errors."""

    def steps(problem, options, rng):
        for objective in objectives:
            if isinstance(objective, Exception):
                raise objective
            yield replace(TEMPLATE, objective=objective * options.gain, converged=converges)

    return cc.Run(PROBLEM, Method("m3o", "", ScriptedOptions, steps), options)


@pytest.mark.parametrize(
    ("run", "status", "objectives"),
    [
        (lambda: scripted([3, 2], converges=True, max_iterations=1), "converged", [3]),
        (lambda: scripted(itertools.count(), max_iterations=3), "iteration_limit", [0, 1, 2]),
        (lambda: scripted([3, 2]), "iteration_limit", [3, 2]),
        (lambda: scripted(itertools.count(), time_limit=0), "time_limit", [0]),
        (lambda: scripted([3, 2, math.nan, 1]), "failed", [3, 2]),
        (lambda: scripted([3, np.linalg.LinAlgError("singular")]), "failed", [3]),
    ],
)
def test_the_status_is_true_and_the_last_good_step_is_kept(run, status, objectives):
    result = run().complete()
    assert result.status == status
    assert result.history["objective"].tolist() == objectives
    assert result.history["iteration"].tolist() == list(range(1, len(objectives) + 1))
    assert result.objective == objectives[-1]
    assert bool(result.warnings) == (status != "converged")


def test_a_claim_of_convergence_with_nan_gives_no_answer():
    with pytest.raises(cc.SolverError, match="finite"):
        scripted([math.nan], converges=True).complete()


def test_a_cancelled_run_returns_its_answer_so_far():
    run = cc.iterate(PROBLEM, "m3o")
    for step in run:
        if step.iteration == 3:
            run.cancel()
    result = run.result()
    assert (result.status, len(result.history)) == ("cancelled", 3)
    assert sorted(result.matches[1]) == list(range(12))


def test_a_mid_run_change_takes_effect_and_can_be_repeated():
    run = cc.iterate(PROBLEM, "m3o", epsilon=0.1, max_iterations=10)
    for step in run:
        if step.iteration == 4:
            run.change(epsilon=0.02)
    result = run.result()
    assert result.changes == ((4, "epsilon", 0.02),)
    assert result.history["epsilon"][3:5].tolist() == [0.1, 0.02]
    again = cc.solve(PROBLEM, "m3o", changes=result.changes, **result.options)
    assert again.history["objective"].tolist() == result.history["objective"].tolist()
    assert result.at_frame(2).changes == ()


def test_only_live_options_can_change():
    with pytest.raises(cc.InputError, match="cannot be changed"):
        scripted([1]).change(seed=2)


def test_the_truth_adds_metrics_and_changes_nothing_else():
    blind, scored = (cc.solve(PROBLEM, "m3o", max_iterations=8, truth=truth) for truth in (None, TRUTH))
    assert "wrong_matches" not in blind.history
    assert scored.history["wrong_matches"].notna().all()
    assert scored.history["objective"].tolist() == blind.history["objective"].tolist()


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("m30", {}, "no method 'm30'.*m3o"),
        ("m3o", {"epsilom": 1}, "no option 'epsilom'.*epsilon"),
        ("m3o", {"epsilon": 0}, "epsilon must be a number from"),
        ("m3o", {"epsilon": math.nan}, "epsilon must be"),
        ("m3o", {"epsilon": "1"}, "epsilon must be"),
        ("m3o", {"seed": 1.5}, "whole number"),
        ("m3o", {"max_iterations": True}, "whole number"),
        ("m3o", {"threshold": "firm"}, "hard, soft"),
    ],
)
def test_bad_options_are_refused_before_the_first_step(method, options, cause):
    with pytest.raises(cc.InputError, match=cause):
        cc.iterate(PROBLEM, method, **options)


@dataclass(frozen=True, kw_only=True, eq=False)
class Heavy(Step):
    load: np.ndarray


@pytest.mark.parametrize(("limits", "most"), [({"most_frames": 20}, 20), ({"most_bytes": 8000}, 11)])
def test_the_replay_is_bounded_and_evenly_thinned(limits, most):
    replay = Replay(**limits)
    for iteration in range(1, 1001):
        replay.add(last := Heavy(objective=0, iteration=iteration, load=np.zeros(100)))
    kept = [step.iteration for step in replay.ending_with(last)]
    assert most / 2 <= len(kept) <= most
    assert (kept[0], kept[-1]) == (1, 1000)
    assert len(set(np.diff(kept[:-1]))) == 1


def test_a_decaying_value_follows_its_setting():
    value = Decaying(1.0)
    assert [value.decay(0.5, 0.3) for _ in range(3)] == [True, True, False]
    assert (value.follow(1.0), value.value) == (False, 0.3)
    assert (value.follow(2.0), value.value) == (True, 2.0)


def test_a_plateau_ignores_tiny_gains():
    plateau = Plateau(0.01)
    assert [plateau.reached(value, 2) for value in (10, 5, 4.999, 4.998)] == [False, False, False, True]


def test_solving_loads_neither_streamlit_nor_plotly():
    code = (
        "import sys, corrcore as cc; from corrcore.running.family import FAMILY_NAMES, family_named;"
        "[family_named(name) for name in FAMILY_NAMES]; cc.sweep, cc.save, cc.read_table, cc.read_image;"
        "from corrcore import *; print(sorted({'streamlit', 'plotly'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
