"""Optuna proposes options, workers try them, and the best trial so far is kept."""

import dataclasses
import math
import numbers
import time
import warnings
from collections.abc import Collection, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from statistics import median
from typing import Any, Generic, Self, TypeVar

import optuna
import pandas as pd
from optuna.trial import TrialState

from corrcore.errors import InputError, SolverError
from corrcore.running.driver import Run
from corrcore.running.family import Case, Metric, family_of
from corrcore.running.replay import MOST_FRAMES
from corrcore.running.results import Status
from corrcore.running.sweep.trial import HELD_OUT
from corrcore.running.sweep.workers import Workers
from corrcore.running.tuning.candidate import DROPPED, Bar, Candidate, Outcome, loss
from corrcore.running.tuning.ranges import distribution, rounded, searched

MOST_TRIALS = 1000
ENOUGH_TRIALS = 5  # to know what is typical, or that nothing makes a difference
DEAREST_CHECK = 0.25  # of a trial's time; checks that cost more would save nothing

R = TypeVar("R", covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class Tuned(Generic[R]):
    """What `tune` found.

    Attributes
    ----------
    options : dict
        Every option of the best trial, seed included, ready for `solve`.
    result : Result
        That trial's result, on all the data.
    trials : DataFrame
        A row for each trial: the options searched, `seed`, the score under its metric's name, `status`
        (`dropped` where it was hopeless), `steps`, `seconds` and `error`. Row 0 has the starting options.
    best : int
        The best trial's label in `trials`.
    importance : dict
        Each searched option's share in setting the good trials apart. Empty if too few trials differ.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=30)
    >>> tuned = cc.tune(problem, "auto", time_limit=30)
    >>> tuned.result.method, "seed" in tuned.options
    ('auto', True)
    """

    options: dict[str, Any]
    result: R
    trials: pd.DataFrame
    best: int
    importance: dict[str, float]

    def __repr__(self) -> str:
        return f"<Tuned: the best of {len(self.trials):,} trials has {self.options}>"


class Search:
    """A search in progress. Each `next` waits briefly for trials to finish; any thread may read `table`."""

    def __init__(
        self,
        case: Case,
        method: str,
        time_limit: float,
        start: Mapping[str, Any],
        fixed: Collection[str] = (),
        executor: Executor | None = None,
        least_trials: int = 1,  # before it may end early
    ) -> None:
        is_number = isinstance(time_limit, float | numbers.Real) and not isinstance(time_limit, bool)
        if not (is_number and time_limit > 0):
            raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}.")
        family = family_of(case.problem)
        chosen = family.method(method)
        self.case, self.method, self.time_limit = case, method, float(time_limit)
        self.start = Run(case.problem, chosen, start, truth=case.truth).snapshot().options  # checks them all
        self.varied = {n: one for n, one in searched(chosen.options.declared()).items() if n not in fixed}
        self.metric: Metric | None = None if hasattr(family.result_type, "confidence") else HELD_OUT
        if case.truth is not None:
            self.metric = family.metrics[0]
        self.best: int | None = None
        self.importance: dict[str, float] = {}
        self.settled = False  # a trial was sure of its answer, or right, so the search may end early
        self._least_trials = least_trials
        self._varies_seed = "seed" not in fixed
        self._ranges = {name: distribution(one, self.start[name]) for name, one in self.varied.items()}
        self._study = _new_study()
        # TPE alone would circle the first half-right answer, so every other trial is drawn at random.
        seed = self.start["seed"] % 2**31
        self._samplers = (optuna.samplers.TPESampler(seed=seed), optuna.samplers.RandomSampler(seed + 1))
        self._workers = Workers(executor)
        self._asked: dict[int, optuna.Trial] = {}
        self._options: list[dict[str, Any]] = []
        self._outcomes: dict[int, Outcome] = {}
        self._errors: dict[int, str] = {}
        self._best_result: Any = None
        self._started = self._seen = math.nan
        self._closed = False

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> None:
        if self.ended:
            raise StopIteration
        if not self._options:
            self._started = self._seen = time.perf_counter()
        while len(self._workers) < self._workers.count and self._has_more_to_try():
            self._propose()
        finished = self._workers.collect()
        for number, outcome in finished.items():
            self._take(number, outcome)
        if finished:
            self.importance = self._importance()
        self._seen = time.perf_counter()

    @property
    def seconds(self) -> float:
        return self._seen - self._started if self._options else 0.0

    @property
    def ended(self) -> bool:
        overdue = self.seconds >= self.time_limit and self.best is not None  # one answer is always waited for
        done = self.settled and len(self._outcomes) + len(self._errors) >= self._least_trials
        return self._closed or done or overdue or not (len(self._workers) or self._has_more_to_try())

    def options_of(self, number: int) -> dict[str, Any]:
        """The options that repeat a trial on any machine."""
        outcome = self._outcomes.get(number)
        cut_short = outcome is not None and outcome.status == Status.TIME_LIMIT
        if number == self.best:  # with entries held out, its result is that of a second run
            result = self._best_result
            cut_short, steps = result.status is Status.TIME_LIMIT, result.step.iteration
        else:
            steps = outcome.steps if outcome else 0
        return self._options[number] | ({"max_iterations": steps} if cut_short else {})

    def table(self) -> pd.DataFrame:
        outcomes, errors = self._outcomes.copy(), self._errors.copy()
        score, shown = (self.metric or HELD_OUT).name, [*self.varied, "seed"]
        rows = {number: {"status": Status.FAILED.value, "error": error} for number, error in errors.items()}
        for number, one in outcomes.items():
            measured: dict[str, Any] = {score: one.score, "steps": one.steps, "seconds": one.seconds}
            rows[number] = measured | {"status": one.status, "error": ""}
        return pd.DataFrame(
            [self._options[number] | rows[number] for number in sorted(rows)],
            pd.Index(sorted(rows), name="trial"),
            [*shown, score, "status", "steps", "seconds", "error"],
        )

    def close(self) -> None:
        """Drop the trials that have not finished."""
        self._closed = True
        self._workers.close()

    def result(self) -> Tuned[Any]:
        self.close()
        if self.best is None:
            reason = next(iter(self._errors.values()), "none had finished")
            raise SolverError(f"No trial of {self.method} gave a score: {reason}")
        options = self.options_of(self.best)
        result = dataclasses.replace(self._best_result, problem=self.case.problem, options=options)
        return Tuned(dict(options), result, self.table(), self.best, self.importance)

    def _has_more_to_try(self) -> bool:
        if not self._options:
            return True
        if self.seconds >= self.time_limit or len(self._options) >= MOST_TRIALS:
            return False
        if self.best is None and len(self._errors) >= 2 * ENOUGH_TRIALS:
            return False
        scores = [outcome.score for outcome in list(self._outcomes.values())]
        seeds_differ = len(scores) < ENOUGH_TRIALS or len(set(scores)) > 1
        return bool(self.varied) or (self._varies_seed and seeds_differ)

    def _propose(self) -> None:
        number, options = len(self._options), dict(self.start)
        if number:
            self._study.sampler = self._samplers[number % 2]
            self._asked[number] = asked = self._study.ask(self._ranges)
            options |= {name: rounded(self.varied[name], value) for name, value in asked.params.items()}
            # Seeds have no order that a sampler could learn, so each trial has the next.
            options["seed"] = (options["seed"] + number * self._varies_seed) % 2**53
        self._options.append(options)
        limit = min(self.time_limit - self.seconds, options["time_limit"] or math.inf, 10**6)
        candidate = Candidate(
            self.case, self.method, options | {"time_limit": limit}, self.metric, self._bar(), MOST_FRAMES
        )
        self._workers.add(number, candidate.run)

    def _bar(self) -> Bar:
        """A trial is dropped if, half a typical run in or later, it scores no better than most."""
        whole = [outcome for outcome in self._outcomes.values() if outcome.status != DROPPED]
        if len(whole) < ENOUGH_TRIALS:
            return Bar(best_loss=self._loss_of(self.best))
        steps, seconds, scoring = map(
            median, zip(*((o.steps, o.seconds, o.scoring_seconds) for o in whole), strict=True)
        )
        share = max(0.5, scoring / (DEAREST_CHECK * seconds or 1))
        return Bar(share * steps, median(map(self._loss_of, self._outcomes)), self._loss_of(self.best))

    def _loss_of(self, number: int | None) -> float:
        return math.inf if number is None else loss(*self._outcomes[number][:2])

    def _take(self, number: int, outcome: Outcome | Exception) -> None:
        asked = self._asked.pop(number, None)
        if isinstance(outcome, Outcome) and math.isfinite(outcome.score):
            self.metric = self.metric or outcome.metric
        if (
            isinstance(outcome, Exception)
            or outcome.metric != self.metric
            or not math.isfinite(outcome.score)
        ):
            failure = str(outcome) or type(outcome).__name__ if isinstance(outcome, Exception) else None
            self._errors[number] = failure or "Its answer could not be scored."
            if asked:  # the sampler learns nothing from a failed trial, but avoids a pruned one
                self._study.tell(asked, state=TrialState.PRUNED)
            return
        self._outcomes[number] = outcome._replace(result=None)
        if asked:
            self._study.tell(asked, self._loss_of(number))
        own, best = (outcome.settled, -self._loss_of(number)), (self.settled, -self._loss_of(self.best))
        if outcome.result is not None and own > best:
            self._best_result, self.best, self.settled = outcome.result, number, outcome.settled

    def _importance(self) -> dict[str, float]:
        scores = [outcome.score for number, outcome in self._outcomes.items() if number]  # Optuna's own
        if not self.varied or len(scores) < ENOUGH_TRIALS or len(set(scores)) == 1:
            return {}
        with warnings.catch_warnings(action="ignore"):  # that the evaluator is new, or the trials few
            evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.25)
            shares = optuna.importance.get_param_importances(self._study, evaluator=evaluator)
        return {name: float(share) for name, share in shares.items()}


def _new_study() -> optuna.Study:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)  # it would announce the study
    try:
        return optuna.create_study()
    finally:
        optuna.logging.set_verbosity(verbosity)
