import dataclasses
from concurrent.futures import Executor, Future

import numpy as np
import pytest

import corrcore as cc
from corrcore.blocks import family as blocks
from corrcore.blocks.problem import BlocksStep
from corrcore.drawing.search import importance_bars, trials_by_option, trials_in_order
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.running.tuning import search
from corrcore.running.tuning.candidate import CONFIDENCE

PROBLEM, TRUTH = cc.example("blocks", "synthetic", rows=20, first_columns=8, other_columns=8, rank=2)


class Here(Executor):
    """One trial at a time, so that a search is the same on any machine."""

    _max_workers = 1

    def submit(self, call):
        done = Future()
        try:
            done.set_result(call())
        except Exception as error:
            done.set_exception(error)
        return done


@dataclasses.dataclass
class ToyOptions(RunOptions):
    aim: float = option(0.1, "best at 0.7", low=0, high=1)
    idle: float = option(1.0, "does nothing", low=0.01, high=100, log=True)
    peak: float = option(0.8, "the highest confidence", low=0, high=1, advanced=True)


def toy_steps(problem, options, rng):
    """Its confidence, and its share of right rows, peak where aim is 0.7. Above 0.9 it breaks down."""
    if options.aim > 0.9:
        raise ArithmeticError("overflow")
    quality = max(0, 1 - abs(options.aim - 0.7))
    matches = TRUTH.matches.copy()
    matches[1, round(20 * quality) :] = -1
    fit = {"left": np.zeros((20, 0)), "right": np.zeros((0, 16)), "offsets": np.zeros(16)}
    confidence = np.full(matches.shape, options.peak * quality)
    for taken in range(300):
        yield BlocksStep(
            objective=0.0, assigned=matches, confidence=confidence, converged=taken == 299, **fit
        )


@pytest.fixture
def tune(monkeypatch):
    toy = Method("toy", "", ToyOptions, toy_steps)
    monkeypatch.setattr(
        blocks, "FAMILY", dataclasses.replace(blocks.FAMILY, methods=(*blocks.FAMILY.methods, toy))
    )
    monkeypatch.setattr(search, "DEAREST_CHECK", np.inf)  # no decision may hang on the clock

    def within(trials, *arguments, **named):
        monkeypatch.setattr(search, "MOST_TRIALS", trials)
        return cc.tune(*arguments, time_limit=600, executor=Here(), **named)

    return within


def test_it_finds_the_option_that_matters_and_drops_hopeless_trials(tune):
    tuned = tune(40, PROBLEM, "toy")
    trials = tuned.trials
    assert (len(trials), trials.loc[0, "aim"], trials["seed"].tolist()) == (40, 0.1, list(range(40)))
    assert tuned.options["aim"] == pytest.approx(0.7, abs=0.03)
    assert tuned.best == trials["confidence"].idxmax()
    assert tuned.importance["aim"] > 2 * tuned.importance["idle"]
    assert (trials["status"] == "failed").equals(trials["aim"] > 0.9)
    dropped = trials[trials["status"] == "dropped"]
    assert len(dropped) > 8
    assert set(dropped["steps"]) == {150}
    assert dropped["confidence"].max() < trials["confidence"].quantile(0.75)

    declared = ToyOptions.declared()
    record, _, _, star = trials_in_order(trials, CONFIDENCE, tuned.best).data
    assert record.y[-1] == star.y[0] == trials["confidence"].max()
    assert list(trials_by_option(trials, declared["aim"], CONFIDENCE, tuned.best).data[2].x) == [
        tuned.options["aim"]
    ]
    assert importance_bars(tuned.importance, declared).data[0].x[0] == "Aim"


def test_it_ends_once_a_trial_is_sure_or_right(tune):
    sure = tune(100, PROBLEM, "toy", peak=1)
    assert np.flatnonzero(sure.trials["confidence"] >= 0.9).tolist() == [len(sure.trials) - 1]
    right = tune(100, PROBLEM, "toy", truth=TRUTH)
    assert np.flatnonzero(right.trials["wrong_matches"] == 0).tolist() == [len(right.trials) - 1]


def test_a_search_may_go_on_for_show_and_keeps_its_first_right_answer(tune):
    running = search.Search(cc.Case(PROBLEM, TRUTH), "toy", 600, {"aim": 0.7}, (), Here(), least_trials=6)
    list(running)
    assert (len(running.table()), running.best, running.settled) == (6, 0, True)


def test_given_options_stay_fixed(tune):
    tuned = tune(3, PROBLEM, "toy", idle=7, seed=np.int64(4))
    assert "idle" not in tuned.trials
    assert (tuned.options["idle"], set(tuned.trials["seed"])) == (7, {4})


def test_a_method_with_nothing_to_vary_is_not_run_for_ever(tune):
    assert len(tune(100, PROBLEM, "toy", aim=0.5, idle=1).trials) == search.ENOUGH_TRIALS


def test_a_search_whose_trials_all_fail_says_why(tune):
    with pytest.raises(cc.SolverError, match="overflow"):
        tune(100, PROBLEM, "toy", aim=1)


def test_with_no_confidence_held_out_error_decides(tune):
    problem, _ = cc.example("rankings", "synthetic", people=30, items=20)
    tuned = tune(6, problem, "soft-impute", max_iterations=30)
    assert tuned.best == tuned.trials["held_out_error"].idxmin()
    assert np.array_equal(tuned.result.estimate, cc.solve(problem, "soft-impute", **tuned.options).estimate)


def test_on_local_processes_its_options_repeat_a_run_that_ran_out_of_time():
    tuned = cc.tune(PROBLEM, "m3o", time_limit=0.01)
    assert (tuned.result.status, tuned.options["time_limit"]) == ("time_limit", None)
    again = cc.solve(PROBLEM, "m3o", **tuned.options)
    assert again.history["objective"].tolist() == pytest.approx(tuned.result.history["objective"].tolist())


@pytest.mark.parametrize(
    "named", [{"time_limit": 0}, {"time_limit": "60"}, {"lamb": 1}, {"truth": 3}], ids=str
)
def test_a_bad_argument_is_refused(named):
    with pytest.raises(cc.InputError):
        cc.tune(PROBLEM, "m3o", **{"time_limit": 1} | named)
